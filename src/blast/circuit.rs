//! The system under construction, with the origin of each leaf, and within the limit on gates.

use super::words::Word;
use crate::circuit::{Latch, Lit, System};
use crate::error::{Error, Place};
use crate::format::Limits;
use crate::word::{Graph, NodeId};

/// Keeping this many bits of words takes about the memory of one gate.
const BITS_FOR_A_GATE: u64 = 4;

/// A run of inputs or latches, and the node for which they were made.
#[derive(Clone, Debug)]
pub(super) struct Group {
    pub(super) node: NodeId,
    /// The position of the first among the system's inputs or latches.
    pub(super) first: usize,
    pub(super) count: usize,
}

pub(super) struct Circuit<'a> {
    pub(super) system: System,
    pub(super) input_groups: Vec<Group>,
    pub(super) latch_groups: Vec<Group>,
    /// The node being encoded, which is blamed if the limit is passed.
    pub(super) node: Option<NodeId>,
    kept_bits: u64,
    model: &'a Graph,
    file: &'a str,
    limits: &'a Limits,
}

/// A word of latches whose updates can still be set.
#[derive(Clone)]
pub(super) struct Register {
    pub(super) word: Word,
    first: usize,
}

impl<'a> Circuit<'a> {
    pub(super) fn new(model: &'a Graph, file: &'a str, limits: &'a Limits) -> Self {
        let (system, input_groups, latch_groups) = Default::default();
        Self { system, input_groups, latch_groups, node: None, kept_bits: 0, model, file, limits }
    }

    /// Checks that there is room for this many more gates.
    pub(super) fn reserve(&self, gates: u64) -> Result<(), Error> {
        let size = self.system.aig.len() as u64 + self.kept_bits / BITS_FOR_A_GATE;
        let line = self.node.map(|node| self.model[node].line).filter(|&line| line > 0);
        let source = self.node.and_then(|node| self.model.sources.get(&node));
        let (file, place) =
            (source.map_or(self.file, |own| own), line.map_or(Place::File, Place::Line));
        self.limits.check_gates(size.saturating_add(gates), file, place)
    }

    /// Checks that there is room to keep this many more bits, and counts them.
    pub(super) fn keep(&mut self, bits: usize) -> Result<(), Error> {
        self.kept_bits += bits as u64;
        self.reserve(0)
    }

    pub(super) fn inputs(&mut self, count: usize) -> Result<Word, Error> {
        self.reserve(count as u64)?;
        let first = self.system.inputs.len();
        self.input_groups.extend(self.node.map(|node| Group { node, first, count }));
        Ok((0..count).map(|_| self.system.add_input()).collect())
    }

    /// Latches that keep their values until `set_next` is called.
    pub(super) fn register(&mut self, count: usize, reset: Option<Lit>) -> Result<Register, Error> {
        self.reserve(count as u64)?;
        let first = self.system.latches.len();
        self.latch_groups.extend(self.node.map(|node| Group { node, first, count }));
        Ok(Register { word: (0..count).map(|_| self.system.add_latch(reset)).collect(), first })
    }

    fn latches(&mut self, register: &Register) -> impl Iterator<Item = &mut Latch> + use<'_> {
        self.system.latches[register.first..][..register.word.len()].iter_mut()
    }

    /// Bits beyond the register's own are dropped.
    pub(super) fn set_next(&mut self, register: &Register, next: &[Lit]) {
        for (latch, &next) in self.latches(register).zip(next) {
            latch.next = next;
        }
    }

    /// A latch that is given itself as its reset stays free.
    pub(super) fn set_reset(&mut self, register: &Register, reset: &[Lit]) {
        for (latch, &reset) in self.latches(register).zip(reset) {
            latch.reset = (reset != latch.lit).then_some(reset);
        }
    }
}
