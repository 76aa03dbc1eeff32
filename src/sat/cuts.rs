//! Cut points: gates that the solver sees as free, until a solution leans on a value that they do
//! not have. This is CEGAR within one formula.
//!
//! Most words of a processor lie in the cone of every assertion and matter to few. A solver must
//! still assign them all, and simplify them again and again. A refutation that leaves them free
//! stands, and a solution is believed only if the whole graph agrees with it.

use std::collections::{BTreeMap, BinaryHeap};

use rustc_hash::FxHashSet;

use crate::circuit::{Aig, Lit, Node, Simulation, Structure, System};
use crate::stress::{self, Mechanism, shrunk};

/// Words of fewer bits than this are mostly control, which matters nearly always and costs little.
const NARROW: usize = 8;
/// A wider register is mostly many registers packed into one.
const WIDEST: usize = 64;
/// The checks of a processor that hold need up to a hundred. More are a sign of a real solution,
/// which needs nearly all, and each costs a pass over the whole graph.
const MOST_CULPRITS: usize = 150;
/// Each suspect takes two lanes of one simulation.
const MOST_SUSPECTS: usize = 32;

/// Cut points that are given up together, such as one word in every step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Family(pub(crate) Lit);

/// For each node of a system that is worth cutting in an unrolling, its family: the bits of a wide
/// register, read or product, and the data that a signal steers.
pub(super) fn families(system: &System) -> Vec<Option<Family>> {
    let (aig, narrow) = (&system.aig, shrunk(NARROW));
    let mut families = vec![None; aig.len()];
    let Structure { registers, operators, .. } = &system.structure;
    let words = registers.iter().chain(system.arrays.reads.iter().map(|read| &read.data));
    let words = words.chain(operators.iter().map(|operator| &operator.result));
    for part in
        words.filter(|word| word.len() >= narrow).flat_map(|word| word.chunks(shrunk(WIDEST)))
    {
        part.iter().for_each(|bit| families[bit.index()] = Some(Family(part[0])));
    }
    let (steered, mut readers) = (system.structure.steered(aig), vec![0; 2 * aig.len()]);
    aig.gates()
        .flat_map(|(_, operands)| operands)
        .for_each(|lit| readers[lit.code() as usize] += 1);
    let is_data = |lit: Lit| {
        let shared = readers[lit.code() as usize].max(readers[(!lit).code() as usize]);
        shared < narrow.max(2) && aig.operands(lit.node()).is_some()
    };
    for (select, data) in aig.gates().flat_map(|(_, [a, b])| [(a, b), (b, a)]) {
        if steered[select.index()] as usize >= 2 * narrow && is_data(data) {
            families[data.index()].get_or_insert(Family(select));
        }
    }
    families
}

#[derive(Default)]
pub(super) struct Cuts {
    /// By node.
    families: Vec<Option<Family>>,
    members: BTreeMap<Family, Vec<Node>>,
    given_up: FxHashSet<Family>,
}

impl Cuts {
    pub(super) fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    pub(super) fn family(&self, node: Node) -> Option<Family> {
        *self.families.get(node.index())?
    }

    pub(super) fn add(&mut self, gate: Node, family: Family) {
        if !self.given_up.contains(&family) && self.family(gate).is_none() {
            self.families.resize(self.families.len().max(gate.index() + 1), None);
            self.families[gate.index()] = Some(family);
            stress::note(Mechanism::CutPoint);
            self.members.entry(family).or_default().push(gate);
        }
    }

    /// Gives up the culprit, or else every family. Returns their members.
    pub(super) fn give_up(&mut self, culprit: Option<Family>) -> Vec<Node> {
        let families = match culprit {
            Some(culprit) if self.given_up.len() < shrunk(MOST_CULPRITS) => vec![culprit],
            _ => self.members.keys().copied().collect(),
        };
        stress::note(Mechanism::CutPointGivenUp);
        self.given_up.extend(&families);
        let members = families.iter().filter_map(|family| self.members.remove(family));
        let members: Vec<Node> = members.flatten().collect();
        members.iter().for_each(|member| self.families[member.index()] = None);
        members
    }

    /// The families on lines of wrong gates that end in the roots, the nearest first.
    pub(super) fn suspects(
        &self,
        aig: &Aig,
        roots: &[Lit],
        is_wrong: impl Fn(Node) -> bool,
    ) -> Vec<Family> {
        let mut seen: FxHashSet<Node> = roots.iter().map(|root| root.node()).collect();
        let mut pending: BinaryHeap<Node> = seen.iter().copied().filter(|&n| is_wrong(n)).collect();
        let mut suspects = Vec::new();
        while let Some(node) = pending.pop().filter(|_| suspects.len() < MOST_SUSPECTS) {
            match self.family(node) {
                Some(family) if suspects.contains(&family) => {}
                Some(family) => suspects.push(family),
                None => {
                    let operands = aig.shape(node).operands().map(Lit::node);
                    pending.extend(operands.filter(|&next| is_wrong(next) && seen.insert(next)));
                }
            }
        }
        suspects
    }

    /// The suspect that is most to blame for a clause that only the solver sees met. Most are data,
    /// which may have any value. The culprit breaks the clause if it alone is computed, and meets
    /// it if it alone is free.
    pub(super) fn culprit(
        &self,
        aig: &Aig,
        clause: &[Lit],
        suspects: &[Family],
        assigned: impl Fn(Lit) -> Option<bool>,
    ) -> Option<Family> {
        let lanes = |value: bool| 0u64.wrapping_sub(value.into());
        let mut simulation = Simulation::new(aig);
        for node in (1..aig.len()).map(Node::new) {
            let computed = match aig.operands(node) {
                Some([a, b]) => simulation.lanes(a) & simulation.lanes(b),
                None => lanes(assigned(node.lit()) == Some(true)),
            };
            let cut = self.family(node).and_then(|family| Some((family, assigned(node.lit())?)));
            let value = cut.map_or(computed, |(family, value)| {
                let place = suspects.iter().position(|&suspect| suspect == family);
                let free = u64::from(u32::MAX) ^ place.map_or(0, |at| (1 | 1 << 32) << at);
                lanes(value) & free | computed & !free
            });
            simulation.set_lanes(node.lit(), value);
        }
        let met = clause.iter().fold(0, |met, &lit| met | simulation.lanes(lit));
        let innocence = |&at: &usize| (!met >> (32 + at) & 1, met >> at & 1);
        (0..suspects.len()).min_by_key(innocence).map(|at| suspects[at])
    }
}
