//! Each worker alone, so that none hides behind a faster one, against explicit search.

use super::harness::{FIRST, assert_certifies, first_answer};
use super::{
    Bmc, Generalisation, Ic3, Signals, bounded, car, dead_end, fuzz, hunt, induction, localise,
    proveprop, random, reach, star, words,
};
use crate::certify::replay;
use crate::circuit::oracle::{product, random_system, search};
use crate::circuit::{Lit, System};
use crate::format::aiger::Symbols;
use crate::pqe::Plugs;
use crate::sat::{Cancel, Effort};
use crate::simplify::Simplified;
use crate::worker::{Board, Claim, Reason, Worker};
use crate::{Diameter, Engine, Model, Options, Progress, Pushing, Verdict, WorkerName};

const IC3: Ic3 =
    Ic3 { signals: Signals::Latches, generalisation: Generalisation::Thorough, borrows: false };

/// New latches that start false.
fn register(system: &mut System, width: usize) -> Vec<Lit> {
    (0..width).map(|_| system.add_latch(Some(Lit::FALSE))).collect()
}

/// Runs one worker on the first property, and checks its trace or its proof on the system as given.
fn decide(
    system: &System,
    worker: &dyn Worker,
    settings: &Options,
    budget: u64,
) -> Option<Result<Reason, usize>> {
    let mut cone = Simplified::cone(system, &[FIRST], true);
    if settings.simplify {
        let effort = Effort::until(&Cancel::new());
        cone.simplify_quickly(&effort).unwrap();
        cone.simplify_thoroughly(u64::MAX, settings.seed, &effort).unwrap();
    }
    Some(match first_answer(&cone.system, worker, (settings, &Board::default()), budget)?.claim {
        Claim::Fails(trace) => {
            assert_eq!(replay(system, &cone.original_trace(system, &trace), FIRST), Ok(()));
            Err(trace.inputs.len() - 1)
        }
        Claim::Holds(reason, proof) => {
            assert_certifies(system, &cone.original_proof(&proof.unwrap().unwrap()));
            Ok(reason)
        }
        Claim::Loops(..) => panic!("a lasso for a safety property"),
    })
}

fn model(system: &System) -> Model {
    Model::from_system("test", system, &Symbols::default()).unwrap()
}

fn assert_decides_all(run: &dyn Worker, settings: Options) {
    let mut safe = 0;
    for seed in 0..250 {
        let system = random_system(seed);
        let settings = Options { simplify: seed % 2 == 0, seed: seed % 3, ..settings.clone() };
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
        assert_decides_all(&proveprop::push_lazily, Options { plugs, ..Options::default() });
        assert_decides_all(
            &proveprop::push_on_abstractions,
            Options { plugs, ..Options::default() },
        );
    }
}

#[test]
fn figure_one_decides_with_every_kind_of_plug() {
    for plugs in [Plugs::Points, Plugs::Cubes, Plugs::Repairs] {
        assert_decides_all(&proveprop::push_literally, Options { plugs, ..Options::default() });
    }
}

#[test]
fn the_other_complete_workers_decide() {
    for run in [
        &proveprop::explore as &dyn Worker,
        &reach::with_bdds,
        &star::with_clauses,
        &IC3,
        &Ic3 {
            signals: Signals::Internal,
            generalisation: Generalisation::Adaptive,
            borrows: true,
        },
        &localise::ic3_on_abstraction,
        &induction::with_simple_paths,
        &car::backward_car,
    ] {
        assert_decides_all(run, Options::default());
    }
}

#[test]
fn lemmas_about_words_decide_whatever_is_called_a_word() {
    let mut answers = [0, 0];
    for seed in 0..600 {
        let mut system = random_system(seed);
        let state: Vec<Lit> = system.state().collect();
        system.structure.registers = vec![state.clone(), state.into_iter().rev().collect()];
        let plain = Options { simplify: false, ..Options::default() };
        if let Some(answer) = decide(&system, &words::ic3_on_words, &plain, 1 << 32) {
            let expected = decide(&system, &IC3, &Options::default(), 1 << 32).unwrap();
            assert_eq!(answer.is_ok(), expected.is_ok(), "seed {seed}");
            answers[usize::from(answer.is_ok())] += 1;
        }
    }
    assert!(answers.iter().all(|&count| count > 5), "{answers:?}");
}

#[test]
fn the_bug_finders_find_failures_and_only_those() {
    let settings = Options { simplify: false, ..Options::default() };
    for seed in 0..150 {
        let system = random_system(seed);
        let failure = search(&system).failures[0];
        let budget = if failure.is_some() { 1 << 30 } else { 200_000 };
        assert_eq!(
            decide(&system, &Bmc { stride: 1 }, &settings, budget).and_then(Result::err),
            failure,
            "seed {seed}"
        );
        let hunted = decide(&system, &hunt::hunt, &Options { seed, ..settings.clone() }, budget);
        assert_eq!(hunted.and_then(Result::err), failure, "seed {seed}");
        let in_strides = decide(&system, &Bmc { stride: 3 }, &settings, budget);
        assert_eq!(
            in_strides.and_then(Result::err).map(|step| step / 3),
            failure.map(|step| step / 3)
        );
        for run in [&proveprop::dive as &dyn Worker, &random::simulate, &fuzz::fuzz] {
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
                Options { pushing, plugs, simplify: seed % 2 == 0, ..Options::default() };
            let found = crate::diameter(&model(&system), &settings, &Cancel::new(), |progress| {
                assert!(!matches!(progress, Progress::DiameterAtLeast(bound) if bound > expected))
            });
            assert_eq!(
                found.unwrap(),
                Diameter::Exactly(expected),
                "seed {seed}, {pushing:?}, {plugs:?}"
            );
        }
    }
}

#[test]
fn ic3_takes_the_lemmas_of_an_earlier_run_and_no_false_one() {
    let mut system = System::default();
    let count = add_counter(&mut system, 7, |system, bits| !equals(system, bits, 77));
    let bad = equals(&mut system, &count, 100);
    system.bads.push(bad);
    let queries = |board: &Board| {
        let answer = first_answer(&system, &IC3, (&Options::default(), board), 1 << 32).unwrap();
        let Claim::Holds(_, Some(Ok(proof))) = &answer.claim else { panic!("no proof") };
        assert_certifies(&system, proof);
        answer.statistics["sat-queries"]
    };
    let (first, second, lied_to) = (Board::default(), Board::default(), Board::default());
    let alone = queries(&first);
    second.offer_lemmas(first.lemmas().to_vec());
    assert!(queries(&second) < alone);
    lied_to.offer_lemmas(vec![count.iter().map(|&bit| vec![!bit]).collect(); 50]);
    queries(&lied_to);
}

/// A counter that goes up when `advance` holds and to zero otherwise, and its bits.
fn add_counter(
    system: &mut System,
    width: usize,
    advance: impl FnOnce(&mut System, &[Lit]) -> Lit,
) -> Vec<Lit> {
    let bits = register(system, width);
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
    assert_eq!(decide(&system, &proveprop::dive, &Options::default(), 1 << 32), Some(Err(3_000)));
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
        crate::diameter(&model(&system), &Options::default(), &Cancel::new(), |_| {}).unwrap(),
        Diameter::Exactly(2)
    );
}

#[test]
fn decision_diagrams_find_the_diameter_and_the_earliest_failure() {
    for seed in 0..250 {
        let system = random_system(seed);
        let cone = Simplified::cone(&system, &[FIRST], false).system;
        let truth = search(&cone);
        let expected = truth.failures[0].map_or(Ok(Reason::Diameter(truth.diameter)), Err);
        let plain = Options { simplify: false, ..Options::default() };
        assert_eq!(decide(&system, &reach::with_bdds, &plain, 1 << 30), Some(expected), "{seed}");
    }
}

/// Two flags take turns whenever a counter wraps. The diameter is over 2^40, and neither the
/// counter nor its reset matters.
#[test]
fn an_abstraction_leaves_out_a_long_counter() {
    let mut system = System::default();
    let count = add_counter(&mut system, 40, |_, _| Lit::TRUE);
    let wraps = equals(&mut system, &count, 0);
    let [a, b] = [Lit::TRUE, Lit::FALSE].map(|reset| system.add_latch(Some(reset)));
    system.latches[40].next = system.aig.mux(wraps, b, a);
    system.latches[41].next = system.aig.mux(wraps, a, b);
    system.bads.push(system.aig.equal(a, b));
    let plain = Options { simplify: false, ..Options::default() };
    let answer = decide(&system, &proveprop::push_on_abstractions, &plain, 1 << 26);
    assert_eq!(answer, Some(Ok(Reason::AbstractDiameter(1))));

    let (cancel, mut found) = (Cancel::new(), None);
    let exact = crate::diameter(&model(&system), &plain, &cancel, |progress| {
        if let Progress::AbstractDiameter(steps) = progress {
            found = Some(steps);
            cancel.cancel();
        }
    });
    assert!(matches!((exact, found), (Ok(Diameter::AtLeast(2..)), Some(1))));
}

#[test]
fn a_proof_with_many_levels_is_certified_too() {
    let mut system = System::default();
    let count = add_counter(&mut system, 5, |system, bits| !equals(system, bits, 20));
    let bad = equals(&mut system, &count, 31);
    system.bads.push(bad);
    let plain = Options { simplify: false, ..Options::default() };
    let answer = decide(&system, &proveprop::push_on_abstractions, &plain, 1 << 30);
    assert!(matches!(answer, Some(Ok(Reason::AbstractDiameter(13..)))), "{answer:?}");
}

#[test]
fn pushing_covers_a_depth_that_ends_just_before_a_failure() {
    let mut system = System::default();
    let count = add_counter(&mut system, 2, |_, _| Lit::TRUE);
    let bad = equals(&mut system, &count, 2);
    system.bads.push(bad);
    let settings =
        Options { workers: vec![WorkerName::Pushing], depth: Some(2), ..Options::default() };
    let outcome = crate::check(&model(&system), &settings, &Cancel::new(), |_| {}).unwrap();
    assert_eq!(outcome.report.verdict, Verdict::Bounded);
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
        decide(&system, &proveprop::push_lazily, &Options::default(), 1 << 30),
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
        let settings = Options { engine, depth: Some(2), simplify: false, ..Options::default() };
        let outcome = crate::check(&model(&system), &settings, &Cancel::new(), |_| {}).unwrap();
        assert_eq!(outcome.report.verdict, Verdict::Holds, "{engine}");
    }
}

/// One register takes the product in every step, the other only after the operands have changed.
#[test]
fn induction_proves_a_gated_multiplier_by_cases() {
    let mut system = System::default();
    let load = system.add_input();
    let [operands, plain, gated, loaded] =
        [32, 32, 32, 1].map(|width| register(&mut system, width));
    let result = product(&mut system.aig, &operands[..16], &operands[16..]);
    system.latches[96].next = load;
    for bit in 0..32 {
        let data = system.add_input();
        system.latches[bit].next = system.aig.mux(load, data, operands[bit]);
        system.latches[32 + bit].next = result[bit];
        system.latches[64 + bit].next = system.aig.mux(loaded[0], result[bit], gated[bit]);
    }
    system.bads.push(!system.aig.all_equal(&plain, &gated));
    let settings = Options { simplify: false, ..Options::default() };
    assert_eq!(
        decide(&system, &induction::with_simple_paths, &settings, 1 << 28),
        Some(Ok(Reason::Induction(2)))
    );
}

/// Two registers take the same operands, and one holds its own while they are not valid. So the
/// products are equal only by lemmas, which the solver alone would take far longer to see.
#[test]
fn ic3_proves_that_two_copies_of_a_multiplier_agree() {
    let mut system = System::default();
    let load = system.add_input();
    let [plain, gated, valid] = [24, 24, 1].map(|width| register(&mut system, width));
    system.latches[48].next = load;
    for (bit, &held) in gated.iter().enumerate() {
        let data = system.add_input();
        system.latches[bit].next = data;
        system.latches[24 + bit].next = system.aig.mux(load, data, held);
    }
    let [a, b] = [plain, gated].map(|word| product(&mut system.aig, &word[..12], &word[12..]));
    let agree = system.aig.all_equal(&a, &b);
    system.bads.push(system.aig.and(valid[0], !agree));
    let answer = first_answer(&system, &IC3, (&Options::default(), &Board::default()), 1 << 29);
    assert!(matches!(answer.unwrap().claim, Claim::Holds(Reason::Invariant(_), _)));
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

/// A read that is left free fails at once, where the memory itself fails only in a later step.
#[test]
fn safe_steps_of_the_model_prove_nothing_about_an_abstraction() {
    let mut abstraction = System::default();
    let read = abstraction.add_input();
    abstraction.bads.push(read);
    for worker in [
        &induction::with_simple_paths as &dyn Worker,
        &proveprop::push_lazily,
        &proveprop::push_on_abstractions,
    ] {
        let board = Board::default();
        board.raise_safe_steps(10);
        let answer = first_answer(&abstraction, worker, (&Options::default(), &board), 1 << 30);
        assert!(matches!(answer.unwrap().claim, Claim::Fails(_)));
    }
}

/// Another worker has raised the board to the depth, and the record has not heard of it yet.
#[test]
fn induction_takes_no_depth_for_a_longer_base_case() {
    // A single 1 runs down a chain, so the property is inductive over 8 steps, and fails in step 7.
    let mut system = System::default();
    let mut link = system.add_latch(Some(Lit::TRUE));
    system.latches[0].next = Lit::FALSE;
    for place in 1..=7 {
        system.add_latch(Some(Lit::FALSE));
        system.latches[place].next = std::mem::replace(&mut link, system.latches[place].lit);
    }
    system.bads.push(link);
    let (board, settings) = (Board::default(), Options { depth: Some(5), ..Options::default() });
    board.raise_safe_steps(5);
    let answer = first_answer(&system, &induction::with_simple_paths, (&settings, &board), 1 << 30);
    assert!(answer.is_none(), "{answer:?}");
}
