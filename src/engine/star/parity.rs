//! Canonical XORs: each tree of XOR gates becomes the chain of its terms in one fixed order.
//!
//! Terms that appear twice cancel. So a parity or a CRC that is computed twice, in whatever shape,
//! ends as one gate, which a SAT solver could take exponential time to see.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::fraig::Fraig;
use super::profile::Profile;
use crate::circuit::{Aig, Lit, Node, Shape};
use crate::sat::{Focused, Formula, Stopped};

/// A longer sum is made a term of its own. Each sum lists its terms, so a long chain would take
/// quadratic memory.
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
    /// The signals that were built for sums of several terms.
    chains: FxHashMap<Node, Lit>,
    fraig: Option<Fraig>,
    terms: usize,
}

impl Parities {
    /// Canonical forms that also merge the gates that SAT proves equal.
    pub(super) fn sweeping() -> Self {
        Self { fraig: Some(Fraig::default()), ..Self::default() }
    }

    pub(super) fn bytes(&self) -> u64 {
        (self.sums.len() * 150 + self.terms * size_of::<Node>()) as u64
    }

    /// A signal that equals `root`, with canonical XORs.
    pub(super) fn canonical(
        &mut self,
        formula: &mut Formula<Focused>,
        profile: &mut Profile,
        root: Lit,
    ) -> Result<Lit, Stopped> {
        let mut pending = vec![root.node()];
        while let Some(&node) = pending.last() {
            if !self.sums.contains_key(&node) {
                let (shape, waiting) = (formula.aig.shape(node), pending.len());
                let operands = shape.operands().map(Lit::node);
                pending.extend(operands.filter(|operand| !self.sums.contains_key(operand)));
                if pending.len() > waiting {
                    continue;
                }
                let sum = self.sum_of(formula, profile, node, shape)?;
                formula.effort().spend(15 + sum.terms.len() as u64 / 2)?;
                self.terms += sum.terms.len();
                self.sums.insert(node, sum);
            }
            pending.pop();
        }
        self.built(formula, profile, root)
    }

    fn sum(&self, lit: Lit) -> Sum {
        self.sums[&lit.node()].negate_if(lit.is_negated())
    }

    /// What an operand adds to a longer sum. A bit of arithmetic that other gates read stays one
    /// term: spelling it out in each later stage would hide that the stages form a chain.
    fn summand(&self, aig: &Aig, lit: Lit) -> Sum {
        let sum = self.sum(lit);
        match self.chains.get(&lit.node()) {
            Some(chain) if sum.terms.iter().any(|&term| aig.operands(term).is_some()) => {
                Sum::single(chain.negate_if(lit.is_negated()))
            }
            _ => sum,
        }
    }

    /// The canonical signal for one whose sum is known.
    fn built(
        &mut self,
        formula: &mut Formula<Focused>,
        profile: &mut Profile,
        lit: Lit,
    ) -> Result<Lit, Stopped> {
        if let Some(chain) = self.chains.get(&lit.node()) {
            return Ok(chain.negate_if(lit.is_negated()));
        }
        let sum = self.sum(lit);
        let mut chain = sum.build(&mut formula.aig);
        if sum.terms.len() > 1 {
            formula.effort().spend(6 * sum.terms.len() as u64)?;
            self.sums.entry(chain.node()).or_insert_with(|| sum.negate_if(chain.is_negated()));
            chain = self.merged(formula, profile, chain)?;
            self.chains.insert(lit.node(), chain.negate_if(lit.is_negated()));
        }
        Ok(chain)
    }

    fn merged(
        &mut self,
        formula: &mut Formula<Focused>,
        profile: &mut Profile,
        lit: Lit,
    ) -> Result<Lit, Stopped> {
        self.fraig.as_mut().map_or(Ok(lit), |fraig| fraig.representative(formula, profile, lit))
    }

    fn sum_of(
        &mut self,
        formula: &mut Formula<Focused>,
        profile: &mut Profile,
        node: Node,
        shape: Shape,
    ) -> Result<Sum, Stopped> {
        let mut built = |lit| self.built(formula, profile, lit);
        let gate = match shape {
            Shape::Leaf => node.lit(),
            Shape::And(a, b) => {
                let (a, b) = (built(a)?, built(b)?);
                formula.aig.and_rewriting(a, b)
            }
            Shape::Mux(select, a, b) => {
                let (select, a, b) = (built(select)?, built(a)?, built(b)?);
                formula.aig.mux(select, a, b)
            }
            Shape::Xor(a, b) => {
                match self.summand(&formula.aig, a).plus(&self.summand(&formula.aig, b)) {
                    sum if sum.terms.len() <= MOST_TERMS => return Ok(sum),
                    sum => return Ok(Sum::single(sum.build(&mut formula.aig))),
                }
            }
        };
        let gate = if gate.is_constant() { gate } else { self.merged(formula, profile, gate)? };
        // A gate that folded to an XOR is that XOR's terms again.
        if let (false, Shape::Xor(a, b)) =
            (self.sums.contains_key(&gate.node()), formula.aig.shape(gate.node()))
            && [a, b].iter().all(|operand| self.sums.contains_key(&operand.node()))
        {
            let sum = self.summand(&formula.aig, a).plus(&self.summand(&formula.aig, b));
            return Ok(sum.negate_if(gate.is_negated()));
        }
        let sum = self.sums.entry(gate.node()).or_insert_with(|| Sum::single(gate.positive()));
        Ok(sum.negate_if(gate.is_negated()))
    }
}

impl Sum {
    fn single(lit: Lit) -> Self {
        Self {
            terms: [lit.node()].into_iter().filter(|_| !lit.is_constant()).collect(),
            negated: lit.is_negated(),
        }
    }

    fn negate_if(&self, negate: bool) -> Self {
        Self { terms: Rc::clone(&self.terms), negated: self.negated != negate }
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
