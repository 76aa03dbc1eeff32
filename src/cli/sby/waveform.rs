//! Writes a simulated trace as VCD or FST, with the timing that `smtbmc` gives its waveforms.
//!
//! Step k begins at k periods, with the active edge of each clock. A model knows no clock: its
//! steps stand for the edges, so they are drawn here.

use std::io::{self, Write};

use fst_writer::{
    FstFileType, FstHeaderWriter, FstInfo, FstScopeType, FstSignalType, FstVarDirection, FstVarType,
};
use proveprop::Signal;
use serde::Deserialize;

/// The width of `proveprop.step`, the first variable, which numbers the steps.
const STEP_COUNTER_WIDTH: usize = 32;
const WRITER: &str = concat!("proveprop ", env!("CARGO_PKG_VERSION"));

/// The edge on which a clock takes a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Edge {
    Posedge,
    Negedge,
}

/// One line of a waveform viewer.
pub(super) struct Row<'a> {
    pub(super) scopes: Vec<String>,
    pub(super) name: String,
    pub(super) clock: Option<Edge>,
    pub(super) signal: &'a Signal,
}

/// All the rows, with those of one scope together.
pub(super) struct Sheet<'a> {
    rows: Vec<Row<'a>>,
    steps: usize,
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

impl<'a> Sheet<'a> {
    pub(super) fn new(mut rows: Vec<Row<'a>>, steps: usize, period: u64) -> Self {
        rows.sort_by(|a, b| (&a.scopes, &a.name).cmp(&(&b.scopes, &b.name)));
        Self { rows, steps, period }
    }

    pub(super) fn write_vcd(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut vcd = vcd::Writer::new(out);
        vcd.version(WRITER)?;
        vcd.timescale(1, vcd::TimescaleUnit::NS)?;
        let mut codes = Vec::new();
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

    pub(super) fn write_fst(&self, out: &mut dyn Write) -> io::Result<()> {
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
        let mut ids = Vec::new();
        for declaration in self.declarations() {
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
            Declaration::Leave,
        ];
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

    /// Gives `emit` each change in the order of time. A closing edge gives the last step its
    /// length.
    fn changes<E>(&self, mut emit: impl FnMut(Change) -> Result<(), E>) -> Result<(), E> {
        let rows = || (1..).zip(&self.rows);
        let level = |edge, active: bool| if (edge == Edge::Posedge) == active { "1" } else { "0" };
        for step in 0..=self.steps {
            let time = step as u64 * self.period;
            emit(Change::Time(time))?;
            emit(Change::Value(0, &format!("{step:0STEP_COUNTER_WIDTH$b}")))?;
            for (variable, Row { clock, signal, .. }) in rows() {
                if let Some(edge) = *clock {
                    emit(Change::Value(variable, level(edge, true)))?;
                } else if step < self.steps
                    && (step == 0 || signal.value(step) != signal.value(step - 1))
                {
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
