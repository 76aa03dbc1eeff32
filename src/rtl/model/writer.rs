//! Writes the cones of a netlist's words as BTOR2, each node when it is first needed.

use rustc_hash::FxHashMap;

use super::lines::{Id, Lines};
use super::storage::Storage;
use super::{Form, Model, Variable};
use crate::rtl::design::netlist::{Bit, NodeId, Op, ZERO};
use crate::rtl::design::{Design, Kind, dotted};
use crate::rtl::{Error, Result};

/// What a node has become: one word, one array, or a word for each cell of an array.
pub(super) type Value = Vec<Id>;

pub(in crate::rtl) struct Writer<'a> {
    pub(super) design: &'a Design,
    pub(super) lines: Lines,
    pub(super) model: Model,
    /// Empty for a node that has not been written.
    values: Vec<Value>,
    /// The states whose next values are still to be written.
    pub(super) unconnected: Vec<(NodeId, Vec<Storage>)>,
    /// In an AIGER model, a state that is true from step 1 on.
    pub(super) started: Option<Id>,
    symbols: FxHashMap<NodeId, String>,
}

impl<'a> Writer<'a> {
    pub(in crate::rtl) fn new(design: &'a Design, form: Form) -> Self {
        let (text, inputs, states, all_states, properties, outside) = Default::default();
        Self {
            design,
            lines: Lines::default(),
            model: Model {
                form,
                is_live: false,
                text,
                inputs,
                states,
                all_states,
                outside,
                latches: 0,
                memory_bits: 0,
                properties,
            },
            values: vec![Value::new(); design.netlist.ids().len()],
            unconnected: Vec::new(),
            started: None,
            symbols: FxHashMap::default(),
        }
    }

    /// Names each input and state after a wire that is all of it.
    pub(super) fn with_symbols(mut self) -> Self {
        let Design { netlist, wires, labels, memories, .. } = self.design;
        let labelled = labels.iter().map(|label| &wires[label.part.wire]);
        for wire in self.design.inputs_of(0).chain(labelled) {
            let bits = wire.bits.iter().map(|&bit| netlist.resolve(bit));
            let is_all = |&id: &NodeId| bits.eq(netlist.result(id));
            if let Some(id) = netlist.node_of(wire.bits[0]).filter(is_all) {
                self.symbols.entry(id).or_insert_with(|| dotted(&wire.path));
            }
        }
        self.symbols.extend(memories.iter().map(|memory| (memory.node, dotted(&memory.path))));
        self
    }

    pub(super) fn symbol(&self, id: NodeId) -> String {
        self.symbols.get(&id).cloned().unwrap_or_default()
    }

    /// Whether the nodes of all these bits have been written.
    pub(super) fn has(&self, bits: &[Bit]) -> bool {
        let mut nodes = bits.iter().filter_map(|&bit| self.design.netlist.node_of(bit));
        nodes.all(|id| !self.values[id.index()].is_empty())
    }

    /// A word of at least one bit, or in a BTOR2 model an array.
    pub(in crate::rtl) fn word(&mut self, bits: &[Bit]) -> Result<Id> {
        self.ensure(bits)?;
        Ok(self.gather(bits))
    }

    /// A line such as `bad`, `constraint` or `output`.
    pub(in crate::rtl) fn root(&mut self, keyword: &str, value: Id, symbol: &str) {
        self.lines.line(&format!("{keyword} {value}"), symbol);
    }

    /// Requires the design's assumptions and side conditions.
    pub(in crate::rtl) fn constrain(&mut self) -> Result<()> {
        let mut names = self.design.all(Kind::Assume).map(|(_, statement)| dotted(&statement.path));
        for bit in self.design.constraints() {
            let holds = self.word(&[bit])?;
            self.root("constraint", holds, &names.next().unwrap_or_default());
        }
        Ok(())
    }

    /// Reads a cell of an array, so that a simulation shows it.
    pub(in crate::rtl) fn touch(&mut self, array: Id, cell: usize, index_width: usize) {
        let index = self.lines.number(cell, index_width);
        self.lines.apply("read", array.width, &[array, index]);
    }

    /// Writes the next value of every state so far, and of those that these need.
    pub(super) fn connect(&mut self) -> Result<()> {
        while let Some((id, storage)) = self.unconnected.pop() {
            let next = &self.design.netlist[id].operands[0];
            self.ensure(next)?;
            let next = match self.design.netlist[id].op {
                Op::Memory(_) => self.array(next),
                _ => vec![self.gather(next)],
            };
            storage.into_iter().for_each(|part| self.bind_next(&part, &next));
        }
        Ok(())
    }

    pub(in crate::rtl) fn finish(mut self) -> Result<Model> {
        self.connect()?;
        Ok(Model { text: self.lines.text, ..self.model })
    }

    /// Writes the nodes of some bits, each after those that it reads within a step.
    fn ensure(&mut self, bits: &[Bit]) -> Result<()> {
        let netlist = &self.design.netlist;
        let nodes = bits.iter().rev().filter_map(|&bit| netlist.node_of(bit));
        let mut pending: Vec<(NodeId, bool)> = nodes.map(|id| (id, false)).collect();
        while let Some((id, has_operands)) = pending.pop() {
            if !self.values[id.index()].is_empty() {
                continue;
            }
            if has_operands || netlist[id].is_state() {
                self.values[id.index()] = self.write(id)?;
            } else {
                pending.push((id, true));
                pending.extend(netlist.fanin(id).into_iter().rev().map(|from| (from, false)));
            }
        }
        Ok(())
    }

    fn write(&mut self, id: NodeId) -> Result<Value> {
        let node = &self.design.netlist[id];
        Ok(match (&node.op, node.operands.as_slice()) {
            (Op::Opaque(cause), _) => return Err(Error::Design(cause.clone())),
            (Op::Input, _) => vec![self.input(Variable::Input(id), &self.symbol(id))],
            (Op::Register(first), _) => vec![self.register(id, first)],
            (&Op::Memory(position), _) => self.memory(&self.design.memories[position])?,
            (Op::Read, [array, index]) => {
                let (array, index) = (self.array(array), self.gather(index));
                vec![self.read(&array, index)]
            }
            (Op::Write, [array, index, data, mask]) => {
                let (array, index, data) =
                    (self.array(array), self.gather(index), self.gather(data));
                let resolved: Vec<Bit> =
                    mask.iter().map(|&b| self.design.netlist.resolve(b)).collect();
                let is_uniform = resolved.iter().all(|&bit| bit == resolved[0]);
                let mask = self.gather(if is_uniform { &mask[..1] } else { mask });
                self.store(&array, index, data, mask)
            }
            (Op::Operator(operator), operands) => {
                let operands: Vec<Id> = operands.iter().map(|bits| self.gather(bits)).collect();
                vec![self.lines.apply(operator, node.width, &operands)]
            }
            _ => unreachable!("aliases are resolved, and accesses are made with their operands"),
        })
    }

    pub(super) fn input(&mut self, variable: Variable, symbol: &str) -> Id {
        let width = variable.bits(self.design).len();
        self.model.inputs.push(variable);
        self.lines.variable("input", (None, width), symbol)
    }

    fn array(&self, bits: &[Bit]) -> Value {
        let node = self.design.netlist.node_of(bits[0]);
        node.map(|id| self.values[id.index()].clone()).unwrap_or_default()
    }

    /// Spells a word as slices, constants and extensions of what has been written.
    fn gather(&mut self, bits: &[Bit]) -> Id {
        let bits: Vec<Bit> = bits.iter().map(|&bit| self.design.netlist.resolve(bit)).collect();
        if let [Bit::Of(id, _)] = bits[..]
            && matches!(self.design.netlist[id].op, Op::Memory(_) | Op::Write)
        {
            return self.values[id.index()][0];
        }
        let (mut rest, mut pieces) = (bits.as_slice(), Vec::new());
        while let [first, ..] = *rest {
            let length = |is_part: &dyn Fn(usize, Bit) -> bool| {
                rest.iter().enumerate().take_while(|&(at, &bit)| is_part(at, bit)).count()
            };
            let piece = match first {
                Bit::Of(id, low) => {
                    let run = length(&|at, bit| bit == Bit::Of(id, low + at as u32));
                    let copies = length(&|at, bit| at < run || bit == rest[run - 1]) - run;
                    let low = low as usize;
                    let slice = self.lines.slice(self.values[id.index()][0], low..low + run);
                    self.lines.extend("sext", slice, copies)
                }
                _ if !pieces.is_empty() && rest.iter().all(|&bit| bit == ZERO) => {
                    let low = self.lines.concatenate(&pieces);
                    return self.lines.extend("uext", low, rest.len());
                }
                _ => {
                    let run = length(&|_, bit| matches!(bit, Bit::Constant(_)));
                    self.lines.constant(rest[..run].iter().map(|&bit| bit != ZERO))
                }
            };
            pieces.push(piece);
            rest = &rest[piece.width..];
        }
        self.lines.concatenate(&pieces)
    }
}
