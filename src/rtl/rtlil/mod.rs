//! RTLIL, the text form of Yosys's netlists, as `write_rtlil` spells it. It has no meaning here.

mod constant;
mod read;
mod words;

use std::ops::Range;

use rustc_hash::FxHashMap;

pub(super) use self::constant::Constant;
pub(super) use self::read::Text;

/// Attributes or parameters, by their names without the backslash.
#[derive(Debug, Default)]
pub(super) struct Table<'a>(pub(super) Vec<(&'a str, Constant<'a>)>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Input,
    Output,
    Inout,
}

#[derive(Debug, Default)]
pub(super) struct Wire<'a> {
    pub(super) name: &'a str,
    pub(super) attributes: Table<'a>,
    pub(super) width: usize,
    /// The position of its lowest bit among the bits of all the module's wires.
    pub(super) start: usize,
    /// The least index that the source gives one of its bits.
    pub(super) offset: i64,
    /// Whether that is the index of its most significant bit, as in `[0:7]`.
    pub(super) ascends: bool,
    pub(super) direction: Option<Direction>,
    /// For the declaration of a memory, the number of words.
    pub(super) size: usize,
}

/// A part of a signal.
#[derive(Clone, Debug)]
pub(super) enum Chunk<'a> {
    Constant(Constant<'a>),
    /// Some bits of the wire at this position in the module.
    Wire(usize, Range<usize>),
}

/// Chunks, the least significant first.
pub(super) type Signal<'a> = Vec<Chunk<'a>>;

#[derive(Debug, Default)]
pub(super) struct Cell<'a> {
    pub(super) kind: &'a str,
    pub(super) name: &'a str,
    pub(super) line: usize,
    pub(super) attributes: Table<'a>,
    pub(super) parameters: Table<'a>,
    /// By the ports' names, with the backslash.
    pub(super) connections: Vec<(&'a str, Signal<'a>)>,
}

#[derive(Debug, Default)]
pub(super) struct Module<'a> {
    pub(super) name: &'a str,
    pub(super) attributes: Table<'a>,
    pub(super) parameters: Table<'a>,
    pub(super) wires: Vec<Wire<'a>>,
    pub(super) wires_by_name: FxHashMap<&'a str, usize>,
    /// The bits of all wires together.
    pub(super) bits: usize,
    /// The memories whose ports are cells of their own.
    pub(super) memories: Vec<Wire<'a>>,
    pub(super) cells: Vec<Cell<'a>>,
    pub(super) connections: Vec<[Signal<'a>; 2]>,
    /// The line of its first process, which is not read. A library's unused white boxes have some.
    pub(super) process: Option<usize>,
    pub(super) last_line: usize,
}

impl<'a> Table<'a> {
    pub(super) fn get(&self, name: &str) -> Option<Constant<'a>> {
        self.0.iter().find(|(key, _)| *key == name).map(|&(_, value)| value)
    }

    pub(super) fn is_set(&self, name: &str) -> bool {
        self.get(name).is_some_and(|value| value.bits().contains(&Some(true)))
    }

    pub(super) fn text(&self, name: &str) -> Option<String> {
        self.get(name)?.text()
    }
}

impl<'a> Cell<'a> {
    /// The signal at a port of one of Yosys's own cells.
    pub(super) fn port(&self, name: &str) -> Option<&Signal<'a>> {
        let is_it = |port: &str| port.strip_prefix('\\') == Some(name);
        self.connections.iter().find(|(port, _)| is_it(port)).map(|(_, signal)| signal)
    }
}
