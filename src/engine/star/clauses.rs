//! ProveProp* with clauses as exclusions.
//!
//! In round k the expanded initial states are frame k, which holds every state within k steps and
//! no bad one. A clause may therefore exclude a state that is reachable, though only in more steps.
//! The next round takes back the clauses that do not survive one more step, and keeps the rest.
//! When all survive, the diameter from the expanded states is 0.

use super::statistics;
use crate::circuit::{Lit, Proof, System, Trace};
use crate::engine::frames::{Round, Signals};
use crate::engine::ic3::Search;
use crate::engine::proveprop::Levels;
use crate::options::WorkerName;
use crate::sat::{Focused, Formula, Start, Stopped, Unrolling};
use crate::worker::{Answer, Context, Outcome, Reason};

/// ProveProp gets one part in this many of the work; the rest goes to the frames. They get most,
/// since ProveProp starts anew from each frame, and they keep what they learn.
const PROVE_PROP_SHARE: u64 = 6;
/// The least work that is worth starting ProveProp with. Less would go into building its formulas.
const LEAST_BUDGET: u64 = 100_000;
/// How many steps the search for counterexamples runs ahead of the search for the diameter. It is
/// the cheaper one, and a counterexample makes the diameter moot.
const LEAD: usize = 2;

/// Traces from any state, kept across rounds.
struct Expanded<'a> {
    context: &'a Context<'a>,
    formula: Formula<Focused>,
    unrolling: Unrolling<'a>,
}

pub(crate) fn with_clauses(context: &Context) -> Outcome {
    let mut search = Search::new(context, Signals::Latches)?;
    let unrolling = Unrolling::new(context.system, Start::Anywhere);
    let mut expanded = Expanded { context, formula: Formula::new(&context.effort), unrolling };
    let mut used = 0;
    loop {
        let round = search.round()?;
        let statistics = statistics(search.frames.top(), search.frames.learnt(), 0);
        match round {
            Round::Fails(trace) => return Ok(Answer::fails(trace, statistics)),
            Round::Closed(clauses) => {
                context.board.share_invariants(clauses);
                return context.holds(Reason::ExpandedDiameter(0), statistics, || {
                    Ok(Ok(Proof::beside(context.system)))
                });
            }
            Round::Open => {}
        }
        let before = context.effort.spent();
        let budget = (10 * LEAST_BUDGET + before / PROVE_PROP_SHARE).saturating_sub(used);
        if search.frames.top() > 1 && budget >= LEAST_BUDGET.max(used / 4) {
            if let Some(answer) =
                context.effort.within(budget, || expanded.decide(&mut search))?.flatten()
            {
                return Ok(answer);
            }
            used += context.effort.spent() - before;
        }
    }
}

impl Expanded<'_> {
    /// Lines 5 to 12 of Figure 4, from the frame below the top.
    fn decide(&mut self, search: &mut Search) -> Result<Option<Answer>, Stopped> {
        let context = self.context;
        let level = search.frames.top() - 1;
        loop {
            let clauses = search.frames.clauses(level);
            let statistics = statistics(level, search.frames.learnt(), 0);
            let (system, initial) = expand_initial_states(context.system, &clauses);
            let counterexample = match self.prove_prop(&system, initial, &clauses)? {
                Err(counterexample) => counterexample,
                Ok(levels) => {
                    let reason = Reason::ExpandedDiameter(levels.level());
                    let answer = context.holds(reason, statistics, || levels.proof().map(Ok))?;
                    // At diameter 0 the frame is an inductive invariant, which needs no pushing.
                    return Ok(Some(match levels.level() {
                        0 => answer,
                        _ => answer.found_by(WorkerName::Pushing),
                    }));
                }
            };
            // `ExcludeState`, unless the state is reachable after all.
            let start: Vec<Lit> = context
                .system
                .state()
                .zip(counterexample.start)
                .map(|(latch, value)| latch.equals(value))
                .collect();
            if let Some(mut trace) = search.frames.block_cube(level, &start)? {
                trace.inputs.extend(counterexample.inputs);
                return Ok((trace.inputs.len() <= context.depth())
                    .then(|| Answer::fails(trace, statistics)));
            }
        }
    }

    /// ProveProp from the states that satisfy the clauses: its closed levels, or a counterexample.
    fn prove_prop<'s>(
        &mut self,
        system: &'s System,
        initial: Lit,
        clauses: &[Vec<Lit>],
    ) -> Result<Result<Levels<'s>, Trace>, Stopped> {
        let Self { context, formula, unrolling } = self;
        context.effort.spend((system.aig.len() + 20 * clauses.len()) as u64)?;
        let mut assumptions = Vec::new();
        for clause in clauses {
            let lits = unrolling.all_at(formula, clause.iter().copied(), 0);
            assumptions.push(formula.aig.any(lits));
        }
        let mut levels = None;
        let mut step = 0;
        loop {
            assumptions.extend(unrolling.all_at(
                formula,
                context.system.constraints.iter().copied(),
                step,
            ));
            let bad = unrolling.at(formula, context.bad, step);
            if formula.solve(&[&assumptions[..], &[bad]].concat())? {
                return Ok(Err(unrolling.trace(formula, step)));
            }
            if step >= LEAD {
                let mut open = levels.unwrap_or_else(|| {
                    Levels::new(system, initial, context.settings, &context.effort)
                });
                if open.push()?.is_none() {
                    return Ok(Ok(open));
                }
                levels = Some(open);
            }
            step += 1;
        }
    }
}

/// `ExpandInitStates`: the system with every latch free, and the signal that the clauses hold.
fn expand_initial_states(system: &System, clauses: &[Vec<Lit>]) -> (System, Lit) {
    let mut system = system.clone();
    system.latches.iter_mut().for_each(|latch| latch.reset = None);
    let clauses: Vec<Lit> =
        clauses.iter().map(|clause| system.aig.any(clause.iter().copied())).collect();
    let initial = system.aig.all(clauses);
    (system, initial)
}
