//! A counterexample to induction, as a trace for people.

use crate::circuit::{Lit, Proof, PropertyId, System};
use crate::format::{Report, Verdict};
use crate::model::{Invariants, Model, Precision, Witness};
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
    induction_trace_with(model, report, &Invariants::default(), steps, cancel)
}

/// The same as [`induction_trace`], in which the invariants of a running check hold too.
///
/// # Errors
/// The model is too large to encode, or the report is about another.
pub fn induction_trace_with(
    model: &Model,
    report: &Report,
    invariants: &Invariants,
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
    let (stronger, lemmas) =
        model.strengthened(&invariants.lemmas(model)).unwrap_or_else(|| (model.clone(), 0));
    let lemmas = (model.property_count()..).take(lemmas).map(PropertyId);
    let (all, proved) = (
        Vec::from_iter(all.into_iter().chain(lemmas.clone())),
        Vec::from_iter(proved.into_iter().chain(lemmas)),
    );
    let encoding = stronger.encode(Some(&all), Precision::Full)?;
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
        for clause in invariants.clauses_in(&encoding) {
            system.constraints.push(system.aig.any(clause));
        }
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

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::induction_trace_with;
    use crate::circuit::PropertyId;
    use crate::model::{Invariants, Model, Precision};
    use crate::{Cancel, Options, Progress, Report, WorkerName, check};

    /// `far` fails after 2^64 steps, or if `side`, which is 1 or 2, had its two low bits set.
    /// `pick` keeps any first value, and `idle` is in no cone.
    const MODEL: &str = "\
1 sort bitvec 1\n2 sort bitvec 64\n3 sort bitvec 3\n4 state 3 idle\n5 state 2 n\n6 zero 2\n7 init 2 5 6
8 inc 2 5\n9 next 2 5 8\n10 state 3 side\n11 one 3\n12 init 3 10 11\n13 constd 3 2
15 state 1 pick\n16 next 1 15 15\n17 slice 1 10 0 0\n18 slice 1 10 1 1\n19 and 1 17 18\n20 redand 1 5
21 or 1 15 18\n22 and 1 20 21\n23 or 1 22 19\n24 bad 23 far\n25 next 3 4 4\n26 ite 3 15 11 13\n27 next 3 10 26\n";

    fn model() -> Model {
        Model::from_reader("test", MODEL.as_bytes(), &crate::Limits::default()).unwrap()
    }

    /// Runs IC3 until it has announced some invariants.
    fn first_invariants(model: &Model) -> (Report, Invariants) {
        let options = Options {
            workers: vec![WorkerName::Ic3],
            induction_depth: Some(3),
            simplify: false,
            ..Options::default()
        };
        let (cancel, mut found, mut steps) = (Cancel::new(), Invariants::default(), 0);
        let outcome = check(model, &options, &cancel, |progress| match progress {
            Progress::Invariants(more) => found.add(more),
            Progress::SafeSteps { .. } if steps == 40 => cancel.cancel(),
            Progress::SafeSteps { .. } => steps += 1,
            _ => {}
        });
        (outcome.unwrap().report, found)
    }

    #[test]
    fn a_check_s_invariants_hold_in_another_encoding_of_its_model_and_in_no_other() {
        let model = model();
        let (_, invariants) = first_invariants(&model);
        let whole = model.encode(None, Precision::Full).unwrap();
        let (system, clauses) = (whole.system(), invariants.clauses_in(&whole));
        assert!(!clauses.is_empty());
        let mut simulation = crate::circuit::Simulation::new(&system.aig);
        simulation.randomise(system.state(), &mut fastrand::Rng::with_seed(0));
        simulation.reset(system);
        for _ in 0..10 {
            simulation.evaluate(&system.aig);
            for clause in &clauses {
                assert_eq!(clause.iter().fold(0, |any, &lit| any | simulation.lanes(lit)), !0);
            }
            simulation.advance(system);
        }
        let other = self::model().encode(None, Precision::Full).unwrap();
        assert!(invariants.clauses_in(&other).is_empty());
    }

    #[test]
    fn the_trace_meets_the_clauses_that_it_is_given() {
        let model = model();
        let (report, _) = first_invariants(&model);
        let encoding = Arc::new(model.encode(Some(&[PropertyId(0)]), Precision::Abstract).unwrap());
        let names = encoding.symbols().latches;
        let (&pick, _) = names.iter().find(|(_, name)| *name == "pick").unwrap();
        for value in [false, true] {
            let given = Invariants::of(&encoding, vec![vec![(pick, value)]]);
            let trace = induction_trace_with(&model, &report, &given, 3, &Cancel::new());
            let text = trace.unwrap().unwrap().to_string();
            assert!(text.contains(&format!(" {} pick#0", u8::from(value))), "{text}");
        }
    }
}
