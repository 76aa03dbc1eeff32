//! Each way in which the engines can show a fault of their own, seen through the public API.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering};

use super::{Planted, Row};
use crate::WorkerName as Name;
use crate::circuit::{Proof, Trace};
use crate::engine::Bmc;
use crate::sat::OUT_OF_MEMORY;
use crate::worker::{Answer, Context, Inductive, Outcome, Statistics, Worker};
use crate::{Cancel, Diameter, Engine, Error, Limits, Model, Options, Progress, Report, Verdict};

type Run = fn(&Context) -> Outcome;

/// Two separate shift registers of two latches, into which a 1 is shifted. Both properties fail
/// in step 2. There is a constraint, which is always met.
const SHIFTS: &str = "aag 4 0 4 0 0 2 1\n2 1\n4 2\n6 1\n8 6\n4\n8\n1\n";

fn model(text: &str) -> Model {
    Model::from_reader("planted", text.as_bytes(), &Limits::default()).unwrap()
}

fn options(planted: Planted) -> Options {
    let (engine, keep_going, simplify) = (Engine::Bmc, true, false);
    Options { engine, keep_going, simplify, planted, ..Options::default() }
}

/// The first worker is called `bmc`, the second `ic3`, and the third `sim`.
fn racing(runs: &[Run]) -> Options {
    let named = [Name::Bmc, Name::Ic3, Name::Sim].into_iter().zip(runs);
    let rows = named.map(|(name, &run)| Row::of(name, Box::leak(Box::new(run)))).collect();
    options(Planted { rows, ..Planted::default() })
}

/// A proof of the first property alone, so that the check goes on.
fn prove_first(context: &Context) -> Outcome {
    let mut answer = empty_proof(context)?;
    answer.properties.retain(|property| property.0 == 0);
    context.report(answer)?;
    endless(context)
}

fn bmc(context: &Context) -> Outcome {
    Bmc { stride: 1 }.run(context)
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
    context.holds(Inductive::States(1), Statistics::new(), prove)
}

fn endless(context: &Context) -> Outcome {
    loop {
        context.effort.spend(1_000)?;
    }
}

#[test]
fn a_worker_that_crashes_ends_the_check_and_its_safe_steps_are_forgotten() {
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
fn a_crash_in_encoding_is_an_error() {
    let options = options(Planted { panic_in_encoding: Some("planted"), ..Planted::default() });
    assert_eq!(fault(&options), "simplify crashed: planted");
    assert_eq!(cause(diameter(&options)), "simplify crashed: planted");
}

#[test]
fn a_crash_of_the_passes_beside_the_workers_is_an_error() {
    let mut options = Options { simplify: true, ..racing(&[endless]) };
    options.planted.panic_in_simplification = Some("planted");
    assert_eq!(fault(&options), "simplify crashed: planted");
}

#[test]
fn running_out_of_memory_is_only_a_warning() {
    let refused = |_: &Context| panic!("{OUT_OF_MEMORY}: planted");
    let report = follow(SHIFTS, &racing(&[refused, bmc])).0.unwrap();
    assert_eq!(report.verdict, Verdict::Fails);
    assert_eq!(report.warnings, ["bmc was dropped: it ran out of memory"]);

    let planted = Planted { panic_in_encoding: Some(OUT_OF_MEMORY), ..Planted::default() };
    let report = follow(SHIFTS, &options(planted.clone())).0.unwrap();
    assert_eq!(report.verdict, Verdict::Unknown);
    assert_eq!(report.warnings, ["simplify was dropped: it ran out of memory"]);
    assert_eq!(diameter(&options(planted)).unwrap(), Diameter::AtLeast(0));
}

#[test]
fn a_worker_that_grows_without_saying_so_is_dropped_and_the_others_go_on() {
    static SIZE: AtomicU64 = AtomicU64::new(0);
    let hoard = |context: &Context| loop {
        assert!(SIZE.fetch_add(1 << 20, Ordering::Relaxed) < 1 << 30, "nothing stopped it");
        context.effort.spend(50_000)?;
    };
    let slow = |context: &Context| {
        (0..1_000).try_for_each(|_| context.effort.spend(50_000))?;
        bmc(context)
    };
    let mut options =
        Options { memory: Some(10 << 20), properties: vec![0], ..racing(&[hoard, slow]) };
    options.planted.resident_bytes = Some(|| SIZE.load(Ordering::Relaxed));
    let report = follow(SHIFTS, &options).0.unwrap();
    assert_eq!(report.verdict, Verdict::Fails);
    assert_eq!(report.warnings, ["bmc was dropped: it ran out of memory"]);
}

#[test]
fn beyond_the_allowance_a_worker_starts_again_but_the_foremost_stays() {
    static SIZE: AtomicU64 = AtomicU64::new(0);
    static STARTS: [AtomicU64; 2] = [const { AtomicU64::new(0) }; 2];
    fn hoard(context: &Context, place: usize) -> Outcome {
        STARTS[place].fetch_add(1, Ordering::Relaxed);
        while STARTS[1].load(Ordering::Relaxed) < 3 {
            assert!(SIZE.fetch_add(1 << 20, Ordering::Relaxed) < 1 << 40, "nothing stopped it");
            std::thread::sleep(std::time::Duration::from_micros(100));
            context.effort.spend(50_000)?;
        }
        bmc(context)
    }
    let runs: [Run; 2] = [|context| hoard(context, 0), |context| hoard(context, 1)];
    let mut options = Options { jobs: 2, properties: vec![0], ..racing(&runs) };
    options.planted.resident_bytes = Some(|| SIZE.load(Ordering::Relaxed));
    let report = follow(SHIFTS, &options).0.unwrap();
    assert_eq!((report.verdict, report.warnings), (Verdict::Fails, Vec::new()));
    assert_eq!(STARTS[0].load(Ordering::Relaxed), 1);
    assert!(SIZE.load(Ordering::Relaxed) > 1 << 30);
}

#[test]
fn an_endless_search_for_bugs_ends_with_the_last_worker_that_could_settle_anything() {
    let oversized = |context: &Context| {
        context.progress(String::new(), u64::MAX).and_then(|()| endless(context))
    };
    let give_up = |context: &Context| Err(context.effort.stop());
    let mut options = racing(&[oversized, give_up, endless]);
    (options.memory, options.properties) = (Some(1 << 40), vec![0]);
    let report = follow(SHIFTS, &options).0.unwrap();
    assert_eq!(report.verdict, Verdict::Unknown);
    assert_eq!(report.warnings, ["bmc was dropped: it ran out of memory"]);
}

#[test]
fn hard_properties_starve_no_other_and_few_hold_tasks_at_once() {
    // Forty latches that stay 0, each its own property, and one that fails.
    let latches: String = (1..=40).map(|at| format!("{0} {0}\n", 2 * at)).collect();
    let bads: String = (1..=40).map(|at| format!("{}\n", 2 * at)).collect();
    let text = format!("aag 42 0 42 0 0 41\n{latches}82 1\n84 82\n{bads}84\n");
    let late = |context: &Context| match context.system.latches.len() {
        2 => (0..1_000).try_for_each(|_| context.effort.spend(10_000)).and_then(|()| bmc(context)),
        _ => endless(context),
    };
    let (cancel, mut running, mut most, mut begun) = (Cancel::new(), BTreeSet::new(), 0, 0);
    let outcome = crate::check(&model(&text), &racing(&[late]), &cancel, |progress| {
        let Progress::Activity { task, has_ended, doing, .. } = progress else { return };
        if has_ended {
            running.remove(task)
        } else {
            running.insert(task.to_owned())
        };
        most = running.len().max(most);
        begun += usize::from(doing == "begins");
        // More than one for each property: those that were evicted have come back.
        (begun > 60).then(|| cancel.cancel());
    });
    assert_eq!(outcome.unwrap().report.properties[40].verdict, Verdict::Fails);
    assert!((16..=18).contains(&most), "{most}");
}

#[test]
fn a_failure_needs_a_trace_that_replays() {
    let too_short = racing(&[|context| trace(context, false, 2)]);
    assert_eq!(fault(&too_short), "bmc gives a trace that does not fail");
    let wrong_start = racing(&[|context| trace(context, true, 1)]);
    assert!(fault(&wrong_start).starts_with("bmc's trace for property b0 does not replay"));
    assert_eq!(
        fault(&racing(&[|context| trace(context, false, 0)])),
        "bmc gives a trace that does not fail"
    );
}

#[test]
fn a_failure_that_comes_after_a_proof_is_an_error_and_stands() {
    let late = |context: &Context| endless(context).or_else(|_| trace(context, false, 3));
    let (result, heard) = follow(SHIFTS, &racing(&[late, prove_first]));
    assert_eq!(cause(result), "bmc finds that property b0 fails in step 2, which was found safe");
    assert_eq!(heard.properties[0].verdict, Verdict::Fails);
}

#[test]
fn a_proof_that_comes_after_a_failure_is_an_error() {
    let late = |context: &Context| endless(context).or_else(|_| empty_proof(context));
    let one_later = SHIFTS.replace("8 6", "8 8");
    let options = racing(&[late, |context| trace(context, false, 3)]);
    assert_eq!(
        cause(follow(&one_later, &options).0),
        "bmc proves property b0, which fails in step 2"
    );
}

#[test]
fn a_failure_in_a_step_that_was_found_safe_is_an_error() {
    let rash = |context: &Context| context.safe_before(3).and_then(|()| endless(context));
    let options = racing(&[rash, |context| trace(context, false, 3)]);
    assert_eq!(fault(&options), "ic3 finds that property b0 fails in step 2, which was found safe");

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
    assert!(fault(&options).starts_with("certify finds that a proof by bmc is wrong"));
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
    assert_eq!(found, "bmc gives a trace that does not fail");
}

#[test]
fn a_bounded_pass_that_does_not_check_is_an_error() {
    let rash = racing(&[|context| context.safe_before(3).and_then(|()| endless(context))]);
    let unchecked = Options { depth: Some(3), ..rash };
    assert_eq!(follow(SHIFTS, &unchecked).0.unwrap().verdict, Verdict::Bounded);
    let found = fault(&Options { certify: true, ..unchecked });
    assert!(found.starts_with("certify finds that the bounded pass is wrong"), "{found}");
}

#[test]
fn a_proof_that_cannot_be_checked_spoils_no_other() {
    // The first latch of each register stays 0.
    let both_hold = SHIFTS.replace("2 1\n4 2\n6 1", "2 2\n4 2\n6 6");
    fn with_gap(context: &Context) -> Outcome {
        let lacking = || Ok(Err("planted".to_owned()));
        context.holds(Inductive::States(1), Statistics::new(), lacking)
    }
    fn second_only(context: &Context) -> Outcome {
        let all_low = context.system.state().map(|latch| vec![!latch]).collect::<Vec<_>>();
        let prove = || Ok(Ok(Proof::of_clauses(context.system, &all_low)));
        let mut answer = context.holds(Inductive::Lemmas(2), Statistics::new(), prove)?;
        answer.properties.retain(|property| property.0 == 1);
        Ok(answer)
    }
    let options = Options { certify: true, ..racing(&[with_gap, second_only]) };
    let report = follow(&both_hold, &options).0.unwrap();
    let found = report.properties.iter().map(|own| (own.verdict, own.certified));
    assert_eq!(Vec::from_iter(found), [(Verdict::Unknown, false), (Verdict::Holds, true)]);
    let reason = report.properties[0].reason.as_deref();
    assert_eq!(reason, Some("bmc's proof is not certified: planted"));
}
