//! Faults that tests plant in the tasks. No other build has them.

mod tests;

use std::fmt;

use super::lineup::Row;

/// What goes wrong. The default is nothing.
#[derive(Clone, Default)]
pub(crate) struct Planted {
    /// These run at every target, in place of the real ones.
    rows: Vec<Row>,
    /// The task that encodes panics with this message.
    panic_in_encoding: Option<&'static str>,
    /// The passes beside the workers panic with this message.
    panic_in_simplification: Option<&'static str>,
    /// Stands in for the size of the process, which other tests change.
    pub(super) resident_bytes: Option<fn() -> u64>,
    /// The search for a dead end gives this step.
    pub(crate) dead_end: Option<usize>,
}

impl Planted {
    pub(super) fn instead_of(&self, rows: Vec<Row>) -> Vec<Row> {
        if self.rows.is_empty() { rows } else { self.rows.clone() }
    }

    pub(super) fn in_encoding(&self) {
        self.panic_in_encoding.inspect(|message| panic!("{message}"));
    }

    pub(super) fn in_simplification(&self) {
        self.panic_in_simplification.inspect(|message| panic!("{message}"));
    }
}

impl fmt::Debug for Planted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Planted").finish_non_exhaustive()
    }
}
