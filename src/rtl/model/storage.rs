//! Registers and memories as states, in each form of a model.

use std::ops::Range;

use super::lines::Id;
use super::writer::{Value, Writer};
use super::{Form, Variable};
use crate::rtl::design::netlist::NodeId;
use crate::rtl::design::{Memory, dotted};
use crate::rtl::{Error, Result};

/// No memory of more bits is turned into registers.
const MOST_BITS_AS_REGISTERS: usize = 1 << 20;

/// A state that holds a part of a register or a memory.
pub(super) struct Storage {
    state: Id,
    cell: usize,
    bits: Range<usize>,
    /// It holds the value with these bits inverted.
    inverted: Option<Id>,
}

/// The runs of bits that all have a first value, or all have none.
fn runs(first: &[Option<bool>]) -> impl Iterator<Item = Range<usize>> {
    first.chunk_by(|a, b| a.is_some() == b.is_some()).scan(0, |end, run| {
        *end += run.len();
        Some(*end - run.len()..*end)
    })
}

impl Writer<'_> {
    pub(super) fn register(&mut self, id: NodeId, first: &[Option<bool>]) -> Id {
        let mut storage = Vec::new();
        let word = self.cell((id, 0), first, &self.symbol(id), &mut storage);
        self.unconnected.push((id, storage));
        word
    }

    /// A register that starts at 0 and takes the value of a word.
    pub(in crate::rtl) fn delay(&mut self, word: Id) -> Id {
        let zero = self.lines.number(0, word.width);
        let state = self.state(word.width, Some(zero), None, "");
        self.lines.bind("next", state, word);
        state
    }

    pub(super) fn bind_next(&mut self, storage: &Storage, next: &Value) {
        let next = self.lines.slice(next[storage.cell], storage.bits.clone());
        let next = self.invert(next, storage.inverted);
        self.lines.bind("next", storage.state, next);
    }

    fn invert(&mut self, word: Id, bits: Option<Id>) -> Id {
        bits.map_or(word, |bits| self.lines.apply("xor", word.width, &[word, bits]))
    }

    /// A state with a first value, or else one whose first value is a variable.
    fn state(
        &mut self,
        width: usize,
        first: Option<Id>,
        variable: Option<Variable>,
        name: &str,
    ) -> Id {
        let state = self.lines.variable("state", (None, width), name);
        if let Some(first) = first {
            self.lines.bind("init", state, first);
        }
        self.model.all_states.push(variable.clone());
        self.model.states.push(variable.filter(|_| first.is_none()));
        self.model.latches += width;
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
            let value = given[0].map(|_| self.lines.constant(given.iter().flatten().copied()));
            let (state, inverted, piece) = if self.model.form == Form::Btor {
                let state = self.state(width, value, Some(variable), &name);
                (state, None, state)
            } else {
                let zero = self.lines.number(0, width);
                let inverted = value.filter(|&value| value != zero);
                let marked = if inverted.is_some() { format!("{name}^init") } else { name.clone() };
                let state =
                    self.state(width, Some(zero), None, if name.is_empty() { "" } else { &marked });
                let piece = match value {
                    Some(_) => self.invert(state, inverted),
                    None => self.free_at_first(state, variable, &name),
                };
                (state, inverted, piece)
            };
            storage.push(Storage { state, cell, bits, inverted });
            pieces.push(piece);
        }
        self.lines.concatenate(&pieces)
    }

    /// An input in step 0, and the state from then on.
    fn free_at_first(&mut self, state: Id, variable: Variable, name: &str) -> Id {
        let started = self.started.unwrap_or_else(|| {
            let one = self.lines.number(1, 1);
            self.delay(one)
        });
        self.started = Some(started);
        let name = if name.is_empty() { String::new() } else { format!("init:{name}") };
        let input = self.input(variable, &name);
        self.lines.choose(started, state, input)
    }

    pub(super) fn memory(&mut self, memory: &Memory) -> Result<Value> {
        let bits = memory.cells().saturating_mul(memory.width);
        self.model.memory_bits = self.model.memory_bits.saturating_add(bits);
        let mut storage = Vec::new();
        let value = match self.model.form {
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
                self.lines.constant(first.into_iter().flatten())
            }
            first => self.cell((memory.node, cell), &first, &format!("{name}[{cell}]"), storage),
        };
        (0..memory.cells()).map(cell).collect()
    }

    fn array_state(&mut self, memory: &Memory, storage: &mut Vec<Storage>) -> Id {
        let first = memory.has_first_values().then(|| self.first_contents(memory));
        let sort = (Some(memory.index_width), memory.width);
        let state = self.lines.variable("state", sort, &self.symbol(memory.node));
        self.model.all_states.push(Some(Variable::Contents(memory.node)));
        self.model.states.push(first.is_none().then_some(Variable::Contents(memory.node)));
        first.into_iter().for_each(|first| self.lines.bind("init", state, first));
        storage.push(Storage { state, cell: 0, bits: 0..memory.width, inverted: None });
        state
    }

    /// One word for all cells, or else writes to a free array.
    fn first_contents(&mut self, memory: &Memory) -> Id {
        let mut cells = (0..memory.cells()).map(|cell| (cell, memory.first_values(cell)));
        let common = memory.first_values(0);
        if !common.contains(&None) && cells.clone().all(|(_, first)| first == common) {
            return self.lines.constant(common.into_iter().flatten());
        }
        let blank = self.lines.variable("state", (Some(memory.index_width), memory.width), "");
        self.model.all_states.push(Some(Variable::Contents(memory.node)));
        self.model.states.push(Some(Variable::Contents(memory.node)));
        let mut array = blank;
        while let Some((cell, first)) = cells.find(|(_, first)| first.iter().any(Option::is_some)) {
            let index = self.lines.number(cell, memory.index_width);
            let piece = |bits: Range<usize>| match first[bits.start] {
                Some(_) => self.lines.constant(first[bits].iter().flatten().copied()),
                None => {
                    let free = self.lines.apply("read", memory.width, &[blank, index]);
                    self.lines.slice(free, bits)
                }
            };
            let pieces: Vec<Id> = runs(&first).map(piece).collect();
            let word = self.lines.concatenate(&pieces);
            array = self.lines.ternary("write", array, [array, index, word]);
        }
        array
    }

    pub(super) fn read(&mut self, array: &Value, index: Id) -> Id {
        if self.model.form == Form::Btor {
            return self.lines.apply("read", array[0].width, &[array[0], index]);
        }
        let halve = |cells: Value, at| {
            let bit = self.lines.slice(index, at..at + 1);
            cells.chunks(2).map(|pair| self.lines.choose(bit, pair[1], pair[0])).collect()
        };
        (0..index.width).fold(array.clone(), halve)[0]
    }

    /// The array after a write. The mask has one bit for all of the word, or one for each bit.
    pub(super) fn store(&mut self, array: &Value, index: Id, data: Id, mask: Id) -> Value {
        let is_enabled = if mask.width == 1 { mask } else { self.lines.apply("redor", 1, &[mask]) };
        if self.model.form == Form::Btor {
            let word = match mask.width {
                1 => data,
                _ => {
                    let old = self.read(array, index);
                    self.merge(old, data, mask)
                }
            };
            let written = self.lines.ternary("write", array[0], [array[0], index, word]);
            return vec![self.lines.choose(is_enabled, written, array[0])];
        }
        let cell = |(cell, &old): (usize, &Id)| {
            let number = self.lines.number(cell, index.width);
            let is_selected = self.lines.apply("eq", 1, &[index, number]);
            if mask.width == 1 {
                let is_written = self.lines.apply("and", 1, &[is_selected, mask]);
                return self.lines.choose(is_written, data, old);
            }
            let new = self.merge(old, data, mask);
            self.lines.choose(is_selected, new, old)
        };
        array.iter().enumerate().map(cell).collect()
    }

    fn merge(&mut self, old: Id, new: Id, mask: Id) -> Id {
        let keep = self.lines.apply("not", mask.width, &[mask]);
        let taken = self.lines.apply("and", mask.width, &[new, mask]);
        let kept = self.lines.apply("and", mask.width, &[old, keep]);
        self.lines.apply("or", mask.width, &[taken, kept])
    }
}
