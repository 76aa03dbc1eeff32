//! Normal forms against truth tables, and designs that need each kind of exclusion.

use fastrand::Rng;

use super::cases::Normaliser;
use super::turns::{Turns, find_data};
use super::{mixed, with_affine_spaces, with_sequences};
use crate::certify::replay;
use crate::circuit::oracle::{pick, random_gates, search};
use crate::circuit::{Aig, Lit, Simulation, System, arithmetic};
use crate::engine::harness::{FIRST, assert_certifies, first_answer};
use crate::engine::induction;
use crate::options::{Options, WorkerName};
use crate::sat::{Cancel, Effort};
use crate::worker::{Board, Claim, Context, Outcome, Reason, Standing, Statistics};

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

fn has_equations(system: &System) -> bool {
    let given = (&Options::default(), &Board::default());
    let Some(answer) = first_answer(system, &with_affine_spaces, given, 1 << 30) else {
        return false;
    };
    let Claim::Holds(_, Some(Ok(proof))) = answer.claim else { panic!("no proof") };
    assert_certifies(system, &proof);
    true
}

#[test]
fn equations_prove_the_memories_and_the_queue_and_none_of_their_bugs() {
    for bug in [false, true] {
        for system in [memory(false, bug), memory(true, bug), queue(bug)] {
            assert_eq!(has_equations(&system), !bug);
        }
    }
}

/// Nine data latches are stirred by sums that a control bit chooses, some of them not linear.
#[test]
fn equations_prove_only_what_explicit_search_does() {
    let (mut proved, mut failing) = (0, 0);
    for seed in 0..150 {
        let (mut random, mut system) = (Rng::with_seed(seed), System::default());
        let (go, bit) = (system.add_input(), system.add_input());
        let mode = system.add_latch(Some(Lit::FALSE));
        let mut latch = |_| system.add_latch((random.u8(..20) > 0).then_some(Lit::FALSE));
        let data: Vec<Lit> = (0..9).map(&mut latch).collect();
        let aig = &mut system.aig;
        let odd = aig.and(data[0], data[1]);
        let [usual, other] = [(); 2].map(|()| {
            let mut word = data.clone();
            random.shuffle(&mut word);
            let added = [bit, odd, data[2], Lit::TRUE][random.usize(..4)];
            for place in [0, 1, 2].into_iter().take(if random.u8(..5) == 0 { 3 } else { 2 }) {
                word[place] = aig.xor(word[place], added);
            }
            word
        });
        let next = [vec![aig.xor(mode, go)], select(aig, mode, &usual, &other)].concat();
        let sum = parity(aig, &data);
        system.bads = vec![aig.and(sum, mode.negate_if(random.bool()))];
        system.latches.iter_mut().zip(next).for_each(|(latch, next)| latch.next = next);
        let (is_proved, fails) = (has_equations(&system), search(&system).failures[0].is_some());
        assert!(!(is_proved && fails), "seed {seed}");
        (proved, failing) = (proved + usize::from(is_proved), failing + usize::from(fails));
    }
    assert!(proved > 20 && failing > 20, "{proved} proved, {failing} failing");
}

/// One register takes a word's CRC at once, and another half of it in each of two steps.
#[test]
fn equations_prove_a_running_crc_and_elimination_checks_that() {
    fn crc(aig: &mut Aig, state: &[Lit], bits: &[Lit]) -> Vec<Lit> {
        bits.iter().fold(state.to_vec(), |state, &bit| {
            let fed = aig.xor(state[15], bit);
            let mut next = [&[fed], &state[..15]].concat();
            [5, 12].into_iter().for_each(|tap| next[tap] = aig.xor(next[tap], fed));
            next
        })
    }
    let mut system = System::default();
    let data: Vec<Lit> = (0..64).map(|_| system.add_input()).collect();
    let [late, whole, halves, held] = [1, 16, 16, 32]
        .map(|width| (0..width).map(|_| system.add_latch(Some(Lit::FALSE))).collect::<Vec<_>>());
    let aig = &mut system.aig;
    let (at_once, half) = (crc(aig, &whole, &data), select(aig, late[0], &held, &data[..32]));
    let next = [
        vec![!late[0]],
        select(aig, late[0], &whole, &at_once),
        crc(aig, &halves, &half),
        data[32..].to_vec(),
    ];
    let agree = aig.all_equal(&whole, &halves);
    system.bads = vec![aig.and(!late[0], !agree)];
    system.latches.iter_mut().zip(next.concat()).for_each(|(latch, next)| latch.next = next);
    assert!(has_equations(&system));
}

/// Two operands with their residues modulo 3, and then their sum with the sum of those.
fn residues(width: usize, stages: usize) -> System {
    fn add(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
        let carry = arithmetic::carry_out(aig, a, b, Lit::FALSE);
        let sum = arithmetic::add(aig, a, b, carry);
        let is_three = aig.all(sum.clone());
        select(aig, is_three, &[Lit::FALSE; 2], &sum)
    }
    let residue = |aig: &mut Aig, word: &[Lit]| {
        word.chunks(2).fold(vec![Lit::FALSE; 2], |sum, digit| add(aig, &sum, digit))
    };
    let mut system = System::default();
    let mut inputs = |count| (0..count).map(|_| system.add_input()).collect::<Vec<_>>();
    let (go, a, b) = (inputs(1)[0], inputs(width), inputs(width));
    let mut valid = Lit::TRUE;
    let mut store = |system: &mut System, word: Vec<Lit>| {
        let mut word = [vec![valid], word].concat();
        for (place, bit) in word.iter_mut().enumerate() {
            let latch = system.add_latch((place == 0).then_some(Lit::FALSE));
            let next = system.aig.mux(go, std::mem::replace(bit, latch), latch);
            system.latches.last_mut().unwrap().next = next;
        }
        valid = word.remove(0);
        word
    };
    let first = [residue(&mut system.aig, &a), residue(&mut system.aig, &b), a, b].concat();
    let first = store(&mut system, first);
    let [a, b] = [&first[4..4 + width], &first[4 + width..]]
        .map(|word| arithmetic::resize(word, width + 2, Lit::FALSE));
    let aig = &mut system.aig;
    let sum =
        [add(aig, &first[..2], &first[2..4]), arithmetic::add(aig, &a, &b, Lit::FALSE)].concat();
    let last = (0..stages).fold(sum, |word, _| store(&mut system, word));
    let actual = residue(&mut system.aig, &last[2..]);
    let agree = system.aig.all_equal(&actual, &last[..2]);
    system.bads = vec![system.aig.and(valid, !agree)];
    system
}

#[test]
fn a_residue_is_carried_across_an_adder() {
    assert!(decide(&residues(24, 1), with_sequences).is_some());
}

#[test]
fn a_frame_over_checks_closes_above_diameter_zero() {
    let (system, board) = (residues(8, 5), Board::default());
    board.set_standings(vec![Standing::Open]);
    let context = Context {
        system: &system,
        goal: &[FIRST],
        words: None,
        bad: system.bad(FIRST),
        settings: &Options::default(),
        board: &board,
        effort: Effort::polling(|work| work < 1 << 30),
        observer: &|_| true,
    };
    let answer = mixed_alone(&context).unwrap();
    assert!(matches!(answer.claim, Claim::Holds(Reason::ExpandedDiameter(1..), _)), "{answer:?}");
    assert_eq!(answer.finder, Some(WorkerName::Pushing));
}
