//! Canonical XORs: each tree of XOR gates becomes the chain of its terms in one fixed order.
//!
//! Terms that appear twice cancel. So a parity or a CRC that is computed twice, in whatever shape,
//! ends as one gate, which a SAT solver could take exponential time to see.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::circuit::{Aig, Lit, Node, Shape};

/// A longer sum is made a term of its own.
const MOST_TERMS: usize = 512;

/// An exclusive or of canonical nodes, sorted, and of a constant.
#[derive(Clone)]
struct Sum {
    terms: Rc<[Node]>,
    negated: bool,
}

/// The canonical form of every node met so far.
#[derive(Default)]
pub(super) struct Parities {
    sums: FxHashMap<Node, Sum>,
}

impl Parities {
    /// A signal that equals `root`, with canonical XORs.
    pub(super) fn canonical(&mut self, aig: &mut Aig, root: Lit) -> Lit {
        let mut pending = vec![root.node()];
        while let Some(&node) = pending.last() {
            let shape = aig.shape(node);
            let waiting = pending.len();
            if !self.sums.contains_key(&node) {
                pending.extend(
                    shape
                        .operands()
                        .map(Lit::node)
                        .filter(|operand| !self.sums.contains_key(operand)),
                );
                if pending.len() > waiting {
                    continue;
                }
                let sum = self.sum_of(aig, node, shape);
                self.sums.insert(node, sum);
            }
            pending.pop();
        }
        self.sum(root).build(aig)
    }

    fn sum(&self, lit: Lit) -> Sum {
        let sum = &self.sums[&lit.node()];
        Sum { terms: Rc::clone(&sum.terms), negated: sum.negated != lit.is_negated() }
    }

    fn sum_of(&self, aig: &mut Aig, node: Node, shape: Shape) -> Sum {
        let built = |lit: Lit, aig: &mut Aig| self.sum(lit).build(aig);
        Sum::single(match shape {
            Shape::Leaf => node.lit(),
            Shape::And(a, b) => {
                let (a, b) = (built(a, aig), built(b, aig));
                aig.and_rewriting(a, b)
            }
            Shape::Mux(select, a, b) => {
                let (select, a, b) = (built(select, aig), built(a, aig), built(b, aig));
                aig.mux(select, a, b)
            }
            Shape::Xor(a, b) => match self.sum(a).plus(&self.sum(b)) {
                sum if sum.terms.len() > MOST_TERMS => sum.build(aig),
                sum => return sum,
            },
        })
    }
}

impl Sum {
    fn single(lit: Lit) -> Self {
        Self {
            terms: [lit.node()].into_iter().filter(|_| !lit.is_constant()).collect(),
            negated: lit.is_negated(),
        }
    }

    fn plus(&self, other: &Self) -> Self {
        let mut terms = [&self.terms[..], &other.terms].concat();
        terms.sort();
        let odd = terms.chunk_by(|a, b| a == b).filter(|run| run.len() == 1).map(|run| run[0]);
        Self { terms: odd.collect(), negated: self.negated != other.negated }
    }

    fn build(&self, aig: &mut Aig) -> Lit {
        self.terms.iter().fold(Lit::constant(self.negated), |sum, term| aig.xor(sum, term.lit()))
    }
}
