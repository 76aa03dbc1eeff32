//! Latches that never leave their reset value, found by simulation with unknown inputs.

use super::Merges;
use crate::circuit::{Lit, Node, System};
use crate::sat::{Effort, Stopped};

/// Starts from the reset values and spreads "unknown" until nothing changes. Each node becomes
/// unknown at most once, so the whole takes linear time.
pub(super) fn stuck_latches(system: &System, effort: &Effort) -> Result<Merges, Stopped> {
    effort.spend(4 * system.aig.len() as u64)?;
    let mut values = system.initial_values();
    // Each node's readers as a linked list: a gate, or a latch that takes it as its next value.
    let mut first_link = vec![None; system.aig.len()];
    let mut links: Vec<(Node, Option<u32>)> = Vec::new();
    let gate_reads =
        system.aig.gates().flat_map(|(gate, operands)| operands.map(|operand| (gate, operand)));
    for (reader, read) in
        gate_reads.chain(system.latches.iter().map(|latch| (latch.lit.node(), latch.next)))
    {
        let link = links.len() as u32;
        links.push((reader, first_link[read.index()].replace(link)));
    }

    let changing =
        system.latches.iter().filter(|latch| values.value(latch.lit) != values.value(latch.next));
    let mut pending: Vec<Node> = changing.map(|latch| latch.lit.node()).collect();
    while let Some(node) = pending.pop() {
        let operands = system.aig.operands(node);
        let held_low =
            operands.is_some_and(|pair| pair.iter().any(|&lit| values.value(lit) == Some(false)));
        if held_low || values.value(node.lit()).is_none() {
            continue;
        }
        values.set(node.lit(), None);
        let chain = std::iter::successors(first_link[node.index()], |&link| links[link as usize].1);
        pending.extend(chain.map(|link| links[link as usize].0));
    }

    let mut merges = Merges::none(system);
    for latch in system.state() {
        merges.0[latch.index()] = values.value(latch).map_or(latch, Lit::constant);
    }
    Ok(merges)
}
