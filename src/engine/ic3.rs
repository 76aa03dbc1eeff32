//! IC3 (Bradley, "SAT-Based Model Checking without Unrolling"), on the shared frames.

use super::frames::{Frames, Generalisation, Round, Signals, Style};
use crate::circuit::{Lit, Proof, System};
use crate::sat::{Effort, Stopped};
use crate::worker::{Answer, Context, Inductive, Lemmas, Outcome, Statistics, Worker};

/// Lemmas are put on the board only after this much work for each, so that copying them is cheap.
const WORK_PER_OFFERED_LEMMA: u64 = 2_000;

/// A run starts from the lemmas that an earlier one left on the board.
#[derive(Clone, Copy)]
pub(crate) struct Ic3 {
    pub(crate) signals: Signals,
    pub(crate) generalisation: Generalisation,
    /// Take lemmas from those that run beside it too.
    pub(crate) borrows: bool,
}

impl Worker for Ic3 {
    fn run(&self, context: &Context) -> Outcome {
        let mut search = Search::on(context.system, context, self.signals, self.generalisation)?;
        let (mut offered, mut offered_at) = (context.board.lemmas(), 0);
        loop {
            search.borrow(&offered)?;
            let round = search.round()?;
            let statistics = search.frames.statistics();
            let work = context.effort.spent() - offered_at;
            if !matches!(round, Round::Open) || work > WORK_PER_OFFERED_LEMMA * statistics["lemmas"]
            {
                context.board.offer_lemmas(search.frames.lemmas_by_level());
                offered_at += work;
            }
            match round {
                Round::Fails(trace) => return Ok(Answer::fails(trace, statistics)),
                Round::Closed(clauses) => return proved(context, clauses, statistics),
                Round::Open if self.borrows => offered = context.board.lemmas(),
                Round::Open => {}
            }
        }
    }
}

/// The frames of one worker, and what it has taken from the board.
pub(super) struct Search<'a> {
    pub(super) frames: Frames<'a>,
    /// The memory that the worker holds apart from the frames.
    pub(super) other_bytes: u64,
    context: &'a Context<'a>,
    adopted: usize,
}

/// The clauses that IC3 shows to be invariant within a budget, on its way to all the properties.
pub(crate) fn invariants(
    system: &System,
    budget: u64,
    effort: &Effort,
) -> Result<Vec<Vec<Lit>>, Stopped> {
    let (mut system, mut found) = (system.clone(), Vec::new());
    let bad = system.aig.any(system.bads.clone());
    let (signals, generalisation) = (Signals::Latches, Generalisation::Thorough);
    let style = Style { signals, generalisation, deep: false, dead_ends: false, seed: 0 };
    effort.within(budget, || {
        let mut frames = Frames::new(&system, bad, style, effort)?;
        while matches!(frames.round()?, Round::Open) {
            found.extend(frames.find_invariants()?);
        }
        Ok(())
    })?;
    Ok(found)
}

/// The answer for an inductive invariant. Its clauses reach the proof by way of the board.
pub(super) fn proved(context: &Context, clauses: Vec<Vec<Lit>>, statistics: Statistics) -> Outcome {
    let argument = Inductive::Lemmas(clauses.len());
    context.board.share_invariants(clauses);
    context.holds(argument, statistics, || Ok(Ok(Proof::beside(context.system))))
}

/// An invariant for properties that another argument, which has no certificate, has proved.
pub(super) fn proof(context: &Context) -> Result<Proof, Stopped> {
    proof_on(context.system, context)
}

/// The same where they were proved of an abstraction with the same graph.
pub(super) fn proof_on(system: &System, context: &Context) -> Result<Proof, Stopped> {
    let mut search = Search::on(system, context, Signals::Latches, Generalisation::Thorough)?;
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

    /// Takes those of another run's lemmas for the top frame that hold here too.
    fn borrow(&mut self, lemmas: &Lemmas) -> Result<(), Stopped> {
        let mut candidates = lemmas.iter().skip(self.frames.top()).flatten();
        candidates.try_for_each(|clause| self.frames.try_lemma(clause))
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
        let round = frames.round()?;
        // The search costs a query for each lemma, so deep frames have it only now and then.
        if matches!(round, Round::Open) && (frames.top() < 12 || frames.top().is_multiple_of(8)) {
            context.board.share_invariants(frames.find_invariants()?);
        }
        Ok(round)
    }
}
