//! Writes a simulated trace as VCD or FST, with the timing that `smtbmc` gives its waveforms.
//!
//! Step k begins at k periods, with the active edge of each clock. A model knows no clock: its
//! steps stand for the edges, so they are drawn here.

use std::collections::BTreeSet;
use std::io::{self, Write};

use fst_writer::{
    FstFileType, FstHeaderWriter, FstInfo, FstScopeType, FstSignalType, FstVarDirection, FstVarType,
};
use proveprop::Signal;

use super::Trace;
use crate::rtl::design::netlist::NodeId;
use crate::rtl::design::{Edge, dotted, is_public};
use crate::rtl::text;

/// The variables that number the steps come first: `smt_step`, as `smtbmc` calls it, and ours.
const STEP_COUNTERS: usize = 2;
const STEP_COUNTER_WIDTH: usize = 32;
const MATTER_SCOPE: &str = "inputs_that_matter";
const WRITER: &str = concat!("proveprop ", env!("CARGO_PKG_VERSION"));

/// One line of a waveform viewer.
struct Row<'a> {
    scopes: Vec<String>,
    name: String,
    clock: Option<Edge>,
    signal: &'a Signal,
}

/// All the rows, with those of one scope together.
pub(crate) struct Sheet<'a> {
    rows: Vec<Row<'a>>,
    steps: usize,
    loop_start: Option<usize>,
    period: u64,
}

enum Declaration<'a> {
    Enter(&'a str),
    Leave,
    Variable(&'a str, usize),
}

enum Change<'a> {
    Time(u64),
    /// A variable, by its position among the declarations, and its bits.
    Value(usize, &'a str),
}

impl Trace<'_> {
    /// Every named wire and the memories' words, with a step of this length. The wires of the inputs
    /// that matter come once more, in a scope of their own.
    pub(crate) fn sheet(&self, period: u64, matter: &[NodeId]) -> Sheet<'_> {
        let (replay, design) = (&self.replay, self.replay.design);
        let row = |path: &[String], suffix: &str, clock, signal| {
            let mut scopes = display(&design.instances[0].module, path);
            let name = scopes.pop().unwrap_or_default() + suffix;
            Row { scopes, name, clock, signal }
        };
        let mut rows = Vec::new();
        for wire in &design.wires {
            let clock = design.edge_of(wire.bits[0]).filter(|_| wire.bits.len() == 1);
            rows.extend(replay.signal(&wire.bits).map(|signal| row(&wire.path, "", clock, signal)));
        }
        let ports =
            design.inputs_of(0).chain(design.labels.iter().map(|own| &design.wires[own.part.wire]));
        let mut seen = BTreeSet::new();
        for wire in ports.filter(|wire| wire.is_in_source() && seen.insert(&wire.path)) {
            let data = wire.bits.iter().filter(|&&bit| design.edge_of(bit).is_none());
            let mut nodes = data.filter_map(|&bit| design.netlist.node_of(bit));
            let signal = replay.signal(&wire.bits).filter(|_| nodes.any(|id| matter.contains(&id)));
            if let Some(mut row) = signal.map(|signal| row(&wire.path, "", None, signal)) {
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
        Sheet { rows, steps: self.steps(), loop_start: self.loop_start, period }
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

impl Sheet<'_> {
    pub(crate) fn write_vcd(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut vcd = vcd::Writer::new(out);
        vcd.version(WRITER)?;
        vcd.timescale(1, vcd::TimescaleUnit::NS)?;
        // The crate declares nothing outside a scope, and never counts up to this code.
        let mut codes = vec![vcd::IdCode::from(u32::MAX)];
        writeln!(vcd.writer(), "$var integer {STEP_COUNTER_WIDTH} {} smt_step $end", codes[0])?;
        for declaration in self.declarations() {
            match declaration {
                Declaration::Enter(scope) => vcd.add_module(scope)?,
                Declaration::Leave => vcd.upscope()?,
                Declaration::Variable(name, width) => codes.push(vcd.add_wire(width as u32, name)?),
            }
        }
        vcd.enddefinitions()?;
        self.changes(|change| match change {
            Change::Time(time) => vcd.timestamp(time),
            Change::Value(variable, bits) => {
                vcd.change_vector(codes[variable], bits.bytes().map(|bit| (bit == b'1').into()))
            }
        })
    }

    pub(crate) fn write_fst(&self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(&self.fst().map_err(io::Error::other)?)
    }

    fn fst(&self) -> fst_writer::Result<Vec<u8>> {
        let mut header = FstHeaderWriter::write_to_mem(&FstInfo {
            start_time: 0,
            timescale_exponent: -9,
            version: WRITER.into(),
            date: String::new(),
            file_type: FstFileType::Verilog,
        })?;
        let (mut ids, smt_step) =
            (Vec::new(), Declaration::Variable("smt_step", STEP_COUNTER_WIDTH));
        for declaration in [smt_step].into_iter().chain(self.declarations()) {
            match declaration {
                Declaration::Enter(scope) => header.scope(scope, "", FstScopeType::Module)?,
                Declaration::Leave => header.up_scope()?,
                Declaration::Variable(name, width) => {
                    let (bits, wire) = (FstSignalType::bit_vec(width as u32), FstVarType::Wire);
                    ids.push(header.var(name, bits, wire, FstVarDirection::Implicit, None)?);
                }
            }
        }
        let mut body = header.finish()?;
        self.changes(|change| match change {
            Change::Time(time) => body.time_change(time),
            Change::Value(variable, bits) => body.signal_change(ids[variable], bits.as_bytes()),
        })?;
        Ok(body.finish()?.into_inner())
    }

    fn declarations(&self) -> Vec<Declaration<'_>> {
        let mut declarations = vec![
            Declaration::Enter("proveprop"),
            Declaration::Variable("step", STEP_COUNTER_WIDTH),
        ];
        declarations.extend(self.loop_start.map(|_| Declaration::Variable("loop", 1)));
        declarations.push(Declaration::Leave);
        let mut open: &[String] = &[];
        for row in &self.rows {
            let shared = open.iter().zip(&row.scopes).take_while(|(a, b)| a == b).count();
            declarations.extend(open[shared..].iter().map(|_| Declaration::Leave));
            declarations.extend(row.scopes[shared..].iter().map(|scope| Declaration::Enter(scope)));
            declarations.push(Declaration::Variable(&row.name, row.signal.width()));
            open = &row.scopes;
        }
        declarations.extend(open.iter().map(|_| Declaration::Leave));
        declarations
    }

    /// Gives `emit` every value of every step, changed or not: scripts that read `smtbmc`'s
    /// waveforms count on that. A closing edge gives the last step its length.
    fn changes<E>(&self, mut emit: impl FnMut(Change) -> Result<(), E>) -> Result<(), E> {
        let rows = || (STEP_COUNTERS + usize::from(self.loop_start.is_some())..).zip(&self.rows);
        let level = |edge, active: bool| if (edge == Edge::Posedge) == active { "1" } else { "0" };
        for step in 0..=self.steps {
            let time = step as u64 * self.period;
            emit(Change::Time(time))?;
            let number = format!("{step:0STEP_COUNTER_WIDTH$b}");
            (0..STEP_COUNTERS).try_for_each(|counter| emit(Change::Value(counter, &number)))?;
            if let Some(start) = self.loop_start {
                emit(Change::Value(STEP_COUNTERS, if step < start { "0" } else { "1" }))?;
            }
            for (variable, Row { clock, signal, .. }) in rows() {
                if let Some(edge) = *clock {
                    emit(Change::Value(variable, level(edge, true)))?;
                } else if step < self.steps {
                    emit(Change::Value(variable, signal.value(step)))?;
                }
            }
            if step < self.steps {
                emit(Change::Time(time + self.period / 2))?;
                for (variable, edge) in rows().filter_map(|(at, row)| Some((at, row.clock?))) {
                    emit(Change::Value(variable, level(edge, false)))?;
                }
            }
        }
        Ok(())
    }
}
