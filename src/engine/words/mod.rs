//! IC3 with lemmas about words: equalities, orders, sums and differences.
//!
//! Each predicate gets a latch that follows it, and a constraint that the two agree. That changes
//! no run. But an abstraction may now keep the predicate and cut the words loose, which is implicit
//! predicate abstraction (Cimatti, Griggio, Mover and Tonetta, "IC3 Modulo Theories via Implicit
//! Predicate Abstraction"). Refinement takes the bits of a word only where no predicate will do.

mod predicates;

use super::localise;
use crate::circuit::{Latch, Lit, Proof};
use crate::sat::Stopped;
use crate::worker::{Claim, Context, Outcome};

/// Narrower registers are control, whose bits serve as well as any predicate.
const LEAST_WIDTH: usize = 4;

pub(crate) fn ic3_on_words(context: &Context) -> Outcome {
    let original = context.system;
    let registers = original.structure.registers.iter();
    let words: Vec<&[Lit]> =
        registers.map(Vec::as_slice).filter(|word| word.len() >= LEAST_WIDTH).collect();
    let mut system = original.clone();
    let predicates = predicates::choose(context, &words, &mut system.aig)?;
    if predicates.is_empty() {
        return Err(Stopped);
    }
    let (graph, initial) = (system.aig.clone(), system.initial_values());
    let mut ahead = system.bind(&system.next_state().collect::<Vec<_>>(), &[]);
    for &predicate in &predicates {
        let (lit, next) = (system.aig.leaf(), ahead.copy(&graph, &mut system.aig, predicate));
        system.latches.push(Latch {
            lit,
            next,
            reset: initial.value(predicate).map(Lit::constant),
        });
        let agrees = system.aig.equal(lit, predicate);
        system.constraints.push(agrees);
    }
    let places = system.latch_places();
    let data: Vec<usize> = words.concat().iter().filter_map(|bit| places[bit.index()]).collect();
    let mut answer = context.on(&system, context.bad, |own| localise::sparing(own, &data))?;
    match &mut answer.claim {
        Claim::Fails(trace) => trace.start.truncate(original.latches.len()),
        Claim::Holds(_, Some(Ok(proof))) => {
            let mut whole = Proof { aig: graph, ..Proof::over(original) };
            let latches = [&whole.latches[..], &predicates].concat();
            whole.absorb(proof, &original.inputs, &latches);
            *proof = whole;
        }
        _ => {}
    }
    answer.statistics.insert("predicates", predicates.len() as u64);
    Ok(answer)
}
