//! Each worker alone, so that none hides behind a faster one, against explicit search.

use std::sync::Mutex;

use super::portfolio::{
    Answer, Board, Context, Finish, Outcome, Race, Verdict, extra, worker, workers,
};
use super::{
    Engine, Event, Pushing, Reason, Settings, Statistics, bounded, check, dead_end, diameter, ic3,
    induction, localise, proveprop, random, resident_bytes, star,
};
use crate::certify::{check_certificate, replay, shared_by_position};
use crate::circuit::oracle::{product, random_system, search};
use crate::circuit::{Lit, Proof, PropertyId, System, Trace};
use crate::pqe::Plugs;
use crate::sat::{Cancel, Effort, OUT_OF_MEMORY};
use crate::simplify::Simplified;

const FIRST: PropertyId = PropertyId(0);

fn assert_certifies(system: &System, proof: &Proof, proved: &[PropertyId]) {
    let certificate = proof.witness_circuit(system, proved);
    let effort = Effort::until(&Cancel::new());
    check_certificate(
        system,
        proved,
        &certificate,
        &shared_by_position(system, &certificate),
        &effort,
    )
    .unwrap();
}

/// Runs one worker on the first property, and checks its trace or its proof on the system as given.
fn decide(
    system: &System,
    run: fn(&Context) -> Outcome,
    settings: &Settings,
    budget: u64,
) -> Option<Result<Reason, usize>> {
    let mut cone = Simplified::cone(system, &[FIRST], true);
    if settings.simplify {
        let effort = Effort::until(&Cancel::new());
        cone.simplify_quickly(&effort).unwrap();
        cone.simplify_thoroughly(u64::MAX, settings.seed, &effort).unwrap();
    }
    let (settings, board) = (&Settings { proofs: true, ..settings.clone() }, &Board::default());
    let race = Race {
        system: &cone.system,
        bad: cone.system.bads[0],
        settings,
        board,
        budget,
        cancel: &Cancel::new(),
        listener: &drop,
        errand: None,
    };
    let Finish::Answered(verdict) =
        race.run(&[worker(Engine::Auto, 1.0, run)], |_, answer| answer.verdict)
    else {
        return None;
    };
    Some(match verdict {
        Verdict::Fails(traces) => {
            assert_eq!(replay(system, &cone.original_trace(system, &traces[0]), FIRST), Ok(()));
            Err(traces[0].inputs.len() - 1)
        }
        Verdict::Holds(reason, proof) => {
            let whole = board.with_invariants(&cone.system, &proof.unwrap().unwrap());
            assert_certifies(system, &cone.original_proof(&whole), &[FIRST]);
            Ok(reason)
        }
    })
}

fn assert_decides_all(run: fn(&Context) -> Outcome, settings: Settings) {
    let mut safe = 0;
    for seed in 0..250 {
        let system = random_system(seed);
        let settings = Settings { simplify: seed % 2 == 0, seed: seed % 3, ..settings.clone() };
        let answer = decide(&system, run, &settings, 1 << 32)
            .unwrap_or_else(|| panic!("seed {seed}: no answer"));
        assert_eq!(answer.is_ok(), search(&system).failures[0].is_none(), "seed {seed}");
        safe += usize::from(answer.is_ok());
    }
    assert!((50..200).contains(&safe), "the models are a mix");
}

#[test]
fn lazy_pushing_decides_with_every_kind_of_plug() {
    for plugs in [Plugs::Points, Plugs::Cubes, Plugs::Repairs] {
        assert_decides_all(proveprop::push_lazily, Settings { plugs, ..Settings::default() });
    }
}

#[test]
fn figure_one_decides_with_every_kind_of_plug() {
    for plugs in [Plugs::Points, Plugs::Cubes, Plugs::Repairs] {
        assert_decides_all(proveprop::push_literally, Settings { plugs, ..Settings::default() });
    }
}

#[test]
fn the_other_complete_workers_decide() {
    for run in [
        proveprop::explore,
        star::with_clauses,
        ic3::over_latches,
        ic3::over_internal_signals,
        localise::ic3_on_abstraction,
        induction::prove,
    ] {
        assert_decides_all(run, Settings::default());
    }
}

#[test]
fn the_bug_finders_find_failures_and_only_those() {
    let settings = Settings { simplify: false, ..Settings::default() };
    for seed in 0..150 {
        let system = random_system(seed);
        let failure = search(&system).failures[0];
        let budget = if failure.is_some() { 1 << 30 } else { 200_000 };
        assert_eq!(
            decide(&system, bounded::search, &settings, budget).and_then(Result::err),
            failure,
            "seed {seed}"
        );
        for run in [proveprop::dive, random::simulate] {
            assert_eq!(
                decide(&system, run, &settings, budget).is_some(),
                failure.is_some(),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn diameters_match_explicit_search() {
    for seed in 0..300 {
        let system = random_system(seed);
        let expected = search(&system).diameter;
        for (pushing, plugs) in [
            (Pushing::Lazy, Plugs::Repairs),
            (Pushing::Lazy, Plugs::Cubes),
            (Pushing::Literal, Plugs::Repairs),
        ] {
            let settings =
                Settings { pushing, plugs, simplify: seed % 2 == 0, ..Settings::default() };
            let found = diameter(&system, None, &settings, &Cancel::new(), &|bound| {
                assert!(bound <= expected)
            });
            assert_eq!(found.unwrap(), Some(expected), "seed {seed}, {pushing:?}, {plugs:?}");
        }
    }
}

#[test]
fn every_property_gets_its_own_verdict_and_the_proofs_stand_together() {
    for seed in 0..200 {
        let system = random_system(seed);
        let properties: Vec<PropertyId> = (0..system.bads.len()).map(PropertyId).collect();
        let settings = Settings {
            keep_going: true,
            proofs: true,
            jobs: 1 + seed as usize % 2,
            ..Settings::default()
        };
        let events = Mutex::new(Vec::new());
        check(&system, &properties, &settings, &Cancel::new(), &|event| {
            events.lock().unwrap().push(event)
        });
        let (mut fails, mut proved, mut joined) =
            (vec![None; properties.len()], Vec::new(), Proof::over(&system));
        for event in events.into_inner().unwrap() {
            match event {
                Event::Fails { property, trace, .. } => {
                    assert_eq!(replay(&system, &trace, property), Ok(()));
                    assert_eq!(fails[property.0].replace(true), None);
                }
                Event::Holds { properties, proof, .. } => {
                    properties
                        .iter()
                        .for_each(|property| assert_eq!(fails[property.0].replace(false), None));
                    proved.extend(properties);
                    joined.absorb(
                        &proof.unwrap().unwrap(),
                        &system.inputs,
                        &system.state().collect::<Vec<_>>(),
                    );
                    assert_certifies(&system, &joined, &proved);
                }
                Event::Warning(text) | Event::Fault { cause: text, .. } => {
                    panic!("seed {seed}: {text}")
                }
                Event::SafeSteps { .. } | Event::Activity { .. } | Event::OutOfPatience => {}
            }
        }
        let expected: Vec<Option<bool>> =
            search(&system).failures.iter().map(|step| Some(step.is_some())).collect();
        assert_eq!(fails, expected, "seed {seed}");
    }
}

/// A counter that goes up when `advance` holds and to zero otherwise, and its bits.
fn add_counter(
    system: &mut System,
    width: usize,
    advance: impl FnOnce(&mut System, &[Lit]) -> Lit,
) -> Vec<Lit> {
    let bits: Vec<Lit> = (0..width).map(|_| system.add_latch(Some(Lit::FALSE))).collect();
    let (advance, mut carry) = (advance(system, &bits), Lit::TRUE);
    for (latch, &bit) in system.latches.iter_mut().zip(&bits) {
        let sum = system.aig.xor(bit, carry);
        carry = system.aig.and(bit, carry);
        latch.next = system.aig.and(advance, sum);
    }
    bits
}

fn equals(system: &mut System, bits: &[Lit], value: usize) -> Lit {
    system.aig.all(bits.iter().enumerate().map(|(place, bit)| bit.equals(value >> place & 1 == 1)))
}

#[test]
fn a_dive_follows_a_wide_key_for_thousands_of_steps() {
    let mut system = System::default();
    let count = add_counter(&mut system, 12, |system, bits| {
        let key: Vec<Lit> = (0..24).map(|_| system.add_input()).collect();
        system.aig.all_equal(&key, &[bits, bits].concat())
    });
    let bad = equals(&mut system, &count, 3_000);
    system.bads.push(bad);
    assert_eq!(decide(&system, proveprop::dive, &Settings::default(), 1 << 32), Some(Err(3_000)));
}

/// 2^64 states and 2^35 inputs: only a repair that drops an overwritten write can close this.
#[test]
fn repairs_find_the_diameter_of_a_register_file() {
    let mut system = System::default();
    let (write, address) = (system.add_input(), system.add_input());
    let data: Vec<Lit> = (0..32).map(|_| system.add_input()).collect();
    for register in [false, true] {
        let chosen = system.aig.and(write, address.equals(register));
        for &bit in &data {
            let lit = system.add_latch(Some(Lit::FALSE));
            system.latches.last_mut().unwrap().next = system.aig.mux(chosen, bit, lit);
        }
    }
    assert_eq!(
        diameter(&system, None, &Settings::default(), &Cancel::new(), &drop).unwrap(),
        Some(2)
    );
}

#[test]
fn shortening_finds_the_earliest_failure() {
    let effort = Effort::until(&Cancel::new());
    let mut failing = 0;
    for seed in 0..250 {
        let system = random_system(seed);
        let cone = Simplified::cone(&system, &[FIRST], false);
        let earliest = search(&system).failures[0];
        let steps = 0..earliest.unwrap_or(0) + 4;
        let trace =
            bounded::first_failure(&cone.system, cone.system.bads[0], steps, &effort).unwrap();
        assert_eq!(trace.as_ref().map(|trace| trace.inputs.len() - 1), earliest, "seed {seed}");
        if let Some(trace) = trace {
            assert_eq!(replay(&system, &cone.original_trace(&system, &trace), FIRST), Ok(()));
            failing += 1;
        }
    }
    assert!((50..200).contains(&failing), "the models are a mix");
}

/// Dropping the step that arms it would reach the same state, but the constraint forbids that.
#[test]
fn a_shortcut_must_obey_the_constraints() {
    let mut system = System::default();
    let (arm, fire) = (system.add_input(), system.add_input());
    let (armed, fired) = (system.add_latch(Some(Lit::FALSE)), system.add_latch(Some(Lit::FALSE)));
    system.latches[0].next = arm;
    system.latches[1].next = system.aig.or(fired, fire);
    system.constraints.push(system.aig.or(!fire, armed));
    system.bads.push(fired);
    assert_eq!(
        decide(&system, proveprop::push_lazily, &Settings::default(), 1 << 30),
        Some(Err(2))
    );
}

#[test]
fn a_bad_signal_that_only_the_second_rewriting_folds_is_proved_by_every_engine() {
    let mut system = System::default();
    let (a, b) = (system.add_latch(Some(Lit::FALSE)), system.add_latch(Some(Lit::FALSE)));
    let only_b = system.aig.and(b, !a);
    let again = system.aig.and(only_b, b);
    let (left, right) = (system.aig.and(again, !b), system.aig.and(!again, only_b));
    let bad = system.aig.or(left, right);
    system.bads.push(bad);
    for engine in [Engine::Auto, Engine::Bmc, Engine::Sim] {
        let settings = Settings { engine, depth: Some(2), simplify: false, ..Settings::default() };
        let proved = Mutex::new(false);
        check(&system, &[FIRST], &settings, &Cancel::new(), &|event| {
            *proved.lock().unwrap() |= matches!(event, Event::Holds { .. })
        });
        assert!(proved.into_inner().unwrap(), "{engine}");
    }
}

/// One register takes the product in every step, the other only after the operands have changed.
#[test]
fn induction_proves_a_gated_multiplier_by_cases() {
    let mut system = System::default();
    let load = system.add_input();
    let mut register =
        |width| -> Vec<Lit> { (0..width).map(|_| system.add_latch(Some(Lit::FALSE))).collect() };
    let [operands, plain, gated, loaded] = [32, 32, 32, 1].map(&mut register);
    let result = product(&mut system.aig, &operands[..16], &operands[16..]);
    system.latches[96].next = load;
    for bit in 0..32 {
        let data = system.add_input();
        system.latches[bit].next = system.aig.mux(load, data, operands[bit]);
        system.latches[32 + bit].next = result[bit];
        system.latches[64 + bit].next = system.aig.mux(loaded[0], result[bit], gated[bit]);
    }
    system.bads.push(!system.aig.all_equal(&plain, &gated));
    let settings = Settings { simplify: false, ..Settings::default() };
    assert_eq!(
        decide(&system, induction::prove, &settings, 1 << 28),
        Some(Ok(Reason::Induction(2)))
    );
}

#[test]
fn a_dead_end_is_found_at_its_step() {
    let mut system = System::default();
    let count = add_counter(&mut system, 8, |_, _| Lit::TRUE);
    let reached = equals(&mut system, &count, 100);
    system.constraints.push(!reached);
    assert_eq!(dead_end(&system, 4_096, &Cancel::new()), Some(100));
    assert_eq!(dead_end(&system, 100, &Cancel::new()), None);
}

/// Races a faulty worker against one that waits until it is dropped, and returns the warnings.
fn warnings_beside(faulty: fn(&Context) -> Outcome, settings: &Settings) -> Vec<String> {
    let system = Simplified::cone(&random_system(1), &[FIRST], false).system;
    let (warnings, board) = (Mutex::new(Vec::new()), &Board::default());
    let listener = |progress| {
        if let super::portfolio::Progress::Warning(text) = progress {
            warnings.lock().unwrap().push(text);
            board.raise_safe_steps(1);
        }
    };

    let race = Race {
        system: &system,
        bad: system.bads[0],
        settings,
        board,
        budget: u64::MAX,
        cancel: &Cancel::new(),
        listener: &listener,
        errand: None,
    };
    let patient = |context: &Context| {
        while context.board.safe_steps() == 0 {
            context.effort.spend(1_000)?;
        }
        ic3::over_latches(context)
    };
    let workers = [worker(Engine::Bmc, 1.0, faulty), worker(Engine::Ic3, 1.0, patient)];
    assert!(matches!(race.run(&workers, |engine, _| engine), Finish::Answered(Engine::Ic3)));
    warnings.into_inner().unwrap()
}

#[test]
fn the_last_winner_starts_first_and_brings_no_worker_into_a_named_engine() {
    let system = (0..).map(random_system).find(|system| !system.latches.is_empty()).unwrap();
    let order = |engine, last_winner| -> Vec<Engine> {
        let settings = Settings { engine, ..Settings::default() };
        workers(&settings, &system, last_winner).iter().map(|worker| worker.engine).collect()
    };
    let mut others = order(Engine::Auto, None);
    assert_ne!(others[0], Engine::Kind);
    others.retain(|&engine| engine != Engine::Kind);
    assert_eq!(order(Engine::Auto, Some(Engine::Kind)), [vec![Engine::Kind], others].concat());
    assert_eq!(order(Engine::Ic3, Some(Engine::Kind)), [Engine::Ic3]);
}

#[test]
fn a_worker_that_is_refused_memory_is_dropped_and_the_others_go_on() {
    assert_eq!(
        warnings_beside(|_| panic!("{OUT_OF_MEMORY}"), &Settings::default()),
        ["bmc was dropped: it ran out of memory"]
    );
}

#[test]
fn a_worker_that_grows_without_saying_so_is_dropped_and_the_others_go_on() {
    let hoard = |context: &Context| {
        let mut blocks = Vec::new();
        for _ in 0..1_000 {
            blocks.push(std::hint::black_box(vec![1u8; 1 << 20]));
            context.effort.spend(50_000)?;
        }
        panic!("nothing stopped it")
    };
    let settings = Settings {
        memory: Some(100 << 20),
        memory_of_others: resident_bytes(),
        ..Settings::default()
    };
    assert_eq!(warnings_beside(hoard, &settings), ["bmc was dropped: it ran out of memory"]);
}

#[test]
fn a_dropped_worker_stops_inside_a_budget_and_an_endless_search_ends_with_it() {
    let system = Simplified::cone(&random_system(1), &[FIRST], false).system;
    let oversized = |context: &Context| {
        context.effort.spend(0)?;
        context.effort.within(1, || context.progress(String::new(), u64::MAX))?;
        Ok(Answer::fails(Trace { start: Vec::new(), inputs: Vec::new() }, Statistics::new()))
    };
    let endless = |context: &Context| loop {
        context.effort.spend(1_000)?;
    };
    let race = Race {
        system: &system,
        bad: system.bads[0],
        settings: &Settings { memory: Some(1 << 40), ..Settings::default() },
        board: &Board::default(),
        budget: 1 << 30,
        cancel: &Cancel::new(),
        listener: &drop,
        errand: None,
    };
    let workers = [worker(Engine::Ic3, 1.0, oversized), extra(Engine::Sim, 1.0, endless)];
    assert!(matches!(race.run(&workers, |engine, _| engine), Finish::Over));
}
