//! Runs commands in a job's folder of sources, from where the paths of its script start.

use std::path::Path;
use std::process::{Command, Stdio};

use serde::de::DeserializeOwned;

use crate::cli::sby::own_path;
use crate::cli::status::Failure;

/// What a command prints, or else its last complaint.
pub(super) fn run(command: &mut Command, folder: &Path) -> Result<Vec<u8>, Failure> {
    let ended = command.current_dir(folder).stdin(Stdio::null()).output();
    let ended =
        ended.map_err(|error| Failure::Message(format!("{}: {error}", folder.display())))?;
    let said = String::from_utf8_lossy(&ended.stderr);
    match ended.status.success() {
        true => Ok(ended.stdout),
        false => Err(Failure::Message(
            said.lines().last().unwrap_or("it ended without a message").to_owned(),
        )),
    }
}

pub(super) fn plugin(words: &[&str], folder: &Path) -> Result<Vec<u8>, Failure> {
    run(Command::new(own_path()?).arg("plugin").args(words), folder)
}

/// The answer of a command of `plugin`.
pub(super) fn ask<T: DeserializeOwned>(question: &str, folder: &Path) -> Result<T, Failure> {
    serde_json::from_slice(&plugin(&[question], folder)?)
        .map_err(|error| Failure::Message(error.to_string()))
}
