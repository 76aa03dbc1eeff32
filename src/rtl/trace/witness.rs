//! A trace as a Yosys witness, and as constraints for `smtbmc`.
//!
//! Both give only what the design leaves free, under the names that `smtbmc` knows.

use std::fmt::Write;
use std::ops::Range;

use proveprop::Signal;
use rustc_hash::FxHashSet;
use serde_json::json;

use super::Trace;
use super::replay::part_of;
use super::run::binary;
use crate::rtl::design::netlist::{Bit, Op};
use crate::rtl::design::{Design, Memory, NamePath, Wire, dotted, is_public};

/// Some bits of a wire or of a memory's cell, with their value in step 0 or in each step.
struct Free<'a> {
    place: Place<'a>,
    bits: Range<usize>,
    is_first_only: bool,
    values: Vec<String>,
}

enum Place<'a> {
    Wire(&'a Wire),
    Cell(&'a Memory, usize, &'a Signal),
}

/// The runs of positions at which something is the same and not `None`.
pub(super) fn runs<T: Copy + PartialEq>(all: &[Option<T>]) -> Vec<(T, Range<usize>)> {
    let (mut runs, mut start) = (Vec::new(), 0);
    for run in all.chunk_by(|a, b| a == b) {
        runs.extend(run[0].map(|what| (what, start..start + run.len())));
        start += run.len();
    }
    runs
}

/// Whether a bit is free in step 0 only, if it is free at all.
fn is_first_only(design: &Design, bit: Bit) -> Option<bool> {
    let Bit::Of(id, at) = design.netlist.resolve(bit) else { return None };
    match &design.netlist[id].op {
        Op::Input => Some(false),
        Op::Register(first) => first[at as usize].is_none().then_some(true),
        _ => None,
    }
}

impl Trace<'_> {
    fn free_values(&self) -> Vec<Free<'_>> {
        let (replay, design) = (&self.replay, self.replay.design);
        let mut found = Vec::new();
        let ports = design.inputs_of(0).map(|wire| (wire, 0, &wire.bits));
        let labels = design.labels.iter();
        let labels = labels.map(|l| (&design.wires[l.part.wire], l.part.bits.start, &l.bits));
        let mut named = FxHashSet::default();
        for (wire, start, word) in ports.chain(labels) {
            let Some(signal) = replay.signal(word) else { continue };
            let kind = |(at, &bit): (usize, &Bit)| {
                is_first_only(design, bit).filter(|_| named.insert((&wire.path, at)))
            };
            for (is_first_only, bits) in runs(&Vec::from_iter((start..).zip(word).map(kind))) {
                let steps = 0..if is_first_only { 1 } else { self.steps() };
                let values = steps.map(|step| part_of(signal.value(step), &bits).into()).collect();
                let bits = start + bits.start..start + bits.end;
                found.push(Free { place: Place::Wire(wire), bits, is_first_only, values });
            }
        }
        for memory in design.memories.iter().filter(|memory| memory.is_read) {
            for (cell, signal) in replay.cells(memory) {
                let word = replay.run.first(design, memory.node, cell);
                let first = memory.first_values(cell).into_iter();
                for ((), bits) in
                    runs(&Vec::from_iter(first.map(|bit| bit.is_none().then_some(()))))
                {
                    let (place, values) =
                        (Place::Cell(memory, cell, signal), vec![binary(&word[bits.clone()])]);
                    found.push(Free { place, bits, is_first_only: true, values });
                }
            }
        }
        found
    }

    /// The `.yw` file, which `smtbmc --yw` and Yosys's `sim` replay.
    pub(crate) fn yosys_witness(&self) -> String {
        let path = |free: &Free| match free.place {
            Place::Wire(wire) => Some(wire.path.clone()),
            Place::Cell(memory, cell, _) => memory.witness_path(cell),
        };
        let named = self.free_values().into_iter().filter_map(|free| Some((path(&free)?, free)));
        let mut named: Vec<(NamePath, Free)> = named.collect();
        named.sort_by_key(|(_, free)| free.is_first_only);
        let signals = named.iter().map(|(path, Free { bits, is_first_only, .. })| {
            json!({"path": path, "width": bits.len(), "offset": bits.start, "init_only": is_first_only})
        });
        let step = |step: usize| {
            let values = named.iter().rev().filter_map(|(_, free)| free.values.get(step));
            json!({"bits": values.map(String::as_str).collect::<String>()})
        };
        let witness = json!({
            "format": "Yosys Witness Trace",
            "generator": "proveprop",
            "clocks": self.replay.design.clock_ports(),
            "signals": Vec::from_iter(signals),
            "steps": Vec::from_iter((0..self.steps()).map(step)),
        });
        format!("{witness:#}\n")
    }

    /// The `.smtc` file, which makes `smtbmc` follow the trace.
    pub(crate) fn constraints(&self) -> String {
        let (first, every): (Vec<Free>, Vec<Free>) =
            self.free_values().into_iter().partition(|free| free.is_first_only);
        let mut text = String::from("initial\n");
        text.extend(first.iter().filter_map(|free| self.assumption(free, 0)));
        for step in 0..self.steps() {
            let _ = writeln!(text, "\nstate {step}");
            text.extend(every.iter().filter_map(|free| self.assumption(free, step)));
        }
        text
    }

    /// It is about the wire or the cell itself, which need not have the value that it names.
    fn assumption(&self, free: &Free, step: usize) -> Option<String> {
        let (path, signal) = match free.place {
            Place::Wire(wire) => (&wire.path, self.replay.signal(&wire.bits)?),
            Place::Cell(memory, _, signal) => (&memory.path, signal),
        };
        // In this format a name ends at a bracket that a parenthesis follows.
        let name = Some(dotted(path)).filter(|name| is_public(path) && !name.contains("])"))?;
        let mut value = format!("#b{}", part_of(signal.value(step), &free.bits));
        let mut term = format!("[{name}]");
        if let Place::Cell(memory, cell, _) = free.place {
            term = format!("(select {term} #b{cell:0digits$b})", digits = memory.index_width);
        } else if signal.width() == 1 {
            value = (value == "#b1").to_string();
        }
        if signal.width() != free.bits.len() {
            term = format!("((_ extract {} {}) {term})", free.bits.end - 1, free.bits.start);
        }
        Some(format!("assume (= {term} {value})\n"))
    }
}
