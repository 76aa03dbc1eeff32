//! A counterexample to induction, as a trace for people.

use crate::circuit::{Lit, Proof, PropertyId, System};
use crate::format::{Report, Verdict};
use crate::model::{Model, Precision, Witness};
use crate::sat::{Effort, Formula, Start, Stopped, Unrolling};
use crate::simplify::Simplified;
use crate::{Cancel, Error, engine};

/// The work for each search for invariants: about a tenth of a second.
const BUDGET: u64 = 10_000_000;
/// An unrolling of more nodes would take memory that the check itself needs.
const MOST_NODES: usize = 20_000_000;

/// A run from some state that need not be reachable, in which the properties that `report` leaves
/// open hold for `steps` steps, and then one fails. It gives every register a first value, so it is
/// no witness of the model.
///
/// The constraints and the proved properties hold throughout, and so do the invariants that
/// simplification and a short run of IC3 find. `None` if there is no such run, if the model is too
/// large for the search, or if `cancel` comes first.
///
/// # Errors
/// The model is too large to encode, or the report is about another.
pub fn induction_trace(
    model: &Model,
    report: &Report,
    steps: usize,
    cancel: &Cancel,
) -> Result<Option<Witness>, Error> {
    let those = |verdict| -> Vec<PropertyId> {
        let entries = report.properties.iter().filter(|entry| entry.verdict == verdict);
        entries.map(|entry| PropertyId(entry.index)).collect()
    };
    let (open, proved) = (those(Verdict::Unknown), those(Verdict::Holds));
    let all = [&open[..], &proved].concat();
    model.select(&Vec::from_iter(all.iter().map(|property| property.0)))?;
    if model.is_live() || open.is_empty() {
        return Ok(None);
    }
    let encoding = model.encode(Some(&all), Precision::Full)?;
    let mut system = encoding.system().clone();
    if system.aig.len().saturating_mul(steps) > MOST_NODES {
        return Ok(None);
    }
    let effort = Effort::until(cancel);
    let mut search = || {
        // The properties are assumed only afterwards, or the passes could not lean on their cones.
        strengthen(&mut system, &all, &effort)?;
        let good = Vec::from_iter(proved.iter().map(|&property| !system.bad(property)));
        system.constraints.extend(good);
        let mut formula: Formula = Formula::new(&effort);
        let mut unrolling = Unrolling::new(&system, Start::Anywhere);
        let bads = Vec::from_iter(open.iter().map(|&property| system.bad(property)));
        for step in 0..=steps {
            effort.spend(unrolling.frame_work())?;
            unrolling.constrain(&mut formula, step);
            unrolling.require(
                &mut formula,
                bads.iter().filter(|_| step < steps).map(|&b| !b),
                step,
            );
        }
        let fails = unrolling.all_at(&mut formula, bads, steps);
        let any = formula.aig.any(fails.iter().copied());
        let failing = formula.solve(&[any])?.then(|| fails.iter().position(|&f| formula.value(f)));
        Ok::<_, Stopped>(
            failing.flatten().map(|at| (unrolling.trace(&mut formula, steps), open[at])),
        )
    };
    let found = search().ok().flatten();
    Ok(found.and_then(|(trace, property)| encoding.replay_from_anywhere(trace, property)))
}

/// Adds invariants as constraints. Those that need further latches bring them along, at the end.
fn strengthen(system: &mut System, cones: &[PropertyId], effort: &Effort) -> Result<(), Stopped> {
    let mut cone = Simplified::cone(system, cones, true);
    cone.simplify_quickly(effort)?;
    cone.simplify_thoroughly(BUDGET, 0, effort)?;
    let clauses = engine::invariants(&cone.system, BUDGET, effort)?;
    let facts = cone.original_proof(&Proof::of_clauses(&cone.system, &clauses));
    let mut whole = Proof::over(system);
    whole.absorb(&facts, &system.inputs, &Vec::from_iter(system.state()));
    let lemmas: Vec<Lit> = whole.lemmas.iter().map(|lemma| lemma.holds).collect();
    system.constraints.extend(lemmas);
    system.latches.extend(whole.history);
    system.aig = whole.aig;
    Ok(())
}
