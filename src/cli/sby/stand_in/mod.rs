//! Answers to the command lines of the solvers that SymbiYosys knows, in their own protocols.
//!
//! Several protocols read "unknown" as a pass. So the check runs in a process of its own, and
//! nothing that could be read as a pass is printed unless that process ended with a verdict.

mod answer;
mod check;
mod design;
mod request;

use std::path::Path;

use clap::ValueEnum;

use self::request::Request;
pub(super) use self::request::Tool;
use super::own_path;
use crate::cli::output;
use crate::cli::status::{Failure, Status};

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
        let outcome = design::decide(&request)?;
        let (text, status) = answer::in_protocol(&request, &outcome)?;
        output::print(text)?;
        Ok(status)
    });
    answered.unwrap_or_else(|failure| {
        check::say(&format!("error: {failure}"));
        // SymbiYosys shows nothing of what an AIGER solver says, so leave it in the job's folder.
        if Path::new("config.sby").is_file() {
            let _ = output::save(Path::new("proveprop-error.txt"), format!("{failure}\n"));
        }
        Status::BAD_ARGUMENTS
    })
}
