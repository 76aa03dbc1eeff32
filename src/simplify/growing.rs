//! Fraiging across the steps of an unrolling, while it grows (Kuehlmann, "Dynamic Transition
//! Relation Simplification for Bounded Property Checking").
//!
//! In the first steps after a reset many gates are constant or equal, though no later step shows
//! it. What is merged folds the next step too.

use fastrand::Rng;

use super::fraig::fraig_from;
use crate::circuit::{Lit, Node, Substitution, System};
use crate::sat::{Formula, Solver, Stopped};
use crate::stress::{self, Mechanism, shrunk};

/// A sweep costs this much for each node before its first query, so it waits for a few times that.
const SETUP_WORK_PER_NODE: u64 = 30;
/// Below this much work of the formula's own, nobody would notice a gain.
const LEAST_WORK: u64 = 10_000_000;
/// One merge in this many gates makes a sweep worth its work.
const FRUITFUL: usize = 10;
/// The other work that pays for one unit of sweeping, while that is fruitful.
const LEAST_PRICE: u64 = 5;

/// The fraiging of one formula, which takes at most a sixth of the work, and less while it finds
/// little.
pub(crate) struct GrowingFraig {
    /// The nodes before this one have been swept.
    swept: usize,
    /// The meter after the last sweep.
    spent: u64,
    /// The other work that pays for one unit of sweeping.
    price: u64,
}

impl GrowingFraig {
    pub(crate) fn new() -> Self {
        Self { swept: 1, spent: 0, price: LEAST_PRICE }
    }

    /// Merges gates that are new since the last sweep, if enough other work has been done.
    pub(crate) fn sweep<S: Solver>(&mut self, formula: &mut Formula<S>) -> Result<(), Stopped> {
        let (effort, size) = (formula.effort().clone(), formula.aig.len());
        let budget = (effort.spent() - self.spent) / shrunk(self.price);
        let is_due = budget >= shrunk(4 * SETUP_WORK_PER_NODE) * size as u64
            && effort.spent() > shrunk(LEAST_WORK);
        if !is_due || self.swept == size {
            return Ok(());
        }
        effort.spend(SETUP_WORK_PER_NODE * size as u64)?;
        let (reduced, origins) = reduce(formula);
        let first = origins.partition_point(|origin| origin.index() < self.swept);
        let mut random = Rng::with_seed(size as u64);
        let (merges, settled) = fraig_from(&reduced, first, budget, &mut random, &effort)?;
        let mut merged = 0;
        for node in (first..settled).map(Node::new) {
            if let Some(earlier) = merges.get(node) {
                let origin = origins[earlier.index()].negate_if(earlier.is_negated());
                formula.equate(origins[node.index()].node(), origin);
                stress::note(Mechanism::FraigingAcrossSteps);
                merged += 1;
            }
        }
        self.price = if merged * FRUITFUL > settled - first { LEAST_PRICE } else { 3 * self.price };
        self.swept = origins.get(settled).map_or(size, |origin| origin.index());
        self.spent = effort.spent();
        Ok(())
    }
}

/// The formula's graph without the nodes that are known to equal others, and the first node of the
/// formula that each of its nodes stands for. Gates that this makes the same are merged at once.
fn reduce<S: Solver>(formula: &mut Formula<S>) -> (System, Vec<Lit>) {
    let (mut reduced, mut origins) = (System::default(), vec![Lit::FALSE]);
    let mut images = Substitution::new(&formula.aig);
    for node in (1..formula.aig.len()).map(Node::new) {
        let image = |lit| images.get(lit).expect("operands and equals come first");
        let simplest = formula.simplest(node.lit());
        let own = match formula.aig.operands(node) {
            _ if simplest != node.lit() => image(simplest),
            Some([a, b]) => reduced.aig.and(image(a), image(b)),
            None => reduced.add_input(),
        };
        images.set(node.lit(), own);
        match origins.get(own.index()) {
            Some(origin) => formula.equate(node, origin.negate_if(own.is_negated())),
            None => origins.push(node.lit()),
        }
    }
    (reduced, origins)
}

#[cfg(test)]
mod tests {
    use super::{GrowingFraig, LEAST_WORK};
    use crate::certify::replay;
    use crate::circuit::oracle::{random_system, search};
    use crate::circuit::{Node, PropertyId};
    use crate::sat::{Cancel, Effort, Formula, Start, Unrolling};

    #[test]
    fn a_sweep_before_each_step_changes_no_shortest_failure() {
        let (mut merged, first) = (0, PropertyId(0));
        for seed in 0..300 {
            let (system, effort) = (random_system(seed), Effort::until(&Cancel::new()));
            let mut formula: Formula = Formula::new(&effort);
            let (mut unrolling, mut fraig) =
                (Unrolling::new(&system, Start::Reset), GrowingFraig::new());
            let failure = (0..8).find(|&step| {
                unrolling.constrain(&mut formula, step);
                let bad = unrolling.at(&mut formula, system.bad(first), step);
                let own = |formula: &Formula| {
                    let lits = (0..formula.aig.len()).map(|index| Node::new(index).lit());
                    lits.filter(|&lit| formula.simplest(lit) == lit).count()
                };
                let before = own(&formula);
                effort.spend(10_000 * LEAST_WORK).unwrap();
                fraig.sweep(&mut formula).unwrap();
                merged += before - own(&formula);
                let fails = formula.solve(&[bad]).unwrap();
                if !fails {
                    formula.require(!bad);
                }
                fails
            });
            assert_eq!(
                failure,
                search(&system).failures[0].filter(|&step| step < 8),
                "seed {seed}"
            );
            if let Some(step) = failure {
                let trace = unrolling.trace(&mut formula, step);
                assert_eq!(replay(&system, &trace, first), Ok(()), "seed {seed}");
            }
        }
        assert!(merged > 300, "{merged}");
    }
}
