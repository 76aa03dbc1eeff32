//! Groups of properties with a simplified system, and how they are divided by their cones of
//! influence (COI).

use std::sync::{Arc, Mutex};

use fixedbitset::FixedBitSet;

use super::knowledge::Knowledge;
use crate::circuit::{Lit, PropertyId, System};
use crate::simplify::Simplified;
use crate::stress::{self, Mechanism, shrunk};

/// Cones are put together, whether or not they overlap, until they have this many nodes. The
/// assertions of one real module, which are written to be inductive together, then stay together.
const SMALL_CONE: usize = 100_000;
/// Several steps take time in the square of a group's size.
const MOST_MEMBERS: usize = 2_000;

/// One encoding of the model, which its groups lead back to.
pub(super) struct Origin {
    pub(super) encoding: usize,
    pub(super) system: Arc<System>,
    pub(super) knowledge: Mutex<Knowledge>,
}

/// A system, and the property behind each of its bad signals, in rising order.
#[derive(Clone)]
pub(super) struct Group {
    pub(super) origin: Arc<Origin>,
    pub(super) simplified: Simplified,
    pub(super) members: Vec<PropertyId>,
}

/// Properties with like cones, and how many latches those and the constraints have.
pub(super) struct Cluster {
    pub(super) members: Vec<PropertyId>,
    pub(super) latches: usize,
}

impl Group {
    pub(super) fn system(&self) -> &System {
        &self.simplified.system
    }

    fn bad(&self, member: PropertyId) -> Lit {
        self.system().bads[self.members.binary_search(&member).expect("it is a member")]
    }

    /// Some members in clusters, the smallest first. One joins the first cluster with which it shares most of the
    /// smaller of their two sets of latches.
    pub(super) fn clusters(&self, members: &[PropertyId]) -> Vec<Cluster> {
        let system = &self.simplified.system;
        let mut cones = Cones::new(system);
        let mut latches_of = |roots: &[Lit]| -> FixedBitSet {
            cones.clear();
            cones.add(roots);
            let state = system.state().enumerate();
            state.filter(|&(_, latch)| cones.contains(latch)).map(|(at, _)| at).collect()
        };
        let mut clusters: Vec<(Vec<PropertyId>, FixedBitSet)> = Vec::new();
        for &member in members {
            let own = latches_of(&[self.bad(member)]);
            let is_like = |latches: &FixedBitSet| {
                3 * own.intersection_count(latches)
                    >= 2 * own.count_ones(..).min(latches.count_ones(..)).max(1)
            };
            match clusters.iter_mut().find(|(_, latches)| is_like(latches)) {
                Some((members, latches)) => {
                    members.push(member);
                    latches.union_with(&own);
                }
                None => clusters.push((vec![member], own)),
            }
        }
        clusters.sort_by_key(|(_, latches)| latches.count_ones(..));
        let constrained = latches_of(&shared(system));
        let cluster = |(members, own): (_, FixedBitSet)| Cluster {
            members,
            latches: own.union_count(&constrained),
        };
        clusters.into_iter().map(cluster).collect()
    }

    /// The members that `is_proved` and read nothing outside the cone of the given ones.
    pub(super) fn helpers(
        &self,
        members: &[PropertyId],
        is_proved: impl Fn(PropertyId) -> bool,
    ) -> Vec<PropertyId> {
        let system = self.system();
        let mut proved: Vec<_> = self.members.iter().copied().filter(|&id| is_proved(id)).collect();
        if !proved.is_empty() {
            let bads = members.iter().map(|&member| self.bad(member));
            let mut inside = system.influence(bads.chain(system.constraints.iter().copied()));
            for (gate, [a, b]) in system.aig.gates() {
                inside[gate.index()] = inside[a.index()] && inside[b.index()];
            }
            proved.retain(|&member| inside[self.bad(member).index()]);
        }
        proved
    }

    /// The cone of some members, in which others are constraints.
    pub(super) fn narrowed(&self, members: &[PropertyId], assumed: &[PropertyId]) -> Self {
        let bads: Vec<Lit> = members.iter().map(|&member| self.bad(member)).collect();
        let assumed: Vec<Lit> = assumed.iter().map(|&member| !self.bad(member)).collect();
        let simplified = self.simplified.narrowed(&bads, &assumed);
        Self { origin: Arc::clone(&self.origin), simplified, members: members.to_vec() }
    }

    /// Splits the members, in their order, into runs whose cones together are small, or at most
    /// twice as large as one of them.
    pub(super) fn by_cone(self) -> Vec<Self> {
        let system = self.system();
        let mut cones = Cones::new(system);
        let mut starts = vec![0];
        let mut size = cones.add(&shared(system));
        let mut largest = size;
        for (place, &bad) in system.bads.iter().enumerate() {
            let added = cones.add(&[bad]);
            size += added;
            largest = if place == 0 { size } else { largest.max(added) };
            if size > shrunk(SMALL_CONE).max(2 * largest)
                || place - starts[starts.len() - 1] == shrunk(MOST_MEMBERS)
            {
                starts.push(place);
                cones.clear();
                size = cones.add(&shared(system)) + cones.add(&[bad]);
                largest = size;
            }
        }
        if starts.len() == 1 {
            return vec![self];
        }
        stress::note(Mechanism::SeveralGroups);
        starts.push(self.members.len());
        starts.windows(2).map(|run| self.narrowed(&self.members[run[0]..run[1]], &[])).collect()
    }
}

/// What is in the cone of every property.
fn shared(system: &System) -> Vec<Lit> {
    [system.constraints.clone(), system.arrays.signals()].concat()
}

/// The union of cones of influence: the nodes whose mark is the present one.
struct Cones<'a> {
    system: &'a System,
    latches: Vec<Option<usize>>,
    marks: Vec<u32>,
    group: u32,
}

impl<'a> Cones<'a> {
    fn new(system: &'a System) -> Self {
        Self { system, latches: system.latch_places(), marks: vec![0; system.aig.len()], group: 1 }
    }

    fn clear(&mut self) {
        self.group += 1;
    }

    fn contains(&self, lit: Lit) -> bool {
        self.marks[lit.index()] == self.group
    }

    /// Adds the roots' cones, and returns how many nodes were new.
    fn add(&mut self, roots: &[Lit]) -> usize {
        let (mut pending, mut added) = (roots.to_vec(), 0);
        while let Some(lit) = pending.pop() {
            if std::mem::replace(&mut self.marks[lit.index()], self.group) != self.group {
                added += 1;
                pending.extend(self.system.aig.operands(lit.node()).into_iter().flatten());
                pending
                    .extend(self.latches[lit.index()].map(|place| self.system.latches[place].next));
            }
        }
        added
    }
}
