//! Groups of properties with a simplified system, and how they are divided by their cones of
//! influence (COI).

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use super::knowledge::Knowledge;
use crate::circuit::{Lit, PropertyId, System};
use crate::simplify::Simplified;
use crate::stress::{self, Mechanism, shrunk};
use crate::word::Graph;

/// Cones are put together, whether or not they overlap, until they have this many nodes. The
/// assertions of one real module, which are written to be inductive together, then stay together.
const SMALL_CONE: usize = 100_000;
/// Several steps take time in the square of a group's size.
const MOST_MEMBERS: usize = 2_000;

/// One encoding of the model, which its groups lead back to.
pub(super) struct Origin {
    pub(super) encoding: usize,
    pub(super) system: Arc<System>,
    /// With these, the system has only a free signal for each property.
    pub(super) words: Option<Arc<Graph>>,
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
        let mut latches_of = |roots: &[Lit]| {
            cones.clear();
            cones.add(roots);
            cones.latches.clone()
        };
        let mut clusters: Vec<Cluster> = Vec::new();
        // For each latch, the clusters that have it.
        let mut owners = vec![Vec::new(); system.latches.len()];
        for &member in members {
            let own = latches_of(&[self.bad(member)]);
            let mut in_common = BTreeMap::new();
            for &cluster in own.iter().flat_map(|&latch| &owners[latch]) {
                *in_common.entry(cluster).or_insert(0) += 1;
            }
            let is_like = |&(cluster, count): &(usize, usize)| {
                3 * count >= 2 * own.len().min(clusters[cluster].latches)
            };
            let place = in_common.into_iter().find(is_like).map_or(clusters.len(), |(at, _)| at);
            if place == clusters.len() {
                clusters.push(Cluster { members: Vec::new(), latches: 0 });
            }
            clusters[place].members.push(member);
            for latch in own {
                if !owners[latch].contains(&place) {
                    owners[latch].push(place);
                    clusters[place].latches += 1;
                }
            }
        }
        let constrained = latches_of(&shared(system));
        clusters.iter_mut().for_each(|cluster| cluster.latches += constrained.len());
        for &cluster in constrained.iter().flat_map(|&latch| &owners[latch]) {
            clusters[cluster].latches -= 1;
        }
        clusters.sort_by_key(|cluster| cluster.latches);
        clusters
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
    places: Vec<Option<usize>>,
    /// The places of the latches among those nodes.
    latches: Vec<usize>,
    marks: Vec<u32>,
    group: u32,
}

impl<'a> Cones<'a> {
    fn new(system: &'a System) -> Self {
        let (places, marks) = (system.latch_places(), vec![0; system.aig.len()]);
        Self { system, places, latches: Vec::new(), marks, group: 1 }
    }

    fn clear(&mut self) {
        self.group += 1;
        self.latches.clear();
    }

    /// Adds the roots' cones, and returns how many nodes were new.
    fn add(&mut self, roots: &[Lit]) -> usize {
        let (mut pending, mut added) = (roots.to_vec(), 0);
        while let Some(lit) = pending.pop() {
            if std::mem::replace(&mut self.marks[lit.index()], self.group) != self.group {
                added += 1;
                pending.extend(self.system.aig.operands(lit.node()).into_iter().flatten());
                let place = self.places[lit.index()];
                self.latches.extend(place);
                pending.extend(place.map(|place| self.system.latches[place].next));
            }
        }
        added
    }
}
