//! Flip-flops. Each takes a new value in every step, whatever its clock, as for `smtbmc`.
//!
//! SymbiYosys leaves only `$ff` and `$anyinit`. The others come with `skip_prep`.

use super::Edge;
use super::flatten::{Flattener, Scope};
use super::netlist::{Bit, Op, Word, ZERO, resize};
use crate::rtl::rtlil::Cell;

/// A control input, and the level at which it is active.
type Control = (Bit, bool);

/// What stands between a flip-flop's D input and its next value.
struct Controls {
    enable: Option<Control>,
    reset: Option<(Control, Word)>,
    reset_needs_enable: bool,
}

impl Flattener<'_> {
    pub(super) fn register(&mut self, scope: &Scope, cell: &Cell) {
        let output = scope.port(cell, "Q");
        self.design.registers.extend(scope.parts(cell, "Q").into_iter().map(|(_, part)| part));
        self.note_clock_pins(scope, cell, "CLK");
        if let Some(&clock) = scope.port(cell, "C").first() {
            let falls = cell.kind.split('_').nth(2).is_some_and(|pins| pins.starts_with('N'));
            self.design.clock_pins.push((clock, if falls { Edge::Negedge } else { Edge::Posedge }));
        }
        let value = match controls(scope, cell) {
            Some(controls) => {
                let input = resize(&scope.port(cell, "D"), output.len(), false);
                let next = self.next_value(controls, input, &output);
                let op = Op::Register(vec![None; output.len()]);
                self.design.netlist.add(op, output.len(), vec![next])
            }
            None => {
                let cause = format!("a {} needs `async2sync` or `clk2fflogic`", cell.kind);
                self.opaque(cell, &cause, output.len())
            }
        };
        // `clk2fflogic` keeps the source's name on the input of the register that it adds.
        let named = if cell.attributes.is_set("clk2fflogic") { "D" } else { "Q" };
        self.label(scope, cell, named, &value);
        self.join(&output, &value);
    }

    fn next_value(&mut self, controls: Controls, input: Word, present: &[Bit]) -> Word {
        let netlist = &mut self.design.netlist;
        let mut choose = |(bit, level): Control, active: &[Bit], idle: &[Bit]| match level {
            true => netlist.choose(bit, active, idle),
            false => netlist.choose(bit, idle, active),
        };
        let (mut next, mut reset) = (input, controls.reset);
        if let Some((control, value)) = reset.take_if(|_| controls.reset_needs_enable) {
            next = choose(control, &resize(&value, next.len(), false), &next);
        }
        if let Some(control) = controls.enable {
            next = choose(control, &next, present);
        }
        if let Some((control, value)) = reset {
            next = choose(control, &resize(&value, next.len(), false), &next);
        }
        next
    }
}

/// `None` for a latch, or a flip-flop with an asynchronous input.
fn controls(scope: &Scope, cell: &Cell) -> Option<Controls> {
    let pin = |name| scope.port(cell, name).first().copied().unwrap_or(ZERO);
    let (family, enable, reset) = match cell.kind.strip_prefix("$_") {
        None => {
            let control = |name| (pin(name), cell.parameters.is_set(&format!("{name}_POLARITY")));
            let value = cell.parameters.get("SRST_VALUE").map(|value| value.bits());
            let value = value.iter().flatten().map(|&bit| Bit::Constant(bit == Some(true)));
            (cell.kind.get(1..)?.to_owned(), control("EN"), (control("SRST"), value.collect()))
        }
        // The name of a gate ends in its polarities: the clock, the reset and its value, the enable.
        Some(name) => {
            let (family, pins) = name.split_once('_')?;
            let pins = pins.trim_end_matches('_').as_bytes();
            if family.starts_with("DFF") && pins.len() > 2 {
                return None;
            }
            let value = vec![Bit::Constant(pins.get(2) == Some(&b'1'))];
            let reset = ((pin("R"), pins.get(1) == Some(&b'P')), value);
            (family.to_lowercase(), (pin("E"), pins.last() == Some(&b'P')), reset)
        }
    };
    let (enable, reset) = match family.as_str() {
        "ff" | "anyinit" | "dff" => (None, None),
        "dffe" => (Some(enable), None),
        "sdff" => (None, Some(reset)),
        "sdffe" | "sdffce" => (Some(enable), Some(reset)),
        _ => return None,
    };
    Some(Controls { enable, reset, reset_needs_enable: family == "sdffce" })
}
