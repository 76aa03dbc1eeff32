//! The syntax of an AIGER file: its sections as lists of numbers, each in the header's range.

use super::Symbols;
use super::cursor::{Cursor, number};
use crate::error::{Error, Place};
use crate::format::Limits;
use crate::format::text::{decode_narrow, quoted};

/// `N` literals and where they stand.
pub(super) type Row<const N: usize> = ([u32; N], Place);

/// The sections of a file, before their literals are resolved.
#[derive(Default)]
pub(super) struct Sections {
    pub(super) input_count: usize,
    /// Empty in a binary file, which does not list its inputs.
    pub(super) inputs: Vec<Row<1>>,
    /// The latch, its next value and its reset.
    pub(super) latches: Vec<Row<3>>,
    pub(super) outputs: Vec<Row<1>>,
    pub(super) bads: Vec<Row<1>>,
    pub(super) constraints: Vec<Row<1>>,
    /// The literals of all justice properties and fairness constraints.
    pub(super) liveness: Vec<Row<1>>,
    /// How many of those each justice property has.
    pub(super) justice_sizes: Vec<usize>,
    /// The gate and its two operands.
    pub(super) gates: Vec<Row<3>>,
    pub(super) symbols: Symbols,
    pub(super) binary: bool,
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    max_variable: u64,
}

pub(super) fn parse(name: &str, bytes: &[u8], limits: &Limits) -> Result<Sections, Error> {
    let mut cursor = Cursor::new(name, bytes);
    let (binary, counts) = match cursor.line().and_then(|line| line.split_at_checked(3)) {
        Some((b"aig", counts)) => (true, counts),
        Some((b"aag", counts)) => (false, counts),
        _ => return Err(cursor.fault("an AIGER file starts with `aag` or `aig`")),
    };
    let [max_variable, inputs, latches, outputs, gates, bads, constraints, justice, fairness] =
        cursor.numbers(counts, 5, "the header's counts M I L O A [B C J F]")?;
    let defined = inputs.saturating_add(latches).saturating_add(gates);
    limits.check_gates(defined, name, cursor.place())?;
    if max_variable < defined || binary && max_variable > defined {
        let cause = format!("the header's M is {max_variable}, but I + L + A is {defined}");
        return Err(cursor.fault(cause));
    }
    if max_variable >= 1 << 31 {
        return Err(cursor.fault(format!("the header's M, {max_variable}, is not below 2^31")));
    }

    let mut parser = Parser { cursor, max_variable };
    let mut file = Sections { input_count: inputs as usize, binary, ..Sections::default() };
    if binary {
        for variable in inputs + 1..=inputs + latches {
            let ([next, reset], place) = parser.row(1, "a latch")?;
            file.latches.push(([2 * variable as u32, next, reset], place));
        }
    } else {
        file.inputs = parser.rows(inputs, 1, "an input")?;
        file.latches = parser.rows(latches, 2, "a latch")?;
    }
    file.outputs = parser.rows(outputs, 1, "an output")?;
    file.bads = parser.rows(bads, 1, "a bad signal")?;
    file.constraints = parser.rows(constraints, 1, "a constraint")?;
    let mut liveness = fairness;
    for _ in 0..justice {
        let [size] = parser.cursor.row(1, "the size of a justice property")?;
        liveness = liveness.saturating_add(size);
        file.justice_sizes.push(size as usize);
    }
    file.liveness = parser.rows(liveness, 1, "a justice or fairness literal")?;
    file.gates = if binary {
        let crlf = bytes.split(|&byte| byte == b'\n').next().is_some_and(|l| l.ends_with(b"\r"));
        parser.packed_gates(inputs + latches + 1, crlf)?
    } else {
        parser.rows(gates, 3, "a gate")?
    };
    parser.symbols(&mut file)?;
    Ok(file)
}

impl Parser<'_> {
    fn row<const N: usize>(&mut self, least: usize, what: &str) -> Result<Row<N>, Error> {
        let row: [u64; N] = self.cursor.row(least, what)?;
        if let Some(literal) = row.iter().find(|&literal| literal / 2 > self.max_variable) {
            let most = 2 * self.max_variable + 1;
            let cause =
                format!("literal {literal} is above {most}, the most that the header allows");
            return Err(self.cursor.fault(cause));
        }
        Ok((row.map(|literal| literal as u32), self.cursor.place()))
    }

    /// The list grows as rows are read, so a false count takes no memory.
    fn rows<const N: usize>(
        &mut self,
        count: u64,
        least: usize,
        what: &str,
    ) -> Result<Vec<Row<N>>, Error> {
        (0..count).map(|_| self.row(least, what)).collect()
    }

    fn packed_gates(&mut self, first: u64, crlf: bool) -> Result<Vec<Row<3>>, Error> {
        let start = self.cursor.rest();
        let mut gates = Vec::new();
        for variable in first..=self.max_variable {
            let gate = 2 * variable as u32;
            let left = gate.checked_sub(self.cursor.packed()?).filter(|&left| left < gate);
            let place = self.cursor.place();
            let distance = self.cursor.packed()?;
            let Some((left, right)) = left.and_then(|l| Some((l, l.checked_sub(distance)?))) else {
                return Err(self.cursor.fault(format!("gate {gate} has an operand out of range")));
            };
            gates.push(([gate, left, right], place));
        }
        // Whether such a pair of bytes was one line end or two numbers cannot be told.
        let read = (start.len() - self.cursor.rest().len() + 1).min(start.len());
        if crlf && start[..read].windows(2).any(|pair| pair == b"\r\n") {
            let cause = "the gates were damaged by a conversion to CRLF; copy the file as binary";
            return Err(self.cursor.fault(cause));
        }
        Ok(gates)
    }

    fn symbols(&mut self, file: &mut Sections) -> Result<(), Error> {
        while let Some(line) = self.cursor.line() {
            let end = line.iter().position(u8::is_ascii_whitespace).unwrap_or(line.len());
            let (symbols, position) = (&mut file.symbols, number(&line[1..end]));
            let (names, count) = match (line[0], position) {
                // ABC's extensions follow the `c` on the same line.
                (b'c', None) => {
                    let comments = decode_narrow(self.cursor.rest());
                    symbols.comments = comments.lines().map(|l| l.trim_end().to_owned()).collect();
                    return Ok(());
                }
                (b'i', Some(_)) => (Some(&mut symbols.inputs), file.input_count),
                (b'l', Some(_)) => (Some(&mut symbols.latches), file.latches.len()),
                (b'o', Some(_)) => (Some(&mut symbols.outputs), file.outputs.len()),
                (b'b', Some(_)) => (Some(&mut symbols.bads), file.bads.len()),
                (b'c', Some(_)) => (Some(&mut symbols.constraints), file.constraints.len()),
                (b'j', Some(_)) => (Some(&mut symbols.justice), file.justice_sizes.len()),
                (b'f', Some(_)) => {
                    (None, file.liveness.len() - file.justice_sizes.iter().sum::<usize>())
                }
                _ => {
                    let found = quoted(&decode_narrow(line));
                    return Err(self.cursor.fault(format!(
                        "expected a symbol or `c` after all that the header counts, found {found}"
                    )));
                }
            };
            let Some(position) = position.filter(|&position| position < count as u64) else {
                let symbol = quoted(&decode_narrow(&line[..end]));
                let cause =
                    format!("symbol {symbol} names nothing: its section has {count} entries");
                return Err(self.cursor.fault(cause));
            };
            let name = decode_narrow(line[end..].trim_ascii());
            if let Some(names) = names.filter(|_| !name.is_empty()) {
                names.entry(position as usize).or_insert_with(|| name.into_owned());
            }
        }
        Ok(())
    }
}
