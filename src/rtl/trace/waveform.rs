//! The waveform of a trace, with the timing that `smtbmc` gives its own.
//!
//! Step k begins at k periods, with the active edge of each clock. A model knows no clock: its
//! steps stand for the edges, so they are drawn here.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::confirm::Trace;
use super::replay::Shown;
use crate::format::waveform::dump::{
    Change, Dump, Emit, Kind, MATTER_SCOPE, OWN_SCOPE, STEP_WIDTH, Variable,
};
use crate::format::waveform::{write_fst, write_vcd};
use crate::rtl::design::{Edge, Wire, dotted, is_public};
use crate::rtl::text;

/// The variables that number the steps come first: `smt_step`, as `smtbmc` calls it, and ours.
const STEP_COUNTERS: usize = 2;

/// One line of a waveform viewer.
struct Row {
    scopes: Vec<String>,
    name: String,
    clock: Option<Edge>,
    signal: Shown,
}

/// All the rows, with those of one scope together.
struct Sheet<'a> {
    trace: &'a Trace<'a>,
    rows: Vec<Row>,
    period: u64,
}

impl Trace<'_> {
    /// With a step of this length.
    pub fn write_vcd(&self, period: u64, out: &mut dyn Write) -> io::Result<()> {
        write_vcd(&self.sheet(period), out)
    }

    pub fn write_fst(&self, period: u64, out: &mut dyn Write) -> io::Result<()> {
        write_fst(&self.sheet(period), out)
    }

    /// Every named wire and the memories' words. The wires of the inputs that matter come once more,
    /// in a scope of their own.
    fn sheet(&self, period: u64) -> Sheet<'_> {
        let (replay, design) = (&self.replay, self.replay.design);
        let row = |path: &[String], suffix: &str, clock, signal| {
            let mut scopes = display(design.top(), path);
            let name = scopes.pop().unwrap_or_default() + suffix;
            Row { scopes, name, clock, signal }
        };
        let mut rows = Vec::new();
        // A trace of induction is for people alone, who know none of the wires that Yosys has named.
        let is_shown = |wire: &&Wire| {
            !wire.is_of_a_monitor() && (wire.is_in_source() || replay.anywhere.is_empty())
        };
        for wire in design.wires.iter().filter(is_shown) {
            let clock = design.edge_of(wire.bits[0]).filter(|_| wire.bits.len() == 1);
            rows.extend(replay.shown(&wire.bits).map(|signal| row(&wire.path, "", clock, signal)));
        }
        let ports =
            design.inputs_of(0).chain(design.labels.iter().map(|own| &design.wires[own.part.wire]));
        let mut seen = BTreeSet::new();
        for wire in ports.filter(|wire| wire.is_in_source() && seen.insert(&wire.path)) {
            let data = wire.bits.iter().filter(|&&bit| design.edge_of(bit).is_none());
            let mut nodes = data.filter_map(|&bit| design.netlist.node_of(bit));
            let matters = nodes.any(|id| self.inputs_that_matter.contains(&id));
            if let Some(signal) = replay.shown(&wire.bits).filter(|_| matters) {
                let mut row = row(&wire.path, "", None, signal);
                MATTER_SCOPE.clone_into(&mut row.scopes[0]);
                rows.push(row);
            }
        }
        for memory in design.memories.iter().filter(|memory| is_public(&memory.path)) {
            let digits = memory.index_width.div_ceil(4);
            for (cell, signal) in replay.cells(memory) {
                let lowest = memory.offset.max(0);
                let address = lowest + (cell as i64 - lowest).rem_euclid(memory.cells() as i64);
                let suffix = format!("<{address:0digits$x}>");
                rows.push(row(&memory.path, &suffix, None, signal));
            }
        }
        rows.sort_by(|a, b| (&a.scopes, &a.name).cmp(&(&b.scopes, &b.name)));
        Sheet { trace: self, rows, period }
    }
}

/// Scopes and a name. Viewers take square brackets for a bit range, so they become `<>`.
fn display(top: &str, path: &[String]) -> Vec<String> {
    let mut parts = vec![top.to_owned()];
    for name in path.chunks(1).map(dotted) {
        // A dot follows the name of a generate block.
        match name.split('.').any(str::is_empty) {
            true => parts.push(name),
            false => parts.extend(name.split('.').map(str::to_owned)),
        }
    }
    let escaped = |part: String| {
        let escape = if part.starts_with('$') || part.contains(':') { "\\" } else { "" };
        format!("{escape}{}", text::legible(&part).replace('[', "<").replace(']', ">"))
    };
    parts.into_iter().map(escaped).collect()
}

impl Dump for Sheet<'_> {
    fn variables(&self) -> Vec<Variable> {
        let wire = |scopes: &[String], name: &str, width| Variable {
            scopes: scopes.to_vec(),
            name: name.to_owned(),
            width,
            lowest: None,
            kind: Kind::Wire,
        };
        let own = [OWN_SCOPE.to_owned()];
        let smt_step = Variable { kind: Kind::Integer, ..wire(&[], "smt_step", STEP_WIDTH) };
        let mut variables = vec![smt_step, wire(&own, "step", STEP_WIDTH)];
        variables.extend(self.trace.loop_start.map(|_| wire(&own, "loop", 1)));
        variables
            .extend(self.rows.iter().map(|row| wire(&row.scopes, &row.name, row.signal.width)));
        variables
    }

    /// Every value of every step is given, changed or not: scripts that read `smtbmc`'s waveforms
    /// count on that. A closing edge gives the last step its length.
    fn changes(&self, emit: Emit) -> io::Result<()> {
        let signals = Vec::from_iter(self.rows.iter().map(|row| row.signal));
        self.trace.replay.play(&signals, |step, values| {
            self.begin(step, values, emit)?;
            emit(Change::Time(step as u64 * self.period + self.period / 2))?;
            let mut clocks = self.rows().filter_map(|(at, row)| Some((at, row.clock?)));
            clocks.try_for_each(|(at, edge)| emit(Change::Value(at, level(edge, false))))
        })?;
        self.begin(self.trace.steps(), &[], emit)
    }
}

fn level(edge: Edge, is_active: bool) -> &'static str {
    if (edge == Edge::Posedge) == is_active { "1" } else { "0" }
}

impl Sheet<'_> {
    /// Each with the position of its variable.
    fn rows(&self) -> impl Iterator<Item = (usize, &Row)> {
        (STEP_COUNTERS + usize::from(self.trace.loop_start.is_some())..).zip(&self.rows)
    }

    fn begin(&self, step: usize, values: &[String], emit: Emit) -> io::Result<()> {
        emit(Change::Time(step as u64 * self.period))?;
        let number = format!("{step:0STEP_WIDTH$b}");
        (0..STEP_COUNTERS).try_for_each(|counter| emit(Change::Value(counter, &number)))?;
        if let Some(start) = self.trace.loop_start {
            emit(Change::Value(STEP_COUNTERS, if step < start { "0" } else { "1" }))?;
        }
        for (place, (at, row)) in self.rows().enumerate() {
            let edge = row.clock.map(|edge| level(edge, true));
            if let Some(value) = edge.or(values.get(place).map(String::as_str)) {
                emit(Change::Value(at, value))?;
            }
        }
        Ok(())
    }
}
