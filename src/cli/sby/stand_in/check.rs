//! Runs `proveprop check` in a process of its own, whose death can never be taken for an answer.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::thread;

use proveprop::{Limits, Model};
use serde::Deserialize;

use super::answer::Outcome;
use super::request::Request;
use crate::cli::output;
use crate::cli::sby::own_path;
use crate::cli::status::{Failure, Status};

/// The lines of `check --events` that matter here.
#[derive(Deserialize)]
struct Event {
    event: String,
    verdict: Option<String>,
    witness: Option<String>,
    step: Option<usize>,
}

/// A line for people. SymbiYosys reads both streams as one, and the prefix keeps it from taking
/// the line for a part of the protocol.
pub(super) fn say(text: &str) {
    for line in text.lines() {
        output::say(format_args!("[proveprop] {line}"));
    }
}

pub(super) fn run(request: &Request) -> Result<Outcome, Failure> {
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
