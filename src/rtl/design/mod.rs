//! A design as one flat netlist, with every statement, wire and memory under its own name.
//!
//! Every instance is flattened, whatever its attributes, and nothing is merged or left out.

mod attempts;
mod cells;
mod flatten;
mod logic;
mod loops;
mod memories;
pub(crate) mod netlist;
mod nets;
mod registers;
mod statements;

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

pub(crate) use self::attempts::{ATTEMPTS, Attempts};
pub use self::cells::MAPPED;
use self::netlist::{Bit, Netlist, NodeId, Op, Word};
use super::error::{Error, Result};
pub(crate) use super::rtlil::Direction;
use super::{rtlil, text};
use crate::word::Spelling;

/// Instances and then a name, each with RTLIL's first character, as Yosys's witnesses have them.
pub(crate) type NamePath = Vec<String>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Assert,
    Assume,
    Cover,
    /// An assertion of `s_eventually`.
    Live,
    /// An assumption of it.
    Fair,
}

impl Kind {
    /// The statements that are a mode's properties.
    pub fn asked(is_cover: bool, is_live: bool) -> Self {
        match (is_cover, is_live) {
            (true, _) => Self::Cover,
            (_, true) => Self::Live,
            _ => Self::Assert,
        }
    }

    /// Whether a verdict on statements of the `asked` kind depends on those of this one.
    pub fn bears_on(self, asked: Self) -> bool {
        self == asked || self == Self::Assume || (self, asked) == (Self::Fair, Self::Live)
    }
}

#[derive(Debug, Serialize)]
pub struct Statement {
    pub kind: Kind,
    pub path: NamePath,
    /// Whether an assertion fails, an assumption holds, or a goal is met. For `s_eventually`, the
    /// assertion fails and the assumption holds if it is true again and again.
    #[serde(skip)]
    pub(crate) signal: Bit,
    /// What its cell reads, beside its enable.
    #[serde(skip)]
    pub(crate) condition: Bit,
    /// Whether it is in an instance that Yosys's `flatten` leaves alone.
    #[serde(skip)]
    pub is_kept: bool,
    /// Its place in the source.
    #[serde(skip)]
    pub(crate) source: Option<Arc<str>>,
}

/// The edge on which a clock takes a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Edge {
    Posedge,
    Negedge,
}

/// Why Yosys has put a free value into a design.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Freedom {
    CutPoint,
    Undefined,
}

/// A module where it stands in the hierarchy. The first is the top module.
#[derive(Debug)]
pub(crate) struct Instance {
    pub(crate) path: NamePath,
    /// The module's name in the source.
    pub(crate) module: String,
    /// Names, and values as Verilog spells them.
    pub(crate) parameters: Vec<(String, String)>,
}

/// A wire that has a name in the source, or one that Yosys gave it for witnesses.
#[derive(Debug)]
pub(crate) struct Wire {
    pub(crate) path: NamePath,
    pub(crate) instance: usize,
    pub(crate) bits: Word,
    /// The least index that the source gives one of its bits.
    pub(crate) offset: i64,
    /// Whether that is the index of its most significant bit.
    pub(crate) ascends: bool,
    pub(crate) direction: Option<Direction>,
    pub(crate) is_enum: bool,
    /// Where it is declared.
    pub(crate) source: Option<String>,
}

/// Some bits of the wire at this position.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub(crate) wire: usize,
    pub(crate) bits: Range<usize>,
}

/// The name under which a witness gives some bits of an input or a register.
#[derive(Debug)]
pub(crate) struct Label {
    pub(crate) part: Part,
    pub(crate) bits: Word,
}

/// A memory is an array with a cell for each value of the fewest bits that can number its words.
/// As for `smtbmc`, an address is cut to those bits, and a cell that is no word starts free.
#[derive(Debug)]
pub(crate) struct Memory {
    pub(crate) path: NamePath,
    /// Where it is declared.
    pub(crate) source: Option<String>,
    pub(crate) node: NodeId,
    pub(crate) width: usize,
    pub(crate) size: usize,
    /// The address of its first word.
    pub(crate) offset: i64,
    pub(crate) index_width: usize,
    /// The first values of the words' bits, word by word. Empty if none has one.
    first: Vec<Option<bool>>,
    /// The array that its reads see.
    pub(crate) visible: Bit,
    /// The cell that each port selects.
    pub(crate) indices: Vec<Word>,
    /// Whether `smtbmc` has it at all.
    pub(crate) is_read: bool,
    /// Whether `smtbmc` takes its cells from a witness. It calls a memory that is not collected
    /// after one of its ports, and disputes which cells are free if it misplaces the first values.
    is_in_witness: bool,
}

#[derive(Debug, Default)]
pub struct Design {
    pub(crate) netlist: Netlist,
    pub(crate) instances: Vec<Instance>,
    pub(crate) wires: Vec<Wire>,
    pub(crate) memories: Vec<Memory>,
    pub statements: Vec<Statement>,
    pub(crate) attempts: Vec<Attempts>,
    /// What holds in every step without being stated, such as that a clock is between its edges.
    pub(crate) side_conditions: Vec<Bit>,
    pub(crate) labels: Vec<Label>,
    pub(crate) freedoms: FxHashMap<NodeId, Freedom>,
    /// The clocks whose edges the steps stand for, by their resolved bits.
    pub(crate) clocks: FxHashMap<Bit, Edge>,
    /// The signals at the clock pins of all cells.
    pub(crate) clock_pins: Vec<(Bit, Edge)>,
    /// The outputs of all flip-flops and latches.
    pub(crate) registers: Vec<Part>,
    /// The initial values that the source gives, by their resolved bits.
    pub(crate) initial: FxHashMap<Bit, bool>,
    /// The source files that the modules name.
    pub(crate) sources: BTreeSet<String>,
    /// See [`Design::learn_spellings`].
    pub(crate) spellings: Option<Arc<FxHashMap<Box<str>, Spelling>>>,
    /// Whether it has a cell of a kind in [`MAPPED`].
    pub needs_techmap: bool,
    pub warnings: Vec<String>,
}

impl Design {
    /// Reads an RTLIL file.
    pub fn read(path: &Path) -> Result<Self> {
        let file = path.display().to_string();
        let bytes = std::fs::read(path)
            .map_err(|cause| Error::Design(format!("{file}: cannot read: {cause}")))?;
        Self::parse(&file, &text::from_bytes(&bytes))
    }

    pub(crate) fn parse(file: &str, text: &str) -> Result<Self> {
        let mut design = flatten::flatten(file, &rtlil::Text::new(file, text).modules()?)?;
        loops::open(&mut design);
        design.find_clocks();
        Ok(design)
    }

    /// The instance with this name, with or without the top module's name before it.
    pub fn instance_called(&self, name: &str) -> Option<usize> {
        let find = |name: &str| self.instances.iter().position(|one| dotted(&one.path) == name);
        let (top, inner) = name.split_once('.').unwrap_or((name, ""));
        find(name).or_else(|| find(inner).filter(|_| top == self.instances[0].module))
    }

    /// The name of the top module.
    pub fn top(&self) -> &str {
        &self.instances[0].module
    }

    /// Whether an address can select a cell of a memory that is none of its words.
    pub fn has_hidden_words(&self) -> bool {
        self.memories.iter().any(|own| own.is_read && own.size < own.cells())
    }

    /// The statements of one kind, each with its position.
    pub fn all(&self, kind: Kind) -> impl Iterator<Item = (usize, &Statement)> {
        self.statements.iter().enumerate().filter(move |(_, statement)| statement.kind == kind)
    }

    /// The assumptions and the side conditions.
    pub(crate) fn constraints(&self) -> impl Iterator<Item = Bit> {
        let stated = self.all(Kind::Assume).map(|(_, statement)| statement.signal);
        stated.chain(self.side_conditions.iter().copied())
    }

    /// The wires by which values enter an instance.
    pub(crate) fn inputs_of(&self, instance: usize) -> impl Iterator<Item = &Wire> {
        let is_input = |wire: &Wire| wire.direction.is_some_and(|d| d != Direction::Output);
        self.wires.iter().filter(move |wire| wire.instance == instance && is_input(wire))
    }

    pub(crate) fn edge_of(&self, bit: Bit) -> Option<Edge> {
        self.clocks.get(&self.netlist.resolve(bit)).copied()
    }

    /// The clocks among the top module's inputs, as Yosys's witnesses list them.
    pub(crate) fn clock_ports(&self) -> Value {
        let bits = self.inputs_of(0).flat_map(|wire| (0..).zip(&wire.bits).map(move |b| (wire, b)));
        let clock = |(wire, (offset, &bit)): (&Wire, (usize, _))| {
            Some(json!({"path": wire.path, "edge": self.edge_of(bit)?, "offset": offset}))
        };
        bits.filter_map(clock).collect()
    }

    /// The memory whose state a node is.
    pub(crate) fn memory_at(&self, id: NodeId) -> Option<&Memory> {
        match self.netlist[id].op {
            Op::Memory(position) => Some(&self.memories[position]),
            _ => None,
        }
    }

    /// The width of a node, or of its memory's words.
    pub(crate) fn word_width(&self, id: NodeId) -> usize {
        self.memory_at(id).map_or(self.netlist[id].width, |memory| memory.width)
    }

    /// The name of some wire of the source that has such a resolved bit.
    fn wire_with(&self, is_it: impl Fn(Bit) -> bool) -> Option<String> {
        let has_it = |wire: &&Wire| wire.bits.iter().any(|&bit| is_it(self.netlist.resolve(bit)));
        let wire = self.wires.iter().filter(|wire| wire.is_in_source()).find(has_it)?;
        Some(text::legible(&dotted(&wire.path)))
    }

    /// Adds the clocks that SymbiYosys has not marked, such as one of memories alone. A signal
    /// that is also data is not taken for one.
    fn find_clocks(&mut self) {
        let netlist = &self.netlist;
        let resolved = |(&bit, &edge): (&Bit, &Edge)| (netlist.resolve(bit), edge);
        let mut unmarked: FxHashMap<Bit, Edge> =
            self.clock_pins.iter().map(|(bit, edge)| resolved((bit, edge))).collect();
        if !unmarked.is_empty() {
            let operands = netlist.nodes.iter().flat_map(|node| node.operands.iter().flatten());
            for &bit in operands.chain(self.statements.iter().map(|statement| &statement.signal)) {
                unmarked.remove(&netlist.resolve(bit));
            }
        }
        unmarked.extend(self.clocks.iter().map(resolved));
        unmarked.retain(|bit, _| !matches!(bit, Bit::Constant(_)));
        self.clocks = unmarked;
    }
}

impl Wire {
    /// Whether Yosys has named it for a free value of a concurrent assertion's monitor.
    pub(crate) fn is_of_a_monitor(&self) -> bool {
        !self.is_in_source() && self.path.last().is_some_and(|name| name.contains("_proveprop_"))
    }

    /// Whether it has a name in the source.
    pub(crate) fn is_in_source(&self) -> bool {
        !self.path.iter().any(|name| name == "\\_witness_")
    }
}

impl Memory {
    pub(crate) fn cells(&self) -> usize {
        1 << self.index_width
    }

    /// The address of the word that a cell holds, if it holds one.
    pub(crate) fn address_of(&self, cell: usize) -> Option<i64> {
        let word = (cell as i64 - self.offset).rem_euclid(self.cells() as i64);
        (word < self.size as i64).then_some(self.offset + word)
    }

    /// The name of a cell in a Yosys witness. `smtbmc` knows none beyond the number of words.
    pub(crate) fn witness_path(&self, cell: usize) -> Option<NamePath> {
        let is_known = cell < self.size && self.is_in_witness && is_public(&self.path);
        is_known.then(|| [self.path.as_slice(), &[format!("\\[{cell}]")]].concat())
    }

    pub(crate) fn has_first_values(&self) -> bool {
        !self.first.is_empty()
    }

    /// The first value of each bit of a cell.
    pub(crate) fn first_values(&self, cell: usize) -> Vec<Option<bool>> {
        let start = self.address_of(cell).map(|at| (at - self.offset) as usize * self.width);
        let given = start.and_then(|start| self.first.get(start..start + self.width));
        given.map_or_else(|| vec![None; self.width], <[_]>::to_vec)
    }
}

/// A path as people write it.
pub fn dotted(path: &[String]) -> String {
    let names: Vec<&str> = path.iter().map(|n| n.strip_prefix('\\').unwrap_or(n)).collect();
    names.join(".")
}

/// Whether Yosys made up none of the path's names for its own use.
pub(crate) fn is_public(path: &[String]) -> bool {
    path.iter().all(|name| name.starts_with('\\'))
}
