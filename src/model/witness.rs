//! Failing runs that have been replayed on their model.

use std::sync::Arc;
use std::{fmt, io};

use super::{Design, Model, words};
use crate::certify::{self, Fault};
use crate::circuit::{PropertyId, Trace};
use crate::error::{Error, Place};
use crate::format::Waveform;
use crate::format::aiger::{self, Aiger};
use crate::format::btor2::{self, Btor2, Frame};
use crate::format::text::Input;

/// A run that makes a property fail in its last step, or a lasso that breaks a justice property. It
/// prints in its model's witness format.
#[derive(Clone)]
pub struct Witness {
    pub(super) property: PropertyId,
    pub(super) loop_start: Option<usize>,
    pub(super) inputs_that_matter: Option<Vec<usize>>,
    pub(super) run: Run,
}

#[derive(Clone)]
pub(super) enum Run {
    Bits(Arc<Aiger>, Trace),
    Words(Arc<Btor2>, Vec<Frame>),
}

impl Witness {
    pub(super) fn new(property: PropertyId, run: Run) -> Self {
        Self { property, loop_start: None, inputs_that_matter: None, run }
    }

    /// The position of the property that fails.
    pub fn property(&self) -> usize {
        self.property.0
    }

    /// The step in which it fails, counted from 0.
    pub fn step(&self) -> usize {
        match &self.run {
            Run::Bits(_, trace) => trace.inputs.len() - 1,
            Run::Words(_, frames) => frames.len() - 1,
        }
    }

    /// For a justice property, the step that follows the last one again and again.
    pub fn loop_start(&self) -> Option<usize> {
        self.loop_start
    }

    /// The positions of the inputs that matter, under [`Options::still_inputs`](crate::Options).
    pub fn inputs_that_matter(&self) -> Option<&[usize]> {
        self.inputs_that_matter.as_deref()
    }

    /// The values of the design's named signals in each step.
    pub fn waveform(&self) -> Waveform {
        let bad = self.loop_start.is_none().then_some(self.property);
        let waveform = match &self.run {
            Run::Bits(model, trace) => Waveform::of_bits(model, trace, bad),
            Run::Words(model, frames) => Waveform::of_words(model, frames, bad),
        };
        let name = |&input: &usize| {
            match &self.run {
                Run::Bits(model, _) => model.symbols.inputs.get(&input).cloned(),
                Run::Words(model, _) => model.name(model.inputs[input]),
            }
            .unwrap_or_else(|| format!("input{input}"))
        };
        let names = Vec::from_iter(self.inputs_that_matter.iter().flatten().map(name));
        self.loop_start
            .into_iter()
            .fold(waveform.with_inputs_that_matter(&names), Waveform::with_loop)
    }

    /// Writes the run as a value change dump, with the design's names, hierarchy and words.
    pub fn write_vcd(&self, out: &mut dyn io::Write) -> io::Result<()> {
        self.waveform().write_vcd(out)
    }

    /// Writes the same as FST.
    pub fn write_fst(&self, out: &mut dyn io::Write) -> io::Result<()> {
        self.waveform().write_fst(out)
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name =
            &format!("{}{}", if self.loop_start.is_some() { 'j' } else { 'b' }, self.property.0);
        match &self.run {
            Run::Bits(_, trace) => aiger::witness::write(f, name, trace),
            Run::Words(model, frames) => btor2::witness::write(f, model, name, frames),
        }
    }
}

impl fmt::Debug for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (property, step) = (self.property(), self.step());
        f.debug_struct("Witness").field("property", &property).field("step", &step).finish()
    }
}

impl Model {
    /// Runs a BTOR2 model on the first witness in a text, which messages call `name`.
    ///
    /// Values that the witness leaves out are zero. No property need fail and no constraint hold.
    pub fn waveform(&self, name: &str, witness: &str) -> Result<Waveform, Error> {
        let Design::Words(model) = &self.design else {
            let cause = "only a BTOR2 model can be run on a witness that is not checked";
            return Err(Error::unsupported(self.name(), Place::File, cause));
        };
        let input = Input { name: name.to_owned(), bytes: witness.into() };
        match btor2::witness::read(&input, model)?.first() {
            Some(claim) => Ok(Waveform::of_words(model, &claim.frames, None)),
            None => Err(input.malformed(Place::File, Fault::Empty.to_string())),
        }
    }

    /// Reads the witnesses in a file, of this or another tool, and replays each claim. A valid one
    /// is cut at its first failing step. The outer error is a file that cannot be parsed.
    pub(crate) fn check_witnesses(
        &self,
        input: &Input,
    ) -> Result<Result<Vec<Witness>, Fault>, Error> {
        self.check_witnesses_from(input, 0)
    }

    /// The same, where a failure before step `from` does not count.
    pub(crate) fn check_witnesses_from(
        &self,
        input: &Input,
        from: usize,
    ) -> Result<Result<Vec<Witness>, Fault>, Error> {
        let mut checked = Vec::new();
        match &self.design {
            Design::Bits(model) => {
                for claim in aiger::witness::read(input)? {
                    let first = claim.inputs.first().map_or(&[][..], Vec::as_slice);
                    let start = certify::complete_start(&model.system, &claim.start, first);
                    let trace = Trace { start, inputs: claim.inputs };
                    checked.extend(claim.properties.into_iter().map(|property| {
                        let step = certify::first_failure(&model.system, &trace, property, from)?;
                        let (start, inputs) = (trace.start.clone(), trace.inputs[..=step].to_vec());
                        Ok(Witness::new(
                            property,
                            Run::Bits(model.clone(), Trace { start, inputs }),
                        ))
                    }));
                    let lasso = |property| Witness::of_bit_lasso(model, trace.clone(), property);
                    checked.extend(claim.justice.into_iter().map(lasso));
                }
            }
            Design::Words(model) => {
                for claim in btor2::witness::read(input, model)? {
                    checked.extend(claim.properties.into_iter().map(|property| {
                        let step = words::first_failure(model, &claim.frames, property, from)?;
                        let run = Run::Words(model.clone(), claim.frames[..=step].to_vec());
                        Ok(Witness::new(property, run))
                    }));
                    let lasso = |own| Witness::of_word_lasso(model, claim.frames.clone(), own);
                    checked.extend(claim.justice.into_iter().map(lasso));
                }
            }
        }
        Ok(if checked.is_empty() { Err(Fault::Empty) } else { checked.into_iter().collect() })
    }
}
