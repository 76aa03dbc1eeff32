//! Groups of properties whose cones overlap, or are small enough to share a race.

use fixedbitset::FixedBitSet;

use crate::circuit::{Lit, PropertyId, System};
use crate::simplify::Simplified;

/// Cones are put together, whether or not they overlap, until they have this many nodes.
const SMALL_CONE: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Open,
    Proved,
    /// Failed, covered to the depth, or given up.
    Closed,
}

pub(super) struct Member {
    pub(super) property: PropertyId,
    pub(super) status: Status,
    pub(super) safe_steps: usize,
}

/// A system, and the property behind each of its bad signals.
pub(super) struct Group {
    pub(super) simplified: Simplified,
    pub(super) members: Vec<Member>,
}

impl Group {
    fn new(simplified: Simplified, properties: &[PropertyId]) -> Self {
        let members = properties.iter().map(|&property| Member {
            property,
            status: Status::Open,
            safe_steps: 0,
        });
        Self { simplified, members: members.collect() }
    }

    /// The positions of the members that have no verdict yet.
    pub(super) fn open(&self) -> Vec<usize> {
        (0..self.members.len())
            .filter(|&place| self.members[place].status == Status::Open)
            .collect()
    }

    pub(super) fn properties(&self, places: &[usize]) -> Vec<PropertyId> {
        places.iter().map(|&place| self.members[place].property).collect()
    }

    /// The open members in clusters. One joins the first cluster with which it shares most of the
    /// smaller of their two sets of latches.
    pub(super) fn clusters(&self) -> Vec<Vec<usize>> {
        let system = &self.simplified.system;
        let mut cones = Cones::new(system);
        let mut clusters: Vec<(Vec<usize>, FixedBitSet)> = Vec::new();
        for place in self.open() {
            cones.clear();
            cones.add(&[system.bads[place]]);
            let own: FixedBitSet = system
                .state()
                .enumerate()
                .filter(|&(_, latch)| cones.contains(latch))
                .map(|(at, _)| at)
                .collect();
            let is_like = |latches: &FixedBitSet| {
                3 * own.intersection_count(latches)
                    >= 2 * own.count_ones(..).min(latches.count_ones(..)).max(1)
            };
            match clusters.iter_mut().find(|(_, latches)| is_like(latches)) {
                Some((places, latches)) => {
                    places.push(place);
                    latches.union_with(&own);
                }
                None => clusters.push((vec![place], own)),
            }
        }
        clusters.sort_by_key(|(_, latches)| latches.count_ones(..));
        clusters.into_iter().map(|(places, _)| places).collect()
    }

    /// The cone of some members. Proved members that read nothing outside it are assumed.
    pub(super) fn narrowed(&self, places: &[usize]) -> Simplified {
        let system = &self.simplified.system;
        let bads: Vec<Lit> = places.iter().map(|&place| system.bads[place]).collect();
        let mut inside = system.influence(bads.iter().chain(&system.constraints).copied());
        for (gate, [a, b]) in system.aig.gates() {
            inside[gate.index()] = inside[a.index()] && inside[b.index()];
        }
        let proved = self
            .members
            .iter()
            .zip(&system.bads)
            .filter(|(member, bad)| member.status == Status::Proved && inside[bad.index()]);
        self.simplified.narrowed(&bads, &proved.map(|(_, &bad)| !bad).collect::<Vec<_>>())
    }
}

/// Splits the properties, in their order, into runs whose cones together are at most twice
/// as large as one of them.
pub(super) fn by_cone(whole: Simplified, properties: &[PropertyId]) -> Vec<Group> {
    let system = &whole.system;
    let mut cones = Cones::new(system);
    let mut starts = vec![0];
    let mut size =
        cones.add(&system.constraints) + cones.add(&system.bads[..system.bads.len().min(1)]);
    let mut largest = size;
    for (place, &bad) in system.bads.iter().enumerate().skip(1) {
        let added = cones.add(&[bad]);
        size += added;
        largest = largest.max(added);
        if size > SMALL_CONE.max(2 * largest) {
            starts.push(place);
            cones.clear();
            size = cones.add(&system.constraints) + cones.add(&[bad]);
            largest = size;
        }
    }
    if starts.len() == 1 {
        return vec![Group::new(whole, properties)];
    }
    starts.push(properties.len());
    let group = |run: &[usize]| {
        Group::new(whole.narrowed(&system.bads[run[0]..run[1]], &[]), &properties[run[0]..run[1]])
    };
    starts.windows(2).map(group).collect()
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
