//! Registers and memories as states, in each form of a model.

use std::ops::Range;

use super::builder::{Builder, Storage, Value, symbol};
use super::cone::{Form, Variable};
use crate::rtl::design::netlist::NodeId;
use crate::rtl::design::{Memory, dotted};
use crate::rtl::error::{Error, Result};
use crate::word::{Binary, NodeId as Id, Sort, Statement, Unary};

/// No memory of more bits is turned into registers.
const MOST_BITS_AS_REGISTERS: usize = 1 << 20;

/// The runs of bits that all have a first value, or all have none.
fn runs(first: &[Option<bool>]) -> impl Iterator<Item = Range<usize>> {
    first.chunk_by(|a, b| a.is_some() == b.is_some()).scan(0, |end, run| {
        *end += run.len();
        Some(*end - run.len()..*end)
    })
}

impl Builder<'_> {
    pub(super) fn register(&mut self, id: NodeId, first: &[Option<bool>]) -> Id {
        let mut storage = Vec::new();
        let word = self.cell((id, 0), first, &self.symbol(id), &mut storage);
        self.unconnected.push((id, storage));
        word
    }

    /// A register that starts at 0 and takes the value of a word.
    pub(in crate::rtl) fn delay(&mut self, word: Id) -> Id {
        let sort = self.graph[word].sort;
        let zero = self.graph.constant(0u8, sort.width());
        let state = self.state(sort, Some(zero), None, "");
        self.graph.add_statement(Statement::Next(state, word));
        state
    }

    pub(super) fn bind_next(&mut self, storage: &Storage, next: &Value) {
        let next = self.graph.slice(next[storage.cell], storage.bits.clone());
        let next = self.invert(next, storage.inverted);
        self.graph.add_statement(Statement::Next(storage.state, next));
    }

    fn invert(&mut self, word: Id, bits: Option<Id>) -> Id {
        bits.map_or(word, |bits| self.graph.binary(Binary::Xor, word, bits))
    }

    fn state(
        &mut self,
        sort: Sort,
        first: Option<Id>,
        variable: Option<Variable>,
        name: &str,
    ) -> Id {
        let state = self.graph.add_state(sort, symbol(name));
        first.into_iter().for_each(|first| self.graph.add_statement(Statement::Init(state, first)));
        self.states.push(variable);
        state
    }

    /// The value of a register, or of a cell that is made one.
    fn cell(
        &mut self,
        (node, cell): (NodeId, usize),
        first: &[Option<bool>],
        name: &str,
        storage: &mut Vec<Storage>,
    ) -> Id {
        let mut pieces = Vec::new();
        for bits in runs(first) {
            let (given, width) = (&first[bits.clone()], bits.len());
            let name = match name.is_empty() || width == first.len() {
                true => name.to_owned(),
                false => format!("{name}@{}", bits.start),
            };
            let variable = Variable::First { node, cell, bits: bits.clone() };
            let value = given[0].map(|_| self.graph.bits(given.iter().flatten().copied()));
            let (state, inverted, piece) = if self.form == Form::Btor {
                let state = self.state(Sort::Bits(width), value, Some(variable), &name);
                (state, None, state)
            } else {
                let zero = self.graph.constant(0u8, width);
                let inverted = value.filter(|&value| value != zero);
                let marked = if inverted.is_some() { format!("{name}^init") } else { name.clone() };
                let state = self.state(
                    Sort::Bits(width),
                    Some(zero),
                    None,
                    if name.is_empty() { "" } else { &marked },
                );
                let piece = match value {
                    Some(_) => self.invert(state, inverted),
                    None => self.free_at_first(state, variable, &name),
                };
                (state, inverted, piece)
            };
            storage.push(Storage { state, cell, bits, inverted });
            pieces.push(piece);
        }
        self.graph.concatenate(&pieces)
    }

    /// An input in step 0, and the state from then on.
    fn free_at_first(&mut self, state: Id, variable: Variable, name: &str) -> Id {
        let started = self.started.unwrap_or_else(|| {
            let one = self.graph.constant(1u8, 1);
            self.delay(one)
        });
        self.started = Some(started);
        let name = if name.is_empty() { String::new() } else { format!("init:{name}") };
        let input = self.input(variable, &name);
        self.graph.choose(started, state, input)
    }

    pub(super) fn memory(&mut self, memory: &Memory) -> Result<Value> {
        let bits = memory.cells().saturating_mul(memory.width);
        self.memory_bits = self.memory_bits.saturating_add(bits);
        let mut storage = Vec::new();
        let value = match self.form {
            Form::Btor => vec![self.array_state(memory, &mut storage)],
            Form::Aiger if bits <= MOST_BITS_AS_REGISTERS => self.cells(memory, &mut storage),
            Form::Aiger => {
                let name = dotted(&memory.path);
                let cause = format!("memory {name} has {bits} bits, too many for AIGER");
                return Err(Error::Design(format!("{cause}: leave out --aiger")));
            }
        };
        self.unconnected.push((memory.node, storage));
        Ok(value)
    }

    fn cells(&mut self, memory: &Memory, storage: &mut Vec<Storage>) -> Value {
        let netlist = &self.design.netlist;
        let is_written = netlist[memory.node].operands[0] != netlist.result(memory.node);
        let name = self.symbol(memory.node);
        let cell = |cell| match memory.first_values(cell) {
            first if !is_written && !first.contains(&None) => {
                self.graph.bits(first.into_iter().flatten())
            }
            first => self.cell((memory.node, cell), &first, &format!("{name}[{cell}]"), storage),
        };
        (0..memory.cells()).map(cell).collect()
    }

    fn array_state(&mut self, memory: &Memory, storage: &mut Vec<Storage>) -> Id {
        let first = memory.has_first_values().then(|| self.first_contents(memory));
        let state = self.array_of(memory, first, &self.symbol(memory.node));
        storage.push(Storage { state, cell: 0, bits: 0..memory.width, inverted: None });
        state
    }

    fn array_of(&mut self, memory: &Memory, first: Option<Id>, name: &str) -> Id {
        let sort = Sort::Array { index: memory.index_width, element: memory.width };
        self.state(sort, first, Some(Variable::Contents(memory.node)), name)
    }

    /// One word for all cells, or else writes to a free array.
    fn first_contents(&mut self, memory: &Memory) -> Id {
        let mut cells = (0..memory.cells()).map(|cell| (cell, memory.first_values(cell)));
        let common = memory.first_values(0);
        if !common.contains(&None) && cells.clone().all(|(_, first)| first == common) {
            return self.graph.bits(common.into_iter().flatten());
        }
        let blank = self.array_of(memory, None, "");
        let mut array = blank;
        while let Some((cell, first)) = cells.find(|(_, first)| first.iter().any(Option::is_some)) {
            let index = self.graph.constant(cell, memory.index_width);
            let piece = |bits: Range<usize>| match first[bits.start] {
                Some(_) => self.graph.bits(first[bits].iter().flatten().copied()),
                None => {
                    let free = self.graph.read(blank, index);
                    self.graph.slice(free, bits)
                }
            };
            let pieces: Vec<Id> = runs(&first).map(piece).collect();
            let word = self.graph.concatenate(&pieces);
            array = self.graph.write(array, index, word);
        }
        array
    }

    pub(super) fn read(&mut self, array: &Value, index: Id) -> Id {
        if self.form == Form::Btor {
            return self.graph.read(array[0], index);
        }
        let index_width = self.graph.width(index);
        let halve = |cells: Value, at| {
            let bit = self.graph.slice(index, at..at + 1);
            cells.chunks(2).map(|pair| self.graph.choose(bit, pair[1], pair[0])).collect()
        };
        (0..index_width).fold(array.clone(), halve)[0]
    }

    /// The array after a write. The mask has one bit for all of the word, or one for each bit.
    pub(super) fn store(&mut self, array: &Value, index: Id, data: Id, mask: Id) -> Value {
        let is_whole = self.graph.width(mask) == 1;
        let is_enabled = if is_whole { mask } else { self.graph.unary(Unary::Redor, mask) };
        if self.form == Form::Btor {
            let word = match is_whole {
                true => data,
                false => {
                    let old = self.read(array, index);
                    self.merge(old, data, mask)
                }
            };
            let written = self.graph.write(array[0], index, word);
            return vec![self.graph.choose(is_enabled, written, array[0])];
        }
        let cell = |(cell, &old): (usize, &Id)| {
            let number = self.graph.constant(cell, self.graph.width(index));
            let is_selected = self.graph.binary(Binary::Eq, index, number);
            if is_whole {
                let is_written = self.graph.binary(Binary::And, is_selected, mask);
                return self.graph.choose(is_written, data, old);
            }
            let new = self.merge(old, data, mask);
            self.graph.choose(is_selected, new, old)
        };
        array.iter().enumerate().map(cell).collect()
    }

    fn merge(&mut self, old: Id, new: Id, mask: Id) -> Id {
        let keep = self.graph.unary(Unary::Not, mask);
        let taken = self.graph.binary(Binary::And, new, mask);
        let kept = self.graph.binary(Binary::And, old, keep);
        self.graph.binary(Binary::Or, taken, kept)
    }
}
