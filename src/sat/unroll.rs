//! Time frames of a system, copied into a formula's graph.
//!
//! A signal's cone is copied only when the signal is asked for, with constants folded and gates
//! hashed across frames. An input or a free latch that is never asked for costs nothing. This is
//! the bounded cone of influence (COI) of Biere, Clarke, Raimi and Zhu, "Verifying Safety
//! Properties of a PowerPC Microprocessor Using Symbolic Model Checking without BDDs".

use rustc_hash::FxHashMap;

use super::cuts::{self, Family};
use super::reads::{Missing, Reads, images};
use super::{Formula, Solver};
use crate::circuit::{Latch, Lit, Node, Read, Substitution, System, Trace};
use crate::stress::{self, Mechanism};

/// Where an unrolling starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Start {
    /// In an initial state.
    Reset,
    /// In any state.
    Anywhere,
}

/// The literals that a system's signals have in each step.
pub(crate) struct Unrolling<'a> {
    system: &'a System,
    start: Start,
    latches: Vec<Option<&'a Latch>>,
    frames: Vec<Substitution>,
    /// The read behind each input that is one's data.
    ports: FxHashMap<Node, &'a Read>,
    reads: Reads,
    bits_charged: usize,
    /// By node. Empty unless the formula is to get cut points.
    families: Vec<Option<Family>>,
}

impl<'a> Unrolling<'a> {
    pub(crate) fn new(system: &'a System, start: Start) -> Self {
        let bits = |read: &'a Read| read.data.iter().map(move |bit| (bit.node(), read));
        let ports = system.arrays.reads.iter().flat_map(bits).collect();
        let (latches, reads) = (system.latch_table(), Reads::default());
        Self {
            system,
            start,
            latches,
            frames: Vec::new(),
            ports,
            reads,
            bits_charged: 0,
            families: Vec::new(),
        }
    }

    /// The same with a cut point at every word, for a formula [`with_cuts`](Formula::with_cuts).
    pub(crate) fn with_cuts(self) -> Self {
        Self { families: cuts::families(self.system), ..self }
    }

    /// Roughly the memory that the frames' maps take.
    pub(crate) fn bytes(&self) -> u64 {
        (self.frames.len() * self.system.aig.len() * 4 + self.reads.bits * 4) as u64
    }

    /// Roughly the work of copying one frame, and of the reads since the last call. Those grow with
    /// every step, and take three gates for each bit.
    pub(crate) fn frame_work(&mut self) -> u64 {
        let bits = self.reads.bits - std::mem::replace(&mut self.bits_charged, self.reads.bits);
        200 + 6 * (self.system.aig.len() + 3 * bits) as u64
    }

    /// The signal in the given step.
    pub(crate) fn at<S: Solver>(
        &mut self,
        formula: &mut Formula<S>,
        signal: Lit,
        step: usize,
    ) -> Lit {
        while self.frames.len() <= step {
            self.frames.push(Substitution::new(&self.system.aig));
        }
        let mut pending = vec![(signal.node(), step)];
        loop {
            if let Some(image) = self.frames[step].get(signal) {
                return image;
            }
            let (node, frame) = pending[pending.len() - 1];
            if self.frames[frame].get(node.lit()).is_some() {
                pending.pop();
                continue;
            }
            if let Some(&read) = self.ports.get(&node) {
                pending.extend(self.read(formula, read, frame).err().into_iter().flatten());
                continue;
            }
            match self.image(formula, node, frame) {
                Ok(image) => {
                    self.frames[frame].set(node.lit(), image);
                    if self.latches[node.index()].is_some() {
                        formula.keep(image);
                    }
                    self.offer_cut(formula, node, image);
                    pending.pop();
                }
                Err(missing) => pending.push(missing),
            }
        }
    }

    pub(crate) fn all_at<S: Solver>(
        &mut self,
        formula: &mut Formula<S>,
        signals: impl IntoIterator<Item = Lit>,
        step: usize,
    ) -> Vec<Lit> {
        signals.into_iter().map(|signal| self.at(formula, signal, step)).collect()
    }

    /// Requires the system's constraints in the given step, for good.
    pub(crate) fn constrain<S: Solver>(&mut self, formula: &mut Formula<S>, step: usize) {
        self.require(formula, self.system.constraints.iter().copied(), step);
    }

    /// Requires signals in the given step, for good. What is copied later has the constants and
    /// the equalities that this implies built in.
    pub(crate) fn require<S: Solver>(
        &mut self,
        formula: &mut Formula<S>,
        signals: impl IntoIterator<Item = Lit>,
        step: usize,
    ) {
        for signal in signals {
            let image = self.at(formula, signal, step);
            formula.require(image);
        }
    }

    /// Sets the images of a read's data.
    fn read<S: Solver>(
        &mut self,
        formula: &mut Formula<S>,
        read: &Read,
        step: usize,
    ) -> Result<(), Missing> {
        stress::note(Mechanism::ReadOverWrites);
        let address = (images(&self.frames, &read.address, step)?, read.data.len());
        let arrays = (&self.system.arrays.terms[..], &self.frames[..], self.start == Start::Reset);
        let element = self.reads.element(arrays, &mut formula.aig, (read.array, step), address)?;
        self.frames[step].set_all(read.data.iter().copied(), &element);
        for (bit, &image) in read.data.iter().zip(element.iter()) {
            self.offer_cut(formula, bit.node(), image);
        }
        Ok(())
    }

    fn offer_cut<S: Solver>(&self, formula: &mut Formula<S>, node: Node, image: Lit) {
        if let Some(&Some(family)) = self.families.get(node.index()) {
            formula.cut(image, family);
        }
    }

    /// The node's image if what it reads has been copied, or else the first thing that has not.
    fn image<S: Solver>(
        &self,
        formula: &mut Formula<S>,
        node: Node,
        step: usize,
    ) -> Result<Lit, (Node, usize)> {
        let read = |lit: Lit, step: usize| {
            self.frames[step]
                .get(lit)
                .map(|image| formula.simplest(image))
                .ok_or((lit.node(), step))
        };
        if let Some([a, b]) = self.system.aig.operands(node) {
            return match (read(a, step), read(b, step)) {
                (Ok(Lit::FALSE), _) | (_, Ok(Lit::FALSE)) => Ok(Lit::FALSE),
                (a, b) => Ok(formula.aig.and_rewriting(a?, b?)),
            };
        }
        match self.latches[node.index()] {
            Some(latch) if step > 0 => read(latch.next, step - 1),
            Some(&Latch { reset: Some(reset), .. }) if self.start == Start::Reset => read(reset, 0),
            _ => Ok(formula.aig.leaf()),
        }
    }

    /// The inputs of one step in the formula's last solution.
    pub(crate) fn inputs<S: Solver>(&self, formula: &Formula<S>, step: usize) -> Vec<bool> {
        let value = |&input: &Lit| self.frames.get(step)?.get(input).map(|lit| formula.value(lit));
        self.system.inputs.iter().map(|input| value(input).unwrap_or(false)).collect()
    }

    /// The trace of steps 0 to `last` in the formula's last solution.
    pub(crate) fn trace<S: Solver>(&mut self, formula: &mut Formula<S>, last: usize) -> Trace {
        let start = self.all_at(formula, self.system.state(), 0);
        // Reads that nothing has asked for must agree with the others too.
        for (step, read) in (0..=last)
            .flat_map(|step| self.system.arrays.reads.iter().map(move |read| (step, read)))
        {
            self.all_at(formula, read.data.iter().copied(), step);
        }
        let inputs = (0..=last).map(|step| self.inputs(formula, step)).collect();
        Trace { start: formula.values(&start), inputs }
    }
}
