//! DIMACS CNF, with `e` lines that list the quantified variables as in QDIMACS.
//!
//! The counts of the header are binding, so that a file that was cut short is never solved.

use std::io::{self, Write};

use super::Limits;
use super::text::{self, Input, quoted};
use crate::error::{Error, Place};

/// A formula over the variables 1 to `variables`, with its clauses in the file's order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Dimacs {
    pub(crate) variables: usize,
    /// In rising order, each once.
    pub(crate) quantified: Vec<i32>,
    pub(crate) clauses: Vec<Vec<i32>>,
}

pub(crate) fn read(input: &Input, limits: &Limits) -> Result<Dimacs, Error> {
    let text = input.text()?;
    // SATLIB's files end with a line `%`, and a stray 0 after it.
    let mut lines = text::lines(&text)
        .filter(|(_, line)| !line.is_empty() && !line.starts_with('c'))
        .take_while(|(_, line)| *line != "%");
    let Some((header_place, header)) = lines.next() else {
        return Err(input.malformed(Place::File, "the file has no `p cnf` line"));
    };
    let Some((variables, promised)) = counts(header) else {
        let cause = format!("expected `p cnf VARIABLES CLAUSES`, found {}", quoted(header));
        return Err(input.malformed(header_place, cause));
    };
    limits.check_gates(variables as u64, &input.name, header_place)?;

    let mut formula = Dimacs { variables, ..Dimacs::default() };
    let (mut clause, mut clause_place) = (Vec::new(), header_place);
    for (place, line) in lines {
        let literals = |list| literals(list, variables).map_err(|e| input.malformed(place, e));
        if line.starts_with("a ") || line.starts_with("a\t") {
            let cause = "universal quantifiers are not supported; only `e` lines are";
            return Err(Error::unsupported(&input.name, place, cause));
        } else if let Some(list) = line.strip_prefix('e') {
            match literals(list)?.split_last() {
                Some((0, listed)) if listed.iter().all(|&variable| variable > 0) => {
                    formula.quantified.extend(listed);
                }
                _ => return Err(input.malformed(place, "an `e` line lists variables, and then 0")),
            }
        } else {
            clause_place = place;
            for literal in literals(line)? {
                match literal {
                    0 => formula.clauses.push(std::mem::take(&mut clause)),
                    _ => clause.push(literal),
                }
            }
        }
    }
    if !clause.is_empty() {
        return Err(input.malformed(clause_place, "the last clause does not end with 0"));
    }
    if formula.clauses.len() != promised {
        let found = formula.clauses.len();
        let cause = format!("the header promises {promised} clauses, but the file has {found}");
        return Err(input.malformed(header_place, cause));
    }
    formula.quantified.sort_unstable();
    formula.quantified.dedup();
    Ok(formula)
}

fn counts(header: &str) -> Option<(usize, usize)> {
    match header.split_whitespace().collect::<Vec<_>>()[..] {
        ["p", "cnf", variables, clauses] => Some((variables.parse().ok()?, clauses.parse().ok()?)),
        _ => None,
    }
}

fn literals(list: &str, variables: usize) -> Result<Vec<i32>, String> {
    let literal = |word: &str| match word.parse::<i32>() {
        Ok(literal) if literal.unsigned_abs() as usize <= variables => Ok(literal),
        Ok(literal) => {
            Err(format!("literal {literal} is beyond the header's {variables} variables"))
        }
        Err(_) => Err(format!("expected a literal, found {}", quoted(word))),
    };
    list.split_whitespace().map(literal).collect()
}

/// Writes a formula. The `e` line is left out if nothing is quantified.
pub(crate) fn write(
    out: &mut dyn Write,
    variables: usize,
    quantified: &[i32],
    clauses: &[Vec<i32>],
) -> io::Result<()> {
    let mut out = io::BufWriter::new(out);
    writeln!(out, "p cnf {variables} {}", clauses.len())?;
    let prefix = (!quantified.is_empty()).then_some(("e ", quantified));
    for (start, literals) in prefix.into_iter().chain(clauses.iter().map(|c| ("", &c[..]))) {
        write!(out, "{start}")?;
        literals.iter().try_for_each(|literal| write!(out, "{literal} "))?;
        writeln!(out, "0")?;
    }
    out.flush()
}
