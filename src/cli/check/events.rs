//! The stream of `--events`: one JSON object on each line, for other programs to follow a run.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use proveprop::{Conflict, PropertyReport, Stop, Unneeded, Verdict, Witness};
use serde::Serialize;

use crate::cli::output;
use crate::cli::status::Failure;
use crate::cli::stream::Stream;

#[derive(Serialize)]
#[serde(tag = "event", rename_all = "kebab-case")]
pub(in crate::cli) enum Event<'a> {
    /// The first, for a listener alone.
    Asked {
        properties: Vec<usize>,
    },
    /// Comes once for each property that was asked about.
    Verdict {
        #[serde(flatten)]
        property: &'a PropertyReport,
        #[serde(skip_serializing_if = "Option::is_none")]
        witness: Option<&'a String>,
    },
    /// No open property fails in this many steps.
    Steps {
        steps: usize,
    },
    Warning {
        message: &'a str,
    },
    /// A run from any state, in which the open properties hold until this one fails in this step.
    /// It is the end of one that breaks induction over `depth` steps.
    Induction {
        index: usize,
        step: usize,
        depth: usize,
        cause: &'a BTreeMap<String, String>,
        witness: &'a str,
    },
    Conflict(&'a Conflict),
    NeverEnabled {
        index: usize,
        verdict: Verdict,
    },
    Unneeded(&'a Unneeded),
    /// Their file has been written for the last time.
    Helpers {
        count: usize,
        enough: bool,
        steps: usize,
    },
    Facts {
        facts: &'a [String],
        first_step: usize,
    },
    /// The last line, unless the run ends in an error.
    End {
        verdict: Verdict,
        stopped: Option<Stop>,
        dead_end: Option<usize>,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        no_fair_run: bool,
    },
}

/// What a SymbiYosys job hears of a check.
pub(in crate::cli) trait Listener: Send {
    fn hear(&mut self, event: &Event) -> Result<(), Failure>;

    /// Comes after the event of its verdict.
    fn failure(&mut self, witness: &Witness);

    /// A run of the words that breaks induction.
    fn induction(&mut self, witness: &Witness);
}

pub(super) enum Events {
    Off,
    StandardOutput,
    File(PathBuf, Stream<File>),
}

impl Events {
    pub(super) fn open(path: Option<&Path>) -> Result<Self, Failure> {
        Ok(match path {
            None => Self::Off,
            Some(path) if output::is_standard_stream(path) => Self::StandardOutput,
            Some(path) => {
                let file = File::create(path).map_err(Failure::writing(path))?;
                Self::File(path.into(), Stream::new(file))
            }
        })
    }

    pub(super) fn send<'a>(
        &mut self,
        listener: &mut Option<Box<dyn Listener>>,
        events: impl IntoIterator<Item = Event<'a>>,
    ) -> Result<(), Failure> {
        let events = Vec::from_iter(events);
        if let Some(listener) = listener {
            events.iter().try_for_each(|event| listener.hear(event))?;
        }
        let line =
            |event| serde_json::to_string(&event).expect("an event holds only plain data") + "\n";
        let lines = || events.into_iter().map(line).collect::<String>();
        match self {
            Self::Off => Ok(()),
            Self::StandardOutput => output::print(lines()),
            Self::File(path, file) => {
                file.write_all(lines().as_bytes()).map_err(Failure::writing(path))
            }
        }
    }
}
