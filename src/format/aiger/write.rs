//! Writes a system as an AIGER 1.9 file.
//!
//! Input i becomes literal 2(i + 1), the latches follow in their order, and then the gates that
//! something reads. The properties go in the bad section.

use std::io::{self, Write};

use super::Symbols;
use crate::circuit::{Lit, Liveness, System};

/// The two spellings of AIGER.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Text, as in an `.aag` file.
    Ascii,
    /// Packed, as in an `.aig` file.
    Binary,
}

pub(crate) fn write(
    out: &mut dyn Write,
    system: &System,
    symbols: &Symbols,
    style: Style,
) -> io::Result<()> {
    let mut out = io::BufWriter::new(out);
    let signals = || system.bads.iter().chain(&system.constraints).copied();
    let resets = system.latches.iter().filter_map(|latch| latch.reset);
    let Liveness { justice, fairness, interventions } = &system.liveness;
    let recurring = || justice.iter().flatten().chain(fairness).copied();
    let compared = interventions.iter().map(|&(signal, _)| signal);
    let roots = signals().chain(recurring()).chain(compared).chain(system.next_state());
    let needed = system.aig.cone(roots.chain(resets));
    let gates: Vec<_> = system.aig.gates().filter(|(node, _)| needed[node.index()]).collect();

    let mut variables = vec![0u32; system.aig.len()];
    let leaves = system.inputs.iter().copied().chain(system.state());
    for (lit, variable) in leaves.chain(gates.iter().map(|(node, _)| node.lit())).zip(1..) {
        variables[lit.index()] = variable;
    }
    let literal = |lit: Lit| 2 * variables[lit.index()] + u32::from(lit.is_negated());

    let (inputs, latches) = (system.inputs.len(), system.latches.len());
    let kind = if style == Style::Ascii { "aag" } else { "aig" };
    let total = inputs + latches + gates.len();
    write!(out, "{kind} {total} {inputs} {latches} 0 {} {}", gates.len(), system.bads.len())?;
    match (system.constraints.len(), justice.len(), fairness.len()) {
        (0, 0, 0) => writeln!(out)?,
        (count, 0, 0) => writeln!(out, " {count}")?,
        (count, justice, fairness) => writeln!(out, " {count} {justice} {fairness}")?,
    }
    if style == Style::Ascii {
        system.inputs.iter().try_for_each(|&input| writeln!(out, "{}", literal(input)))?;
    }
    for latch in &system.latches {
        if style == Style::Ascii {
            write!(out, "{} ", literal(latch.lit))?;
        }
        match literal(latch.reset.unwrap_or(latch.lit)) {
            0 => writeln!(out, "{}", literal(latch.next))?,
            reset => writeln!(out, "{} {reset}", literal(latch.next))?,
        }
    }
    signals().try_for_each(|signal| writeln!(out, "{}", literal(signal)))?;
    justice.iter().try_for_each(|signals| writeln!(out, "{}", signals.len()))?;
    recurring().try_for_each(|signal| writeln!(out, "{}", literal(signal)))?;
    for &(node, operands) in &gates {
        let (gate, [a, b]) = (literal(node.lit()), operands.map(literal));
        let (left, right) = (a.max(b), a.min(b));
        if style == Style::Ascii {
            writeln!(out, "{gate} {left} {right}")?;
        } else {
            write_packed(&mut out, gate - left)?;
            write_packed(&mut out, left - right)?;
        }
    }
    let pairs = interventions.iter().map(|&(a, b)| format!("{} {}", literal(a), literal(b)));
    let heading =
        (!interventions.is_empty()).then(|| format!("INTERVENTION {}", interventions.len()));
    write_symbols(&mut out, symbols, heading.into_iter().chain(pairs).collect())?;
    out.flush()
}

fn write_packed(out: &mut impl Write, mut value: u32) -> io::Result<()> {
    while value >= 0x80 {
        out.write_all(&[value as u8 | 0x80])?;
        value >>= 7;
    }
    out.write_all(&[value as u8])
}

fn write_symbols(
    out: &mut impl Write,
    symbols: &Symbols,
    mut comments: Vec<String>,
) -> io::Result<()> {
    let Symbols { inputs, latches, bads, constraints, justice, .. } = symbols;
    comments.extend(symbols.comments.iter().cloned());
    for (letter, names) in
        [('i', inputs), ('l', latches), ('b', bads), ('c', constraints), ('j', justice)]
    {
        for (position, name) in names {
            write!(out, "{letter}{position}")?;
            name.as_bytes()
                .split(|byte| b"\n\r\0".contains(byte))
                .try_for_each(|part| out.write_all(b" ").and_then(|()| out.write_all(part)))?;
            writeln!(out)?;
        }
    }
    if !comments.is_empty() {
        writeln!(out, "c")?;
    }
    comments.iter().try_for_each(|comment| writeln!(out, "{comment}"))
}
