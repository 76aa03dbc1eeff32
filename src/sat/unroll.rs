//! Time frames of a system, copied into a formula's graph.
//!
//! A signal's cone is copied only when the signal is asked for, with constants folded and gates
//! hashed across frames. An input or a free latch that is never asked for costs nothing. This is
//! the bounded cone of influence (COI) of Biere, Clarke, Raimi and Zhu, "Verifying Safety
//! Properties of a PowerPC Microprocessor Using Symbolic Model Checking without BDDs".

use super::{Formula, Solver};
use crate::circuit::{Aig, Latch, Lit, Node, Substitution, System, Trace};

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
}

impl<'a> Unrolling<'a> {
    pub(crate) fn new(system: &'a System, start: Start) -> Self {
        Self { system, start, latches: system.latch_table(), frames: Vec::new() }
    }

    /// Roughly the memory that the frames' maps take.
    pub(crate) fn bytes(&self) -> u64 {
        (self.frames.len() * self.system.aig.len() * 4) as u64
    }

    /// Roughly the work of copying one frame.
    pub(crate) fn frame_work(&self) -> u64 {
        200 + 6 * self.system.aig.len() as u64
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
            match self.image(&mut formula.aig, node, frame) {
                Ok(image) => {
                    self.frames[frame].set(node.lit(), image);
                    if self.latches[node.index()].is_some() {
                        formula.keep(image);
                    }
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
        for constraint in self.all_at(formula, self.system.constraints.iter().copied(), step) {
            formula.add_clause(&[constraint]);
        }
    }

    /// The node's image if what it reads has been copied, or else the first thing that has not.
    fn image(&self, aig: &mut Aig, node: Node, step: usize) -> Result<Lit, (Node, usize)> {
        let read = |lit: Lit, step: usize| self.frames[step].get(lit).ok_or((lit.node(), step));
        if let Some([a, b]) = self.system.aig.operands(node) {
            return match (read(a, step), read(b, step)) {
                (Ok(Lit::FALSE), _) | (_, Ok(Lit::FALSE)) => Ok(Lit::FALSE),
                (a, b) => Ok(aig.and_rewriting(a?, b?)),
            };
        }
        match self.latches[node.index()] {
            Some(latch) if step > 0 => read(latch.next, step - 1),
            Some(&Latch { reset: Some(reset), .. }) if self.start == Start::Reset => read(reset, 0),
            _ => Ok(aig.leaf()),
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
        let inputs = (0..=last).map(|step| self.inputs(formula, step)).collect();
        Trace { start: formula.values(&start), inputs }
    }
}
