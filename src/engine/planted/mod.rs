//! Faults that tests plant in the engines. No other build has them.

mod tests;

use std::fmt;

use super::portfolio::Worker;

/// What goes wrong. The default is nothing.
#[derive(Clone, Default)]
pub(crate) struct Planted {
    /// These run in every race, in place of the real ones.
    workers: Vec<Worker>,
    /// The thread that starts the races panics with this message.
    panic_before_race: Option<&'static str>,
    /// The passes beside a race panic with this message.
    panic_in_simplification: Option<&'static str>,
    /// The search for a dead end gives this step.
    pub(crate) dead_end: Option<usize>,
}

impl Planted {
    pub(super) fn instead_of<'a>(&'a self, workers: &'a [Worker]) -> &'a [Worker] {
        self.panic_before_race.inspect(|message| panic!("{message}"));
        if self.workers.is_empty() { workers } else { &self.workers }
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
