//! Signal correspondence: signals that are equal in every reachable state, proved together by
//! induction (van Eijk, "Sequential Equivalence Checking Based on Structural Similarities").
//!
//! The merges hold in step 0 for all inputs, and if they and the constraints hold in one step, the
//! merges hold in the next for all inputs. A step's own constraints are never assumed, so the
//! constraints may be simplified like any other logic.

use fastrand::Rng;

use super::Merges;
use super::classes::Classes;
use super::fraig::Sweeper;
use crate::circuit::{Lit, Node, Simulation, Substitution, System};
use crate::sat::{Effort, Focused, Formula, Stopped};

/// Which signals are candidates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    /// Latch correspondence, which is `lcorr` in ABC.
    Latches,
    /// Gates too, which is `scorr` in ABC.
    Signals,
}

pub(super) fn signal_correspondence(
    system: &System,
    scope: Scope,
    random: &mut Rng,
    effort: &Effort,
) -> Result<Merges, Stopped> {
    let mut simulation = Simulation::new(&system.aig);
    simulation.randomise(system.inputs.iter().copied().chain(system.state()), random);
    simulation.reset(system);
    let members = match scope {
        Scope::Latches => system.state().map(Lit::node).collect(),
        Scope::Signals => (1..system.aig.len()).map(Node::new).collect(),
    };
    let classes = Classes::new(system, members, &simulation);
    let mut sweeper = Sweeper { system, classes, simulation, random, effort, settled: 0 };
    // Simulation refutes a candidate far more cheaply than a query does, so it goes first.
    sweeper.wander(24)?;
    sweeper.check_base()?;
    while sweeper.check_step()? {}
    Ok(sweeper.classes.merges)
}

impl Sweeper<'_> {
    /// Refines by the simulation's present step, then by random steps from it, until `patience`
    /// steps in a row split nothing. A lane whose inputs break a constraint stays where it is.
    fn wander(&mut self, patience: usize) -> Result<(), Stopped> {
        let system = self.system;
        let mut idle = 0;
        while idle < patience {
            idle = if self.refine(!0)? { 0 } else { idle + 1 };
            let allowed = self.simulation.all(&system.constraints);
            if allowed == 0 {
                break;
            }
            self.simulation.advance_lanes(system, allowed);
            self.simulation.randomise(system.inputs.iter().copied(), self.random);
        }
        Ok(())
    }

    fn check_base(&mut self) -> Result<(), Stopped> {
        let system = self.system;
        let mut formula = Formula::new(self.effort);
        let inputs = formula.aig.leaves(system.inputs.len());
        let state: Vec<Lit> = system
            .latches
            .iter()
            .map(|latch| latch.reset.unwrap_or_else(|| formula.aig.leaf()))
            .collect();
        let refute = |this: &mut Self, formula: &Formula<Focused>| {
            this.load(formula, system.state(), &state, false);
            this.load(formula, system.inputs.iter().copied(), &inputs, true);
            this.wander(1)
        };
        self.sweep(&mut formula, &mut system.bind(&state, &inputs), 1, refute).map(drop)
    }

    /// One attempt at the induction step. Says whether a candidate fell, so that it must be redone.
    fn check_step(&mut self) -> Result<bool, Stopped> {
        let system = self.system;
        let mut formula = Formula::new(self.effort);
        let assumed = self.classes.merges.clone();
        let (state, inputs) =
            (formula.aig.leaves(system.latches.len()), formula.aig.leaves(system.inputs.len()));
        let mut before = system.bind(&state, &inputs);
        self.assume(&mut formula, &mut before, &assumed);
        let next = before.copy_all(&system.aig, &mut formula.aig, system.next_state());
        let later_inputs = formula.aig.leaves(system.inputs.len());
        let refute = |this: &mut Self, formula: &Formula<Focused>| {
            this.load(formula, system.state(), &state, false);
            this.load(formula, system.inputs.iter().copied(), &inputs, false);
            for latch in system.state() {
                let lanes = this.simulation.lanes(assumed.0[latch.index()]);
                this.simulation.set_lanes(latch, lanes);
            }
            this.effort.spend(system.aig.len() as u64 / 4)?;
            this.simulation.evaluate(&system.aig);
            this.simulation.advance(system);
            this.load(formula, system.inputs.iter().copied(), &later_inputs, true);
            this.wander(1)
        };
        self.sweep(&mut formula, &mut system.bind(&next, &later_inputs), 1, refute)
    }

    /// Requires the merges and the constraints in `frame`, whose readers see the merged signals.
    fn assume(&self, formula: &mut Formula<Focused>, frame: &mut Substitution, merges: &Merges) {
        let aig = &self.system.aig;
        let mut clauses = Vec::new();
        for node in (1..aig.len()).map(Node::new) {
            let Some(earlier) = merges.get(node) else { continue };
            let own = frame.copy(aig, &mut formula.aig, node.lit());
            let leader = frame.copy(aig, &mut formula.aig, earlier);
            if own != leader && aig.operands(node).is_some() {
                clauses.extend([[own, !leader], [!own, leader]]);
            }
            frame.set(node.lit(), leader);
        }
        let constraints =
            frame.copy_all(aig, &mut formula.aig, self.system.constraints.iter().copied());
        clauses.extend(constraints.into_iter().map(|constraint| [constraint; 2]));
        clauses.iter().for_each(|clause| formula.add_clause(clause));
    }
}
