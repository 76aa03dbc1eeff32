//! Memories, whether Yosys has collected their ports into one cell or not.
//!
//! Of two writes to one word, the later port's counts. Reads see the clocked writes of the step
//! before, and the unclocked writes, which `clk2fflogic` makes, of their own step.

use super::flatten::{Flattener, Scope};
use super::netlist::{Bit, Op, Word, resize};
use super::{Memory, NamePath, dotted};
use crate::rtl::error::{Error, Result};
use crate::rtl::rtlil::{Cell, Chunk, Constant};

/// Yosys numbers the bits of a memory with 31 bits.
const MOST_BITS: usize = 1 << 31;

/// A memory as the cells give it.
struct Declaration {
    path: NamePath,
    source: Option<String>,
    width: usize,
    size: usize,
    offset: i64,
    first: Vec<Option<bool>>,
    reads: Vec<Port>,
    writes: Vec<Port>,
}

/// A port that is one word wide.
struct Port {
    address: Word,
    data: Word,
    /// For a write, the bits that it changes.
    mask: Word,
    is_clocked: bool,
}

fn number(cell: &Cell, name: &str) -> i64 {
    cell.parameters.get(name).map_or(0, |value| value.number())
}

/// The bits of a port that is a constant, with `None` for `x`.
fn constant(cell: &Cell, name: &str) -> Vec<Option<bool>> {
    let bits = |chunk: &Chunk| match chunk {
        Chunk::Constant(value) => value.bits(),
        Chunk::Wire(_, bits) => vec![None; bits.len()],
    };
    cell.port(name).into_iter().flatten().flat_map(bits).collect()
}

/// The `at`th piece of this width.
fn piece(word: &[Bit], at: usize, width: usize) -> Word {
    resize(word.get(at * width..).unwrap_or_default(), width, false)
}

impl Flattener<'_> {
    /// A `$mem_v2` cell, in which a wide port stands as several narrow ones.
    pub(super) fn whole_memory(&mut self, scope: &Scope, cell: &Cell) {
        let count = |name: &str| number(cell, name).max(0) as usize;
        let (width, address_width) = (count("WIDTH"), count("ABITS"));
        let ports = |side: &str| {
            let [addresses, data, masks] =
                ["ADDR", "DATA", "EN"].map(|name| scope.port(cell, &format!("{side}_{name}")));
            let clocked = cell.parameters.get(&format!("{side}_CLK_ENABLE")).map(|v| v.bits());
            let port = |at| Port {
                address: piece(&addresses, at, address_width),
                data: piece(&data, at, width),
                mask: piece(&masks, at, width),
                is_clocked: clocked.as_ref().and_then(|bits| *bits.get(at)?) == Some(true),
            };
            (0..data.len().checked_div(width).unwrap_or(0)).map(port).collect()
        };
        self.note_clock_pins(scope, cell, "WR_CLK");
        self.note_clock_pins(scope, cell, "RD_CLK");
        let is_blank = |value: &Constant| value.spelling().ends_with("'x");
        let first = cell.parameters.get("INIT").filter(|value| !is_blank(value));
        let declaration = Declaration {
            path: scope.path_of(cell.name, &cell.attributes),
            source: cell.attributes.text("src"),
            width,
            size: count("SIZE"),
            offset: number(cell, "OFFSET"),
            first: first.map(|value| value.bits()).unwrap_or_default(),
            reads: ports("RD"),
            writes: ports("WR"),
        };
        self.memory(cell, declaration);
    }

    /// The memories whose ports and first values are cells of their own.
    pub(super) fn declared_memories(&mut self, scope: &Scope) -> Result<()> {
        for memory in &scope.module.memories {
            let is_its = |cell: &&Cell| {
                cell.kind.starts_with("$mem")
                    && cell.parameters.text("MEMID").is_some_and(|name| name == memory.name)
            };
            let mut cells: Vec<&Cell> = scope.module.cells.iter().filter(is_its).collect();
            cells.sort_by_key(|cell| number(cell, "PORTID") + number(cell, "PRIORITY"));
            let mut declaration = Declaration {
                path: scope.path_of(memory.name, &memory.attributes),
                source: memory.attributes.text("src"),
                width: memory.width,
                size: memory.size,
                offset: memory.offset,
                first: Vec::new(),
                reads: Vec::new(),
                writes: Vec::new(),
            };
            let Some(&some_cell) = cells.first().filter(|_| memory.width > 0) else { continue };
            if memory.width.saturating_mul(memory.size) > MOST_BITS {
                let cause = format!("memory {} has more than {MOST_BITS} bits", memory.name);
                return Err(Error::Design(self.about(some_cell, &cause)));
            }
            for cell in cells {
                self.note_clock_pins(scope, cell, "CLK");
                match cell.kind.trim_end_matches("_v2") {
                    "$memrd" => declaration.reads.extend(narrow_ports(scope, cell, memory.width)),
                    "$memwr" => declaration.writes.extend(narrow_ports(scope, cell, memory.width)),
                    _ => declaration.initialise(cell),
                }
            }
            self.memory(some_cell, declaration);
        }
        Ok(())
    }

    fn memory(&mut self, cell: &Cell, declaration: Declaration) {
        let Declaration { path, source, width, size, offset, mut first, reads, writes } =
            declaration;
        if width == 0 {
            return;
        }
        let index_width = (size.max(2) - 1).ilog2() as usize + 1;
        let index = |port: &Port| resize(&port.address, index_width, false);
        let netlist = &mut self.design.netlist;
        let node = netlist.add_node(Op::Memory(self.design.memories.len()), 1, Vec::new());
        let written = writes.iter().fold(netlist.result(node), |array, port| {
            netlist.add(
                Op::Write,
                1,
                vec![array, index(port), port.data.clone(), port.mask.clone()],
            )
        });
        let clocked = writes.iter().filter(|port| port.is_clocked).count();
        let visible = if clocked == 0 { written.clone() } else { netlist.result(node) };
        netlist[node].operands.push(written);
        for port in &reads {
            let data = if port.is_clocked {
                self.opaque(cell, "a clocked read port needs `memory_nordff`", width)
            } else if clocked != 0 && clocked != writes.len() {
                self.opaque(cell, "a memory has both clocked and unclocked write ports", width)
            } else {
                self.design.netlist.add(Op::Read, width, vec![visible.clone(), index(port)])
            };
            self.join(&port.data, &data);
        }
        if first.iter().all(Option::is_none) {
            first.clear();
        }
        let is_misplaced = !first.is_empty() && offset % (1 << index_width) != 0;
        if is_misplaced {
            self.design.warnings.push(format!(
                "memory {} starts at address {offset}, so smtbmc gives its initial values to other \
                 words. This check follows the source.",
                dotted(&path)
            ));
        }
        self.design.memories.push(Memory {
            path,
            source,
            node,
            width,
            size,
            offset,
            index_width,
            first,
            visible: visible[0],
            indices: reads.iter().chain(&writes).map(index).collect(),
            is_read: !reads.is_empty(),
            is_in_witness: !reads.is_empty() && cell.port("RD_DATA").is_some() && !is_misplaced,
        });
    }
}

/// The port of a `$memrd` or `$memwr` cell, as one for each word that it spans.
fn narrow_ports(scope: &Scope, cell: &Cell, width: usize) -> Vec<Port> {
    let [address, data, mask] = ["ADDR", "DATA", "EN"].map(|name| scope.port(cell, name));
    let words = data.len() / width;
    let port = |at: usize| {
        let mut address = address.clone();
        for (bit, place) in address.iter_mut().zip(0..words.ilog2()) {
            *bit = Bit::Constant(at >> place & 1 == 1);
        }
        let is_clocked = cell.parameters.is_set("CLK_ENABLE");
        Port { address, data: piece(&data, at, width), mask: piece(&mask, at, width), is_clocked }
    };
    (0..words).map(port).collect()
}

impl Declaration {
    /// Takes the words of a `$meminit` cell.
    fn initialise(&mut self, cell: &Cell) {
        self.first.resize(self.width * self.size, None);
        let address = constant(cell, "ADDR").into_iter().take(32).rev();
        let address = address.fold(0u32, |sum, bit| sum << 1 | u32::from(bit == Some(true)));
        let start = (i64::from(address as i32) - self.offset) * self.width as i64;
        let mask = constant(cell, "EN");
        for (at, value) in constant(cell, "DATA").into_iter().enumerate() {
            let slot = usize::try_from(start + at as i64).ok().and_then(|n| self.first.get_mut(n));
            if let Some(slot) = slot
                && mask.get(at % self.width).is_none_or(|&bit| bit == Some(true))
            {
                *slot = value;
            }
        }
    }
}
