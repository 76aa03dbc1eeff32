//! Builds the cones of a netlist's words as a graph, each node when it is first needed.

use rustc_hash::FxHashMap;

use super::cone::{Cone, Form, Variable};
use crate::rtl::design::netlist::{Bit, NodeId, Op, ZERO};
use crate::rtl::design::{Design, Kind, dotted};
use crate::rtl::error::{Error, Result};
use crate::word::{self, Binary, Graph, NodeId as Id, Root, Sort, Statement, Unary};

/// What a node has become: one word, one array, or a word for each cell of an array.
pub(super) type Value = Vec<Id>;

/// A state that holds a part of a register or a memory.
pub(super) struct Storage {
    pub(super) state: Id,
    pub(super) cell: usize,
    pub(super) bits: std::ops::Range<usize>,
    /// It holds the value with these bits inverted.
    pub(super) inverted: Option<Id>,
}

pub(in crate::rtl) struct Builder<'a> {
    pub(super) design: &'a Design,
    pub(super) form: Form,
    pub(in crate::rtl) graph: Graph,
    inputs: Vec<Variable>,
    pub(super) states: Vec<Option<Variable>>,
    /// The bits of the memories so far.
    pub(super) memory_bits: usize,
    /// Empty for a node that has not been built.
    values: Vec<Value>,
    /// The states whose next values are still to be built.
    pub(super) unconnected: Vec<(NodeId, Vec<Storage>)>,
    /// In an AIGER model, a state that is true from step 1 on.
    pub(super) started: Option<Id>,
    symbols: FxHashMap<NodeId, String>,
}

/// No name may end a line of BTOR2 or begin a comment.
pub(in crate::rtl) fn symbol(name: &str) -> Option<Box<str>> {
    let plain = name.replace(|c: char| c == ';' || c.is_whitespace() || c.is_control(), "_");
    (!plain.is_empty()).then(|| plain.into())
}

impl<'a> Builder<'a> {
    pub(in crate::rtl) fn new(design: &'a Design, form: Form) -> Self {
        let (graph, inputs, states, memory_bits, unconnected, started, symbols) =
            Default::default();
        let values = vec![Value::new(); design.netlist.ids().len()];
        Self {
            design,
            form,
            graph,
            inputs,
            states,
            memory_bits,
            values,
            unconnected,
            started,
            symbols,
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

    /// Whether the nodes of all these bits have been built.
    pub(super) fn has(&self, bits: &[Bit]) -> bool {
        let mut nodes = bits.iter().filter_map(|&bit| self.design.netlist.node_of(bit));
        nodes.all(|id| !self.values[id.index()].is_empty())
    }

    /// A word of at least one bit, or in a BTOR2 model an array.
    pub(in crate::rtl) fn word(&mut self, bits: &[Bit]) -> Result<Id> {
        self.ensure(bits)?;
        Ok(self.gather(bits))
    }

    /// Says something of a word, such as that it is a bad signal.
    pub(super) fn root(
        &mut self,
        say: fn(Root) -> Statement,
        bits: &[Bit],
        name: &str,
    ) -> Result<()> {
        let node = self.word(bits)?;
        self.graph.add_statement(say(Root { node, symbol: symbol(name) }));
        Ok(())
    }

    /// Requires the design's assumptions and side conditions.
    pub(in crate::rtl) fn constrain(&mut self) -> Result<()> {
        let mut names = self.design.all(Kind::Assume).map(|(_, statement)| dotted(&statement.path));
        self.design.constraints().try_for_each(|bit| {
            self.root(Statement::Constraint, &[bit], &names.next().unwrap_or_default())
        })
    }

    /// Builds the next value of every state so far, and of those that these need.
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

    /// What each node of the netlist has become, if it is needed.
    pub(in crate::rtl) fn nodes(&mut self) -> Result<Vec<Option<Id>>> {
        self.connect()?;
        Ok(self.values.iter().map(|own| own.first().copied()).collect())
    }

    /// Makes a node 0. A multiplexer that it selects is then only its one arm.
    pub(super) fn tie_low(&mut self, id: NodeId) {
        self.values[id.index()] = vec![self.graph.constant(0u8, self.design.netlist[id].width)];
    }

    pub(in crate::rtl) fn finish(mut self) -> Result<Cone> {
        self.connect()?;

        self.graph.arrange().expect("first values read no state that has one");
        Ok(Cone { graph: self.graph.into(), inputs: self.inputs, states: self.states })
    }

    /// Builds the nodes of some bits, each after those that it reads within a step.
    fn ensure(&mut self, bits: &[Bit]) -> Result<()> {
        let netlist = &self.design.netlist;
        let nodes = bits.iter().rev().filter_map(|&bit| netlist.node_of(bit));
        let mut pending: Vec<(NodeId, bool)> = nodes.map(|id| (id, false)).collect();
        while let Some((id, has_operands)) = pending.pop() {
            if !self.values[id.index()].is_empty() {
                continue;
            }
            if has_operands || netlist[id].is_state() {
                let value = self.build(id)?;
                if let (&[node], Some(source)) = (&value[..], &netlist[id].origin.source) {
                    self.graph.sources.entry(node).or_insert_with(|| source.clone());
                }
                self.values[id.index()] = value;
            } else {
                pending.push((id, true));
                pending.extend(netlist.fanin(id).into_iter().rev().map(|from| (from, false)));
            }
        }
        Ok(())
    }

    fn build(&mut self, id: NodeId) -> Result<Value> {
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
                vec![self.apply(operator, node.width, &operands)]
            }
            _ => unreachable!("aliases are resolved, and accesses are made with their operands"),
        })
    }

    fn apply(&mut self, operator: &str, width: usize, operands: &[Id]) -> Id {
        let op = match *operands {
            [a] => Unary::from_keyword(operator).map(|own| word::Op::Unary(own, a)),
            [a, b] => Binary::from_keyword(operator).map(|own| word::Op::Binary(own, a, b)),
            [condition, _, b]
                if self.graph.number(condition).is_some_and(|own| own.bits() == 0) =>
            {
                return b;
            }
            [condition, a, b] => Some(word::Op::Ite(condition, a, b)),
            _ => None,
        };
        self.graph.add(op.expect("the netlist has BTOR2's operators"), Sort::Bits(width), 0)
    }

    pub(super) fn input(&mut self, variable: Variable, name: &str) -> Id {
        let width = variable.bits(self.design).len();
        self.inputs.push(variable);
        self.graph.add_input(Sort::Bits(width), symbol(name))
    }

    fn array(&self, bits: &[Bit]) -> Value {
        let node = self.design.netlist.node_of(bits[0]);
        node.map(|id| self.values[id.index()].clone()).unwrap_or_default()
    }

    /// Spells a word as slices, constants and extensions of what has been built.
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
                    let slice = self.graph.slice(self.values[id.index()][0], low..low + run);
                    self.graph.extend(Unary::Sext, slice, copies)
                }
                _ if !pieces.is_empty() && rest.iter().all(|&bit| bit == ZERO) => {
                    let low = self.graph.concatenate(&pieces);
                    return self.graph.extend(Unary::Uext, low, rest.len());
                }
                _ => {
                    let run = length(&|_, bit| matches!(bit, Bit::Constant(_)));
                    self.graph.bits(rest[..run].iter().map(|&bit| bit != ZERO))
                }
            };
            pieces.push(piece);
            rest = &rest[self.graph.width(piece)..];
        }
        self.graph.concatenate(&pieces)
    }
}
