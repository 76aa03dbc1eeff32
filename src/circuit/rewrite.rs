//! Local rewriting: an AND gate is simplified by looking at its operands' operands.
//!
//! The rules are those of Brummayer and Biere, "Local Two-Level And-Inverter Graph Minimization
//! without Blowup". None adds more than the one gate that was asked for.

use super::{Aig, Lit};

enum Rewrite {
    To(Lit),
    And(Lit, Lit),
}

impl Aig {
    /// Like [`Aig::and`], but often smaller.
    pub(crate) fn and_rewriting(&mut self, mut a: Lit, mut b: Lit) -> Lit {
        loop {
            match self.rewrite(a, b).or_else(|| self.rewrite(b, a)) {
                Some(Rewrite::To(lit)) => return lit,
                Some(Rewrite::And(left, right)) => (a, b) = (left, right),
                None => return self.and(a, b),
            }
        }
    }

    fn rewrite(&self, gate: Lit, other: Lit) -> Option<Rewrite> {
        let [p, q] = self.operands(gate.node())?;
        let below = self.operands(other.node());
        let implied = |lit: Lit| {
            lit == other || !other.is_negated() && below.is_some_and(|pair| pair.contains(&lit))
        };
        for (p, q) in [(p, q), (q, p)] {
            if implied(!p) {
                return Some(Rewrite::To(if gate.is_negated() { other } else { Lit::FALSE }));
            }
            if !gate.is_negated() && p == other {
                return Some(Rewrite::To(gate));
            }
            if gate.is_negated() && implied(p) {
                return Some(Rewrite::And(!q, other));
            }
            if gate.is_negated() && other.is_negated() && below == Some([p.min(!q), p.max(!q)]) {
                return Some(Rewrite::To(!p));
            }
        }
        None
    }
}
