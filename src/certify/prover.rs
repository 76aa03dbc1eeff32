//! Proves wide conjunctions one conjunct at a time.
//!
//! Whatever has been assumed or proved is kept as clauses, and is merged into the logic that comes
//! later. So each conjunct helps the next, and one that hashes to a known fact costs nothing.

use rustc_hash::FxHashSet;

use super::merges::Merges;
use crate::circuit::{Aig, Lit, Shape};
use crate::sat::{Effort, Formula, Stopped};

/// A growing set of facts about the literals of one graph.
pub(super) struct Prover {
    formula: Formula,
    merges: Merges,
}

/// The literals whose conjunction is `root`, in the order in which their nodes were made.
/// XORs and multiplexers stay whole.
pub(super) fn conjuncts(aig: &Aig, root: Lit) -> Vec<Lit> {
    let mut seen = FxHashSet::default();
    let (mut pending, mut found) = (vec![root], Vec::new());
    while let Some(lit) = pending.pop() {
        if lit == Lit::TRUE || !seen.insert(lit) {
            continue;
        }
        match aig.shape(lit.node()) {
            Shape::And(a, b) if !lit.is_negated() => pending.extend([a, b]),
            _ => found.push(lit),
        }
    }
    found.sort_unstable();
    found
}

impl Prover {
    pub(super) fn new(effort: &Effort) -> Self {
        Self { formula: Formula::new(effort), merges: Merges::default() }
    }

    pub(super) fn aig(&mut self) -> &mut Aig {
        &mut self.formula.aig
    }

    pub(super) fn assume(&mut self, fact: Lit) {
        for conjunct in conjuncts(&self.formula.aig, fact) {
            let equation = self.equation(conjunct);
            self.record(equation);
        }
    }

    /// Whether the facts imply `claim`. If so, it becomes a fact.
    pub(super) fn prove(&mut self, claim: Lit) -> Result<bool, Stopped> {
        for conjunct in conjuncts(&self.formula.aig, claim) {
            let equation = self.equation(conjunct);
            for denial in self.denials(equation) {
                if self.formula.solve(&denial)? {
                    return Ok(false);
                }
            }
            self.record(equation);
        }
        Ok(true)
    }

    /// Two rewritten literals that are equal exactly when `lit` is true.
    fn equation(&mut self, lit: Lit) -> [Lit; 2] {
        let sides = match self.formula.aig.shape(lit.node()) {
            Shape::Xor(a, b) => [a, b.negate_if(!lit.is_negated())],
            _ => [lit, Lit::TRUE],
        };
        sides.map(|side| self.merges.rewrite(&mut self.formula.aig, side))
    }

    /// The ways in which an equation can be false, each as a conjunction.
    fn denials(&self, [left, right]: [Lit; 2]) -> Vec<Vec<Lit>> {
        let denial = |pair: [Lit; 2]| match pair {
            _ if left == right || pair.contains(&Lit::FALSE) => None,
            [lit, Lit::TRUE] | [Lit::TRUE, lit] => Some(conjuncts(&self.formula.aig, lit)),
            _ => Some(pair.to_vec()),
        };
        [[left, !right], [!left, right]].into_iter().filter_map(denial).collect()
    }

    fn record(&mut self, [left, right]: [Lit; 2]) {
        for denial in self.denials([left, right]) {
            self.formula.add_clause(&denial.iter().map(|&lit| !lit).collect::<Vec<_>>());
        }
        self.merges.merge(&self.formula.aig, left, right);
    }
}
