//! Failing runs that have been replayed on their model.

use std::sync::Arc;
use std::{fmt, io};

use super::words;
use crate::certify::{self, Fault};
use crate::circuit::{PropertyId, Trace};
use crate::format::Waveform;
use crate::format::aiger::{self, Aiger};
use crate::format::btor2;
use crate::format::waveform::{self, Playback};
use crate::word::{Graph, Run};

/// A run that makes a property fail in its last step, or a lasso that breaks a justice property. It
/// prints in its model's witness format.
#[derive(Clone)]
pub struct Witness {
    pub(super) property: PropertyId,
    pub(super) loop_start: Option<usize>,
    pub(crate) inputs_that_matter: Option<Vec<usize>>,
    pub(crate) steps: Steps,
}

#[derive(Clone)]
pub(crate) enum Steps {
    Bits(Arc<Aiger>, Trace),
    Words(Arc<Graph>, Run),
}

impl Witness {
    pub(super) fn new(property: PropertyId, steps: Steps) -> Self {
        Self { property, loop_start: None, inputs_that_matter: None, steps }
    }

    /// The position of the property that fails.
    pub fn property(&self) -> usize {
        self.property.0
    }

    /// The step in which it fails, counted from 0.
    pub fn step(&self) -> usize {
        match &self.steps {
            Steps::Bits(_, trace) => trace.inputs.len() - 1,
            Steps::Words(_, run) => run.steps() - 1,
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
        self.playback().record()
    }

    fn playback(&self) -> Playback<'_> {
        let bad = self.loop_start.is_none().then_some(self.property);
        let playback = match &self.steps {
            Steps::Bits(model, trace) => Playback::of_bits(model, trace, bad),
            Steps::Words(model, run) => Playback::of_words(model, run, bad),
        };
        let name = |&input: &usize| {
            match &self.steps {
                Steps::Bits(model, _) => model.symbols.inputs.get(&input).cloned(),
                Steps::Words(model, _) => model.name(model.inputs[input]),
            }
            .unwrap_or_else(|| format!("input{input}"))
        };
        let names = Vec::from_iter(self.inputs_that_matter.iter().flatten().map(name));
        playback.with_inputs_that_matter(&names).with_loop(self.loop_start)
    }

    /// Writes the run as a value change dump, with the design's names, hierarchy and words.
    pub fn write_vcd(&self, out: &mut dyn io::Write) -> io::Result<()> {
        waveform::write_vcd(&self.playback(), out)
    }

    /// Writes the same as FST.
    pub fn write_fst(&self, out: &mut dyn io::Write) -> io::Result<()> {
        waveform::write_fst(&self.playback(), out)
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name =
            &format!("{}{}", if self.loop_start.is_some() { 'j' } else { 'b' }, self.property.0);
        match &self.steps {
            Steps::Bits(_, trace) => aiger::witness::write(f, name, trace),
            Steps::Words(model, run) => btor2::witness::write(f, model, name, run),
        }
    }
}

impl fmt::Debug for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (property, step) = (self.property(), self.step());
        f.debug_struct("Witness").field("property", &property).field("step", &step).finish()
    }
}

impl Steps {
    /// Replays them, and cuts them at the first step from `from` on in which the property fails.
    pub(crate) fn failure(&self, property: PropertyId, from: usize) -> Result<Witness, Fault> {
        let steps = match self {
            Self::Bits(model, trace) => {
                let step = certify::first_failure(&model.system, trace, property, from)?;
                let (start, inputs) = (trace.start.clone(), trace.inputs[..=step].to_vec());
                Self::Bits(model.clone(), Trace { start, inputs })
            }
            Self::Words(model, run) => {
                let step = words::first_failure(model, run, property, from)?;
                Self::Words(model.clone(), run.with_steps(step + 1))
            }
        };
        Ok(Witness::new(property, steps))
    }

    /// Replays them as a lasso that breaks a justice property.
    pub(crate) fn lasso(self, property: PropertyId) -> Result<Witness, Fault> {
        match self {
            Self::Bits(model, trace) => Witness::of_bit_lasso(&model, trace, property),
            Self::Words(model, run) => Witness::of_word_lasso(&model, run, property),
        }
    }
}
