//! What a dive steers by: a group of latches that should take new values, and a bad state to near.
//!
//! A state that is merely new says little, since data makes most states new. A new value of a
//! counter or a pointer is progress. Nothing names those, so each likely group gets a dive.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::circuit::{Lit, System};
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
        system
            .structure
            .registers
            .iter()
            .map(|word| word.iter().filter_map(|bit| places[bit.index()]).collect()),
    );
    let comparisons = system.structure.comparisons.iter();
    groups.extend(comparisons.filter_map(|&own| compared_latches(system, &places, own)));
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

/// The latches that a comparison reads, unless they are many, or it reads an input.
fn compared_latches(system: &System, places: &[Option<usize>], root: Lit) -> Option<Vec<usize>> {
    let (mut pending, mut seen, mut found) = (vec![root], FxHashSet::default(), BTreeSet::new());
    while let Some(lit) = pending.pop() {
        match system.aig.operands(lit.node()) {
            _ if seen.len() > 8 * GROUP_SIZES.end() => return None,
            _ if !seen.insert(lit.node()) => {}
            Some(operands) => pending.extend(operands),
            None => _ = found.insert(places[lit.index()]?),
        }
    }
    Some(found.into_iter().collect())
}

/// A cube of bad states, packed: which latches it fixes, and to what.
pub(super) struct BadCube {
    fixed: Vec<u64>,
    values: Vec<u64>,
}

impl BadCube {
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
