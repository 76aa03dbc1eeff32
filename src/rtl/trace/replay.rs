//! Simulates runs on the whole design: every wire, statement and memory, in a cone or not.
//!
//! Little of a run is kept. Each file simulates again what it shows, and is written as it goes.

use std::collections::BTreeSet;
use std::io;
use std::ops::Range;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::format::text::binary;
use crate::rtl::design::netlist::{self, Bit, Netlist, Op};
use crate::rtl::design::{Design, Memory};
use crate::rtl::error::Result;
use crate::rtl::model::{Builder, Cone, Form, Stimulus};
use crate::word::{Graph, Interpreter, NodeId, Run, Value};

/// All cells of a memory with no more than this are shown. Of others, those that a port selects.
const FEW_CELLS: usize = 64;

/// A design as one graph, which serves all its traces.
pub struct Simulator<'a> {
    pub(super) design: &'a Design,
    /// Why some signals have no values.
    pub(super) gaps: BTreeSet<&'a str>,
    cone: Cone,
    /// The node of the graph for each of the netlist.
    pub(super) nodes: Vec<Option<NodeId>>,
    words: FxHashMap<Vec<Bit>, NodeId>,
}

pub(super) struct Replay<'a> {
    pub(super) design: &'a Design,
    pub(super) simulator: &'a Simulator<'a>,
    /// The registers and memories that begin with any value, whatever the source says.
    pub(super) anywhere: FxHashSet<netlist::NodeId>,
    pub(super) graph: Arc<Graph>,
    pub(super) run: Run,
    /// The values of step 0, by node.
    first: Vec<Value>,
    /// The steps in which each statement's signal or side condition is true.
    truths: FxHashMap<NodeId, FixedBitSet>,
    /// The values that each port's index takes.
    selected: FxHashMap<NodeId, BTreeSet<usize>>,
}

/// For each node, whether it depends in any step on one that has no meaning.
fn meaningless(netlist: &Netlist) -> Vec<bool> {
    let mut found = vec![false; netlist.ids().len()];
    let mut pending =
        Vec::from_iter(netlist.ids().filter(|&id| matches!(netlist[id].op, Op::Opaque(_))));
    let readers = if pending.is_empty() { Vec::new() } else { netlist.readers() };
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut found[id.index()], true) {
            pending.extend(&readers[id.index()]);
        }
    }
    found
}

fn conditions(design: &Design) -> impl Iterator<Item = Bit> {
    design.statements.iter().map(|own| own.signal).chain(design.side_conditions.iter().copied())
}

fn indices(design: &Design) -> impl Iterator<Item = &Vec<Bit>> {
    design.memories.iter().flat_map(|memory| &memory.indices)
}

impl<'a> Simulator<'a> {
    pub fn new(design: &'a Design) -> Result<Self> {
        let Design { netlist, wires, labels, memories, .. } = design;
        let arrays = memories.iter().flat_map(|own| [own.visible, Bit::Of(own.node, 0)]);
        let words = wires.iter().map(|wire| &wire.bits).chain(labels.iter().map(|own| &own.bits));
        let attempts = design.attempts.iter().map(|own| &own.are_taken);
        let wanted = words.chain(indices(design)).chain(attempts).cloned();
        let wanted = wanted.chain(conditions(design).chain(arrays).map(|bit| vec![bit]));
        let meaningless = meaningless(netlist);
        let is_known = |&bit: &Bit| netlist.node_of(bit).is_none_or(|id| !meaningless[id.index()]);

        let (mut builder, mut words) = (Builder::new(design, Form::Btor), FxHashMap::default());
        for bits in wanted.filter(|bits| !bits.is_empty() && bits.iter().all(is_known)) {
            let node = builder.word(&bits)?;
            words.insert(bits, node);
        }
        let gaps = netlist.ids().filter_map(|id| match &netlist[id].op {
            Op::Opaque(cause) => Some(cause.as_str()),
            _ => None,
        });
        Ok(Self {
            design,
            gaps: gaps.collect(),
            nodes: builder.nodes()?,
            cone: builder.finish()?,
            words,
        })
    }
}

impl<'a> Replay<'a> {
    pub(super) fn new(
        simulator: &'a Simulator<'a>,
        stimulus: &Stimulus,
        starts_anywhere: bool,
    ) -> Self {
        let anywhere = if starts_anywhere { stimulus.started() } else { FxHashSet::default() };
        let freed = starts_anywhere.then(|| simulator.cone.started_anywhere(&anywhere));
        let (design, cone) = (simulator.design, freed.as_ref().unwrap_or(&simulator.cone));
        let (graph, run) = (Arc::clone(&cone.graph), stimulus.run_of(design, cone));
        let mut values = Interpreter::new(&graph);
        values.advance(&run.frame(0));
        let first = graph.ids().map(|id| values[id].clone()).collect();
        let (truths, selected) = Default::default();
        let mut this = Self { design, simulator, anywhere, graph, run, first, truths, selected };
        this.examine();
        this
    }

    fn examine(&mut self) {
        let conditions = conditions(self.design).filter_map(|bit| self.node(&[bit]));
        let mut truths: FxHashMap<NodeId, FixedBitSet> =
            conditions.map(|id| (id, FixedBitSet::with_capacity(self.steps()))).collect();
        let indices = indices(self.design).filter_map(|index| self.node(index));
        let mut selected: FxHashMap<NodeId, BTreeSet<usize>> =
            indices.map(|id| (id, BTreeSet::new())).collect();
        let roots = truths.keys().chain(selected.keys()).copied().collect();
        let mut values = Interpreter::of_cone(&self.graph, roots);
        for (step, frame) in self.run.frames().enumerate() {
            values.advance(&frame);
            truths.iter_mut().for_each(|(&id, steps)| steps.set(step, values[id].is_true()));
            for (&id, cells) in &mut selected {
                cells.extend(usize::try_from(&values[id].word));
            }
        }
        (self.truths, self.selected) = (truths, selected);
    }

    pub(super) fn steps(&self) -> usize {
        self.run.steps()
    }

    /// The node of a wire, a label, a statement or a port's index, unless it has no meaning.
    pub(super) fn node(&self, bits: &[Bit]) -> Option<NodeId> {
        self.simulator.words.get(bits).copied()
    }

    pub(super) fn shown(&self, bits: &[Bit]) -> Option<Shown> {
        Some(Shown { node: self.node(bits)?, cell: None, width: bits.len() })
    }

    /// A value in step 0, from the most significant bit.
    pub(super) fn first(&self, shown: Shown) -> String {
        shown.digits(&self.first[shown.node.index()])
    }

    /// Gives `view` each step with the values of these signals.
    pub(super) fn play(
        &self,
        signals: &[Shown],
        mut view: impl FnMut(usize, &[String]) -> io::Result<()>,
    ) -> io::Result<()> {
        let roots = signals.iter().map(|shown| shown.node).collect();
        let mut values = Interpreter::of_cone(&self.graph, roots);
        let mut digits = vec![String::new(); signals.len()];
        for (step, frame) in self.run.frames().enumerate() {
            values.advance(&frame);
            for (shown, digits) in signals.iter().zip(&mut digits) {
                if values.changed(shown.node) {
                    *digits = shown.digits(&values[shown.node]);
                }
            }
            view(step, &digits)?;
        }
        Ok(())
    }

    /// The first of some steps in which a statement's signal or a side condition has a value.
    pub(super) fn first_step(
        &self,
        bit: Bit,
        value: bool,
        mut steps: Range<usize>,
    ) -> Option<usize> {
        let truth = &self.truths[&self.node(&[bit])?];
        steps.find(|&step| truth[step] == value)
    }

    /// The cells of a memory that are worth showing, as its reads see them.
    pub(super) fn cells(&self, memory: &Memory) -> Vec<(usize, Shown)> {
        let few = 0..if memory.cells() <= FEW_CELLS { memory.cells() } else { 0 };
        let mut cells: BTreeSet<usize> =
            few.filter(|&at| memory.address_of(at).is_some()).collect();
        let indices = memory.indices.iter().filter_map(|index| self.node(index));
        cells.extend(indices.flat_map(|index| &self.selected[&index]));
        let shown = |cell| Some((cell, self.cell(memory.visible, memory, cell)?));
        cells.into_iter().filter_map(shown).collect()
    }

    /// What a cell holds before any write of step 0.
    pub(super) fn first_contents(&self, memory: &Memory, cell: usize) -> Option<String> {
        Some(self.first(self.cell(Bit::Of(memory.node, 0), memory, cell)?))
    }

    fn cell(&self, array: Bit, memory: &Memory, cell: usize) -> Option<Shown> {
        Some(Shown { node: self.node(&[array])?, cell: Some(cell), width: memory.width })
    }
}

/// A word, or a cell of an array.
#[derive(Clone, Copy)]
pub(super) struct Shown {
    node: NodeId,
    cell: Option<usize>,
    pub(super) width: usize,
}

impl Shown {
    fn digits(self, value: &Value) -> String {
        binary(value.word_or_cell(self.cell.map(Into::into).as_ref()), self.width)
    }
}

/// Some bits of a value that is written with its most significant bit first.
pub(super) fn part_of<'a>(value: &'a str, bits: &Range<usize>) -> &'a str {
    &value[value.len() - bits.end..value.len() - bits.start]
}

/// The runs of positions at which something is the same and not `None`.
pub(super) fn runs<T: Copy + PartialEq>(all: &[Option<T>]) -> Vec<(T, Range<usize>)> {
    let (mut runs, mut start) = (Vec::new(), 0);
    for run in all.chunk_by(|a, b| a == b) {
        runs.extend(run[0].map(|what| (what, start..start + run.len())));
        start += run.len();
    }
    runs
}
