//! The scheduler through the public API: many properties, cores, tokens and repeatable runs.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicIsize, Ordering};

use crate::circuit::oracle::{product, random_system, search};
use crate::circuit::{Lit, System};
use crate::format::aiger::Symbols;
use crate::{Cancel, Engine, Model, Options, Outcome, Progress, Tokens, Verdict, WorkerName};

fn check(system: &System, options: &Options, mut hear: impl FnMut(&str, &str) -> bool) -> Outcome {
    let (model, cancel) = (Model::from_system("test", system, &Symbols::default()), Cancel::new());
    let listen = |progress: Progress| match progress {
        Progress::Activity { task, doing, .. } if !hear(task, doing) => cancel.cancel(),
        _ => {}
    };
    crate::check(&model.unwrap(), options, &cancel, listen).unwrap()
}

/// Adds the property that two registers never come to hold factors of this number.
fn add_factoring(system: &mut System, width: usize, number: u64) {
    let bits: Vec<Lit> = (0..2 * width).map(|_| system.add_latch(Some(Lit::FALSE))).collect();
    for place in system.latches.len() - bits.len()..system.latches.len() {
        system.latches[place].next = system.add_input();
    }
    let result = product(&mut system.aig, &bits[..width], &bits[width..]);
    let digits = result.iter().enumerate().map(|(at, bit)| bit.equals(number >> at & 1 == 1));
    system.bads.push(system.aig.all(digits));
}

/// The largest prime below 2^50, which keeps every worker busy for ever.
fn too_hard(system: &mut System) {
    add_factoring(system, 26, (1 << 50) - 27);
}

#[test]
fn every_property_gets_its_own_verdict_and_the_proofs_stand_together() {
    for seed in 0..200 {
        let system = random_system(seed);
        let jobs = 1 + seed as usize % 3;
        let options = Options {
            keep_going: true,
            keep_proofs: true,
            certify: true,
            jobs,
            ..Options::default()
        };
        let outcome = check(&system, &options, |_, _| true);
        let verdict = |step: &Option<_>| step.map_or(Verdict::Holds, |_| Verdict::Fails);
        let expected: Vec<Verdict> = search(&system).failures.iter().map(verdict).collect();
        let found: Vec<Verdict> = outcome.report.properties.iter().map(|own| own.verdict).collect();
        assert_eq!(found, expected, "seed {seed}");
        assert_eq!(outcome.certificate(&Cancel::new()).is_ok(), found.contains(&Verdict::Holds));
    }
}

#[test]
fn one_job_repeats_exactly_over_many_slices() {
    let mut system = System::default();
    for number in [4_093 * 4_091, 4_194_301, 3_001 * 2_999, 8_388_593] {
        add_factoring(&mut system, 12, number);
    }
    let run = || {
        let (options, mut said) =
            (Options { keep_going: true, seed: 7, ..Options::default() }, Vec::new());
        let mut report = check(&system, &options, |task, doing| {
            said.push(format!("{task}: {doing}"));
            true
        })
        .report;
        report.properties.iter_mut().for_each(|property| property.seconds = None);
        (said, report.properties, report.witnesses)
    };
    let first = run();
    let tasks: BTreeSet<_> = first.0.iter().map(|line| line.split(':').next()).collect();
    assert!(first.0.len() > 100 && tasks.len() > 20, "{:?}", first.0);
    assert_eq!(first, run());
}

#[test]
fn every_core_gets_a_task_of_its_own() {
    let (mut system, mut running) = (System::default(), BTreeSet::new());
    too_hard(&mut system);
    let mut most = 0;
    check(&system, &Options { jobs: 32, ..Options::default() }, |task, doing| {
        match doing.starts_with("ends") {
            true => running.remove(task),
            false => running.insert(task.to_owned()),
        };
        most = running.len().max(most);
        most < 32 && !task.ends_with("/64")
    });
    assert_eq!(most, 32);
}

#[derive(Debug, Default)]
struct Jar {
    free: AtomicIsize,
}

impl Tokens for Jar {
    fn take(&self) -> bool {
        let taken =
            self.free.fetch_update(Ordering::SeqCst, Ordering::SeqCst, |n| (n > 0).then(|| n - 1));
        taken.is_ok()
    }

    fn give_back(&self) {
        self.free.fetch_add(1, Ordering::SeqCst);
    }
}

#[test]
fn tokens_are_held_only_while_there_is_work_for_them() {
    let mut system = System::default();
    add_factoring(&mut system, 12, 8_388_593);
    for (workers, held) in
        [(vec![WorkerName::Kind], 0), (vec![WorkerName::Kind, WorkerName::Pushing], 1)]
    {
        let jar = Arc::new(Jar { free: 40.into() });
        let tokens = Some(Arc::clone(&jar) as Arc<dyn Tokens>);
        let options = Options { jobs: 16, simplify: false, workers, tokens, ..Options::default() };
        let (mut least, mut is_encoded) = (40, false);
        check(&system, &options, |task, doing| {
            is_encoded |= task == "encode" && doing.starts_with("ends");
            least = if is_encoded { least.min(jar.free.load(Ordering::SeqCst)) } else { least };
            true
        });
        assert_eq!(40 - least, held);
        assert_eq!(jar.free.load(Ordering::SeqCst), 40);
    }
}

#[test]
fn a_verdict_is_credited_to_its_algorithm_and_a_foreign_worker_is_refused() {
    let mut system = System::default();
    add_factoring(&mut system, 4, 15);
    let credit = |engine, worker| {
        let options = Options { engine, workers: vec![worker], ..Options::default() };
        let property = check(&system, &options, |_, _| true).report.properties.remove(0);
        [property.engine.unwrap(), property.worker.unwrap()]
    };
    assert_eq!(credit(Engine::ProveProp, WorkerName::Bmc), ["proveprop", "bmc"]);
    assert_eq!(credit(Engine::ProveProp, WorkerName::Pushing), ["proveprop", "bmc"]);
    assert_eq!(credit(Engine::Auto, WorkerName::Explore), ["proveprop", "explore"]);
    assert_eq!(credit(Engine::Auto, WorkerName::Localisation), ["ic3", "localisation"]);
    let foreign =
        Options { engine: Engine::Ic3, workers: vec![WorkerName::Dive], ..Options::default() };
    let refusal = super::lineup::rows(&foreign).err().unwrap().to_string();
    assert!(refusal.ends_with("the engine ic3 has no worker dive"), "{refusal}");
}
