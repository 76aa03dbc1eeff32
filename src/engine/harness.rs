//! For tests: one worker alone on the calling thread, with no scheduler.

use std::cell::RefCell;

use crate::Options;
use crate::certify::{check_certificate, shared_by_position};
use crate::circuit::{Proof, PropertyId, System};
use crate::sat::{Cancel, Effort};
use crate::worker::{Answer, Board, Claim, Context, Event, Standing, Worker};

pub(in crate::engine) const FIRST: PropertyId = PropertyId(0);

/// The first answer about a system with one property, if it comes within the budget. A proof is
/// made whole with the board's invariants.
pub(in crate::engine) fn first_answer(
    system: &System,
    worker: &dyn Worker,
    (settings, board): (&Options, &Board),
    budget: u64,
) -> Option<Answer> {
    let mut system = system.clone();
    let registers = std::mem::take(&mut system.structure.registers);
    system.infer_structure(registers);
    let system = &system;
    board.set_standings(vec![Standing::Open]);
    let reported = RefCell::new(None);
    let observer = |event| match event {
        Event::Answer(answer) => reported.replace(Some(answer)).is_some(),
        _ => true,
    };
    let context = Context {
        system,
        goal: &[FIRST],
        words: None,
        bad: system.bad(FIRST),
        settings: &Options { keep_proofs: true, ..settings.clone() },
        board,
        effort: Effort::polling(move |work| work < budget),
        observer: &observer,
    };
    let mut answer = worker.run(&context).ok().or(reported.take())?;
    if let Claim::Holds(_, Some(Ok(proof))) = &mut answer.claim {
        *proof = board.with_invariants(system, proof);
    }
    Some(answer)
}

pub(in crate::engine) fn assert_certifies(system: &System, proof: &Proof) {
    let certificate = proof.witness_circuit(system, &[FIRST]);
    let shared = shared_by_position(system, &certificate);
    check_certificate(system, &[FIRST], &certificate, &shared, &Effort::until(&Cancel::new()))
        .unwrap();
}
