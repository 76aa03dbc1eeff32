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
pub(crate) enum Family {
    Word(Lit),
    /// A read has a cone that grows with every step, and that few proofs need.
    Read(Lit),
}

/// For each node of a system that is worth cutting in an unrolling, its family: the bits of a wide
/// register or product, those that are read from a memory, and the data that a signal steers.
pub(super) fn families(system: &System) -> Vec<Option<Family>> {
    let (aig, narrow) = (&system.aig, shrunk(NARROW));
    let mut families = vec![None; aig.len()];
    let Structure { registers, elements, operators, .. } = &system.structure;
    let words = registers.iter().chain(operators.iter().map(|operator| &operator.result));
    let words =
        words.filter(|word| word.len() >= narrow).map(|word| (word, Family::Word as fn(_) -> _));
    let reads = elements.iter().chain(system.arrays.reads.iter().map(|read| &read.data));
    for (word, family) in words.chain(reads.map(|word| (word, Family::Read as _))) {
        for part in word.chunks(shrunk(WIDEST)) {
            part.iter().for_each(|bit| families[bit.index()] = Some(family(part[0])));
        }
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
            families[data.index()].get_or_insert(Family::Word(select));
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
    /// A solution is first checked as if the memories held what it reads. Otherwise a read differs
    /// from its true value in nearly every solution, and takes the blame for the words that copy it.
    pub(super) believes_reads: bool,
}

impl Cuts {
    pub(super) fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    pub(super) fn family(&self, node: Node) -> Option<Family> {
        *self.families.get(node.index())?
    }

    /// Says whether the gate has become a cut point.
    pub(super) fn add(&mut self, gate: Node, family: Family) -> bool {
        let is_new = !self.given_up.contains(&family) && self.family(gate).is_none();
        if is_new {
            self.families.resize(self.families.len().max(gate.index() + 1), None);
            self.families[gate.index()] = Some(family);
            stress::note(Mechanism::CutPoint);
            self.members.entry(family).or_default().push(gate);
        }
        is_new
    }

    /// Whether a solution is checked with the solver's own value for this gate.
    pub(super) fn is_believed(&self, node: Node) -> bool {
        self.believes_reads && matches!(self.family(node), Some(Family::Read(_)))
    }

    /// The culprit, or else every family that is not believed.
    pub(super) fn to_give_up(&self, culprit: Option<Family>) -> Vec<Family> {
        let is_doubted =
            |family: &Family| !self.believes_reads || matches!(family, Family::Word(_));
        match culprit {
            Some(culprit) if self.given_up.len() < shrunk(MOST_CULPRITS) => vec![culprit],
            _ => self.members.keys().copied().filter(is_doubted).collect(),
        }
    }

    /// Returns the family's members.
    pub(super) fn give_up(&mut self, family: Family) -> Vec<Node> {
        stress::note(Mechanism::CutPointGivenUp);
        self.given_up.insert(family);
        let members = self.members.remove(&family).unwrap_or_default();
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
                let free = free | lanes(self.is_believed(node));
                lanes(value) & free | computed & !free
            });
            simulation.set_lanes(node.lit(), value);
        }
        let met = clause.iter().fold(0, |met, &lit| met | simulation.lanes(lit));
        let innocence = |&at: &usize| (!met >> (32 + at) & 1, met >> at & 1);
        (0..suspects.len()).min_by_key(innocence).map(|at| suspects[at])
    }
}
