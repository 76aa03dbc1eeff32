//! What a worker is given, and what it returns.

use super::Race;
use super::scheduler::Scheduler;
use crate::circuit::{Lit, Proof, System, Trace};
use crate::engine::portfolio::Board;
use crate::engine::{Engine, Reason, Settings, Statistics};
use crate::sat::{Effort, Stopped};

/// What a worker found out about the disjunction of the bad signals.
pub(in crate::engine) enum Verdict {
    /// Each trace has some property failing in its last step.
    Fails(Vec<Trace>),
    /// The proof, or why there is none, comes only if proofs were asked for.
    Holds(Reason, Option<Result<Proof, String>>),
}

pub(in crate::engine) struct Answer {
    pub(in crate::engine) verdict: Verdict,
    pub(in crate::engine) statistics: Statistics,
}

impl Answer {
    pub(in crate::engine) fn fails(trace: Trace, statistics: Statistics) -> Self {
        Self { verdict: Verdict::Fails(vec![trace]), statistics }
    }
}

/// A worker that has nothing more to offer returns `Stopped` too.
pub(in crate::engine) type Outcome = Result<Answer, Stopped>;

/// News from a race, before it is decided.
pub(in crate::engine) enum Progress {
    SafeSteps(usize),
    DiameterAtLeast(usize),
    Activity(Engine, String),
    Warning(String),
    /// A worker has crashed, or contradicts another. The race is over.
    Fault(String),
}

/// One worker's view of the race.
pub(in crate::engine) struct Context<'a> {
    pub(in crate::engine) system: &'a System,
    /// True when any property fails.
    pub(in crate::engine) bad: Lit,
    pub(in crate::engine) settings: &'a Settings,
    pub(in crate::engine) board: &'a Board,
    pub(in crate::engine) effort: Effort,
    pub(super) engine: Engine,
    pub(super) race: &'a Race<'a>,
    pub(super) scheduler: &'a Scheduler,
    pub(super) seat: usize,
}

impl Context<'_> {
    /// The number of steps in which failures count.
    pub(in crate::engine) fn depth(&self) -> usize {
        self.settings.depth.unwrap_or(usize::MAX)
    }

    /// Announces that nothing fails before this step. The race ends when that covers the depth.
    pub(in crate::engine) fn safe_before(&self, step: usize) -> Result<(), Stopped> {
        if self.board.raise_safe_steps(step) {
            (self.race.listener)(Progress::SafeSteps(step));
        }
        if step >= self.depth() {
            self.scheduler.finish();
            return Err(self.effort.stop());
        }
        Ok(())
    }

    pub(in crate::engine) fn diameter_at_least(&self, steps: usize) {
        if self.board.raise_diameter_bound(steps) {
            (self.race.listener)(Progress::DiameterAtLeast(steps));
        }
    }

    /// Says what the worker has reached and how many bytes it holds. It is told to stop if the
    /// memory is needed for the others.
    pub(in crate::engine) fn progress(&self, doing: String, bytes: u64) -> Result<(), Stopped> {
        (self.race.listener)(Progress::Activity(self.engine, doing));
        let limit = self.settings.memory.unwrap_or(u64::MAX);
        self.scheduler
            .note_progress(self.seat, bytes, limit)
            .then_some(())
            .ok_or_else(|| self.effort.stop())
    }

    /// Multiplies the worker's share of the time by `factor`, until it is called again.
    pub(in crate::engine) fn set_promise(&self, factor: f64) {
        self.scheduler.set_promise(self.seat, factor);
    }

    /// A safe answer. `prove` runs only if proofs were asked for.
    pub(in crate::engine) fn holds(
        &self,
        reason: Reason,
        statistics: Statistics,
        prove: impl FnOnce() -> Result<Result<Proof, String>, Stopped>,
    ) -> Outcome {
        let proof = self.settings.proofs.then(prove).transpose()?;
        Ok(Answer { verdict: Verdict::Holds(reason, proof), statistics })
    }
}
