//! Failing runs that have been replayed on their model.

use std::{fmt, io};

use super::{Design, Model};
use crate::certify::{self, Fault};
use crate::circuit::{PropertyId, Trace};
use crate::error::Error;
use crate::format::aiger;
use crate::format::text::Input;

/// A run that makes a property fail in its last step. It prints in its model's witness format.
#[derive(Clone, Debug)]
pub struct Witness {
    model: Model,
    property: PropertyId,
    trace: Trace,
}

impl Witness {
    pub(super) fn of_bits(model: &Model, property: PropertyId, trace: Trace) -> Self {
        Self { model: model.clone(), property, trace }
    }

    /// The position of the property that fails.
    pub fn property(&self) -> usize {
        self.property.0
    }

    /// The step in which it fails, counted from 0.
    pub fn step(&self) -> usize {
        self.trace.inputs.len() - 1
    }

    /// Writes the run as a waveform, with the design's names, hierarchy and words.
    pub fn write_vcd(&self, _out: &mut dyn io::Write) -> io::Result<()> {
        Err(io::Error::other(format!("{}: waveforms are not written", self.model.name())))
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        aiger::witness::write(f, self.property, &self.trace)
    }
}

impl Model {
    /// Reads the witnesses in a file, of this or another tool, and replays each claim. A valid one
    /// is cut at its first failing step. The outer error is a file that cannot be parsed.
    pub(crate) fn check_witnesses(
        &self,
        input: &Input,
    ) -> Result<Result<Vec<Witness>, Fault>, Error> {
        let Design::Bits(aiger) = &self.design;
        let mut checked = Vec::new();
        for claim in aiger::witness::read(input)? {
            let first = claim.inputs.first().map_or(&[][..], Vec::as_slice);
            let start = certify::complete_start(&aiger.system, &claim.start, first);
            let trace = Trace { start, inputs: claim.inputs };
            checked.extend(claim.properties.into_iter().map(|property| {
                let step = certify::first_failure(&aiger.system, &trace, property)?;
                let inputs = trace.inputs[..=step].to_vec();
                Ok(Witness::of_bits(self, property, Trace { start: trace.start.clone(), inputs }))
            }));
        }
        Ok(if checked.is_empty() { Err(Fault::Empty) } else { checked.into_iter().collect() })
    }
}
