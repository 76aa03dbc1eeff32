//! A first order of the variables, from the wiring.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::circuit::{Aig, Lit, Node};

/// How often each node moves to the middle of its gates. Two words take about this long to
/// interleave along their adder.
const PULLS: usize = 60;

/// The nodes of some cones, depth first and operands first.
pub(super) fn cone_in_order(aig: &Aig, roots: &[Lit]) -> Vec<Node> {
    let mut pending: Vec<_> = roots.iter().rev().map(|root| (root.node(), false)).collect();
    let (mut seen, mut order) = (FxHashSet::from_iter([Lit::FALSE.node()]), Vec::new());
    while let Some((node, is_ready)) = pending.pop() {
        if is_ready {
            order.push(node);
        } else if seen.insert(node) {
            pending.push((node, true));
            let start = pending.len();
            pending.extend(aig.shape(node).operands().map(|operand| (operand.node(), false)));
            // The latest operand is likely the deepest, and goes first.
            pending[start..].sort_unstable();
        }
    }
    order
}

/// The leaves of some cones, with those that meet in a gate close together (Aloul, Markov and
/// Sakallah, "FORCE: A Fast and Easy-to-Implement Variable-Ordering Heuristic").
pub(crate) fn leaves_in_order(aig: &Aig, roots: &[Lit]) -> Vec<Node> {
    let nodes = cone_in_order(aig, roots);
    let places: FxHashMap<Node, usize> = nodes.iter().copied().zip(0..).collect();
    let gate = |&node: &Node| {
        let operands = aig.shape(node).operands().map(Lit::node);
        operands.chain([node]).map(|member| places[&member]).collect::<Vec<_>>()
    };
    let gates: Vec<_> = nodes.iter().map(gate).filter(|members| members.len() > 1).collect();
    let mut order: Vec<usize> = (0..nodes.len()).collect();
    let mut ranks = order.clone();
    for _ in 0..PULLS {
        let mut pulls: Vec<(f32, f32)> =
            ranks.iter().map(|&rank| (rank as f32 / 8.0, 0.125)).collect();
        for members in &gates {
            let middle =
                members.iter().map(|&at| ranks[at]).sum::<usize>() as f32 / members.len() as f32;
            members.iter().for_each(|&at| pulls[at] = (pulls[at].0 + middle, pulls[at].1 + 1.0));
        }
        let pulled = |at: &usize| pulls[*at].0 / pulls[*at].1;
        order.sort_by(|a, b| pulled(a).total_cmp(&pulled(b)));
        order.iter().enumerate().for_each(|(rank, &at)| ranks[at] = rank);
    }
    order
        .into_iter()
        .rev()
        .map(|at| nodes[at])
        .filter(|&node| aig.operands(node).is_none())
        .collect()
}
