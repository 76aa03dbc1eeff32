//! k-liveness (Claessen and Sörensson, "A Liveness Checking Algorithm that Counts"): IC3 shows that
//! the bad signal is true at most k times, for growing k, and keeps its frames from one to the next.
//!
//! A trace in which it is true more often may have a loop, and must once k is large enough.

use crate::circuit::{Lit, Proof};
use crate::engine::frames::Frames;
use crate::worker::{Answer, Context, Inductive, Outcome};

/// The first length of the counter. A longer one takes new frames, which inherit the lemmas.
const FIRST_LENGTH: usize = 8;

pub(crate) fn k_liveness(context: &Context) -> Outcome {
    let Context { system: original, bad, effort, .. } = context;
    let (mut system, own) = (context.system.clone(), original.latches.len());
    // Whether the bad signal has been true at least 0, 1, 2, ... times.
    let (mut counter, mut k, mut lemmas) = (vec![Lit::TRUE], 0, Vec::new());
    loop {
        while counter.len() <= FIRST_LENGTH + 2 * k {
            let (place, latch) = (system.latches.len(), system.add_latch(Some(Lit::FALSE)));
            let rises = system.aig.and(*bad, counter[counter.len() - 1]);
            system.latches[place].next = system.aig.or(latch, rises);
            counter.push(latch);
        }
        let mut frames = Frames::new(&system, *bad, super::style(context.settings.seed), effort)?;
        frames.inherit(&lemmas);
        while k < counter.len() {
            let within = &counter[k.max(1)..=k];
            if let Some(mut trace) = frames.block_bad_states(frames.top(), within)? {
                trace.start.truncate(own);
                let replayed = super::replay(original, *bad, &trace, effort)?;
                if let Some(lasso) = replayed.lasso {
                    return Ok(Answer::loops(lasso, frames.statistics()));
                }
                frames.forget_obligations();
                k = replayed.count;
                continue;
            }
            frames.extend();
            if let Some(level) = frames.propagate()? {
                return context.holds(Inductive::Recurrences(k), frames.statistics(), || {
                    let mut proof = Proof::of_clauses(&system, &frames.clauses(level));
                    proof.latches.truncate(own);
                    proof.history = system.latches[own..].to_vec();
                    Ok(Ok(Proof { ranks: counter[1..].to_vec(), ..proof }))
                });
            }
            context.progress(format!("k = {k}, frame {}", frames.top()), frames.bytes())?;
        }
        lemmas = frames.lemmas_by_level();
    }
}
