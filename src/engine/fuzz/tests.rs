//! The parts of the fuzzer against plain simulation, and what its guidance is for.

use fastrand::Rng;

use super::lanes::{self, LANES, Lanes, row_of};
use super::tape::Tape;
use super::{Trimmer, fuzz};
use crate::Options;
use crate::certify::replay;
use crate::circuit::oracle::random_system;
use crate::circuit::{Lit, Simulation, System, Trace};
use crate::engine::harness::{FIRST, first_answer};
use crate::engine::random;
use crate::engine::states::{unpack, words_for};
use crate::sat::{Cancel, Effort};
use crate::worker::{Board, Claim, Worker};

fn load_at_random(signals: &mut [Lanes], random: &mut Rng) -> Vec<Vec<bool>> {
    let length = words_for(signals.len());
    let rows: Vec<u64> = (0..LANES * length).map(|_| random.u64(..)).collect();
    lanes::load(signals, &rows);
    rows.chunks(length).map(|row| unpack(row, signals.len())).collect()
}

#[test]
fn rows_come_out_of_the_lanes_as_they_went_in() {
    for count in [0, 1, 63, 64, 65, 200] {
        let mut signals = vec![Lanes::NONE; count];
        let rows = load_at_random(&mut signals, &mut Rng::with_seed(count as u64));
        for (lane, row) in rows.iter().enumerate() {
            assert_eq!(&Vec::from_iter(signals.iter().map(|signal| signal.has(lane))), row);
            assert_eq!(&unpack(&row_of(&signals, lane), count), row);
        }
    }
}

#[test]
fn a_tape_computes_what_the_graph_does() {
    for seed in 0..200 {
        let (system, mut random) = (random_system(seed), Rng::with_seed(seed));
        let mut tape = Tape::new(&system, Lit::TRUE);
        let states = load_at_random(tape.state(), &mut random);
        let inputs = load_at_random(tape.inputs(), &mut random);
        let moving = Lanes::those(|_| random.bool());
        tape.evaluate();
        tape.compute_next(moving);
        for lane in (0..LANES).step_by(17) {
            let mut plain = Simulation::new(&system.aig);
            plain.set(system.state(), &states[lane]);
            plain.set(system.inputs.iter().copied(), &inputs[lane]);
            plain.evaluate(&system.aig);
            for &root in system.bads.iter().chain(&system.constraints) {
                assert_eq!(tape.all(&[root]).has(lane), plain.value(root), "seed {seed}");
            }
            plain.advance_lanes(&system, u64::from(moving.has(lane)));
            let next = unpack(&row_of(tape.next_state(), lane), system.latches.len());
            assert_eq!(next, plain.lane(system.state(), 0), "seed {seed}");
        }
    }
}

/// A lock that opens after the right digit of four bits in each of some steps in a row.
fn lock(digits: &[u8]) -> System {
    let mut system = System::default();
    let digit: Vec<Lit> = (0..4).map(|_| system.add_input()).collect();
    let mut reached = Lit::TRUE;
    for (place, wanted) in digits.iter().enumerate() {
        let bits = digit.iter().enumerate().map(|(at, bit)| bit.equals(wanted >> at & 1 == 1));
        let next = system.aig.all(bits.chain([reached]));
        reached = system.add_latch(Some(Lit::FALSE));
        system.latches[place].next = next;
    }
    system.bads.push(reached);
    system
}

#[test]
fn checkpoints_open_a_lock_that_random_runs_do_not() {
    let system = lock(&[3, 1, 4, 15, 9, 2, 6, 5, 8, 7, 13, 0]);
    let find = |worker: &dyn Worker| {
        first_answer(&system, worker, (&Options::default(), &Board::default()), 5_000_000)
    };
    assert!(find(&random::simulate).is_none());
    let Claim::Fails(mut trace) = find(&fuzz).unwrap().claim else { panic!("no trace") };
    Trimmer::new(&system, 0)
        .trim(&mut trace, system.bads[0], &Effort::until(&Cancel::new()))
        .unwrap();
    assert_eq!(replay(&system, &trace, FIRST), Ok(()));
    assert_eq!(trace.inputs.len(), 13);
}

#[test]
fn trimming_takes_out_the_detours_and_keeps_the_constraints() {
    let mut system = lock(&[3, 1, 4]);
    // The digit 2 may come only directly after a 9, and the lock opens only after a 2.
    let is = |system: &mut System, digit: u8| {
        let bits = (0..4).map(|at| system.inputs[at].equals(digit >> at & 1 == 1));
        let bits: Vec<Lit> = bits.collect();
        system.aig.all(bits)
    };
    let (two, nine) = (is(&mut system, 2), is(&mut system, 9));
    let [after_nine, has_two] = [(); 2].map(|()| system.add_latch(Some(Lit::FALSE)));
    (system.latches[3].next, system.latches[4].next) = (nine, system.aig.or(has_two, two));
    system.constraints.push(system.aig.or(!two, after_nine));
    system.bads[0] = system.aig.and(system.bads[0], has_two);

    let digits = [7, 7, 3, 1, 4, 9, 2, 5, 3, 1, 8, 8, 3, 1, 4, 0];
    let row = |digit: u64| unpack(&[digit], 4);
    let mut trace = Trace { start: vec![false; 5], inputs: digits.map(row).into() };
    assert_eq!(replay(&system, &trace, FIRST), Ok(()));
    let effort = Effort::until(&Cancel::new());
    Trimmer::new(&system, 0).trim(&mut trace, system.bads[0], &effort).unwrap();
    assert_eq!(replay(&system, &trace, FIRST), Ok(()));
    assert_eq!(trace.inputs[..5], [9, 2, 3, 1, 4].map(row));
    assert_eq!(trace.inputs.len(), 6);
}
