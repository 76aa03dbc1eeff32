//! IC3 (Bradley, "SAT-Based Model Checking without Unrolling"), on the shared frames.

use super::frames::{Frames, Generalisation, Signals, Style};
use super::portfolio::{Answer, Context, Outcome};
use super::{Reason, Statistics};
use crate::circuit::{Lit, Proof, System, Trace};
use crate::sat::Stopped;

/// The frames of one worker, and what it has taken from the board.
pub(super) struct Search<'a> {
    pub(super) frames: Frames<'a>,
    /// The memory that the worker holds apart from the frames.
    pub(super) other_bytes: u64,
    context: &'a Context<'a>,
    adopted: usize,
}

/// How a round of the search ended.
pub(super) enum Round {
    Fails(Trace),
    /// These clauses are inductive, and exclude every bad state.
    Closed(Vec<Vec<Lit>>),
    /// The frame below the top has no bad state.
    Open,
}

pub(super) fn over_latches(context: &Context) -> Outcome {
    decide(context, Signals::Latches)
}

pub(super) fn over_internal_signals(context: &Context) -> Outcome {
    decide(context, Signals::Internal)
}

fn decide(context: &Context, signals: Signals) -> Outcome {
    let mut search = Search::new(context, signals)?;
    loop {
        match search.round()? {
            Round::Fails(trace) => return Ok(Answer::fails(trace, search.frames.statistics())),
            Round::Closed(clauses) => return proved(context, clauses, search.frames.statistics()),
            Round::Open => {}
        }
    }
}

/// The answer for an inductive invariant. Its clauses reach the proof by way of the board.
pub(super) fn proved(context: &Context, clauses: Vec<Vec<Lit>>, statistics: Statistics) -> Outcome {
    let reason = Reason::Invariant(clauses.len());
    context.board.share_invariants(clauses);
    context.holds(reason, statistics, || Ok(Ok(Proof::beside(context.system))))
}

/// An invariant for properties that another argument, which has no certificate, has proved.
pub(super) fn proof(context: &Context) -> Result<Proof, Stopped> {
    let mut search = Search::new(context, Signals::Latches)?;
    loop {
        match search.advance()? {
            Round::Fails(_) => panic!("IC3 refutes a property that was proved"),
            Round::Closed(clauses) => return Ok(Proof::of_clauses(context.system, &clauses)),
            Round::Open => {}
        }
    }
}

impl<'a> Search<'a> {
    pub(super) fn new(context: &'a Context<'a>, signals: Signals) -> Result<Self, Stopped> {
        // Each way to generalise solves models that the other does not, so the workers differ.
        let generalisation = match signals {
            Signals::Latches => Generalisation::Thorough,
            Signals::Internal => Generalisation::Adaptive,
        };
        Self::on(context.system, context, signals, generalisation)
    }

    /// A search on the context's system, or on an abstraction of it with the same graph.
    pub(super) fn on(
        system: &'a System,
        context: &'a Context<'a>,
        signals: Signals,
        generalisation: Generalisation,
    ) -> Result<Self, Stopped> {
        let style = Style {
            signals,
            generalisation,
            deep: context.settings.depth.is_none(),
            dead_ends: false,
            seed: context.settings.seed,
        };
        Ok(Self {
            frames: Frames::new(system, context.bad, style, &context.effort)?,
            other_bytes: 0,
            context,
            adopted: 0,
        })
    }

    /// Clears the top frame of bad states, adds a frame, and tells the other workers.
    pub(super) fn round(&mut self) -> Result<Round, Stopped> {
        let round = self.advance()?;
        if let Round::Open = round {
            let top = self.frames.top();
            self.context.safe_before(top)?;
            let lemmas = self.frames.statistics()["lemmas"];
            let bytes = self.frames.bytes() + self.other_bytes;
            self.context.progress(format!("frame {top}, {lemmas} lemmas"), bytes)?;
        }
        Ok(round)
    }

    fn advance(&mut self) -> Result<Round, Stopped> {
        let Self { frames, context, adopted, .. } = self;
        for clause in context.board.invariants_after(*adopted) {
            frames.adopt_invariant(&clause);
            *adopted += 1;
        }
        if let Some(trace) = frames.block_bad_states(frames.top(), &[])? {
            return Ok(Round::Fails(trace));
        }
        frames.extend();
        if let Some(level) = frames.propagate()? {
            return Ok(Round::Closed(frames.clauses(level)));
        }
        if frames.top() < 12 || frames.top().is_multiple_of(8) {
            context.board.share_invariants(frames.find_invariants()?);
        }
        Ok(Round::Open)
    }
}
