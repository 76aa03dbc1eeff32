//! Answers to the command lines of the solvers that SymbiYosys knows, in their own protocols.
//!
//! Several protocols read "unknown" as a pass. So the check runs in a process of its own, and
//! nothing that could be read as a pass is printed unless that process ended with a verdict.

mod answer;
mod request;

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread;

use clap::ValueEnum;
use proveprop::{Limits, Model};
use serde::Deserialize;

use self::answer::Outcome;
use self::request::Request;
use super::own_path;
use crate::cli::output;
use crate::cli::status::{Failure, Status};

/// A solver whose place proveprop can take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Tool {
    Ric3,
    Suprove,
    Avy,
    Aigbmc,
    Btormc,
    Pono,
}

/// The lines of `check --events` that matter here.
#[derive(Deserialize)]
struct Event {
    event: String,
    verdict: Option<String>,
    witness: Option<String>,
    step: Option<usize>,
}

/// Prints the variables from which SymbiYosys takes its solvers. It pastes them into shell
/// commands.
pub(super) fn print_exports(options: &[String]) -> Result<Status, Failure> {
    request::check_options(options)?;
    let own = own_path()?;
    let not_text =
        || Failure::Message(format!("{}: the shell cannot name this path", own.display()));
    let mut exports = String::new();
    for name in Tool::value_variants().iter().filter_map(Tool::to_possible_value) {
        let words = [own.to_str().ok_or_else(not_text)?, "plugin", "stand-in", name.get_name()];
        let words = words.into_iter().chain(options.iter().map(String::as_str));
        let command = shlex::try_join(words).map_err(|_| not_text())?;
        let value = shlex::try_quote(&command).map_err(|_| not_text())?;
        exports += &format!("export {}={value}\n", name.get_name().to_uppercase());
    }
    output::print(exports)?;
    Ok(Status::DONE)
}

/// Runs as `tool` would. Errors end with a status that no protocol takes for an answer.
pub(super) fn run(tool: Tool, arguments: &[String]) -> Status {
    let answered = Request::parse(tool, arguments).and_then(|request| {
        let outcome = decide(&request)?;
        let (text, status) = answer::in_protocol(&request, &outcome)?;
        output::print(text)?;
        Ok(status)
    });
    answered.unwrap_or_else(|failure| {
        say(&format!("error: {failure}"));
        // SymbiYosys shows nothing of what an AIGER solver says, so leave it in the job's folder.
        if Path::new("config.sby").is_file() {
            let _ = output::save(Path::new("proveprop-error.txt"), format!("{failure}\n"));
        }
        Status::BAD_ARGUMENTS
    })
}

/// A line for people. SymbiYosys reads both streams as one, and the prefix keeps it from taking
/// the line for a part of the protocol.
fn say(text: &str) {
    for line in text.lines() {
        output::say(format_args!("[proveprop] {line}"));
    }
}

fn decide(request: &Request) -> Result<Outcome, Failure> {
    let mut outcome = Outcome::default();
    if request.every_property {
        outcome.properties = Model::read(&request.model, &Limits::default())?.property_count();
    }
    let cannot_run = |error| Failure::Message(format!("cannot run the check: {error}"));
    let mut check = Command::new(own_path()?)
        .args(["plugin", "check", "--events", "-"])
        .args(request.check_arguments())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .map_err(cannot_run)?;
    let (events, messages) = (check.stdout.take(), check.stderr.take());
    let (mut ended, mut open) = (false, false);
    thread::scope(|scope| {
        scope.spawn(|| {
            let lines = messages.into_iter().flat_map(|stream| BufReader::new(stream).split(b'\n'));
            lines.map_while(Result::ok).for_each(|line| say(&String::from_utf8_lossy(&line)));
        });
        let lines = events.into_iter().flat_map(|stream| BufReader::new(stream).lines());
        for event in lines.map_while(|line| serde_json::from_str::<Event>(&line.ok()?).ok()) {
            ended = event.event == "end";
            open |= event.verdict.is_some_and(|verdict| verdict == "unknown");
            outcome.witnesses.extend(event.step.zip(event.witness));
        }
    });
    let status = check.wait().map_err(cannot_run)?;
    match status.code().map(Status) {
        Some(answer @ (Status::DONE | Status::FAILS | Status::HOLDS | Status::GAVE_UP))
            if ended =>
        {
            outcome.status = answer;
            outcome.gave_up = open || answer == Status::GAVE_UP;
            Ok(outcome)
        }
        _ => Err(Failure::Message(format!("the check ended without an answer ({status})"))),
    }
}
