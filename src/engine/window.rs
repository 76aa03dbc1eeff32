//! Proofs that remember the last few steps, for induction over several steps and for dead ends.
//!
//! History latches hold the states and inputs of earlier steps. The lemmas say that they form a run
//! of good steps up to the present, from an initial state unless the window is full. See Yu, Biere
//! and Heljanko, "Progress in Certifying Hardware Model Checking Results".

use crate::circuit::{Latch, LemmaKind, Lit, Proof, Span, System};
use crate::worker::Context;

/// A proof that some clauses always hold: the properties, and those of the board's invariants and
/// proved properties that the argument used. The checker takes such a span as it is, so only a
/// certificate needs the window.
pub(super) fn proof(context: &Context, clauses: Vec<Vec<Lit>>, span: Span) -> Proof {
    match span {
        _ if !context.settings.keep_proofs => Proof { span, ..Proof::beside(context.system) },
        Span::Step | Span::Induction(0 | 1) => Proof::of_clauses(context.system, &clauses),
        Span::Induction(steps) | Span::DeadEnd(steps) => {
            let mut system = context.system.clone();
            let clauses = Vec::from_iter(clauses.into_iter().map(|own| system.aig.any(own)));
            let good = system.aig.all(clauses);
            with_window(&system, good, steps, matches!(span, Span::DeadEnd(_)))
        }
    }
}

/// A proof that `good` always holds, by a window of `steps` steps. Resets must be constant or free.
fn with_window(system: &System, good: Lit, steps: usize, is_dead_end: bool) -> Proof {
    let mut proof = Proof::beside(system);
    let (mut state, mut inputs) = (proof.latches.clone(), proof.inputs.clone());
    let now = system.bind(&state, &inputs).copy(&system.aig, &mut proof.aig, good);
    proof.add(now, LemmaKind::Circuit);
    let mut valid = Lit::TRUE;
    for _ in 1..steps {
        let mut delay = |next: Lit| {
            let lit = proof.aig.leaf();
            proof.history.push(Latch { lit, next, reset: Some(Lit::FALSE) });
            lit
        };
        let earlier: Vec<Lit> = state.iter().copied().map(&mut delay).collect();
        inputs = inputs.into_iter().map(&mut delay).collect();
        let earlier_valid = delay(valid);

        let step = system.step(&mut proof.aig, &earlier, &inputs);
        let was_good = system.bind(&earlier, &inputs).copy(&system.aig, &mut proof.aig, good);
        let linked: Vec<Lit> =
            step.next.iter().zip(&state).map(|(&a, &b)| proof.aig.equal(a, b)).collect();
        for fact in [valid, step.allowed, was_good].into_iter().chain(linked) {
            implies(&mut proof, earlier_valid, fact);
        }
        let oldest = proof.aig.and(valid, !earlier_valid);
        starts_here(&mut proof, system, oldest, &state);
        (state, valid) = (earlier, earlier_valid);
    }
    if is_dead_end {
        starts_here(&mut proof, system, valid, &state);
    }
    proof
}

fn implies(proof: &mut Proof, condition: Lit, fact: Lit) {
    let holds = proof.aig.or(!condition, fact);
    proof.add(holds, LemmaKind::Circuit);
}

fn starts_here(proof: &mut Proof, system: &System, condition: Lit, state: &[Lit]) {
    let resets = system
        .latches
        .iter()
        .zip(state)
        .filter_map(|(latch, lit)| Some(lit.equals(latch.reset? == Lit::TRUE)));
    let initial = proof.aig.all(resets);
    implies(proof, condition, initial);
}
