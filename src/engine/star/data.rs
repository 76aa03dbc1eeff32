//! Which latches hold data that checks are computed over, as opposed to control.
//!
//! This is a guess from the wiring. A wrong guess loses a proof, and cannot give a wrong one.

use super::cofactor::LEAST_READERS;
use super::profile::Profile;
use crate::circuit::{Lit, Node, Shape, System};

/// An XOR gate that depends on this many latches, pointers aside, is part of a check. That is the
/// parity of a byte.
const LEAST_CHECK_SUPPORT: u32 = 8;
/// A select that depends on more latches than this is computed from data, as a tag match is.
const MOST_POINTER_SUPPORT: u32 = 20;

/// For each node of the system, whether it is a data latch. The profile must cover its graph.
pub(super) fn data_latches(system: &System, profile: &Profile) -> Vec<bool> {
    let mut is_data = data_leaves(system, profile);
    system.inputs.iter().for_each(|input| is_data[input.index()] = false);
    is_data
}

/// The same with the inputs that carry data.
pub(super) fn data_leaves(system: &System, profile: &Profile) -> Vec<bool> {
    let nodes = || (0..system.aig.len()).map(Node::new);
    let is_select = selects(system, profile);
    let support = supports(system, |_| true);
    let narrow = |node: &Node| support[node.index()].count_ones() <= MOST_POINTER_SUPPORT;
    let pointer_selects = nodes().filter(|node| is_select[node.index()]).filter(narrow);
    let steers = system.aig.cone(pointer_selects.map(Node::lit));

    let latches = system.latch_table();
    let mut feeds_check = vec![false; system.aig.len()];
    // The second pass adds what is compared with data, such as the lowest bit of a checksum.
    for least in [LEAST_CHECK_SUPPORT, 1] {
        let support = supports(system, |latch| {
            !steers[latch.index()] && (least > 1 || feeds_check[latch.index()])
        });
        let is_check = |node: &Node| {
            matches!(profile.shape(*node), Shape::Xor(..))
                && support[node.index()].count_ones() >= least
        };
        let mut pending: Vec<Lit> = nodes().filter(is_check).map(Node::lit).collect();
        while let Some(lit) = pending.pop() {
            let at = lit.index();
            if !steers[at] && !is_select[at] && !std::mem::replace(&mut feeds_check[at], true) {
                pending.extend(profile.shape(lit.node()).operands());
                pending.extend(latches[at].map(|latch| latch.next));
            }
        }
    }
    nodes()
        .map(|node| {
            feeds_check[node.index()] && node.index() > 0 && system.aig.operands(node).is_none()
        })
        .collect()
}

/// For each node, whether it steers a word.
fn selects(system: &System, profile: &Profile) -> Vec<bool> {
    let steered = system.structure.steered(&system.aig).into_iter().enumerate();
    steered
        .map(|(at, bits)| bits >= LEAST_READERS && !profile.is_digest(Node::new(at).lit()))
        .collect()
}

/// For each node, the counted latches that it reads, hashed to one bit each.
fn supports(system: &System, counts: impl Fn(Lit) -> bool) -> Vec<u128> {
    let mut support = vec![0; system.aig.len()];
    for (place, latch) in system.state().filter(|&latch| counts(latch)).enumerate() {
        support[latch.index()] = 1 << (place % 127);
    }
    for (gate, [a, b]) in system.aig.gates() {
        support[gate.index()] = support[a.index()] | support[b.index()];
    }
    support
}
