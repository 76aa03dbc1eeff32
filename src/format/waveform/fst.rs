//! Writes FST. Its header is finished last, so the compressed file is held in memory until then.

use std::io::{self, Write};

use fst_writer::{
    FstFileType, FstHeaderWriter, FstInfo, FstScopeType, FstSignalType, FstVarDirection, FstVarType,
};

use super::dump::{Change, Declaration, Dump, Kind, Variable, WRITER, declarations};

/// Changes are compressed as a block once they take this many bytes.
const BLOCK_BYTES: usize = 4 << 20;

pub(crate) fn write_fst(dump: &dyn Dump, out: &mut dyn Write) -> io::Result<()> {
    let info = FstInfo {
        start_time: 0,
        timescale_exponent: -9,
        version: WRITER.into(),
        date: String::new(),
        file_type: FstFileType::Verilog,
    };
    let mut header = FstHeaderWriter::write_to_mem(&info).map_err(io::Error::other)?;
    let (variables, mut ids) = (dump.variables(), Vec::new());
    for declaration in declarations(&variables) {
        let declared = match declaration {
            Declaration::Enter(scope) => header.scope(scope, "", FstScopeType::Module),
            Declaration::Leave => header.up_scope(),
            Declaration::Variable(Variable { name, width, lowest, kind, .. }) => {
                let name = match *lowest {
                    Some(lowest @ 1..) => format!("{name} [{}:{lowest}]", lowest + width - 1),
                    _ => name.clone(),
                };
                let kind = if *kind == Kind::Register { FstVarType::Reg } else { FstVarType::Wire };
                let bits = FstSignalType::bit_vec(*width as u32);
                header.var(name, bits, kind, FstVarDirection::Implicit, None).map(|id| ids.push(id))
            }
        };
        declared.map_err(io::Error::other)?;
    }
    let mut body = header.finish().map_err(io::Error::other)?;
    dump.changes(&mut |change| {
        let written = match change {
            Change::Time(time) if body.size() > BLOCK_BYTES => {
                body.flush().and_then(|()| body.time_change(time))
            }
            Change::Time(time) => body.time_change(time),
            Change::Value(at, bits) => body.signal_change(ids[at], bits.as_bytes()),
        };
        written.map_err(io::Error::other)
    })?;
    out.write_all(&body.finish().map_err(io::Error::other)?.into_inner())
}
