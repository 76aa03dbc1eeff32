//! Compares what the workers of a race claim, those that come too late to win included.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{Board, Verdict};
use crate::engine::Engine;

#[derive(Default)]
pub(super) struct Referee(Mutex<Claims>);

#[derive(Default)]
struct Claims {
    proof: Option<Engine>,
    /// The earliest step in which anything is said to fail, and who says so.
    failure: Option<(usize, Engine)>,
}

impl Referee {
    fn claims(&self) -> MutexGuard<'_, Claims> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn hear(&self, engine: Engine, verdict: &Verdict) {
        let mut claims = self.claims();
        match verdict {
            Verdict::Holds(..) => claims.proof = Some(engine),
            Verdict::Fails(traces) => {
                let own = traces.iter().map(|trace| (trace.inputs.len().saturating_sub(1), engine));
                claims.failure = own.chain(claims.failure).min_by_key(|&(step, _)| step);
            }
        }
    }

    /// How the answers so far contradict each other or the board, if they do.
    pub(super) fn contradiction(&self, board: &Board) -> Option<String> {
        let claims = self.claims();
        let (step, finder) = claims.failure?;
        let denial = match claims.proof {
            Some(prover) => format!("{prover} proves that there is none"),
            None if step < board.safe_steps() => "that step was found safe".to_owned(),
            None => return None,
        };
        Some(format!("{finder} finds a failure in step {step}, and {denial}"))
    }
}
