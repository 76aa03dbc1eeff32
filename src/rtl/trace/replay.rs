//! Simulates a run on the whole design: every wire, statement and memory, in a cone or not.

use std::collections::{BTreeMap, BTreeSet};

use proveprop::{Signal, Waveform};
use rustc_hash::FxHashMap;

use super::Run;
use crate::rtl::Result;
use crate::rtl::design::netlist::{Bit, Netlist, Op, ZERO};
use crate::rtl::design::{Design, Memory};
use crate::rtl::model::{Form, Id, Writer};

/// All cells of a memory with no more than this are shown. Of others, those that a port selects.
const FEW_CELLS: usize = 64;

pub(super) struct Replay<'a> {
    pub(super) design: &'a Design,
    pub(super) run: Run,
    /// Why some signals have no values.
    pub(super) gaps: BTreeSet<&'a str>,
    waveform: Waveform,
    words: FxHashMap<&'a [Bit], Id>,
    /// The positions in the waveform of the signals with one symbol.
    positions: FxHashMap<String, Vec<usize>>,
}

/// For each node, whether it depends in any step on one that has no meaning.
fn meaningless(netlist: &Netlist) -> Vec<bool> {
    let mut found = vec![false; netlist.ids().len()];
    let mut pending =
        Vec::from_iter(netlist.ids().filter(|&id| matches!(netlist[id].op, Op::Opaque(_))));
    let mut readers = vec![Vec::new(); if pending.is_empty() { 0 } else { found.len() }];
    for id in netlist.ids().take(readers.len()) {
        netlist.fanin(id).into_iter().for_each(|from| readers[from.index()].push(id));
    }
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut found[id.index()], true) {
            pending.extend(&readers[id.index()]);
        }
    }
    found
}

impl<'a> Replay<'a> {
    pub(super) fn new(design: &'a Design, run: Run) -> Result<Self> {
        let Design { netlist, wires, labels, statements, side_conditions, memories, .. } = design;
        let wanted = (wires.iter().map(|wire| wire.bits.as_slice()))
            .chain(labels.iter().map(|label| label.bits.as_slice()))
            .chain(statements.iter().map(|statement| std::slice::from_ref(&statement.signal)))
            .chain(side_conditions.chunks(1))
            .chain(memories.iter().map(|memory| std::slice::from_ref(&memory.visible)))
            .chain(memories.iter().flat_map(|memory| &memory.indices).map(Vec::as_slice));
        let meaningless = meaningless(netlist);
        let is_known = |&bit: &Bit| netlist.node_of(bit).is_none_or(|id| !meaningless[id.index()]);

        let (mut writer, mut words) = (Writer::new(design, Form::Btor), FxHashMap::default());
        for bits in wanted.filter(|bits| !bits.is_empty() && bits.iter().all(is_known)) {
            words.insert(bits, writer.word(bits)?);
        }
        let mut named: Vec<Id> = words.values().copied().collect();
        named.sort_unstable();
        named.dedup();
        named.into_iter().for_each(|id| writer.root("output", id, &id.to_string()));
        for memory in memories.iter().filter(|memory| memory.cells() <= FEW_CELLS) {
            if let Some(&array) = words.get(&[memory.visible][..]) {
                (0..memory.cells()).for_each(|cell| writer.touch(array, cell, memory.index_width));
            }
        }
        let never = writer.word(&[ZERO])?;
        writer.root("bad", never, "");
        let model = writer.finish()?;
        let witness = run.witness(design, &model, 0);
        let waveform = model.read("the model for replay")?.waveform("the trace", &witness)?;

        let mut positions: FxHashMap<String, Vec<usize>> = FxHashMap::default();
        for (position, signal) in waveform.signals().iter().enumerate() {
            positions.entry(signal.name().to_owned()).or_default().push(position);
        }
        let gaps = netlist.ids().filter_map(|id| match &netlist[id].op {
            Op::Opaque(cause) => Some(cause.as_str()),
            _ => None,
        });
        Ok(Self { design, run, gaps: gaps.collect(), waveform, words, positions })
    }

    fn signals(&self, bits: &[Bit]) -> impl Iterator<Item = &Signal> + use<'_> {
        let positions = self.words.get(bits).and_then(|id| self.positions.get(&id.to_string()));
        positions.into_iter().flatten().map(|&position| &self.waveform.signals()[position])
    }

    /// The values of a wire, a label, a statement or a port's index.
    pub(super) fn signal(&self, bits: &[Bit]) -> Option<&Signal> {
        self.signals(bits).next()
    }

    /// The first of some steps in which a statement's signal or a side condition has a value.
    pub(super) fn first_step(
        &self,
        bit: Bit,
        value: bool,
        mut steps: std::ops::Range<usize>,
    ) -> Option<usize> {
        let signal = self.signal(&[bit])?;
        steps.find(|&step| (signal.value(step) == "1") == value)
    }

    /// The cells of a memory that are worth showing.
    pub(super) fn cells(&self, memory: &Memory) -> BTreeMap<usize, &Signal> {
        let indices = memory.indices.iter().filter_map(|index| self.signal(index));
        let values = indices.flat_map(|index| (0..self.run.steps).map(|step| index.value(step)));
        let selected: BTreeSet<usize> =
            values.filter_map(|digits| usize::from_str_radix(digits, 2).ok()).collect();
        let is_shown = |cell: &usize| {
            selected.contains(cell)
                || memory.cells() <= FEW_CELLS && memory.address_of(*cell).is_some()
        };
        let cell = |signal: &Signal| signal.address()?.parse().ok().filter(is_shown);
        self.signals(&[memory.visible]).filter_map(|signal| Some((cell(signal)?, signal))).collect()
    }
}

/// Some bits of a value that is written with its most significant bit first.
pub(super) fn part_of<'a>(value: &'a str, bits: &std::ops::Range<usize>) -> &'a str {
    &value[value.len() - bits.end..value.len() - bits.start]
}
