//! Fraiging, or SAT sweeping: proves candidate merges in one time frame, operands first
//! (Mishchenko et al., "FRAIGs: A Unifying Representation for Logic Synthesis and Verification").
//!
//! A proved merge is used at once, so later candidates often become the same gate by hashing. A
//! refuted one gives a pattern that is simulated, and splits every class that it can.

use fastrand::Rng;

use super::Merges;
use super::classes::Classes;
use crate::circuit::{Lit, Node, Simulation, Substitution, System};
use crate::sat::{Effort, Focused, Formula, Stopped};

/// The work after which one candidate is given up. It is a few milliseconds, so that one hard pair
/// leaves the budget to the many easy ones.
const QUERY_BUDGET: u64 = 300_000;

/// Candidate merges of a system, and the means to test them.
pub(super) struct Sweeper<'a> {
    pub(super) system: &'a System,
    pub(super) classes: Classes,
    pub(super) simulation: Simulation,
    pub(super) random: &'a mut Rng,
    pub(super) effort: &'a Effort,
    /// Every candidate before this node has been settled in the present frame.
    pub(super) settled: usize,
}

/// Gates that are equal whatever the state and the inputs: as many as `budget` can prove.
pub(super) fn fraig(
    system: &System,
    budget: u64,
    random: &mut Rng,
    effort: &Effort,
) -> Result<Merges, Stopped> {
    fraig_from(system, 1, budget, random, effort).map(|(merges, _)| merges)
}

/// The same for the nodes from `first` on, and the first node that the budget did not reach.
pub(super) fn fraig_from(
    system: &System,
    first: usize,
    budget: u64,
    random: &mut Rng,
    effort: &Effort,
) -> Result<(Merges, usize), Stopped> {
    let leaves: Vec<Lit> = system.inputs.iter().copied().chain(system.state()).collect();
    let mut simulation = Simulation::new(&system.aig);
    simulation.evaluate(&system.aig);
    let classes = Classes::new(system, (1..system.aig.len()).map(Node::new).collect(), &simulation);
    let mut sweeper = Sweeper { system, classes, simulation, random, effort, settled: 0 };
    // A thousand random patterns leave few false candidates for the solver.
    for _ in 0..16 {
        sweeper.simulation.randomise(leaves.iter().copied(), sweeper.random);
        sweeper.refine(!0)?;
    }
    sweeper.settled = first;
    let mut formula = Formula::new(effort);
    let images = formula.aig.leaves(leaves.len());
    let mut frame = Substitution::new(&system.aig);
    frame.set_all(leaves.iter().copied(), &images);
    effort.within(budget, || {
        sweeper.sweep(&mut formula, &mut frame, first, |sweeper, formula| {
            sweeper.load(formula, leaves.iter().copied(), &images, true);
            sweeper.refine(!0).map(drop)
        })
    })?;
    let unproved = (1..first).chain(sweeper.settled..system.aig.len());
    unproved.for_each(|index| sweeper.classes.remove(Node::new(index)));
    Ok((sweeper.classes.merges, sweeper.settled))
}

impl Sweeper<'_> {
    /// Evaluates the simulation and splits the classes by these lanes of it.
    pub(super) fn refine(&mut self, lanes: u64) -> Result<bool, Stopped> {
        self.effort.spend((self.system.aig.len() / 4 + self.classes.len() / 3) as u64)?;
        self.simulation.evaluate(&self.system.aig);
        Ok(self.classes.refine(&self.simulation, lanes))
    }

    /// Gives the leaves the values that their images have in the last solution, and random ones
    /// where it has none. With `vary`, a few values are flipped in every lane but lane 0.
    pub(super) fn load(
        &mut self,
        formula: &Formula<Focused>,
        leaves: impl Iterator<Item = Lit>,
        images: &[Lit],
        vary: bool,
    ) {
        for (leaf, &image) in leaves.zip(images) {
            let lanes = match formula.assigned(image) {
                None => self.random.u64(..),
                Some(value) if vary => {
                    0u64.wrapping_sub(value.into()) ^ (1 << self.random.u32(1..64))
                }
                Some(value) => 0u64.wrapping_sub(value.into()),
            };
            self.simulation.set_lanes(leaf, lanes);
        }
    }

    /// Settles every candidate from `first` on, in the frame whose leaves are bound by `frame`.
    /// `refute` must split the classes by the formula's last solution. Says whether any fell.
    pub(super) fn sweep(
        &mut self,
        formula: &mut Formula<Focused>,
        frame: &mut Substitution,
        first: usize,
        refute: impl Fn(&mut Self, &Formula<Focused>) -> Result<(), Stopped>,
    ) -> Result<bool, Stopped> {
        let aig = &self.system.aig;
        self.effort.spend(4 * aig.len() as u64)?;
        let mut changed = false;
        for node in (first..aig.len()).map(Node::new) {
            self.settled = node.index();
            while let Some(earlier) = self.classes.merges.get(node) {
                let own = frame.copy(aig, &mut formula.aig, node.lit());
                let leader = frame.copy(aig, &mut formula.aig, earlier);
                let differ = || {
                    Ok(own != leader
                        && (formula.solve(&[own, !leader])? || formula.solve(&[!own, leader])?))
                };
                match self.effort.within(QUERY_BUDGET, differ)? {
                    Some(false) => {
                        frame.set(node.lit(), leader);
                        break;
                    }
                    Some(true) => refute(self, formula)?,
                    None => self.classes.remove(node),
                }
                assert_ne!(self.classes.merges.get(node), Some(earlier), "a refuted merge must go");
                changed = true;
            }
        }
        self.settled = aig.len();
        Ok(changed)
    }
}
