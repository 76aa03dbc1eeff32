//! A symbolic trace, such as I_0 ∧ T^n, with every state and input at hand.
//!
//! [`Unrolling`](crate::sat::Unrolling) copies only the cones that are asked for, and makes up its
//! own inputs. ProveProp compares whole states, and a shortcut takes its start and its inputs from
//! another trace. So a path copies every step whole, over signals that the caller may choose.

use crate::circuit::{Aig, Lit, System, Trace};
use crate::sat::{Focused, Formula};

pub(super) struct Path {
    /// For each latch, the leaf that chooses its first value, or false if it has a reset. Empty
    /// for a path from a given state.
    pub(super) choices: Vec<Lit>,
    /// One more than there are steps.
    pub(super) states: Vec<Vec<Lit>>,
    pub(super) inputs: Vec<Vec<Lit>>,
    /// For each step, whether its constraints hold.
    pub(super) allowed: Vec<Lit>,
}

impl Path {
    /// A trace of no steps from the initial states.
    pub(super) fn new(system: &System, aig: &mut Aig) -> Self {
        let choices: Vec<Lit> = system
            .latches
            .iter()
            .map(|latch| latch.reset.map_or_else(|| aig.leaf(), |_| Lit::FALSE))
            .collect();
        let start = system.initial_state(aig, &choices);
        Self { choices, ..Self::starting_in(start) }
    }

    /// A trace of no steps from the given state.
    pub(super) fn starting_in(state: Vec<Lit>) -> Self {
        Self { choices: Vec::new(), states: vec![state], inputs: Vec::new(), allowed: Vec::new() }
    }

    pub(super) fn steps(&self) -> usize {
        self.inputs.len()
    }

    pub(super) fn end(&self) -> &[Lit] {
        &self.states[self.steps()]
    }

    /// Adds a step with free inputs.
    pub(super) fn extend(&mut self, system: &System, formula: &mut Formula<Focused>) {
        let inputs = formula.aig.leaves(system.inputs.len());
        self.step(system, &mut formula.aig, inputs);
        self.end().iter().for_each(|&lit| formula.keep(lit));
    }

    /// Adds a step with the given inputs.
    pub(super) fn step(&mut self, system: &System, aig: &mut Aig, inputs: Vec<Lit>) {
        let step = system.step(aig, self.end(), &inputs);
        self.states.push(step.next);
        self.inputs.push(inputs);
        self.allowed.push(step.allowed);
    }

    /// The leaves of the start and of the given steps, in that order.
    pub(super) fn leaves(&self, steps: impl Iterator<Item = usize>) -> Vec<Lit> {
        let start = self.choices.iter().filter(|choice| !choice.is_constant());
        start.chain(steps.flat_map(|step| &self.inputs[step])).copied().collect()
    }

    /// This trace in the formula's last solution. It has no inputs for its last state.
    pub(super) fn solution(&self, formula: &Formula<Focused>) -> Trace {
        Trace {
            start: formula.values(&self.states[0]),
            inputs: self.inputs.iter().map(|row| formula.values(row)).collect(),
        }
    }
}
