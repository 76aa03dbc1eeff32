//! rlive (Xia, Cimatti, Griggio and Li, "Avoiding the Shoals"): a depth-first search over the states
//! that follow a bad step, with IC3 for the way from each to the next.
//!
//! A state that is met twice closes a loop. Where IC3 finds no way on, its invariant is a *shoal*:
//! from there the bad signal can be true only on the way into an earlier shoal. Later searches keep
//! out of them all.

use crate::circuit::{Lit, Proof, System, Trace};
use crate::engine::frames::{Frames, Round};
use crate::sat::{Effort, Stopped};
use crate::worker::{Answer, Context, Inductive, Outcome, Statistics};

struct Descent<'a> {
    original: &'a System,
    /// The same, with the gates of the shoals.
    system: System,
    bad: Lit,
    /// For each shoal, whether the state is in it or an earlier one.
    ranks: Vec<Lit>,
    /// Whether the next state is in any.
    enters: Lit,
    /// The way so far, and each state on the stack with the number of steps before it.
    trace: Trace,
    stack: Vec<(Vec<bool>, usize)>,
    /// The frames of the search that found each. New shoals only take steps away, so it can go on.
    lemmas: Vec<Vec<Vec<Vec<Lit>>>>,
}

/// How the search ends.
enum End {
    Lasso(Trace, usize),
    /// Inductive outside the shoals, where these clauses leave no bad step.
    Clauses(Vec<Vec<Lit>>),
}

pub(crate) fn rlive(context: &Context) -> Outcome {
    let mut search = Descent::new(context.system, context.bad);
    let end = search.run(context.settings.seed, &context.effort, |search, bytes| {
        context
            .progress(format!("depth {}, {} shoals", search.stack.len(), search.ranks.len()), bytes)
    })?;
    let statistics = Statistics::from([("shoals", search.ranks.len() as u64)]);
    match end {
        End::Lasso(trace, start) => Ok(Answer::loops((trace, start), statistics)),
        End::Clauses(mut clauses) => {
            context.holds(Inductive::Shoals(search.ranks.len()), statistics, || {
                clauses.iter_mut().for_each(|clause| clause.push(search.in_a_shoal()));
                Ok(Ok(Proof { ranks: search.ranks, ..Proof::of_clauses(&search.system, &clauses) }))
            })
        }
    }
}

/// Whether the signal can be true again and again. Resets must be constant or free.
pub(crate) fn has_loop(system: &System, signal: Lit, effort: &Effort) -> Result<bool, Stopped> {
    Ok(matches!(Descent::new(system, signal).run(0, effort, |_, _| Ok(()))?, End::Lasso(..)))
}

impl<'a> Descent<'a> {
    fn new(original: &'a System, bad: Lit) -> Self {
        let (ranks, trace, stack, lemmas) = Default::default();
        Self {
            original,
            system: original.clone(),
            bad,
            ranks,
            enters: Lit::FALSE,
            trace,
            stack,
            lemmas,
        }
    }

    fn in_a_shoal(&self) -> Lit {
        self.ranks.last().copied().unwrap_or(Lit::FALSE)
    }

    fn run(
        &mut self,
        seed: u64,
        effort: &Effort,
        progress: impl Fn(&Self, u64) -> Result<(), Stopped>,
    ) -> Result<End, Stopped> {
        loop {
            let (system, bad) = self.onward_query();
            effort.spend(10 * system.aig.len() as u64)?;
            let mut frames = Frames::new(&system, bad, super::style(seed), effort)?;
            if self.lemmas.len() > self.stack.len() {
                self.lemmas.pop().iter().for_each(|lemmas| frames.inherit(lemmas));
            }
            loop {
                match frames.round()? {
                    Round::Open => continue,
                    Round::Fails(way) => {
                        self.lemmas.push(frames.lemmas_by_level());
                        let state = super::replay(self.original, Lit::FALSE, &way, effort)?.end;
                        if let Some(start) = self.push(state, way) {
                            return Ok(End::Lasso(std::mem::take(&mut self.trace), start));
                        }
                    }
                    Round::Closed(clauses) if self.stack.is_empty() => {
                        return Ok(End::Clauses(clauses));
                    }
                    Round::Closed(clauses) => self.pop(&clauses),
                }
                break;
            }
            progress(self, frames.bytes())?;
        }
    }

    /// The system that starts in the top state and keeps out of the shoals, and its bad signal.
    fn onward_query(&self) -> (System, Lit) {
        let mut system = self.system.clone();
        for (latch, &value) in
            system.latches.iter_mut().zip(self.stack.last().map_or(&[][..], |top| &top.0))
        {
            latch.reset = Some(Lit::constant(value));
        }
        system.constraints.push(!self.in_a_shoal());
        let bad = system.aig.and(self.bad, !self.enters);
        (system, bad)
    }

    /// Goes on to a state. If that is on the stack, returns the step in which it was met.
    fn push(&mut self, state: Vec<bool>, way: Trace) -> Option<usize> {
        if self.stack.is_empty() {
            self.trace.start = way.start;
        }
        self.trace.inputs.extend(way.inputs);
        let earlier = self.stack.iter().find(|(other, _)| *other == state).map(|&(_, step)| step);
        self.stack.push((state, self.trace.inputs.len()));
        earlier
    }

    /// Leaves the top state, which lies in a new shoal.
    fn pop(&mut self, clauses: &[Vec<Lit>]) {
        self.stack.pop();
        self.trace.inputs.truncate(self.stack.last().map_or(0, |&(_, step)| step));
        let places = self.system.latch_places();
        let next = |lit: Lit| {
            self.original.latches[places[lit.index()].expect("a latch")]
                .next
                .negate_if(lit.is_negated())
        };
        let earlier = self.in_a_shoal();
        let aig = &mut self.system.aig;
        let mut either = |earlier: Lit, image: &dyn Fn(Lit) -> Lit| {
            let clauses: Vec<Lit> = clauses
                .iter()
                .map(|clause| aig.any(clause.iter().map(|&lit| image(lit))))
                .collect();
            let shoal = aig.all(clauses);
            aig.or(earlier, shoal)
        };
        self.ranks.push(either(earlier, &|lit| lit));
        self.enters = either(self.enters, &next);
    }
}
