//! Writes a waveform as a value change dump.
//!
//! Dots in names become scopes. Whatever a name holds, it stays one word of the file, and no two
//! signals of a scope are shown under one name.

use std::collections::BTreeMap;
use std::io::{self, Write};

use vcd::{IdCode, ReferenceIndex, TimescaleUnit, Value, VarType, Writer};

use super::{Signal, Waveform};

/// Nanoseconds in one step.
pub(super) const PERIOD: u64 = 10;
const DESIGN_SCOPE: &str = "design";
/// The scope of the step counter and of the signal that shows the failure.
const OWN_SCOPE: &str = "proveprop";
const MATTER_SCOPE: &str = "inputs_that_matter";

impl Waveform {
    pub(super) fn counter(&self) -> Signal {
        let mut counter = Signal::new("step".to_owned(), 32, false);
        (0..self.steps).for_each(|step| counter.record(step, format!("{step:032b}")));
        counter
    }

    /// Each signal with its scopes and its name, sorted by scope.
    pub(super) fn placed<'a>(&'a self, counter: &'a Signal) -> Vec<(Vec<String>, &'a Signal)> {
        let design = self.signals.iter().map(|signal| (path(DESIGN_SCOPE, signal), signal));
        let matter = self.matter.iter().map(|&at| &self.signals[at]);
        let matter = matter.map(|signal| (path(MATTER_SCOPE, signal), signal));
        let own = self.failures.iter().chain([counter]);
        let own = own.map(|signal| (vec![OWN_SCOPE.to_owned(), identifier(&signal.name)], signal));
        let mut placed: Vec<(Vec<String>, &Signal)> = design.chain(matter).chain(own).collect();
        placed.sort_by(|(a, _), (b, _)| a[..a.len() - 1].cmp(&b[..b.len() - 1]));
        placed
    }

    pub(crate) fn write_vcd(&self, out: &mut dyn Write) -> io::Result<()> {
        let counter = self.counter();
        let placed = self.placed(&counter);
        let mut writer = Writer::new(io::BufWriter::new(out));
        writer.version(concat!("proveprop ", env!("CARGO_PKG_VERSION")))?;
        writer.timescale(1, TimescaleUnit::NS)?;
        let codes = declare(&mut writer, &placed)?;
        let mut changes = vec![Vec::new(); self.steps];
        for ((_, signal), code) in placed.iter().zip(codes) {
            signal.changes.iter().for_each(|(step, value)| changes[*step].push((code, value)));
        }
        for (step, changes) in changes.into_iter().enumerate() {
            writer.timestamp(PERIOD * step as u64)?;
            for (code, value) in changes {
                match value.as_bytes() {
                    [digit] => writer.change_scalar(code, *digit == b'1')?,
                    digits => writer
                        .change_vector(code, digits.iter().map(|&d| Value::from(d == b'1')))?,
                }
            }
        }
        // Viewers end at the last time, which would hide the last step.
        writer.timestamp(PERIOD * self.steps as u64)?;
        writer.flush()
    }
}

/// Writes the scopes and variables, which come sorted by scope.
fn declare(
    writer: &mut Writer<impl Write>,
    placed: &[(Vec<String>, &Signal)],
) -> io::Result<Vec<IdCode>> {
    let (mut codes, mut open): (_, &[String]) = (Vec::new(), &[]);
    let mut uses: BTreeMap<(&[String], usize), usize> = BTreeMap::new();
    for (path, signal) in placed {
        let (scopes, name) = (&path[..path.len() - 1], &path[path.len() - 1]);
        let shared = open.iter().zip(scopes).take_while(|(a, b)| a == b).count();
        (shared..open.len()).try_for_each(|_| writer.upscope())?;
        scopes[shared..].iter().try_for_each(|scope| writer.add_module(scope))?;
        open = scopes;
        let name = match *uses.entry((path, signal.lowest)).and_modify(|n| *n += 1).or_insert(1) {
            1 => name.clone(),
            // No identifier holds a `#` of its own.
            count => format!("{name}#{count}"),
        };
        let index = |bit: usize| i32::try_from(bit).unwrap_or(i32::MAX);
        let range = match (signal.width, signal.lowest) {
            (1, 0) => None,
            (1, bit) => Some(ReferenceIndex::BitSelect(index(bit))),
            (width, bit) => Some(ReferenceIndex::Range(index(bit + width - 1), index(bit))),
        };
        let kind = if signal.is_state { VarType::Reg } else { VarType::Wire };
        codes.push(writer.add_var(kind, signal.width as u32, &name, range)?);
    }
    open.iter().try_for_each(|_| writer.upscope())?;
    writer.enddefinitions()?;
    Ok(codes)
}

/// The scopes of a signal, and last its own name.
fn path(top: &str, signal: &Signal) -> Vec<String> {
    // The dots in a name that a tool made up belong to file names.
    let plain = !signal.name.contains('$') && !signal.name.split('.').any(str::is_empty);
    let mut parts: Vec<String> =
        signal.name.split(|c| plain && c == '.').map(str::to_owned).collect();
    if let (Some(last), Some(address)) = (parts.last_mut(), &signal.address) {
        *last += &format!("[{address}]");
    }
    [top.to_owned()].into_iter().chain(parts.iter().map(|part| identifier(part))).collect()
}

/// A name that readers take for neither a keyword, a range of bits, nor two words.
fn identifier(name: &str) -> String {
    let escape = if name.starts_with('$') || name.is_empty() { "\\" } else { "" };
    let plain = name.chars().map(|character| match character {
        '[' => '<',
        ']' => '>',
        _ if character == '#' || character.is_whitespace() || character.is_control() => '_',
        _ => character,
    });
    escape.chars().chain(plain).collect()
}
