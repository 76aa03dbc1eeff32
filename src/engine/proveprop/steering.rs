//! What a dive steers by: a group of latches that should take new values, and a bad state to near.
//!
//! A state that is merely new says little, since data makes most states new. A new value of a
//! counter or a pointer is progress. Nothing names those, so each likely group gets a dive.

use std::collections::BTreeSet;

use crate::circuit::{Lit, Node, System};
use crate::engine::states::pack;
use crate::engine::structure::{LatchGraph, combinational_support};
use crate::sat::{Effort, Focused, Formula, Stopped};

/// The most groups, the few fixed ones aside. Each has a dive, and all dives share one worker's
/// time.
const MOST_GROUPS: usize = 24;
/// A smaller group runs out of new values at once, and a larger one is more likely data than a
/// counter.
const GROUP_SIZES: std::ops::RangeInclusive<usize> = 3..=40;

/// Groups of latches by position, the most promising first.
pub(super) fn latch_groups(system: &System, bad: Lit) -> Vec<Vec<usize>> {
    let watched = combinational_support(system, bad);
    let places = system.latch_places();
    let mut groups: BTreeSet<Vec<usize>> = LatchGraph::new(system).loops().into_iter().collect();
    groups.extend(
        system.words.iter().map(|word| word.iter().filter_map(|bit| places[bit.index()]).collect()),
    );
    groups.extend(compared_groups(system));
    let mut groups: Vec<Vec<usize>> = groups
        .into_iter()
        .filter(|group| GROUP_SIZES.contains(&group.len()) && *group != watched)
        .collect();
    groups.sort_by_key(|group| {
        (
            !group.iter().all(|latch| watched.binary_search(latch).is_ok()),
            std::cmp::Reverse(group.len()),
        )
    });
    groups.truncate(MOST_GROUPS);
    let (all, loaded): (Vec<usize>, _) =
        ((0..system.latches.len()).collect(), loaded_from_inputs(system));
    let control = all.iter().copied().filter(|latch| !loaded.contains(latch)).collect();
    groups.insert(0, watched);
    groups.extend([control, all]);
    groups.dedup();
    groups
}

/// The latches that have an input of their own, which no other latch reads. They hold data.
pub(super) fn loaded_from_inputs(system: &System) -> BTreeSet<usize> {
    // For each node, the lowest and the highest position of a latch whose next value reads it.
    let mut readers = vec![(usize::MAX, 0); system.aig.len()];
    let widen = |old: (usize, usize), new: (usize, usize)| (old.0.min(new.0), old.1.max(new.1));
    for (place, next) in system.next_state().enumerate() {
        readers[next.index()] = widen(readers[next.index()], (place, place));
    }
    for (gate, operands) in system.aig.gates().rev() {
        for operand in operands {
            readers[operand.index()] = widen(readers[operand.index()], readers[gate.index()]);
        }
    }
    system
        .inputs
        .iter()
        .map(|input| readers[input.index()])
        .filter(|(low, high)| low == high)
        .map(|(latch, _)| latch)
        .collect()
}

/// The latches of each widest AND over latches alone, which compares a word with a constant.
fn compared_groups(system: &System) -> Vec<Vec<usize>> {
    let mut groups: Vec<Vec<usize>> =
        system.latch_places().into_iter().map(Vec::from_iter).collect();
    let mut widest = vec![true; groups.len()];
    for (gate, operands) in system.aig.gates() {
        let joins = |lit: &Lit| {
            !groups[lit.index()].is_empty()
                && (!lit.is_negated() || system.aig.operands(lit.node()).is_none())
        };
        if operands.iter().all(joins)
            && operands.iter().map(|lit| groups[lit.index()].len()).sum::<usize>()
                <= *GROUP_SIZES.end()
        {
            let joined: BTreeSet<usize> =
                operands.iter().flat_map(|lit| &groups[lit.index()]).copied().collect();
            groups[gate.index()] = joined.into_iter().collect();
            operands.iter().for_each(|lit| widest[lit.index()] = false);
        }
    }
    let is_gate = |index: usize| system.aig.operands(Node::new(index)).is_some();
    groups
        .into_iter()
        .enumerate()
        .filter(|&(index, _)| widest[index] && is_gate(index))
        .map(|(_, group)| group)
        .collect()
}

/// A cube of bad states, packed: which latches it fixes, and to what.
pub(super) struct Goal {
    fixed: Vec<u64>,
    values: Vec<u64>,
}

impl Goal {
    /// `None` if no state is bad.
    pub(super) fn find(
        system: &System,
        bad: Lit,
        effort: &Effort,
    ) -> Result<Option<Self>, Stopped> {
        let mut formula: Formula<Focused> = Formula::over(system.aig.clone(), effort);
        if !formula.solve(&[&[bad], &system.constraints[..]].concat())? {
            return Ok(None);
        }
        let as_solved = |leaf: Lit| leaf.equals(formula.value(leaf));
        let (inputs, state): (Vec<Lit>, Vec<Lit>) = (
            system.inputs.iter().copied().map(as_solved).collect(),
            system.state().map(as_solved).collect(),
        );
        formula.solve(&[&inputs[..], &state, &[!bad]].concat())?;
        let packed = |test: &dyn Fn(Lit) -> bool| {
            pack(&state.iter().map(|&lit| test(lit)).collect::<Vec<_>>())
        };
        Ok(Some(Self {
            fixed: packed(&|lit| formula.needed(lit)),
            values: packed(&|lit| !lit.is_negated()),
        }))
    }

    /// In how many latches the state misses the cube.
    pub(super) fn distance(&self, state: &[u64]) -> u32 {
        state
            .iter()
            .zip(&self.values)
            .zip(&self.fixed)
            .map(|((state, value), fixed)| ((state ^ value) & fixed).count_ones())
            .sum()
    }
}
