//! Each way in which the engines can show a fault of their own, seen through the public API.

use super::Planted;
use crate::circuit::{Proof, Trace};
use crate::engine::portfolio::{Answer, Context, Outcome, Verdict as Claim, worker};
use crate::engine::{Reason, Statistics, bounded};
use crate::sat::OUT_OF_MEMORY;
use crate::{Cancel, Diameter, Engine, Error, Limits, Model, Options, Progress, Report, Verdict};

type Run = fn(&Context) -> Outcome;

/// Two separate shift registers of two latches, into which a 1 is shifted. Both properties fail
/// in step 2, each in a race of its own. There is a constraint, which is always met.
const SHIFTS: &str = "aag 4 0 4 0 0 2 1\n2 1\n4 2\n6 1\n8 6\n4\n8\n1\n";

fn model(text: &str) -> Model {
    Model::from_reader("planted", text.as_bytes(), &Limits::default()).unwrap()
}

fn options(planted: Planted) -> Options {
    let (engine, keep_going, simplify) = (Engine::Bmc, true, false);
    Options { engine, keep_going, simplify, planted, ..Options::default() }
}

/// The first worker is called `bmc`, and the second `ic3`.
fn racing(runs: &[Run]) -> Options {
    let named = [Engine::Bmc, Engine::Ic3].into_iter().zip(runs);
    let workers = named.map(|(engine, &run)| worker(engine, 1.0, run)).collect();
    options(Planted { workers, ..Planted::default() })
}

/// The result, and the report as a caller has it who follows the progress.
fn follow(text: &str, options: &Options) -> (Result<Report, Error>, Report) {
    let mut heard = Report::default();
    let outcome = crate::check(&model(text), options, &Cancel::new(), |progress| match progress {
        Progress::Started(report) => heard = report.clone(),
        Progress::Decided { property, .. } => heard.properties[property.index] = property.clone(),
        Progress::SafeSteps { property, steps } => heard.properties[property].steps_checked = steps,
        _ => {}
    });
    (outcome.map(|outcome| outcome.report), heard)
}

fn cause<T: std::fmt::Debug>(result: Result<T, Error>) -> String {
    match result {
        Err(Error::Internal { cause }) => cause,
        other => panic!("no internal error: {other:?}"),
    }
}

fn fault(options: &Options) -> String {
    cause(follow(SHIFTS, options).0)
}

fn diameter(options: &Options) -> Result<Diameter, Error> {
    crate::diameter(&model(SHIFTS), options, &Cancel::new(), |_| {})
}

fn trace(context: &Context, start: bool, steps: usize) -> Outcome {
    let start = vec![start; context.system.latches.len()];
    Ok(Answer::fails(Trace { start, inputs: vec![Vec::new(); steps] }, Statistics::new()))
}

fn empty_proof(context: &Context) -> Outcome {
    let prove = || Ok(Ok(Proof::beside(context.system)));
    context.holds(Reason::Diameter(1), Statistics::new(), prove)
}

fn endless(context: &Context) -> Outcome {
    loop {
        context.effort.spend(1_000)?;
    }
}

#[test]
fn a_worker_that_crashes_ends_the_race_and_its_safe_steps_are_forgotten() {
    let crash = |context: &Context| {
        context.safe_before(1)?;
        panic!("planted")
    };
    let (result, heard) = follow(SHIFTS, &racing(&[crash, endless]));
    assert_eq!(cause(result), "bmc crashed: planted");
    assert_eq!(heard.properties[0].steps_checked, 0);
    assert_eq!(cause(diameter(&racing(&[crash, endless]))), "bmc crashed: planted");
}

#[test]
fn a_crash_of_the_driver_is_an_error() {
    let options = options(Planted { panic_before_race: Some("planted"), ..Planted::default() });
    assert_eq!(fault(&options), "the engines crashed: planted");
    assert_eq!(cause(diameter(&options)), "the engines crashed: planted");
}

#[test]
fn a_crash_of_the_passes_beside_a_race_is_an_error() {
    let mut options = Options { simplify: true, ..racing(&[endless]) };
    options.planted.panic_in_simplification = Some("planted");
    assert_eq!(fault(&options), "simplify crashed: planted");
}

#[test]
fn running_out_of_memory_is_only_a_warning() {
    let refused = |_: &Context| panic!("{OUT_OF_MEMORY}: planted");
    let report = follow(SHIFTS, &racing(&[refused, bounded::search])).0.unwrap();
    assert_eq!(report.verdict, Verdict::Fails);
    assert_eq!(report.warnings, ["bmc was dropped: it ran out of memory"; 2]);

    let planted = Planted { panic_before_race: Some(OUT_OF_MEMORY), ..Planted::default() };
    let report = follow(SHIFTS, &options(planted.clone())).0.unwrap();
    assert_eq!(report.verdict, Verdict::Unknown);
    assert_eq!(report.warnings, ["the engines stopped: they ran out of memory"]);
    assert_eq!(diameter(&options(planted)).unwrap(), Diameter::AtLeast(0));
}

#[test]
fn a_failure_needs_a_trace_that_replays() {
    let too_short = racing(&[|context| trace(context, false, 2)]);
    assert_eq!(fault(&too_short), "a trace from bmc does not fail");
    let wrong_start = racing(&[|context| trace(context, true, 1)]);
    assert!(fault(&wrong_start).starts_with("bmc's trace for property b0 does not replay"));
    let none: Run =
        |_| Ok(Answer { verdict: Claim::Fails(Vec::new()), statistics: Statistics::new() });
    assert_eq!(fault(&racing(&[none])), "bmc claims a failure with no trace");
}

#[test]
fn a_failure_that_comes_too_late_to_win_withdraws_the_proof() {
    let late = |context: &Context| endless(context).or_else(|_| trace(context, false, 3));
    let (result, heard) = follow(SHIFTS, &racing(&[late, empty_proof]));
    assert_eq!(cause(result), "bmc finds a failure in step 2, and ic3 proves that there is none");
    assert_eq!(heard.properties[0].verdict, Verdict::Unknown);
}

#[test]
fn a_proof_that_comes_too_late_to_win_is_an_error() {
    let late = |context: &Context| endless(context).or_else(|_| empty_proof(context));
    let options = racing(&[late, |context| trace(context, false, 3)]);
    assert_eq!(fault(&options), "ic3 finds a failure in step 2, and bmc proves that there is none");
}

#[test]
fn a_failure_in_a_step_that_was_found_safe_is_an_error() {
    let rash = |context: &Context| context.safe_before(3).and_then(|()| endless(context));
    let options = racing(&[rash, |context| trace(context, false, 3)]);
    assert_eq!(fault(&options), "ic3 finds a failure in step 2, and that step was found safe");

    // Only the replay shows that this trace fails before its end.
    let (result, heard) = follow(SHIFTS, &racing(&[rash, |context| trace(context, false, 9)]));
    assert_eq!(cause(result), "ic3 finds that property b0 fails in step 2, which was found safe");
    let first = &heard.properties[0];
    assert_eq!((first.verdict, first.steps_checked), (Verdict::Fails, 0));
}

#[test]
fn a_proof_of_a_stored_failure_is_an_error() {
    let mut earlier = follow(SHIFTS, &options(Planted::default())).0.unwrap();
    earlier.properties[0].steps_checked = 0;
    let options = Options { resume: Some(earlier), depth: Some(1), ..racing(&[empty_proof]) };
    assert_eq!(fault(&options), "bmc proves property b0, which fails in step 2");
}

#[test]
fn a_proof_that_does_not_check_is_an_error() {
    let options = Options { certify: true, ..racing(&[empty_proof]) };
    assert!(fault(&options).starts_with("a proof by bmc is wrong"));
    let options = Options { keep_proofs: true, ..racing(&[empty_proof]) };
    let outcome = crate::check(&model(SHIFTS), &options, &Cancel::new(), |_| {}).unwrap();
    assert!(cause(outcome.certificate(&Cancel::new())).starts_with("the certificate is wrong"));
}

#[test]
fn a_dead_end_before_a_failure_is_an_error() {
    let one_holds = SHIFTS.replace("4\n8\n1\n", "4\n0\n1\n");
    let options = options(Planted { dead_end: Some(2), ..Planted::default() });
    let found = cause(follow(&one_holds, &options).0);
    assert_eq!(found, "no trace is found to reach step 2, but one fails in step 2");
}

#[test]
fn a_diameter_that_cannot_be_is_an_error() {
    let below_its_bound = |context: &Context| {
        context.diameter_at_least(2);
        empty_proof(context)
    };
    let found = cause(diameter(&racing(&[below_its_bound])));
    assert_eq!(found, "the diameter is found to be 1, and at least 2");
    let found = cause(diameter(&racing(&[|context| trace(context, false, 3)])));
    assert_eq!(found, "the search for the diameter finds a failure of no property");
}
