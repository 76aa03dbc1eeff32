//! Turns each assertion, assumption and cover statement into one signal.

use super::flatten::{Flattener, Scope};
use super::netlist::{Bit, Netlist, Op, ZERO};
use super::{Kind, Statement};
use crate::rtl::rtlil::Cell;

impl Kind {
    /// That of a cell, if it is a statement.
    pub(in crate::rtl) fn of(cell: &Cell) -> Option<Self> {
        let flavor = cell.parameters.text("FLAVOR").filter(|_| cell.kind == "$check");
        Some(match flavor.as_deref().or(cell.kind.strip_prefix('$'))? {
            "assert" => Self::Assert,
            "assume" => Self::Assume,
            "cover" => Self::Cover,
            "live" => Self::Live,
            "fair" => Self::Fair,
            _ => return None,
        })
    }
}

impl Flattener<'_> {
    pub(super) fn statement(&mut self, scope: &Scope, cell: &Cell) {
        let Some(kind) = Kind::of(cell) else { return };
        let first = |name| scope.port(cell, name).first().copied().unwrap_or(ZERO);
        let (mut holds, is_enabled) = (first("A"), first("EN"));
        if cell.parameters.is_set("TRG_ENABLE") {
            self.note_clock_pins(scope, cell, "TRG");
            let cause = "a clocked statement needs `async2sync` or `clk2fflogic`";
            holds = self.opaque(cell, cause, 1)[0];
        }
        let netlist = &mut self.design.netlist;
        let signal = match kind {
            Kind::Assume => netlist.gate("implies", is_enabled, holds),
            Kind::Cover => netlist.gate("and", is_enabled, holds),
            Kind::Assert => and_not(netlist, is_enabled, holds),
            Kind::Live => waits_in_vain(netlist, is_enabled, holds),
            Kind::Fair => {
                let is_waiting = waits(netlist, is_enabled, holds);
                netlist.not(is_waiting)
            }
        };
        let path = scope.path_of(cell.name, &cell.attributes);
        self.design.statements.push(Statement {
            kind,
            path,
            signal,
            condition: holds,
            is_kept: scope.is_kept,
            source: self.design.netlist.origin.source.clone(),
        });
    }
}

fn and_not(netlist: &mut Netlist, a: Bit, b: Bit) -> Bit {
    let not_b = netlist.not(b);
    netlist.gate("and", a, not_b)
}

/// A register that is false at first, rises after `starts`, and falls after `ends`.
fn waits(netlist: &mut Netlist, starts: Bit, ends: Bit) -> Bit {
    let register = netlist.add_node(Op::Register(vec![Some(false)]), 1, Vec::new());
    let is_waiting = Bit::Of(register, 0);
    let is_due = netlist.gate("or", is_waiting, starts);
    netlist[register].operands = vec![vec![and_not(netlist, is_due, ends)]];
    is_waiting
}

/// A free input chooses one step in which the statement is enabled. The result is true from then on
/// until it holds, and never again.
fn waits_in_vain(netlist: &mut Netlist, is_enabled: Bit, holds: Bit) -> Bit {
    let choice = netlist.add(Op::Input, 1, Vec::new())[0];
    let is_chosen = netlist.gate("and", is_enabled, choice);
    let was_chosen = waits(netlist, is_chosen, ZERO);
    let is_first = and_not(netlist, is_chosen, was_chosen);
    waits(netlist, is_first, holds)
}
