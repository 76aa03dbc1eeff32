//! A trace as a Yosys witness, and as constraints for `smtbmc`.
//!
//! Both give only what the design leaves free, under the names that `smtbmc` knows.

use std::io::{self, Write};
use std::ops::Range;

use rustc_hash::FxHashSet;
use serde_json::json;

use super::confirm::Trace;
use super::replay::{Shown, part_of, runs};
use crate::rtl::design::netlist::{Bit, Op};
use crate::rtl::design::{Memory, NamePath, Wire, dotted, is_public};
use crate::rtl::text;

/// Some bits of a wire or of a memory's cell.
struct Free<'a> {
    place: Place<'a>,
    bits: Range<usize>,
    value: Value,
}

enum Place<'a> {
    Wire(&'a Wire),
    Cell(&'a Memory, usize, Shown),
}

enum Value {
    /// They are free in step 0 only.
    First(String),
    /// They are these bits of an input.
    Input(Shown, Range<usize>),
}

impl Free<'_> {
    fn is_first_only(&self) -> bool {
        matches!(self.value, Value::First(_))
    }
}

impl Trace<'_> {
    /// Whether a bit is free in step 0 only, if it is free at all.
    fn is_first_only(&self, bit: Bit) -> Option<bool> {
        let netlist = &self.replay.design.netlist;
        let Bit::Of(id, at) = netlist.resolve(bit) else { return None };
        match &netlist[id].op {
            Op::Input => Some(false),
            Op::Register(first) => {
                (first[at as usize].is_none() || self.replay.anywhere.contains(&id)).then_some(true)
            }
            _ => None,
        }
    }

    /// Those that are free in every step come first.
    fn free_values(&self) -> Vec<Free<'_>> {
        let (replay, design) = (&self.replay, self.replay.design);
        let mut found = Vec::new();
        let ports = design.inputs_of(0).map(|wire| (wire, 0, &wire.bits));
        let labels = design.labels.iter();
        let labels = labels.map(|l| (&design.wires[l.part.wire], l.part.bits.start, &l.bits));
        let mut named = FxHashSet::default();
        for (wire, start, word) in ports.chain(labels) {
            let Some(shown) = replay.shown(word) else { continue };
            let kind = |(at, &bit): (usize, &Bit)| {
                self.is_first_only(bit).filter(|_| named.insert((&wire.path, at)))
            };
            for (is_first_only, own) in runs(&Vec::from_iter((start..).zip(word).map(kind))) {
                let bits = start + own.start..start + own.end;
                let value = match is_first_only {
                    true => Value::First(part_of(&replay.first(shown), &own).into()),
                    false => Value::Input(shown, own),
                };
                found.push(Free { place: Place::Wire(wire), bits, value });
            }
        }
        for memory in design.memories.iter().filter(|memory| memory.is_read) {
            let is_anywhere = replay.anywhere.contains(&memory.node);
            for (cell, shown) in replay.cells(memory) {
                let Some(word) = replay.first_contents(memory, cell) else { continue };
                let first = memory.first_values(cell).into_iter();
                let free = first.map(|bit| (is_anywhere || bit.is_none()).then_some(()));
                for ((), bits) in runs(&Vec::from_iter(free)) {
                    let value = Value::First(part_of(&word, &bits).into());
                    found.push(Free { place: Place::Cell(memory, cell, shown), bits, value });
                }
            }
        }
        found.sort_by_key(Free::is_first_only);
        found
    }

    /// The `.yw` file, which `smtbmc --yw` and Yosys's `sim` replay.
    pub fn write_yosys_witness(&self, out: &mut dyn Write) -> io::Result<()> {
        let path = |free: &Free| match free.place {
            Place::Wire(wire) => Some(wire.path.clone()),
            Place::Cell(memory, cell, _) => memory.witness_path(cell),
        };
        let named = self.free_values().into_iter().filter_map(|free| Some((path(&free)?, free)));
        let named: Vec<(NamePath, Free)> = named.collect();
        let signals = named.iter().map(|(path, free @ Free { bits, .. })| {
            json!({"path": path, "width": bits.len(), "offset": bits.start, "init_only": free.is_first_only()})
        });
        let head = json!({
            "format": "Yosys Witness Trace",
            "generator": "proveprop",
            "clocks": self.replay.design.clock_ports(),
            "signals": Vec::from_iter(signals),
        });
        // The steps are written as they come, as the object's last member.
        let head = format!("{head:#}").trim_end_matches(['}', '\n']).to_owned();
        out.write_all(&text::to_bytes(&(head + ",\n  \"steps\": [")))?;
        let (mut first, mut inputs, mut parts) = (String::new(), Vec::new(), Vec::new());
        for (_, free) in named.iter().rev() {
            match &free.value {
                Value::First(digits) => first += digits,
                Value::Input(shown, bits) => {
                    inputs.push(*shown);
                    parts.push(bits);
                }
            }
        }
        self.replay.play(&inputs, |step, values| {
            let mut bits = std::mem::take(&mut first);
            bits.extend(values.iter().zip(&parts).map(|(value, part)| part_of(value, part)));
            let comma = if step > 0 { "," } else { "" };
            write!(out, "{comma}\n    {{\n      \"bits\": \"{bits}\"\n    }}")
        })?;
        out.write_all(b"\n  ]\n}\n")
    }

    /// The `.smtc` file, which makes `smtbmc` follow the trace.
    pub fn write_constraints(&self, out: &mut dyn Write) -> io::Result<()> {
        let all = self.free_values();
        let all =
            all.iter().filter_map(|free| Some((self.assumption(free)?, free.is_first_only())));
        let (first, every): (Vec<_>, Vec<_>) = all.partition(|&(_, is_first_only)| is_first_only);
        out.write_all(b"initial\n")?;
        first.iter().try_for_each(|(own, _)| own.write(out, &self.replay.first(own.shown)))?;
        let signals = Vec::from_iter(every.iter().map(|(own, _)| own.shown));
        self.replay.play(&signals, |step, values| {
            writeln!(out, "\nstate {step}")?;
            every.iter().zip(values).try_for_each(|((own, _), value)| own.write(out, value))
        })
    }

    /// It is about the wire or the cell itself, which need not have the value that it names.
    fn assumption(&self, free: &Free) -> Option<Assumption> {
        let (path, shown) = match free.place {
            Place::Wire(wire) => (&wire.path, self.replay.shown(&wire.bits)?),
            Place::Cell(memory, _, shown) => (&memory.path, shown),
        };
        // In this format a name ends at a bracket that a parenthesis follows.
        let name = Some(dotted(path)).filter(|name| is_public(path) && !name.contains("])"))?;
        let mut term = format!("[{name}]");
        if let Place::Cell(memory, cell, _) = free.place {
            term = format!("(select {term} #b{cell:0digits$b})", digits = memory.index_width);
        }
        if shown.width != free.bits.len() {
            term = format!("((_ extract {} {}) {term})", free.bits.end - 1, free.bits.start);
        }
        let is_boolean = shown.width == 1 && matches!(free.place, Place::Wire(_));
        Some(Assumption { term: text::to_bytes(&term), shown, bits: free.bits.clone(), is_boolean })
    }
}

/// That a term has the value of some bits of a signal.
struct Assumption {
    term: Vec<u8>,
    shown: Shown,
    bits: Range<usize>,
    is_boolean: bool,
}

impl Assumption {
    fn write(&self, out: &mut dyn Write, value: &str) -> io::Result<()> {
        out.write_all(b"assume (= ")?;
        out.write_all(&self.term)?;
        match self.is_boolean {
            true => writeln!(out, " {})", value == "1"),
            false => writeln!(out, " #b{})", part_of(value, &self.bits)),
        }
    }
}
