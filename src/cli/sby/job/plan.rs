//! What the engine's Python asks of a job. It is private to this binary and the Python that it embeds.

use std::fs;
use std::path::{Path, PathBuf};

use proveprop::rtl::{Append, Kind};
use serde::Deserialize;

use crate::cli::status::Failure;

#[derive(Deserialize)]
pub(super) struct Plan {
    pub(super) design: PathBuf,
    /// Where the model, the traces and the news go.
    pub(super) folder: String,
    pub(super) kind: Kind,
    /// Yosys has mapped what it can, so a cell that is not understood is an error.
    pub(super) is_mapped: bool,
    /// The line has `--stbv`.
    pub(super) refuses_hidden_words: bool,
    /// Files are about the AIGER model if its memories have no more bits than this.
    pub(super) aiger_up_to: Option<usize>,
    pub(super) properties: Vec<Choice>,
    /// Whether to do, unasked, what is cheap of the explanations.
    pub(super) explains: bool,
    /// The task's depth, unless it asks about all steps.
    pub(super) depth: Option<usize>,
    /// The seconds for the look past the depth, if the line says.
    pub(super) look_beyond: Option<f64>,
    /// How long the task had run when the plan was made.
    pub(super) seconds_before: f64,
    /// How long work after the verdicts may go on before it risks the task's timeout.
    pub(super) seconds_left: Option<f64>,
    pub(super) traces: Traces,
    pub(super) coverage: Option<super::coverage::Request>,
}

/// A property by its position in the model, or by its statement's path.
#[derive(Deserialize)]
#[serde(untagged)]
pub(super) enum Choice {
    Position(usize),
    Path(Vec<String>),
}

#[derive(Clone, Deserialize)]
pub(super) struct Traces {
    /// Whether even the first has a number in its name.
    pub(super) are_numbered: bool,
    /// Whether a witness for BTOR2 is written for AIGER too.
    pub(super) converts: bool,
    pub(super) append: Append,
    pub(super) vcd: bool,
    pub(super) fst: bool,
    /// The length of a step in the waveforms.
    pub(super) period: u64,
    pub(super) tbtop: Option<String>,
}

impl Plan {
    pub(super) fn read(file: &Path) -> Result<Self, Failure> {
        let unreadable = |cause: String| Failure::Message(format!("{}: {cause}", file.display()));
        let json = fs::read(file).map_err(|error| unreadable(error.to_string()))?;
        serde_json::from_slice(&json).map_err(|error| unreadable(error.to_string()))
    }
}
