//! Words an outcome as each solver would, with the exit status that SymbiYosys expects of it.

use super::Tool;
use super::request::Request;
use crate::cli::status::{Failure, Status};

/// How a check ended.
#[derive(Debug)]
pub(super) struct Outcome {
    /// The exit status of `proveprop check`.
    pub(super) status: Status,
    /// Whether the check stopped short, with some property still open.
    pub(super) gave_up: bool,
    /// Each failing step with its witness.
    pub(super) witnesses: Vec<(usize, String)>,
    /// How many properties the model has; counted only if each needs a witness.
    pub(super) properties: usize,
}

impl Default for Outcome {
    fn default() -> Self {
        Self { status: Status::GAVE_UP, gave_up: true, witnesses: Vec::new(), properties: 1 }
    }
}

impl Outcome {
    /// Whether SymbiYosys would make a PASS of it.
    pub(super) fn passes(&self, request: &Request) -> bool {
        let needed = if request.every_property { self.properties } else { 0 };
        !self.gave_up && self.witnesses.len() == needed
    }
}

/// The standard output and the exit status. Giving up within a bound is an error, because there
/// every protocol's word for "unknown" means that the bound was reached.
pub(super) fn in_protocol(
    request: &Request,
    outcome: &Outcome,
) -> Result<(String, Status), Failure> {
    let first = outcome.witnesses.first();
    let decided = !outcome.gave_up || (first.is_some() && !request.every_property);
    if !decided && request.bound.is_some() {
        return Err(Failure::Message("gave up before the bound was reached".into()));
    }
    let holds = decided && first.is_none() && outcome.status == Status::HOLDS;
    let bound = request.bound.unwrap_or(0);
    let kind = if request.is_live { 'j' } else { 'b' };
    let aiger = || match first {
        Some((_, witness)) => with_latch_line(witness),
        None => format!("{}\n{kind}0\n.\n", if holds { 0 } else { 2 }),
    };
    Ok(match request.tool {
        Tool::Suprove | Tool::Avy | Tool::Aigbmc => (aiger(), Status::DONE),
        Tool::Ric3 => {
            let (word, status) = match first {
                Some(_) => ("SAT", Status::FAILS),
                None if holds => ("UNSAT", Status::HOLDS),
                None => ("UNKNOWN", Status::GAVE_UP),
            };
            let is_btor = request.model.extension().is_some_and(|e| e == "btor" || e == "btor2");
            let btor = first.map(|(_, witness)| witness.clone()).unwrap_or_default();
            (format!("{word}\n{}", if is_btor { btor } else { aiger() }), status)
        }
        Tool::Pono => match first {
            Some((step, witness)) => (format!("failure at bound {step}\n{witness}"), Status::DONE),
            None => (format!("no failure at bound {bound}\nunknown\n"), Status(255)),
        },
        Tool::Btormc => {
            let mut text = format!("[btor>mc] calling BMC on {} properties\n", outcome.properties);
            for (step, witness) in outcome.witnesses.iter().take(outcome.properties) {
                text += &format!("[btor>mc] reachable at bound k = {step} SATISFIABLE\n{witness}");
            }
            if outcome.witnesses.len() < outcome.properties {
                text += &format!("[btor>mc] unreachable at bound k = {bound} UNSATISFIABLE\n");
            }
            (text + "[btor>mc] deleting model checker: done\n", Status::DONE)
        }
    })
}

/// Older SymbiYosys drops empty lines, and would read the first inputs as the latches.
fn with_latch_line(witness: &str) -> String {
    let lines = witness.lines().enumerate();
    lines
        .flat_map(|(at, line)| [if at == 2 && line.is_empty() { "0" } else { line }, "\n"])
        .collect()
}
