//! Sorts Yosys's cells by their kind: statements, free values, storage and logic.

use super::flatten::{Flattener, Scope};
use super::logic::{self, Ports};
use super::netlist::{Bit, Op, Word, resize};
use super::{Edge, Freedom, Label};
use crate::rtl::error::{Error, Result};
use crate::rtl::rtlil::Cell;

/// The cells that `smtbmc` lacks too, and that Yosys's `techmap` turns into others.
pub const MAPPED: [&str; 7] = ["$alu", "$fa", "$lcu", "$lut", "$macc", "$macc_v2", "$sop"];
/// The cells that have no model, here or in `smtbmc`. A statement that depends on one is an error.
const REFUSED: [&str; 13] = [
    "$_MUX4_",
    "$_MUX8_",
    "$_MUX16_",
    "$_TBUF_",
    "$allconst",
    "$allseq",
    "$fsm",
    "$future_ff",
    "$get_tag",
    "$original_tag",
    "$overwrite_tag",
    "$set_tag",
    "$tribuf",
];
/// The cells that give no signal a value.
const IDLE: [&str; 6] =
    ["$input_port", "$print", "$scopeinfo", "$specify2", "$specify3", "$specrule"];
/// The ports of memories, which are read with their declarations.
const MEMORY_PORTS: [&str; 6] =
    ["$meminit", "$meminit_v2", "$memrd", "$memrd_v2", "$memwr", "$memwr_v2"];

impl Flattener<'_> {
    pub(super) fn cell(&mut self, scope: &Scope, cell: &Cell) -> Result<()> {
        let width = scope.port(cell, "Y").len();
        let output = match cell.kind {
            "$assert" | "$assume" | "$cover" | "$live" | "$fair" | "$check" => {
                self.statement(scope, cell);
                return Ok(());
            }
            "$mem" | "$mem_v2" => {
                self.whole_memory(scope, cell);
                return Ok(());
            }
            kind if MEMORY_PORTS.contains(&kind) || IDLE.contains(&kind) => return Ok(()),
            "$connect" => {
                self.join(&scope.port(cell, "A"), &scope.port(cell, "B"));
                return Ok(());
            }
            "$anyseq" | "$anyconst" => self.free_value(scope, cell, width),
            "$initstate" => vec![self.design.netlist.first_step()],
            "$slice" => {
                let offset = cell.parameters.get("OFFSET").map_or(0, |offset| offset.number());
                scope.port(cell, "A").into_iter().skip(offset as usize).collect()
            }
            kind if kind.starts_with('$') && cell.port("Q").is_some() => {
                self.register(scope, cell);
                return Ok(());
            }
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
                    return self.unmodelled(scope, cell);
                };
                output
            }
        };
        self.join(&scope.port(cell, "Y"), &resize(&output, width, false));
        Ok(())
    }

    fn free_value(&mut self, scope: &Scope, cell: &Cell, width: usize) -> Word {
        let (op, operands) = match cell.kind {
            "$anyseq" => (Op::Input, Vec::new()),
            _ => (Op::Register(vec![None; width]), vec![scope.port(cell, "Y")]),
        };
        let value = self.design.netlist.add(op, width, operands);
        let passes = [("$cutpoint.cc", Freedom::CutPoint), ("$setundef.cc", Freedom::Undefined)];
        let freedom = passes.into_iter().find(|own| cell.name.contains(own.0)).map(|own| own.1);
        self.design
            .freedoms
            .extend(value.first().and_then(|&bit| self.design.netlist.node_of(bit)).zip(freedom));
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

    /// A kind that is not known at all may constrain the design, so it is an error at once.
    fn unmodelled(&mut self, scope: &Scope, cell: &Cell) -> Result<()> {
        let is_mapped = MAPPED.contains(&cell.kind);
        let cause = match cell.kind {
            "$allconst" | "$allseq" => {
                "$allconst and $allseq fit neither AIGER nor BTOR2: they need smtbmc".to_owned()
            }
            "$fsm" => {
                "a cell of kind $fsm cannot be checked: add `fsm_map` to the script".to_owned()
            }
            kind if is_mapped || REFUSED.contains(&kind) || kind.starts_with('\\') => {
                format!("a cell of kind {kind} cannot be checked")
            }
            kind => {
                let cause = format!("this version of proveprop does not know cells of kind {kind}");
                return Err(Error::Design(self.about(cell, &cause)));
            }
        };
        self.design.needs_techmap |= is_mapped;
        for (_, signal) in &cell.connections {
            let bits = scope.word(signal);
            let output = self.opaque(cell, &cause, bits.len());
            self.nets.drive_if_undriven(&bits, &output);
        }
        Ok(())
    }
}
