//! What a job tells the engine's Python: one JSON object on each line of a file.

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use proveprop::rtl::{Explanation, Form, Statement};
use serde::Serialize;

use crate::cli::output;
use crate::cli::status::Failure;

/// These come beside the events of the check.
#[derive(Serialize)]
#[serde(tag = "event", rename_all = "kebab-case")]
pub(super) enum News<'a> {
    /// Yosys must first map the cells of these kinds. Nothing follows.
    Unmapped {
        kinds: &'a [&'a str],
    },
    /// Otherwise the first. Properties and assumptions are positions among the statements.
    Census {
        form: Form,
        statements: &'a [Statement],
        properties: &'a [usize],
        assumptions: Vec<usize>,
        outside: &'a [String],
        warnings: Vec<String>,
    },
    /// The check has ended with no error. Traces and the look past the depth may follow.
    Checked,
    Trace(Findings),
    Coverage(super::coverage::Coverage),
    NoCoverage {
        cause: String,
    },
    /// A witness is no failure of the design.
    FalseTrace {
        cause: String,
    },
    /// The properties that hold at any depth, and those that fail, each with its step.
    Beyond {
        proved: Vec<usize>,
        failures: Vec<(usize, usize)>,
    },
    /// This depth reaches every state that the properties depend on.
    EnoughDepth {
        depth: usize,
    },
}

/// What became of a witness.
#[derive(Default, Serialize)]
pub(super) struct Findings {
    pub(super) name: String,
    pub(super) index: usize,
    pub(super) step: usize,
    pub(super) is_of_induction: bool,
    /// Whether the trace was simulated, and every assertion with it.
    pub(super) is_replayed: bool,
    pub(super) is_stuck: bool,
    pub(super) first_broken_assumption: Option<usize>,
    /// The positions of statements, each with a step.
    pub(super) failures: Vec<(usize, usize)>,
    /// The same for the concurrent ones, each with the step in which its attempt began.
    pub(super) attempts: Vec<(usize, usize)>,
    pub(super) explanation: Option<Explanation>,
    pub(super) written: Vec<String>,
    pub(super) warnings: Vec<String>,
}

pub(super) struct Relay {
    path: PathBuf,
    file: Mutex<File>,
}

impl Relay {
    pub(super) fn open(folder: &str) -> Result<Self, Failure> {
        let path = PathBuf::from(format!("{folder}/news.jsonl"));
        let file = File::create(&path).map_err(Failure::writing(&path))?.into();
        Ok(Self { path, file })
    }

    pub(super) fn send(&self, news: &impl Serialize) -> Result<(), Failure> {
        let line = serde_json::to_string(news).expect("news are plain data") + "\n";
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.write_all(line.as_bytes()).map_err(Failure::writing(&self.path))?;
        // SymbiYosys sleeps until a process prints something, and logs no empty line.
        output::say("");
        Ok(())
    }
}
