//! The worker that leads with sequences: sequences alone and the mixed strategy take turns, since
//! each can drown in what the other does at once. Either gives up when it sees itself drowning.

use std::cell::Cell;

use super::data::data_latches;
use super::mixed::{self, Rival};
use super::profile::Profile;
use super::sequences::Sequences;
use crate::sat::Stopped;
use crate::worker::{Answer, Checks, Context, Milestone, Outcome};

/// The work of the first turn. Each is half as long again as the one before, so that a step which
/// cannot be resumed is finished in the end.
const FIRST_TURN: u64 = 2_000_000;
/// The first turn if a proof is wanted: that of sequences is the easier one to check.
const FIRST_TURN_FOR_PROOFS: u64 = 60_000_000;
/// All the work that a design without checks is worth: clauses suit it better.
const WORK_WITHOUT_CHECKS: u64 = 3_000_000;

pub(super) struct Turns<'a> {
    pub(super) context: &'a Context<'a>,
    /// `None` once it has given up.
    pub(super) sequences: Option<Sequences<'a>>,
    pub(super) length: u64,
}

pub(crate) fn with_sequences(context: &Context) -> Outcome {
    let is_data = find_data(context)?;
    let mut sequences = Sequences::new(context);
    if !is_data.contains(&true) {
        let answer = context.effort.within(WORK_WITHOUT_CHECKS, || sequences.run())?;
        return answer.flatten().ok_or(Stopped);
    }
    context.reach(Milestone::Checks(Checks::Open));
    let length = if context.settings.wants_proofs() { FIRST_TURN_FOR_PROOFS } else { FIRST_TURN };
    let mut turns = Turns { context, sequences: Some(sequences), length };
    if let Some(answer) = turns.run_sequences()? {
        return Ok(answer);
    }
    if let Some(answer) = mixed::decide(context, is_data, &mut turns)? {
        return Ok(answer);
    }
    context.reach(Milestone::Checks(Checks::GivenUp));
    turns.sequences.ok_or(Stopped)?.run()?.ok_or(Stopped)
}

/// For each node of the system, whether it is a data latch.
pub(super) fn find_data(context: &Context) -> Result<Vec<bool>, Stopped> {
    let mut profile = Profile::new(context.settings.seed);
    context.effort.spend(5 * profile.update(&context.system.aig))?;
    Ok(data_latches(context.system, &profile))
}

impl Rival for Turns<'_> {
    fn share<T>(
        &mut self,
        has_advanced: &Cell<bool>,
        mut search: impl FnMut() -> Result<T, Stopped>,
    ) -> Result<Result<T, Answer>, Stopped> {
        loop {
            let before = self.threats();
            if let Some(result) = self.context.effort.within(3 * self.length, &mut search)? {
                return Ok(Ok(result));
            }
            self.length += self.length / 2;
            if let Some(answer) = self.run_sequences()? {
                return Ok(Err(answer));
            }
            let has_fewer_threats = self.threats().is_some() && self.threats() < before;
            let is_advancing = has_advanced.get() || has_fewer_threats;
            let checks = if is_advancing { Checks::Advancing } else { Checks::Open };
            self.context.reach(Milestone::Checks(checks));
        }
    }
}

impl Turns<'_> {
    fn threats(&self) -> Option<usize> {
        self.sequences.as_ref().map(Sequences::threats)
    }

    fn run_sequences(&mut self) -> Result<Option<Answer>, Stopped> {
        let Some(sequences) = &mut self.sequences else { return Ok(None) };
        let outcome = self.context.effort.within(self.length, || sequences.run())?;
        if let Some(None) = outcome {
            self.sequences = None;
        }
        Ok(outcome.flatten())
    }
}
