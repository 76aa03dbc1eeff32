//! What a test bench sets before time passes: the registers and memory words that a simulator would
//! leave `x`, or start otherwise than the trace does.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::confirm::Trace;
use super::packed::Packed;
use super::replay::{part_of, runs};
use super::source::{self, Source};
use crate::rtl::design::netlist::{Bit, ZERO};
use crate::rtl::design::{Design, Memory, NamePath, Wire, dotted};

/// A first value.
pub(super) struct Assignment {
    /// The loops that it stands in, if any.
    loops: String,
    target: String,
    value: String,
    /// An enum takes no plain assignment.
    is_enum: bool,
    /// The source gives the same value, which wakes no `always @*`.
    is_initial: bool,
}

/// Where the first values go.
pub(super) struct Targets<'a> {
    pub(super) trace: &'a Trace<'a>,
    pub(super) original: &'a Design,
    pub(super) source: &'a Source,
    pub(super) is_packed: bool,
    /// The name of something as the bench sees it.
    pub(super) reference: &'a dyn Fn(&[String]) -> Option<String>,
}

pub(super) fn literal(bits: &str) -> String {
    format!("{}'b{bits}", bits.len())
}

impl Assignment {
    /// Its statements at the start of time.
    pub(super) fn at_once(&self) -> Vec<String> {
        let Self { loops, target, value, .. } = self;
        let set = |value: &str| match self.is_enum {
            true => format!("{loops}step = $sscanf($sformatf(\"%b\", {value}), \"%b\", {target});"),
            false => format!("{loops}{target} = {value};"),
        };
        self.is_initial
            .then(|| set(&format!("~({value})")))
            .into_iter()
            .chain([set(value)])
            .collect()
    }

    /// Its statement after any `initial` block or reset of the design.
    pub(super) fn again(&self) -> Option<String> {
        let Self { loops, target, value, .. } = self;
        (!self.is_enum && !self.is_initial).then(|| format!("{loops}{target} <= {value};"))
    }
}

/// The select of some bits of a wire, in the source's own numbering.
fn select(wire: &Wire, bits: &Range<usize>) -> String {
    let width = wire.bits.len();
    let index = |at: usize| wire.offset + if wire.ascends { width - 1 - at } else { at } as i64;
    match bits.len() == width {
        true => String::new(),
        false => format!("[{}:{}]", index(bits.end - 1), index(bits.start)),
    }
}

/// A name less its last index.
fn memory_of(word: &[String]) -> String {
    dotted(word).rsplit_once('[').map(|(memory, _)| memory.to_owned()).unwrap_or_default()
}

impl Targets<'_> {
    /// The registers that would not have their value of step 0: those with no initial value, and
    /// those under an asynchronous reset, for which a simulator needs an edge. Also those that
    /// `must_wake` their readers.
    pub(super) fn registers(&self, must_wake: impl Fn(&Wire) -> bool) -> Vec<Assignment> {
        let (replay, stored, mut found) = (&self.trace.replay, stored_bits(self.original), vec![]);
        // `memory_map` has made a register of each word of these.
        let mapped =
            FxHashSet::from_iter(self.original.memories.iter().map(|own| dotted(&own.path)));
        for wire in &replay.design.wires {
            let word = || {
                mapped.contains(&memory_of(&wire.path)).then(|| vec![Some(ZERO); wire.bits.len()])
            };
            let Some(bits) = stored
                .get(&wire.path)
                .cloned()
                .or_else(word)
                .filter(|bits| bits.len() == wire.bits.len())
            else {
                continue;
            };
            let (Some(target), Some(first)) = (
                (self.reference)(&wire.path),
                replay.shown(&wire.bits).map(|own| replay.first(own)),
            ) else {
                continue;
            };
            let (ranges, is_enum) = self.shape(&wire.path);
            for ((), part) in runs(&Vec::from_iter(bits.iter().map(|bit| bit.map(drop)))) {
                let value = part_of(&first, &part);
                let initial = bits[part.clone()].iter().rev().flatten();
                let initial = initial.map(|bit| self.original.initial.get(bit).copied());
                let is_initial = initial.eq(value.chars().map(|digit| Some(digit == '1')));
                let kind = (is_enum || wire.is_enum, is_initial);
                match ranges {
                    _ if is_initial && !must_wake(wire) => {}
                    [] => {
                        found.push(assignment(target.clone() + &select(wire, &part), value, kind))
                    }
                    _ => found.extend(elements((&target, ""), ranges, &first, &part, kind)),
                }
            }
        }
        found
    }

    pub(super) fn memory_words(&self) -> Vec<Assignment> {
        let replay = &self.trace.replay;
        let cells = |memory| replay.cells(memory).into_iter().map(move |(cell, _)| (memory, cell));
        let words = replay.design.memories.iter().flat_map(cells);
        words.filter_map(|(memory, cell)| self.memory_word(memory, cell)).flatten().collect()
    }

    fn memory_word(&self, memory: &Memory, cell: usize) -> Option<Vec<Assignment>> {
        let (replay, target) = (&self.trace.replay, (self.reference)(&memory.path)?);
        let has_free_bits = memory.first_values(cell).contains(&None);
        let word = replay.first_contents(memory, cell).filter(|_| has_free_bits)?;
        let (address, (ranges, is_enum)) = (memory.address_of(cell)?, self.shape(&memory.path));
        Some(match ranges {
            [_, inner @ ..] if !inner.is_empty() => {
                let row = format!("[{address}]");
                elements((&target, &row), inner, &word, &(0..word.len()), (is_enum, false))
            }
            _ => {
                let declared = self.source.declaration(&memory.path).map(|(own, _)| own);
                vec![assignment(
                    target + &source::select(declared, address)?,
                    &word,
                    (is_enum, false),
                )]
            }
        })
    }

    /// The unpacked ranges that are packed into a wire or a memory, and whether it holds enums.
    fn shape(&self, path: &[String]) -> (&[String], bool) {
        let Some((own, is_element)) = self.source.declaration(path) else { return (&[], false) };
        let ranges = if self.is_packed && !is_element { &own.ranges[..] } else { &[] };
        (ranges, self.source.declarations.is_enum(own))
    }
}

fn assignment(target: String, bits: &str, (is_enum, is_initial): (bool, bool)) -> Assignment {
    Assignment { loops: String::new(), target, value: literal(bits), is_enum, is_initial }
}

/// The elements of an array, or of one row of it, that some of these bits belong to.
fn elements(
    (array, row): (&str, &str),
    ranges: &[String],
    value: &str,
    part: &Range<usize>,
    kind: (bool, bool),
) -> Vec<Assignment> {
    let packed = Packed { ranges, width: value.len() };
    if let Some(mut elements) = packed.elements() {
        elements.retain(|(_, bits)| bits.start < part.end && part.start < bits.end);
        let set = |(indices, bits)| {
            assignment(format!("{array}{row}{indices}"), part_of(value, &bits), kind)
        };
        return elements.into_iter().map(set).collect();
    }
    let first = 1 + usize::from(!row.is_empty());
    let bounds =
        |at| ["size", "right", "increment"].map(|of| format!("${of}({array}, {})", first + at));
    let [loops, indices, place] = packed.loops("int", bounds);
    let target = format!("{array}{row}{indices}");
    let value = format!("{} >> {place} * $bits({target})", literal(value));
    // A loop would also assign the elements that are no registers, which simulators refuse.
    let whole = Assignment { loops, target, value, is_enum: kind.0, is_initial: kind.1 };
    Vec::from_iter((part.len() == packed.width).then_some(whole))
}

/// For each wire that is a register of the source, those of its bits that are, resolved.
pub(super) fn stored_bits(original: &Design) -> FxHashMap<&NamePath, Vec<Option<Bit>>> {
    let mut stored: FxHashMap<&NamePath, Vec<Option<Bit>>> = FxHashMap::default();
    for part in &original.registers {
        let wire = &original.wires[part.wire];
        let bits = stored.entry(&wire.path).or_insert_with(|| vec![None; wire.bits.len()]);
        for at in part.bits.clone() {
            bits[at] = Some(original.netlist.resolve(wire.bits[at]));
        }
    }
    stored
}
