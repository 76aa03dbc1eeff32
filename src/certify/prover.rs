//! Proves wide conjunctions one conjunct at a time.
//!
//! Whatever has been assumed or proved is kept as a clause, so each conjunct helps the next, and
//! one that hashes to a known fact costs nothing.

use rustc_hash::FxHashSet;

use crate::circuit::{Aig, Lit, Shape};
use crate::sat::{Effort, Formula, Stopped};

/// A growing set of facts about the literals of one graph.
pub(super) struct Prover {
    formula: Formula,
    facts: FxHashSet<Lit>,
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
        Self { formula: Formula::new(effort), facts: FxHashSet::default() }
    }

    pub(super) fn aig(&mut self) -> &mut Aig {
        &mut self.formula.aig
    }

    pub(super) fn assume(&mut self, fact: Lit) {
        for conjunct in self.unknown_conjuncts(fact) {
            let denial = conjuncts(&self.formula.aig, !conjunct);
            self.record(conjunct, &denial);
        }
    }

    /// Whether the facts imply `claim`. If so, it becomes a fact.
    pub(super) fn prove(&mut self, claim: Lit) -> Result<bool, Stopped> {
        for conjunct in self.unknown_conjuncts(claim) {
            let denial = conjuncts(&self.formula.aig, !conjunct);
            let evident = denial.iter().any(|&lit| self.facts.contains(&!lit));
            if !evident && self.formula.solve(&denial)? {
                return Ok(false);
            }
            self.record(conjunct, &denial);
        }
        Ok(true)
    }

    fn unknown_conjuncts(&self, lit: Lit) -> Vec<Lit> {
        let mut found = conjuncts(&self.formula.aig, lit);
        found.retain(|conjunct| !self.facts.contains(conjunct));
        found
    }

    /// Keeps `fact`, which is false exactly when all of `denial` is true.
    fn record(&mut self, fact: Lit, denial: &[Lit]) {
        self.facts.insert(fact);
        self.formula.add_clause(&denial.iter().map(|&lit| !lit).collect::<Vec<_>>());
    }
}
