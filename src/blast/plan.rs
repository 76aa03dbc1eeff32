//! Which operators and memories are encoded exactly, and what is known of the others.
//!
//! A plan only ever becomes more precise.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigUint;

use crate::stress::shrunk;
use crate::word::patterns::{pinned_inputs, rigid_nodes};
use crate::word::{Graph, NodeId, Op, Sort};

/// A memory with at most this many bits is always expanded into latches. It is then cheap enough
/// not to risk a refinement.
const SMALL_MEMORY: u64 = 1 << 12;
/// A memory with more bits than this is never expanded. No engine copes with a million more
/// latches.
const HUGE_MEMORY: u64 = 1 << 20;
/// A memory with fewer address bits than this is as small expanded as its reads over writes.
const LEAST_SYMBOLIC_INDEX: usize = 3;
/// A memory that could be expanded is, once it needs more tracked addresses than this. Each takes a
/// refinement, and the property then seems to depend on most cells.
const SLOTS_BEFORE_EXPANDING: usize = 4;
/// Each refinement starts the engines again, so only this many may make single operators exact.
/// The next one makes them all exact.
const SELECTIVE_REFINEMENTS: usize = 2;
/// The most addresses that are tracked in one memory. It ends the refinement of a memory that
/// cannot be expanded.
pub(super) const MOST_SLOTS: usize = 64;

/// How closely a system must follow its model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Precision {
    /// Costly operators and memories may be left open until a spurious trace needs them.
    Abstract,
    /// The same, but memories that are written stay memories, which only unrollings can read.
    Symbolic,
    /// Everything is encoded, but for memories too large to expand.
    Full,
    /// Everything is encoded, and memories that are written stay memories. An unrolling of it is
    /// exact, unless memories that are too large to expand are compared.
    Plain,
}

/// How much is known of a wide multiplier or divider.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Detail {
    /// Equal operands give equal results within one step.
    Consistent,
    /// Also, its result stays while its operands do.
    Steady,
    Exact,
}

/// One tracked address of a memory: that of an access, at some time before the failure.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Slot {
    /// A read, a write, or a comparison of arrays.
    pub(super) access: NodeId,
    /// The registers between the access and the failure, the earliest first. Each takes a new
    /// value when all its conditions have the given values; one with none is a plain delay.
    pub(super) stages: Vec<Vec<(NodeId, bool)>>,
}

#[derive(Clone, Debug)]
pub(super) struct Plan {
    /// The detail of every wide operator that is not in `exact`.
    detail: Detail,
    exact: BTreeSet<NodeId>,
    /// How often operators have been made exact.
    refinements: usize,
    /// The memories that are not expanded, with their tracked addresses.
    pub(super) tracked: BTreeMap<NodeId, Vec<Slot>>,
    /// Those of them that unrollings read exactly, until an address is tracked.
    symbolic: BTreeSet<NodeId>,
    /// For each node, whether it is a word that never changes in a run and needs no memory.
    pub(super) rigid: Vec<bool>,
    /// The inputs that are encoded as constants.
    pub(super) pinned: BTreeMap<NodeId, BigUint>,
    /// The inputs and states that have only so many bits of their own, and then repeat the sign.
    pub(super) narrow: BTreeMap<NodeId, usize>,
}

/// The number of bits in an array, if it has few enough to be expanded.
pub(super) fn expanded_bits(sort: Sort) -> Option<u64> {
    let cells = 1u64.checked_shl(sort.index_width()? as u32)?;
    cells.checked_mul(sort.width() as u64).filter(|&bits| bits <= HUGE_MEMORY)
}

impl Plan {
    /// The first plan for the nodes in a cone.
    pub(super) fn new(model: &Graph, cone: &[bool], precision: Precision) -> Self {
        let needed = || model.ids().filter(|id| cone[id.index()]);
        // The cells of a memory that is only read are mostly constants, and cost nothing.
        let written: BTreeSet<NodeId> = needed()
            .filter(|&id| model.state(id).is_some_and(|s| s.next.is_some_and(|next| next != id)))
            .map(|id| model.memory(id))
            .collect();
        let memories: BTreeSet<NodeId> =
            needed().filter(|&id| model[id].sort.is_array()).map(|id| model.memory(id)).collect();
        let mut symbolic = memories.clone();
        symbolic.retain(|&memory| {
            matches!(precision, Precision::Symbolic | Precision::Plain)
                && (written.contains(&memory) || expanded_bits(model[memory].sort).is_none())
                && model[memory]
                    .sort
                    .index_width()
                    .is_some_and(|bits| bits >= shrunk(LEAST_SYMBOLIC_INDEX))
        });
        for id in needed() {
            if let Op::SameArrays(compared, _) = model[id].op {
                symbolic.remove(&model.memory(compared));
            }
        }
        let is_exact = matches!(precision, Precision::Full | Precision::Plain);
        let is_tracked = |&memory: &NodeId| {
            symbolic.contains(&memory)
                || expanded_bits(model[memory].sort).is_none_or(|bits| {
                    !is_exact && bits > shrunk(SMALL_MEMORY) && written.contains(&memory)
                })
        };
        let tracked =
            memories.into_iter().filter(is_tracked).map(|memory| (memory, Vec::new())).collect();
        let (detail, pinned) = match precision {
            Precision::Abstract | Precision::Symbolic => (Detail::Consistent, pinned_inputs(model)),
            Precision::Full | Precision::Plain => (Detail::Exact, BTreeMap::new()),
        };
        Self {
            detail,
            exact: BTreeSet::new(),
            refinements: 0,
            tracked,
            symbolic,
            rigid: rigid_nodes(model),
            pinned,
            narrow: BTreeMap::new(),
        }
    }

    pub(super) fn is_symbolic(&self, memory: NodeId) -> bool {
        self.symbolic.contains(&memory) && self.tracked.get(&memory).is_some_and(Vec::is_empty)
    }

    pub(super) fn detail(&self, operator: NodeId) -> Detail {
        if self.exact.contains(&operator) { Detail::Exact } else { self.detail }
    }

    /// Learns that some operators gave wrong results, and whether one of them was unsteady.
    pub(super) fn correct(&mut self, operators: &[NodeId], unsteady: bool) {
        if unsteady && self.detail == Detail::Consistent {
            self.detail = Detail::Steady;
        } else if self.refinements < SELECTIVE_REFINEMENTS {
            self.exact.extend(operators);
            self.refinements += 1;
        } else {
            self.detail = Detail::Exact;
        }
    }

    /// The address of an access, if it is the same in every step.
    pub(super) fn rigid_address(&self, model: &Graph, access: NodeId) -> Option<NodeId> {
        match model[access].op {
            Op::Read(_, address) | Op::Write(_, address, _) if self.rigid[address.index()] => {
                Some(address)
            }
            _ => None,
        }
    }

    /// Tracks one more address, or expands the memory. Returns whether the plan changed.
    pub(super) fn track(&mut self, model: &Graph, memory: NodeId, mut slot: Slot) -> bool {
        if self.rigid_address(model, slot.access).is_some() {
            slot.stages.clear();
        }
        let Some(slots) = self.tracked.get_mut(&memory) else { return false };
        if slots.contains(&slot) || slots.len() == MOST_SLOTS {
            return false;
        }
        slots.push(slot);
        if slots.len() > shrunk(SLOTS_BEFORE_EXPANDING) {
            self.expand(model, memory);
        }
        true
    }

    /// Expands a memory if it is small enough. Returns whether the plan changed.
    pub(super) fn expand(&mut self, model: &Graph, memory: NodeId) -> bool {
        expanded_bits(model[memory].sort).is_some() && self.tracked.remove(&memory).is_some()
    }
}
