//! Any model as a graph of words, for what speaks to people or outlasts a run.
//!
//! An AIGER file's gates become words of one bit, and latches that are named as the bits of one word
//! become one state. Inputs and properties keep their positions.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_bigint::BigUint;

use super::witness::Steps;
use super::{Design, Model};
use crate::certify;
use crate::circuit::{Aig, Lit, Node, Shape, Trace};
use crate::format::aiger::{Aiger, Names, bit_of_word};
use crate::word::{Binary, Frame, Graph, NodeId, Root, Run, Sort, Statement};

/// For each latch, the position of its state and its bit there. A memory's bits follow word by word.
pub(crate) type Places = Vec<Option<(usize, usize)>>;

#[derive(Debug)]
pub(super) struct Worded {
    pub(super) graph: Arc<Graph>,
    pub(super) places: Places,
}

/// The words and the lone bits among some named bits, each with its name and its bits' positions.
fn words(
    names: &Names,
    count: usize,
    may_join: impl Fn(&[usize]) -> bool,
) -> Vec<(Option<&str>, Vec<usize>)> {
    // Yosys lists all the names of a bit.
    let name = |at: usize| names.get(&at)?.split(' ').next();
    let mut words: BTreeMap<&str, BTreeMap<u32, usize>> = BTreeMap::new();
    for (at, (word, index)) in (0..count).filter_map(|at| Some((at, bit_of_word(name(at)?)?))) {
        words.entry(word).or_default().insert(index, at);
    }
    words.retain(|_, bits| bits.keys().copied().eq(0..bits.len() as u32));
    let words =
        words.into_iter().map(|(word, bits)| (Some(word), Vec::from_iter(bits.into_values())));
    let mut words = Vec::from_iter(words.filter(|(_, bits)| may_join(bits)));
    let mut is_joined = vec![false; count];
    words.iter().flat_map(|(_, bits)| bits).for_each(|&at| is_joined[at] = true);
    words.extend((0..count).filter(|&at| !is_joined[at]).map(|at| (name(at), vec![at])));
    words
}

impl Graph {
    /// The gates of a signal as words of one bit. `images` has a node for each leaf that has any, and
    /// gains those of the gates.
    pub(crate) fn add_gates(
        &mut self,
        aig: &Aig,
        root: Lit,
        images: &mut [Option<NodeId>],
    ) -> Option<NodeId> {
        images[0].get_or_insert_with(|| self.constant(0u8, 1));
        let mut pending: Vec<Node> = vec![root.node()];
        while let Some(&node) = pending.last() {
            if images[node.index()].is_none() {
                let shape = aig.shape(node);
                if let Some(missing) = shape.operands().find(|own| images[own.index()].is_none()) {
                    pending.push(missing.node());
                    continue;
                }
                let signed = |own: Lit| Some(self.is(images[own.index()]?, !own.is_negated()));
                let operands = Vec::from_iter(shape.operands().filter_map(signed));
                images[node.index()] = Some(match shape {
                    Shape::Leaf => return None,
                    Shape::And(..) => self.binary(Binary::And, operands[0], operands[1]),
                    Shape::Xor(..) => self.binary(Binary::Xor, operands[0], operands[1]),
                    Shape::Mux(..) => self.choose(operands[0], operands[1], operands[2]),
                });
            }
            pending.pop();
        }
        Some(self.is(images[root.index()]?, !root.is_negated()))
    }
}

impl Worded {
    fn of(Aiger { system, symbols, outputs, .. }: &Aiger) -> Self {
        let (mut graph, mut images) = (Graph::default(), vec![None; system.aig.len()]);
        let name = |names: &Names, at| names.get(&at)?.split(' ').next().map(Box::from);
        for (at, input) in system.inputs.iter().enumerate() {
            images[input.index()] = Some(graph.add_input(Sort::Bits(1), name(&symbols.inputs, at)));
        }
        let kind = |&at: &usize| system.latches[at].reset.map(Lit::is_constant);
        let start_alike = |bits: &[usize]| {
            bits.iter().all(|at| kind(at) == kind(&bits[0]) && kind(at) != Some(false))
        };
        let registers = words(&symbols.latches, system.latches.len(), start_alike);
        let mut places = vec![None; system.latches.len()];
        for (position, (name, bits)) in registers.iter().enumerate() {
            let state = graph.add_state(Sort::Bits(bits.len()), name.map(Box::from));
            for (bit, &at) in bits.iter().enumerate() {
                images[system.latches[at].lit.index()] = Some(graph.bit(state, bit));
                places[at] = Some((position, bit));
            }
        }
        let mut word =
            |graph: &mut Graph, bits: &[Lit]| match bits.iter().all(|bit| bit.is_constant()) {
                true => graph.bits(bits.iter().map(|&bit| bit == Lit::TRUE)),
                false => {
                    let bit = |&bit: &Lit| graph.add_gates(&system.aig, bit, &mut images);
                    let pieces = Vec::from_iter(bits.iter().filter_map(bit));
                    graph.concatenate(&pieces)
                }
            };
        for (position, (_, bits)) in registers.iter().enumerate() {
            let (state, latches) =
                (graph.states[position].node, bits.iter().map(|&at| system.latches[at]));
            if let Some(resets) = latches.clone().map(|own| own.reset).collect::<Option<Vec<_>>>() {
                let init = word(&mut graph, &resets);
                graph.add_statement(Statement::Init(state, init));
            }
            let next = word(&mut graph, &Vec::from_iter(latches.map(|own| own.next)));
            graph.add_statement(Statement::Next(state, next));
        }
        let mut roots = |graph: &mut Graph, lits: &[Lit], names: &Names| {
            let root = |(at, &lit)| Root { node: word(graph, &[lit]), symbol: name(names, at) };
            Vec::from_iter(lits.iter().enumerate().map(root))
        };
        graph.bads = roots(&mut graph, &system.bads, &symbols.bads);
        graph.constraints = roots(&mut graph, &system.constraints, &symbols.constraints);
        let mut nodes = |graph: &mut Graph, lits: &[Lit]| {
            Vec::from_iter(lits.iter().map(|&lit| word(graph, &[lit])))
        };
        graph.liveness.fairness = nodes(&mut graph, &system.liveness.fairness);
        graph.liveness.justice =
            system.liveness.justice.iter().map(|own| nodes(&mut graph, own)).collect();
        // Outputs that are the properties are no signals of the design.
        let count = if *outputs == system.bads { 0 } else { outputs.len() };
        for (name, bits) in words(&symbols.outputs, count, |_| true) {
            let node = word(&mut graph, &Vec::from_iter(bits.iter().map(|&at| outputs[at])));
            graph.outputs.push(Root { node, symbol: name.map(Box::from) });
        }
        graph.arrange().expect("resets have no cycles");
        Self { graph: graph.into(), places }
    }
}

impl Model {
    pub(super) fn worded(&self, aiger: &Aiger) -> &Worded {
        self.worded.get_or_init(|| Worded::of(aiger))
    }

    pub(crate) fn graph(&self) -> &Arc<Graph> {
        match &self.design {
            Design::Words(graph) => graph,
            Design::Bits(aiger) => &self.worded(aiger).graph,
        }
    }

    /// A run of the model as one of its [graph](Self::graph).
    pub(crate) fn run_of(&self, steps: &Steps) -> Run {
        let (aiger, trace) = match steps {
            Steps::Words(_, run) => return run.clone(),
            Steps::Bits(aiger, trace) => (aiger, trace),
        };
        let frame = |(step, row): (usize, &Vec<bool>)| {
            let inputs = row.iter().map(|&bit| BigUint::from(bit).into()).enumerate().collect();
            let mut frame = Frame { inputs, ..Frame::default() };
            let latches = self.worded(aiger).places.iter().flatten().zip(&trace.start);
            for (&(state, bit), &value) in latches.filter(|_| step == 0) {
                frame
                    .states
                    .entry(state)
                    .or_default()
                    .word
                    .get_or_insert_default()
                    .set_bit(bit as u64, value);
            }
            frame
        };
        trace.inputs.iter().enumerate().map(frame).collect()
    }

    /// The way back. The run needs at least one step.
    pub(crate) fn steps_of(&self, run: Run) -> Steps {
        let Design::Bits(aiger) = &self.design else {
            return Steps::Words(self.graph().clone(), run);
        };
        let bit = |given: Option<&crate::word::Given>, at: usize| {
            Some(given?.word.as_ref()?.bit(at as u64))
        };
        let row = |frame: Frame| {
            Vec::from_iter(
                (0..aiger.system.inputs.len())
                    .map(|at| bit(frame.inputs.get(&at), 0) == Some(true)),
            )
        };
        let (inputs, first): (Vec<_>, _) = (run.frames().map(row).collect(), run.frame(0));
        let places = self.worded(aiger).places.iter().flatten();
        let given = Vec::from_iter(places.map(|&(state, at)| bit(first.states.get(&state), at)));
        let start = certify::complete_start(&aiger.system, &given, &inputs[0]);
        Steps::Bits(aiger.clone(), Trace { start, inputs })
    }
}
