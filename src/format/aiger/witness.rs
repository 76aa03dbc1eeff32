//! AIGER witnesses: a status, the properties, a latch line, a line for each step, and a dot.

use std::fmt;

use crate::circuit::{PropertyId, Trace};
use crate::error::{Error, Place};
use crate::format::text::{self, Input, quoted};

/// A run that is said to make some properties fail. Nothing about it has been checked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Claim {
    pub(crate) properties: Vec<PropertyId>,
    pub(crate) justice: Vec<PropertyId>,
    /// The latch line, with `None` for `x`.
    pub(crate) start: Vec<Option<bool>>,
    /// The input lines, with `x` read as 0.
    pub(crate) inputs: Vec<Vec<bool>>,
}

pub(crate) fn write(out: &mut dyn fmt::Write, property: &str, trace: &Trace) -> fmt::Result {
    writeln!(out, "1\n{property}")?;
    for row in [&trace.start].into_iter().chain(&trace.inputs) {
        let line: String = row.iter().map(|&bit| if bit { '1' } else { '0' }).collect();
        writeln!(out, "{line}")?;
    }
    writeln!(out, ".")
}

/// Reads every failure that a file claims. Blocks that say safe or unknown are passed over.
pub(crate) fn read(input: &Input) -> Result<Vec<Claim>, Error> {
    let text = input.text()?;
    let mut lines = text::lines(&text).filter(|(_, line)| !line.starts_with(['c', 'u']));
    let mut claims = Vec::new();
    while let Some((start, status)) = lines.next() {
        match status {
            // Some checkers print their verdict before the witness.
            "" | "SAT" => continue,
            "0" | "1" | "2" => {}
            _ => {
                let cause = format!("expected the status 0, 1 or 2, found {}", quoted(status));
                return Err(input.malformed(start, cause));
            }
        }
        let mut block = Vec::new();
        loop {
            match lines.next() {
                Some((_, ".")) => break,
                Some(line) => block.push(line),
                None => return Err(input.malformed(start, "this block has no closing `.`")),
            }
        }
        if status == "1" {
            claims.push(claim(input, start, &block)?);
        }
    }
    Ok(claims)
}

fn claim(input: &Input, start: Place, block: &[(Place, &str)]) -> Result<Claim, Error> {
    let [(place, names), latches, steps @ ..] = block else {
        return Err(input.malformed(start, "a witness needs a property line and a latch line"));
    };
    let [properties, justice] = text::properties(names).ok_or_else(|| {
        let cause = format!("expected properties like `b0b2` or `j0`, found {}", quoted(names));
        input.malformed(*place, cause)
    })?;
    let row = |&(place, line): &(Place, &str)| -> Result<Vec<Option<bool>>, Error> {
        let value = |character| match character {
            '0' | '1' => Ok(Some(character == '1')),
            'x' | 'X' => Ok(None),
            _ => Err(input.malformed(place, format!("expected 0, 1 or x in {}", quoted(line)))),
        };
        line.chars().map(value).collect()
    };
    let grounded = |step| Ok(row(step)?.into_iter().map(|bit| bit == Some(true)).collect());
    let inputs = steps.iter().map(grounded).collect::<Result<_, Error>>()?;
    Ok(Claim { properties, justice, start: row(latches)?, inputs })
}
