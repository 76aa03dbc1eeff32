//! Which conditions bear on a counterexample to induction (CTI): those whose values rest only on
//! registers on which its failure rests too. Goel and Sakallah's AVR generalises its cubes so.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::circuit::{Lit, Node, System};
use crate::sat::{Focused, Formula, Unrolling};

pub(super) struct Relevance {
    /// For each leaf that is a bit of a register in step 0, the first of that register. Those that
    /// never change bear on everything.
    registers: FxHashMap<Node, Option<Node>>,
    /// Each constraint in step 0, with the other leaves that it reads.
    constraints: Vec<(Lit, Vec<Node>)>,
}

/// Leaves whose values in the last solution are enough to give some signals theirs.
fn justification(formula: &Formula<Focused>, roots: &[Lit]) -> FxHashSet<Node> {
    let (mut pending, mut seen) = (roots.to_vec(), FxHashSet::default());
    while let Some(lit) = pending.pop() {
        if let (true, Some(operands)) = (seen.insert(lit.node()), formula.aig.operands(lit.node()))
        {
            let zeros = operands.into_iter().filter(|&own| !formula.value(own));
            match zeros.max_by_key(|own| seen.contains(&own.node())) {
                Some(zero) => pending.push(zero),
                None => pending.extend(operands),
            }
        }
    }
    seen.retain(|&node| formula.aig.operands(node).is_none());
    seen
}

impl Relevance {
    pub(super) fn new(
        system: &System,
        formula: &mut Formula<Focused>,
        unrolling: &mut Unrolling,
    ) -> Self {
        let mut registers = FxHashMap::default();
        let words =
            system.structure.registers.iter().cloned().chain(system.state().map(|own| vec![own]));
        let latches = system.latch_table();
        for word in words {
            let bits = unrolling.all_at(formula, word.iter().copied(), 0);
            let changes =
                word.iter().any(|bit| latches[bit.index()].is_none_or(|own| own.next != own.lit));
            bits.iter().for_each(|bit| {
                _ = registers.entry(bit.node()).or_insert(changes.then_some(bits[0].node()))
            });
        }
        let constraints = unrolling.all_at(formula, system.constraints.iter().copied(), 0);
        let with_inputs = |constraint: Lit| {
            let inside = formula
                .aig
                .cone([constraint])
                .into_iter()
                .enumerate()
                .filter(|own| own.1)
                .map(|own| Node::new(own.0));
            (
                constraint,
                inside
                    .filter(|own| {
                        formula.aig.operands(*own).is_none() && !registers.contains_key(own)
                    })
                    .collect(),
            )
        };
        Self { constraints: constraints.into_iter().map(with_inputs).collect(), registers }
    }

    /// The positions of the conditions that bear on the value of `failure` in the last solution.
    pub(super) fn of(
        &self,
        formula: &Formula<Focused>,
        failure: Lit,
        conditions: &[Lit],
    ) -> Vec<usize> {
        let mut leaves = justification(formula, &[failure]);
        let binding = self
            .constraints
            .iter()
            .filter(|(_, inputs)| inputs.iter().any(|own| leaves.contains(own)));
        leaves.extend(justification(formula, &Vec::from_iter(binding.map(|own| own.0))));
        let register = |leaf: &Node| *self.registers.get(leaf)?;
        let relevant = FxHashSet::from_iter(leaves.iter().filter_map(register));
        let bears = |&at: &usize| {
            justification(formula, &[conditions[at]])
                .iter()
                .filter_map(register)
                .all(|own| relevant.contains(&own))
        };
        (0..conditions.len()).filter(bears).collect()
    }
}
