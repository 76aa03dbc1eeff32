//! Normal forms against truth tables, and designs that need each kind of exclusion.

use fastrand::Rng;

use super::cases::Normaliser;
use super::turns::{Turns, find_data};
use super::{mixed, with_sequences};
use crate::certify::replay;
use crate::circuit::oracle::{pick, random_gates};
use crate::circuit::{Aig, Lit, Simulation, System};
use crate::engine::harness::{FIRST, assert_certifies, first_answer};
use crate::engine::induction;
use crate::options::Options;
use crate::sat::{Cancel, Effort};
use crate::worker::{Board, Claim, Context, Outcome, Statistics};

fn parity(aig: &mut Aig, word: &[Lit]) -> Lit {
    word.iter().fold(Lit::FALSE, |sum, &bit| aig.xor(sum, bit))
}

fn select(aig: &mut Aig, condition: Lit, then: &[Lit], otherwise: &[Lit]) -> Vec<Lit> {
    then.iter().zip(otherwise).map(|(&a, &b)| aig.mux(condition, a, b)).collect()
}

fn normaliser(aig: Aig) -> Normaliser {
    Normaliser::new(aig, 0, &Effort::until(&Cancel::new()))
}

#[test]
fn normal_forms_have_the_truth_table_of_their_signal() {
    let mut changed = 0;
    for seed in 0..200 {
        let (mut random, mut aig) = (Rng::with_seed(seed), Aig::default());
        let leaves = aig.leaves(10);
        let mut signals = leaves.clone();
        random_gates(&mut aig, &mut signals, 20, &mut random);
        let mut words: Vec<Vec<Lit>> =
            (0..3).map(|_| (0..12).map(|_| pick(&signals, &mut random)).collect()).collect();
        let mut roots = Vec::new();
        for _ in 0..8 {
            let [a, b] = [(); 2].map(|()| random.usize(..words.len()));
            let word = select(&mut aig, pick(&signals, &mut random), &words[a], &words[b]);
            let sum = parity(&mut aig, &word);
            let (guard, other) = (pick(&signals, &mut random), pick(&signals, &mut random));
            roots.extend([sum, aig.and(guard, sum), aig.mux(guard, sum, other)]);
            signals.extend(&roots);
            words.push(word);
        }
        let mut normaliser = normaliser(aig);
        let normals: Vec<Lit> =
            roots.iter().map(|&root| normaliser.normalise(root).unwrap()).collect();
        changed += usize::from(normals != roots);
        let mut simulation = Simulation::new(&normaliser.formula.aig);
        for block in 0..16u64 {
            for (place, &leaf) in leaves.iter().enumerate() {
                let lanes = (0..64).map(|lane| ((block * 64 + lane) >> place & 1) << lane);
                simulation.set_lanes(leaf, lanes.sum());
            }
            simulation.evaluate(&normaliser.formula.aig);
            for (&root, &normal) in roots.iter().zip(&normals) {
                assert_eq!(simulation.lanes(root), simulation.lanes(normal), "seed {seed}");
            }
        }
    }
    assert!(changed > 100, "the signals are not in normal form to begin with");
}

#[test]
fn a_check_on_a_selected_word_cancels_the_selected_check_in_any_order() {
    let mut aig = Aig::default();
    let (condition, left, right) = (aig.leaf(), aig.leaves(100), aig.leaves(100));
    let mut selected = select(&mut aig, condition, &left, &right);
    Rng::with_seed(1).shuffle(&mut selected);
    let [late, left, right] = [selected, left, right].map(|word| parity(&mut aig, &word));
    let early = aig.mux(condition, left, right);
    let differ = aig.xor(early, late);
    assert_eq!(normaliser(aig).normalise(differ), Ok(Lit::FALSE));
}

/// Four entries of 16 bits and a parity bit. Those that start unknown have a valid flag each.
/// With `bug`, the last entry's parity bit leaves out one bit of the data.
fn memory(starts_unknown: bool, bug: bool) -> System {
    let mut system = System::default();
    let mut inputs = |count| (0..count).map(|_| system.add_input()).collect::<Vec<_>>();
    let (write, address, data) = (inputs(1)[0], inputs(2), inputs(16));
    let (mut read, mut is_valid) = (vec![Lit::FALSE; 17], Lit::FALSE);
    for entry in 0..4 {
        let reset = (!starts_unknown).then_some(Lit::FALSE);
        let stored: Vec<Lit> = (0..17).map(|_| system.add_latch(reset)).collect();
        let valid = if starts_unknown { system.add_latch(Some(Lit::FALSE)) } else { Lit::TRUE };
        let aig = &mut system.aig;
        let here = aig.and(address[0].equals(entry & 1 == 1), address[1].equals(entry > 1));
        let written = aig.and(write, here);
        let check = parity(aig, &data[usize::from(bug && entry == 3)..]);
        let mut next = select(aig, written, &[&data[..], &[check]].concat(), &stored);
        next.push(aig.or(valid, written));
        read = select(aig, here, &stored, &read);
        is_valid = aig.mux(here, valid, is_valid);
        let first = system.latches.len() - 17 - usize::from(starts_unknown);
        system.latches[first..].iter_mut().zip(next).for_each(|(latch, next)| latch.next = next);
    }
    let odd = parity(&mut system.aig, &read);
    system.bads = vec![system.aig.and(is_valid, odd)];
    system
}

/// A ring of four entries that start unknown, with one-hot pointers and no valid flags. With
/// `bug`, a pop from the empty queue moves the head.
fn queue(bug: bool) -> System {
    let mut system = System::default();
    let (push, pop) = (system.add_input(), system.add_input());
    let data: Vec<Lit> = (0..16).map(|_| system.add_input()).collect();
    let [head, tail] = [(); 2].map(|()| {
        (0..4).map(|place| system.add_latch(Some(Lit::constant(place == 0)))).collect::<Vec<_>>()
    });
    let entries: Vec<Vec<Lit>> =
        (0..4).map(|_| (0..17).map(|_| system.add_latch(None)).collect()).collect();
    let aig = &mut system.aig;
    let rotated = |ring: &[Lit]| [&ring[3..], &ring[..3]].concat();
    let (empty, full) = (aig.all_equal(&head, &tail), aig.all_equal(&head, &rotated(&tail)));
    let (pushed, popped) = (aig.and(push, !full), if bug { pop } else { aig.and(pop, !empty) });
    let mut next = select(aig, popped, &rotated(&head), &head);
    next.extend(select(aig, pushed, &rotated(&tail), &tail));
    let word = [&data[..], &[parity(aig, &data)]].concat();
    let mut read = vec![Lit::FALSE; 17];
    for (place, entry) in entries.iter().enumerate() {
        let written = aig.and(pushed, tail[place]);
        next.extend(select(aig, written, &word, entry));
        read = select(aig, head[place], entry, &read);
    }
    let odd = parity(aig, &read);
    system.bads = vec![aig.and(!empty, odd)];
    system.latches.iter_mut().zip(next).for_each(|(latch, next)| latch.next = next);
    system
}

/// The statistics of a proof, which is certified, or `None` for a failure, which is replayed.
fn decide(system: &System, run: fn(&Context) -> Outcome) -> Option<Statistics> {
    let given = (&Options::default(), &Board::default());
    let answer = first_answer(system, &run, given, 1 << 30).expect("an answer");
    match answer.claim {
        Claim::Fails(trace) => {
            assert_eq!(replay(system, &trace, FIRST), Ok(()));
            None
        }
        Claim::Holds(_, proof) => {
            assert_certifies(system, &proof.unwrap().unwrap());
            Some(answer.statistics)
        }
        Claim::Loops(..) => panic!("a lasso for a safety property"),
    }
}

fn mixed_alone(context: &Context) -> Outcome {
    let is_data = find_data(context)?;
    let mut turns = Turns { context, sequences: None, length: 1 << 20 };
    Ok(mixed::decide(context, is_data, &mut turns)?.expect("the checks close"))
}

#[test]
fn a_memory_needs_one_sequence_for_each_entry() {
    for starts_unknown in [false, true] {
        let statistics = decide(&memory(starts_unknown, false), with_sequences).unwrap();
        assert_eq!((statistics["sequence-exclusions"], statistics["clause-exclusions"]), (4, 0));
    }
}

#[test]
fn a_queue_whose_entries_start_unknown_uses_both_kinds() {
    let statistics = decide(&queue(false), mixed_alone).unwrap();
    assert_eq!(statistics["sequence-exclusions"], 4);
    assert!(statistics["clause-exclusions"] >= 4, "{statistics:?}");
}

#[test]
fn sequences_certify_what_induction_proves_with_simple_paths() {
    let statistics = decide(&queue(false), induction::with_simple_paths).unwrap();
    assert!(statistics["distinct-pairs"] > 0, "{statistics:?}");
}

#[test]
fn each_strategy_finds_planted_bugs() {
    for system in [memory(false, true), memory(true, true), queue(true)] {
        assert_eq!(decide(&system, with_sequences), None);
        assert_eq!(decide(&system, mixed_alone), None);
    }
}
