//! Writes a value change dump.

use std::io::{self, Write};

use vcd::{IdCode, ReferenceIndex, TimescaleUnit, VarType, Writer};

use super::dump::{Change, Declaration, Dump, Kind, Variable, WRITER, declarations};

pub(crate) fn write_vcd(dump: &dyn Dump, out: &mut dyn Write) -> io::Result<()> {
    let (variables, mut codes) = (dump.variables(), Vec::new());
    let mut vcd = Writer::new(io::BufWriter::new(out));
    vcd.version(WRITER)?;
    vcd.timescale(1, TimescaleUnit::NS)?;
    for declaration in declarations(&variables) {
        match declaration {
            Declaration::Enter(scope) => vcd.add_module(scope)?,
            Declaration::Leave => vcd.upscope()?,
            Declaration::Variable(variable) => codes.push(declare(&mut vcd, variable)?.to_string()),
        }
    }
    vcd.enddefinitions()?;
    dump.changes(&mut |change| match change {
        Change::Time(time) => vcd.timestamp(time),
        Change::Value(at, bits) => {
            let is_scalar = bits.len() == 1 && variables[at].lowest.is_some();
            let (before, after) = if is_scalar { ("", "") } else { ("b", " ") };
            let line = [before, bits, after, &codes[at], "\n"];
            line.iter().try_for_each(|part| vcd.writer().write_all(part.as_bytes()))
        }
    })?;
    vcd.flush()
}

fn declare(vcd: &mut Writer<impl Write>, variable: &Variable) -> io::Result<IdCode> {
    let Variable { name, width, lowest, kind, .. } = variable;
    let kind = match kind {
        Kind::Wire => VarType::Wire,
        Kind::Register => VarType::Reg,
        Kind::Integer => VarType::Integer,
    };
    if variable.scopes.is_empty() {
        // The crate declares nothing outside a scope, and never counts up to this code.
        let code = IdCode::from(u32::MAX);
        return writeln!(vcd.writer(), "$var {kind} {width} {code} {name} $end").map(|()| code);
    }
    let index = |bit: usize| i32::try_from(bit).unwrap_or(i32::MAX);
    let range = match (width, *lowest) {
        (1, Some(0)) | (_, None) => None,
        (1, Some(bit)) => Some(ReferenceIndex::BitSelect(index(bit))),
        (_, Some(bit)) => Some(ReferenceIndex::Range(index(bit + width - 1), index(bit))),
    };
    vcd.add_var(kind, *width as u32, name, range)
}
