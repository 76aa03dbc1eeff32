//! Holds a stand-in's answer to the design, of which SymbiYosys's model may be a false picture.
//!
//! That model lacks the statements of instances with `keep_hierarchy`, and gives undefined values
//! another meaning than `smtbmc` does. So the verdict comes from our own model of the prepared
//! design, which lies beside it. Only a witness must come from SymbiYosys's.

use std::sync::Arc;

use proveprop::Limits;
use proveprop::rtl::{Design, Export, Form, Kind, dotted};

use super::answer::Outcome;
use super::check;
use super::request::Request;
use crate::cli::output;
use crate::cli::status::Failure;

const ADVICE: &str = "The engine line `proveprop` can check this design";

pub(super) fn decide(request: &Request) -> Result<Outcome, Failure> {
    let prepared = request.model.with_file_name("design_prep.il");
    if !prepared.is_file() {
        return check::run(request);
    }
    let design = Arc::new(Design::read(&prepared)?);
    let kind = Kind::asked(request.every_property, request.is_live);
    // The check applies its own limits, to the file.
    let mut limits = Limits::default();
    (limits.max_width, limits.max_bytes) = (u64::MAX, u64::MAX);
    let outcome = match Export::new(&design, (kind, Form::Btor), "design.btor", &limits) {
        Ok(model) => decide_on_both(request, &model)?,
        // `smtbmc` gives these cells no meaning that the model could differ from.
        Err(_) if design.needs_techmap => check::run(request)?,
        Err(error) => return Err(error.into()),
    };
    let mut needed = design.statements.iter().filter(|statement| statement.kind.bears_on(kind));
    match needed.find(|statement| statement.is_kept) {
        Some(missing) if outcome.passes(request) => Err(Failure::Message(format!(
            "{} lacks the statement {}, whose instance has keep_hierarchy. {ADVICE}",
            request.model.display(),
            dotted(&missing.path)
        ))),
        _ => Ok(outcome),
    }
}

fn decide_on_both(request: &Request, model: &Export) -> Result<Outcome, Failure> {
    let folder = tempfile::tempdir().map_err(Failure::writing(std::env::temp_dir()))?;
    let path = folder.path().join("design.btor");
    output::save(&path, &model.file)?;
    let ours = check::run(&Request { model: path, ..request.clone() })?;
    let failing_step = ours.witnesses.first().map(|&(step, _)| step);
    let bound = match failing_step {
        _ if request.every_property && !ours.gave_up => request.bound,
        // Yosys's model has other state, so its loop may be longer.
        Some(_) if request.is_live => None,
        Some(step) if !request.every_property => Some(step),
        _ => return Ok(Outcome { witnesses: Vec::new(), ..ours }),
    };
    let theirs = check::run(&Request { bound, ..request.clone() })?;
    if theirs.gave_up || theirs.passes(request) == ours.passes(request) {
        return Ok(theirs);
    }
    let truth = match failing_step.filter(|_| !request.every_property) {
        Some(_) if request.is_live => "a liveness assertion of the design fails".to_owned(),
        Some(step) => format!("an assertion of the design fails in step {step}"),
        None => format!(
            "{} of the design's {} goals are reached",
            ours.witnesses.len(),
            ours.properties
        ),
    };
    let given = request.model.display();
    Err(Failure::Message(format!("{truth}, but {given} does not show that. {ADVICE}")))
}
