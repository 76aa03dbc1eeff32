//! ProveProp* with clauses as exclusions.
//!
//! In round k the expanded initial states are frame k, which holds every state within k steps and
//! no bad one. A clause may therefore exclude a state that is reachable, though only in more steps.
//! The next round takes back the clauses that do not survive one more step, and keeps the rest.
//! When all survive, the diameter from the expanded states is 0.

use super::expanded::Expanded;
use super::statistics;
use crate::circuit::Proof;
use crate::engine::frames::{Round, Signals};
use crate::engine::ic3::Search;
use crate::worker::{Answer, Context, Inductive, Outcome};

pub(crate) fn with_clauses(context: &Context) -> Outcome {
    let mut search = Search::new(context, Signals::Latches)?;
    let mut expanded = Expanded::new(context, context.system, context.bad);
    loop {
        let round = search.round()?;
        let statistics = statistics(search.frames.top(), search.frames.learnt(), 0);
        match round {
            Round::Fails(trace) => return Ok(Answer::fails(trace, statistics)),
            Round::Closed(clauses) => {
                context.board.share_invariants(clauses);
                return context.holds(Inductive::Expansion, statistics, || {
                    Ok(Ok(Proof::beside(context.system)))
                });
            }
            Round::Open => match expanded.attempt(&mut search.frames)? {
                Some(Ok(closed)) => return closed.answer(context, statistics),
                Some(Err(trace)) if trace.inputs.len() <= context.depth() => {
                    return Ok(Answer::fails(trace, statistics));
                }
                _ => {}
            },
        }
    }
}
