//! Writes a waveform as FST, with the scopes and names that it has as a value change dump.

use std::io::{self, Write};

use fst_writer::{
    FstFileType, FstHeaderWriter, FstInfo, FstScopeType, FstSignalType, FstVarDirection, FstVarType,
};

use super::Waveform;
use super::vcd::PERIOD;

impl Waveform {
    pub(crate) fn write_fst(&self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(&self.fst().map_err(io::Error::other)?)
    }

    fn fst(&self) -> fst_writer::Result<Vec<u8>> {
        let mut header = FstHeaderWriter::write_to_mem(&FstInfo {
            start_time: 0,
            timescale_exponent: -9,
            version: concat!("proveprop ", env!("CARGO_PKG_VERSION")).into(),
            date: String::new(),
            file_type: FstFileType::Verilog,
        })?;
        let counter = self.counter();
        let placed = self.placed(&counter);
        let mut changes = vec![Vec::new(); self.steps];
        let mut open: &[String] = &[];
        for (path, signal) in &placed {
            let (scopes, name) = (&path[..path.len() - 1], &path[path.len() - 1]);
            let shared = open.iter().zip(scopes).take_while(|(a, b)| a == b).count();
            (shared..open.len()).try_for_each(|_| header.up_scope())?;
            scopes[shared..]
                .iter()
                .try_for_each(|own| header.scope(own, "", FstScopeType::Module))?;
            open = scopes;
            let name = match signal.lowest {
                0 => name.clone(),
                lowest => format!("{name} [{}:{lowest}]", lowest + signal.width - 1),
            };
            let kind = if signal.is_state { FstVarType::Reg } else { FstVarType::Wire };
            let bits = FstSignalType::bit_vec(signal.width as u32);
            let id = header.var(name, bits, kind, FstVarDirection::Implicit, None)?;
            signal.changes.iter().for_each(|(step, value)| changes[*step].push((id, value)));
        }
        open.iter().try_for_each(|_| header.up_scope())?;
        let mut body = header.finish()?;
        for (step, changes) in changes.into_iter().chain([Vec::new()]).enumerate() {
            body.time_change(PERIOD * step as u64)?;
            changes
                .into_iter()
                .try_for_each(|(id, bits)| body.signal_change(id, bits.as_bytes()))?;
        }
        Ok(body.finish()?.into_inner())
    }
}
