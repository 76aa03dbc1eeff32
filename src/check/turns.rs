//! Turns between an abstract encoding and the full one, so that neither loses a model.
//!
//! An abstraction may have spurious failures too deep to find, while the full circuit has an easy
//! proof. Each turn may do twice the work of the one before.

use crate::circuit::PropertyId;
use crate::model::{Encoding, Model, Precision};

/// The work of the first turn: some ten seconds of one core.
const FIRST_PATIENCE: u64 = 1_000_000_000;

#[derive(Default)]
pub(super) struct Turns {
    /// The encoding whose turn it is not.
    waiting: Option<Encoding>,
    changes: u32,
    /// The full encoding is over the limits, so the abstract one keeps its turn.
    is_alone: bool,
}

impl Turns {
    /// The work that the present turn may take; `None` if no other encoding is worth a turn.
    pub(super) fn patience(&self, present: &Encoding) -> Option<u64> {
        let differ =
            present.is_abstract() || self.waiting.as_ref().is_some_and(Encoding::is_abstract);
        (differ && !self.is_alone).then(|| FIRST_PATIENCE << self.changes.min(30))
    }

    pub(super) fn change(&mut self, present: &mut Encoding, model: &Model, open: &[PropertyId]) {
        match self.waiting.take().or_else(|| model.encode(Some(open), Precision::Full).ok()) {
            Some(other) => self.waiting = Some(std::mem::replace(present, other)),
            None => self.is_alone = true,
        }
        self.changes += 1;
    }
}
