//! The bit-level system that the engines check in place of a model.
//!
//! Every run of the model is a run of the system, step for step. So a property that holds in the
//! system, for some steps or for ever, holds in the model. A trace of the system may be spurious.

use std::sync::Arc;

use super::{Design, Model, Witness};
use crate::certify::{self, Fault};
use crate::circuit::{PropertyId, System, Trace};
use crate::error::Error;
use crate::format::aiger::{Aiger, Symbols};

/// How closely a system must follow its model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Precision {
    /// Costly operators and memories may be left open until a spurious trace needs them.
    Abstract,
    /// Everything is encoded, but for memories too large to expand.
    Full,
}

/// What became of a trace of the system.
#[derive(Debug)]
pub(crate) enum Replayed {
    /// It is a failure of the model.
    Fails(Witness),
    /// It was spurious. The encoding now has a more precise system, on which to start again.
    Refined,
    /// It was spurious, and no more precise system can be made, for this reason.
    Undecided(String),
    /// It is not a failure of the system itself: a fault of the program.
    Invalid(Fault),
}

/// A model at some precision.
#[derive(Clone, Debug)]
pub(crate) struct Encoding {
    model: Model,
    aiger: Arc<Aiger>,
}

impl Model {
    /// The system for some properties, or for the whole design with all its state if `None`.
    /// Every property keeps its position; the bad signal of one that is not wanted may be false.
    pub(crate) fn encode(
        &self,
        _wanted: Option<&[PropertyId]>,
        _precision: Precision,
    ) -> Result<Encoding, Error> {
        let Design::Bits(aiger) = &self.design;
        Ok(Encoding { model: self.clone(), aiger: Arc::clone(aiger) })
    }
}

impl Encoding {
    pub(crate) fn system(&self) -> &System {
        &self.aiger.system
    }

    /// The names of the system's inputs, latches, properties and constraints.
    pub(crate) fn symbols(&self) -> Symbols {
        self.aiger.symbols.clone()
    }

    /// Why the system has runs that the model has not; `None` if it is exact.
    pub(crate) fn inexact(&self) -> Option<String> {
        None
    }

    /// Whether the system leaves open something that `Precision::Full` would encode.
    pub(crate) fn is_abstract(&self) -> bool {
        false
    }

    /// Replays a trace of the present system on the model as it was read.
    pub(crate) fn replay(&mut self, trace: &Trace, property: PropertyId) -> Replayed {
        match certify::replay(self.system(), trace, property) {
            Ok(()) => Replayed::Fails(Witness::of_bits(&self.model, property, trace.clone())),
            Err(fault) => Replayed::Invalid(fault),
        }
    }
}
