//! What a system's gates were made from: registers, selects, comparisons and operators.
//!
//! The bit-blaster records it, and for AIGER it is inferred once. It only guides the engines, so no
//! verdict rests on it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Aig, Lit, Node, Shape};

/// A conjunction of fewer terms is plain control. One of more is taken apart.
const TERMS_OF_A_COMPARISON: std::ops::RangeInclusive<u8> = 3..=40;

/// Words are given from their least significant bit.
#[derive(Clone, Debug, Default)]
pub(crate) struct Structure {
    /// The latches of each register, and of each word of a memory, that has several.
    pub(crate) registers: Vec<Vec<Lit>>,
    /// What is read from a memory, for each read.
    pub(crate) elements: Vec<Vec<Lit>>,
    /// The signals that decide whether some other bits matter, each with their number if that is 2
    /// or more.
    pub(crate) selects: Vec<(Node, u32)>,
    /// Equalities, orders and tests for zero, of words.
    pub(crate) comparisons: Vec<Lit>,
    /// Products, quotients and remainders of two words that are no constants.
    pub(crate) operators: Vec<Operator>,
    /// The wide inputs.
    pub(crate) inputs: Vec<InputWord>,
}

/// An input, and the values that are worth giving it: those of registers, and constants.
#[derive(Clone, Debug)]
pub(crate) struct InputWord {
    pub(crate) bits: Vec<Lit>,
    /// Each has as many bits.
    pub(crate) likes: Vec<Vec<Lit>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Operator {
    pub(crate) operands: [Vec<Lit>; 2],
    pub(crate) result: Vec<Lit>,
}

impl Structure {
    /// The structure after a pass, which gives each signal that is left its image.
    pub(crate) fn mapped(&self, image: impl Fn(Lit) -> Option<Lit>) -> Self {
        let varying = |lit: Lit| image(lit).filter(|own| !own.is_constant());
        let word = |bits: &[Lit]| Vec::from_iter(bits.iter().filter_map(|&bit| varying(bit)));
        let mut seen = FxHashSet::default();
        let mut fresh = |bits: &[Lit]| {
            Vec::from_iter(word(bits).into_iter().filter(|bit| seen.insert(bit.node())))
        };
        let registers = self.registers.iter().map(|own| fresh(own));
        let registers = registers.filter(|own| !own.is_empty()).collect();
        let comparisons = fresh(&self.comparisons);
        let selects = self.selects.iter();
        let selects = selects.filter_map(|&(node, bits)| Some((varying(node.lit())?.node(), bits)));
        let operators = self.operators.iter().map(|Operator { operands, result }| Operator {
            operands: operands.each_ref().map(|own| word(own)),
            result: word(result),
        });
        let is_left =
            |own: &Operator| own.operands.iter().chain([&own.result]).all(|w| !w.is_empty());
        let operators = operators.filter(is_left).collect();
        let elements = self.elements.iter().map(|own| word(own));
        let elements = elements.filter(|own| !own.is_empty()).collect();
        let input = |InputWord { bits, likes }: &InputWord| {
            let kept = Vec::from_iter((0..bits.len()).filter(|&at| varying(bits[at]).is_some()));
            let like = |own: &Vec<Lit>| {
                kept.iter()
                    .map(|&at| if own[at].is_constant() { Some(own[at]) } else { image(own[at]) })
                    .collect()
            };
            (!kept.is_empty()).then(|| InputWord {
                bits: word(bits),
                likes: likes.iter().filter_map(like).collect(),
            })
        };
        let inputs = self.inputs.iter().filter_map(input).collect();
        Self { registers, elements, selects: summed(selects), comparisons, operators, inputs }
    }

    /// What the gates show of a circuit with these latches, whose roots are these signals.
    pub(crate) fn inferred(aig: &Aig, latches: &[Lit], roots: &[Lit]) -> Self {
        let steered = aig.steering(roots, 1).into_iter().enumerate();
        let selects = steered.filter(|&(_, bits)| bits > 1).map(|(at, bits)| (Node::new(at), bits));
        let comparisons = comparisons(aig, latches);
        Self { selects: selects.collect(), comparisons, ..Self::default() }
    }

    /// For each node of the graph, how many bits it steers.
    pub(crate) fn steered(&self, aig: &Aig) -> Vec<u32> {
        let mut steered = vec![0; aig.len()];
        self.selects.iter().for_each(|&(node, bits)| steered[node.index()] = bits);
        steered
    }
}

/// Each select once, with all its bits.
pub(crate) fn summed(selects: impl IntoIterator<Item = (Node, u32)>) -> Vec<(Node, u32)> {
    let mut sums: FxHashMap<Node, u32> = FxHashMap::default();
    selects.into_iter().for_each(|(node, bits)| {
        let sum = sums.entry(node).or_default();
        *sum = sum.saturating_add(bits);
    });
    let mut sums = Vec::from_iter(sums.into_iter().filter(|&(_, bits)| bits > 1));
    sums.sort_unstable();
    sums
}

/// The widest conjunctions of latches, and of XORs of two latches.
fn comparisons(aig: &Aig, latches: &[Lit]) -> Vec<Lit> {
    // A single term may be read negated, and a conjunction may not.
    let (mut terms, mut is_widest) = (vec![0u8; aig.len()], vec![true; aig.len()]);
    latches.iter().for_each(|latch| terms[latch.index()] = 1);
    for (gate, operands) in aig.gates() {
        let count = |lit: Lit| match terms[lit.index()] {
            2.. if lit.is_negated() => None,
            count => Some(count).filter(|&count| count > 0),
        };
        let is_latch = |lit: Lit| terms[lit.index()] == 1 && aig.operands(lit.node()).is_none();
        terms[gate.index()] = match (count(operands[0]), count(operands[1])) {
            (Some(a), Some(b)) if a + b <= *TERMS_OF_A_COMPARISON.end() => {
                operands.iter().for_each(|lit| is_widest[lit.index()] = false);
                a + b
            }
            _ if operands.iter().any(|lit| terms[lit.index()] != 2) => 0,
            _ => matches!(aig.shape(gate), Shape::Xor(a, b) if is_latch(a) && is_latch(b)).into(),
        };
    }
    let is_one = |at: &usize| is_widest[*at] && TERMS_OF_A_COMPARISON.contains(&terms[*at]);
    (0..aig.len()).filter(is_one).map(|at| Node::new(at).lit()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::arithmetic;

    #[test]
    fn a_select_and_a_comparison_are_inferred_and_outlast_a_merge() {
        let mut aig = Aig::default();
        let latches = aig.leaves(8);
        let (a, b) = latches.split_at(4);
        let same = aig.all_equal(a, b);
        let inputs = aig.leaves(8);
        let roots = arithmetic::mux(&mut aig, same, &inputs[..4], &inputs[4..]);
        let mut found = Structure::inferred(&aig, &latches, &roots);
        assert_eq!(found.comparisons, [same]);
        assert_eq!(found.selects, [(same.node(), 4)]);

        found.registers = vec![a.to_vec(), b.to_vec()];
        let merged = found.mapped(|lit| Some(if lit == b[0] { a[0] } else { lit }));
        assert_eq!(merged.registers, [a, &b[1..]]);
        assert_eq!((merged.comparisons, merged.selects), (found.comparisons, found.selects));
    }
}
