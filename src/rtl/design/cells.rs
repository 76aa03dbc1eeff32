//! Sorts Yosys's cells by their kind: statements, free values, storage and logic.

use super::flatten::{Flattener, Scope};
use super::logic::{self, Ports};
use super::netlist::{Bit, Op, Word, resize};
use super::{Edge, Label};
use crate::rtl::rtlil::Cell;

/// The cells that `smtbmc` lacks too, and that Yosys's `techmap` turns into others.
pub(crate) const MAPPED: [&str; 8] =
    ["$alu", "$fa", "$lcu", "$lut", "$macc", "$macc_v2", "$pow", "$sop"];
/// The names that Yosys gives the outputs of its cells.
const OUTPUTS: [&str; 6] = ["Y", "Q", "X", "CO", "DATA", "RD_DATA"];

impl Flattener<'_> {
    pub(super) fn cell(&mut self, scope: &Scope, cell: &Cell) {
        let width = scope.port(cell, "Y").len();
        let output = match cell.kind {
            "$assert" | "$assume" | "$cover" | "$live" | "$fair" | "$check" => {
                return self.statement(scope, cell);
            }
            "$mem" | "$mem_v2" => return self.whole_memory(scope, cell),
            kind if kind.starts_with("$mem") => return,
            "$anyseq" | "$anyconst" => self.free_value(scope, cell, width),
            "$initstate" => vec![self.design.netlist.first_step()],
            "$slice" => {
                let offset = cell.parameters.get("OFFSET").map_or(0, |offset| offset.number());
                scope.port(cell, "A").into_iter().skip(offset as usize).collect()
            }
            _ if cell.port("Q").is_some() => return self.register(scope, cell),
            kind => {
                let ports = Ports {
                    input: &|name| scope.port(cell, name),
                    a_is_signed: cell.parameters.is_set("A_SIGNED"),
                    b_is_signed: cell.parameters.is_set("B_SIGNED"),
                    width,
                };
                if logic::smtbmc_differs(kind, &ports) {
                    let cause = "smtbmc shifts a sign in here, as the distance is wider than the \
                                 value. This check follows the source, and shifts zeros in.";
                    self.design.warnings.push(self.about(cell, cause));
                }
                let Some(output) = logic::output(&mut self.design.netlist, kind, &ports) else {
                    return self.unknown(scope, cell);
                };
                output
            }
        };
        self.join(&scope.port(cell, "Y"), &resize(&output, width, false));
    }

    fn free_value(&mut self, scope: &Scope, cell: &Cell, width: usize) -> Word {
        let (op, operands) = match cell.kind {
            "$anyseq" => (Op::Input, Vec::new()),
            _ => (Op::Register(vec![None; width]), vec![scope.port(cell, "Y")]),
        };
        let value = self.design.netlist.add(op, width, operands);
        self.label(scope, cell, "Y", &value);
        value
    }

    /// Lets witnesses give `value` under the names of the wires at a port.
    pub(super) fn label(&mut self, scope: &Scope, cell: &Cell, port: &str, value: &[Bit]) {
        for (at, part) in scope.parts(cell, port) {
            let bits = value.get(at..at + part.bits.len()).map(<[Bit]>::to_vec);
            self.design.labels.extend(bits.map(|bits| Label { part, bits }));
        }
    }

    /// Notes the bits at a port as clocks, with the edges that the port's polarity gives.
    pub(super) fn note_clock_pins(&mut self, scope: &Scope, cell: &Cell, port: &str) {
        let polarity = cell.parameters.get(&format!("{port}_POLARITY")).map(|value| value.bits());
        for (bit, rises) in scope.port(cell, port).into_iter().zip(polarity.unwrap_or_default()) {
            let edge = if rises == Some(true) { Edge::Posedge } else { Edge::Negedge };
            self.design.clock_pins.push((bit, edge));
        }
    }

    pub(super) fn opaque(&mut self, cell: &Cell, cause: &str, width: usize) -> Word {
        let op = Op::Opaque(self.about(cell, cause));
        self.design.netlist.add(op, width, Vec::new())
    }

    /// A cell with no output, such as `$print`, is left out by this.
    fn unknown(&mut self, scope: &Scope, cell: &Cell) {
        let cause = match cell.kind {
            "$allconst" | "$allseq" => {
                "$allconst and $allseq fit neither AIGER nor BTOR2: they need smtbmc".to_owned()
            }
            kind => format!("a cell of kind {kind} cannot be checked"),
        };
        self.design.needs_techmap |= MAPPED.contains(&cell.kind);
        let is_instance = cell.kind.starts_with('\\');
        for (port, signal) in &cell.connections {
            if is_instance || OUTPUTS.contains(&&port[1..]) {
                let bits = scope.word(signal);
                let output = self.opaque(cell, &cause, bits.len());
                self.join(&bits, &output);
            }
        }
    }
}
