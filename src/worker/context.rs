//! One worker's view of its task.

use super::{Answer, Argument, Board, Claim, Event, Milestone, Outcome, Standing, Statistics};
use crate::circuit::{Lit, Proof, PropertyId, System};
use crate::options::Options;
use crate::sat::{Effort, Formula, Solver, Stopped};
use crate::word::Graph;

pub(crate) struct Context<'a> {
    /// Its resets are constant or free.
    pub(crate) system: &'a System,
    /// The bad signals that were open when the task began.
    pub(crate) goal: &'a [PropertyId],
    /// True when any of those fails.
    pub(crate) bad: Lit,
    /// For a worker on words: the model, and its property behind each bad signal of the system.
    pub(crate) words: Option<(&'a Graph, &'a [PropertyId])>,
    pub(crate) settings: &'a Options,
    pub(crate) board: &'a Board,
    pub(crate) effort: Effort,
    /// Takes the events, and says whether the task is still wanted.
    pub(crate) observer: &'a dyn Fn(Event) -> bool,
}

impl Context<'_> {
    pub(crate) fn say(&self, event: Event) -> Result<(), Stopped> {
        if (self.observer)(event) { Ok(()) } else { Err(self.effort.stop()) }
    }

    /// The number of steps in which failures count.
    pub(crate) fn depth(&self) -> usize {
        self.settings.depth.unwrap_or(usize::MAX)
    }

    /// Gives an answer and goes on. The board shows its verdicts when this returns.
    pub(crate) fn report(&self, answer: Answer) -> Result<(), Stopped> {
        self.say(Event::Answer(answer))
    }

    /// Runs an algorithm on a system of the worker's own, whose first bad signals are these and fail
    /// in the same steps. Its lemmas stay on a board of its own, and come with its proof.
    pub(crate) fn on(
        &self,
        system: &System,
        bad: Lit,
        run: impl FnOnce(&Context) -> Outcome,
    ) -> Outcome {
        let board = Board::default();
        board.set_standings(self.board.standings());
        let observer = |event| match event {
            Event::SafeSteps { steps, .. } => self.safe_before(steps).is_ok(),
            event => (self.observer)(event),
        };
        let effort = self.effort.clone();
        let mut answer =
            run(&Context { system, bad, board: &board, effort, observer: &observer, ..*self })?;
        if let Claim::Holds(_, Some(Ok(proof))) = &mut answer.claim {
            *proof = board.with_invariants(system, proof);
        }
        Ok(answer)
    }

    /// Announces that nothing open fails before this step. The task ends if that covers the depth.
    pub(crate) fn safe_before(&self, steps: usize) -> Result<(), Stopped> {
        if self.board.raise_safe_steps(steps) {
            self.say(Event::SafeSteps { properties: self.board.those(Standing::Open), steps })?;
        }
        if steps >= self.depth() { Err(self.effort.stop()) } else { Ok(()) }
    }

    /// The same of one property.
    pub(crate) fn one_safe_before(&self, property: PropertyId, steps: usize) {
        self.say(Event::SafeSteps { properties: vec![property], steps }).ok();
    }

    pub(crate) fn diameter_at_least(&self, steps: usize) {
        if self.board.raise_diameter_bound(steps) {
            self.say(Event::DiameterAtLeast(steps)).ok();
        }
    }

    /// Says that induction over k steps fails, which is news once k has reached the hint.
    pub(crate) fn induction_fails(&self, k: usize) {
        if self.settings.induction_depth.is_some_and(|hint| k >= hint) {
            self.say(Event::InductionFails).ok();
        }
    }

    /// Says what the worker has reached, and how many bytes it holds.
    pub(crate) fn progress(&self, doing: String, bytes: u64) -> Result<(), Stopped> {
        self.say(Event::Activity { doing, bytes })
    }

    pub(crate) fn reach(&self, milestone: Milestone) {
        self.say(Event::Reached(milestone)).ok();
    }

    /// Lets other cores help with the hard queries of this formula, which is still empty.
    pub(crate) fn invite_help<S: Solver>(&self, formula: &mut Formula<S>) {
        self.say(Event::Crew(formula.form_crew())).ok();
    }

    /// The answer that properties hold. `prove` runs only if proofs were asked for.
    pub(crate) fn holds(
        &self,
        argument: impl Into<Argument>,
        statistics: Statistics,
        prove: impl FnOnce() -> Result<Result<Proof, String>, Stopped>,
    ) -> Outcome {
        let Argument { reason, properties } = argument.into();
        let properties = properties.unwrap_or_else(|| self.goal.to_vec());
        let claim = Claim::Holds(reason, self.settings.wants_proofs().then(prove).transpose()?);
        Ok(Answer { claim, properties, statistics, finder: None })
    }
}
