//! k-induction over many properties together, as the assertions of a real proof are meant to be.
//!
//! For growing k it asks whether all are inductive together, and finishes that query. If they are
//! not, it spends a little on the largest set that is, by dropping those that a counterexample to
//! induction (CTI) breaks (Flanagan and Leino's Houdini). What is proved is assumed from then on.
//! If the query is hard, a [`Ladder`] takes out the properties that need fewer steps.

use super::step_case::StepCase;
use crate::circuit::PropertyId;
use crate::engine::implied::Implied;
use crate::sat::{Cadical, Focused, Stopped};
use crate::stress::{self, Mechanism, shrunk};
use crate::worker::{Context, Milestone, Outcome, Standing};

/// Each k up to this is tried, to the end: most real proofs close there.
const SMALL_STEPS: usize = 4;
/// What may go into a search that is not expected to end the proof: this, and a quarter of all work.
const LEAST_BUDGET: u64 = 3_000_000;
/// A ladder needs a CTI for nearly every property on every rung, which does not pay for an easier query.
const EASY_QUERY: u64 = 20_000_000;
/// A ladder may have twice as much work as the rest up to this, and a quarter as much besides.
const LADDER_BUDGET: u64 = 200_000_000;

/// Finds for each member of a set how few steps of the whole set imply it.
struct Ladder<'a> {
    context: &'a Context<'a>,
    implied: Implied,
    case: Option<StepCase<'a, Cadical>>,
    /// The steps that it is at, and the members that can fail after so many.
    rung: (usize, Vec<PropertyId>),
    spent: u64,
}

pub(crate) fn jointly(context: &Context) -> Outcome {
    // Thousands of easy properties need thousands of small queries, which suit the light solver.
    let budget = 200_000 + context.system.aig.len() * (20 + context.goal.len().min(500));
    let mut light = StepCase::<Focused>::new(context, Vec::new());
    context.effort.within(budget as u64, || light.prove_some(1))?;
    drop(light);
    let mut ladder = Ladder::new(context);
    let (mut all, mut some) = (ladder.step_case(), StepCase::<Cadical>::new(context, Vec::new()));
    let (mut k, mut spent_on_some) = (1, 0);
    while k < context.depth() {
        // Up to the hint, more steps are no worse a sign than one.
        context.reach(if Some(k) <= context.settings.induction_depth {
            Milestone::WithinHint
        } else {
            Milestone::Induction { steps: k, hard_query: None }
        });
        context.progress(format!("trying {k}-induction"), all.bytes() + some.bytes())?;
        if !ladder.implied.stands(context.board) {
            ladder = Ladder::new(context);
            all = ladder.step_case();
        } else if k > all.steps + 1 {
            // What the solver has learnt and eliminated for a much shorter path only misleads it.
            (all, some) = (ladder.step_case(), StepCase::new(context, Vec::new()));
        }
        if all.steps == 0 {
            context.invite_help(&mut all.formula);
        }
        // Short of the hint, a hard query is most likely a long search for a CTI.
        let hint = context.settings.induction_depth.filter(|&hint| k < hint);
        let budget = match hint {
            Some(_) if k > shrunk(SMALL_STEPS) => {
                10 * shrunk(LEAST_BUDGET) + context.effort.spent()
            }
            _ => u64::MAX,
        };
        context.effort.within(budget, || ladder.ask(&mut all, k))?;
        if let Some(depth) = ladder.implied.depth() {
            if Some(depth) <= context.settings.induction_depth {
                context.reach(Milestone::BaseWithinHint);
            }
            all.conclude(&ladder.implied, depth)?;
            continue;
        }
        context.induction_fails(k);
        let before = context.effort.spent();
        let budget = (shrunk(LEAST_BUDGET) + before / 4).saturating_sub(spent_on_some);
        if budget > spent_on_some / 4 {
            context.effort.within(budget, || some.prove_some(k))?;
            spent_on_some += context.effort.spent() - before;
        }
        k = match hint {
            Some(hint) if k >= shrunk(SMALL_STEPS) => {
                if 3 * k > hint {
                    hint
                } else {
                    2 * k
                }
            }
            _ => next_rung(k),
        };
    }
    Err(Stopped)
}

fn next_rung(k: usize) -> usize {
    k + 1 + k / shrunk(SMALL_STEPS)
}

impl<'a> Ladder<'a> {
    fn new(context: &'a Context<'a>) -> Self {
        let implied = Implied::by(context.board.those(Standing::Open));
        Self { context, implied, case: None, rung: (1, Vec::new()), spent: 0 }
    }

    fn step_case(&self) -> StepCase<'a, Cadical> {
        StepCase::new(self.context, self.implied.set.clone())
    }

    /// Asks whether the set is inductive over k steps, in turns with climbing to there.
    fn ask(&mut self, all: &mut StepCase<Cadical>, k: usize) -> Result<(), Stopped> {
        let effort = &self.context.effort;
        loop {
            let can_climb = self.implied.set.len() > 1 && self.rung.0 < k;
            let budget = shrunk(EASY_QUERY).max(effort.spent() - self.spent);
            let query = || all.broken(&self.implied.others(), k, &self.implied);
            if effort.within(if can_climb { budget } else { u64::MAX }, query)?.is_some() {
                return Ok(());
            }
            let before = effort.spent();
            let rest = before - self.spent;
            let budget = (LADDER_BUDGET.min(2 * rest) + rest / 4).saturating_sub(self.spent);
            let climbed = effort.within(budget, || self.climb(k));
            self.spent += effort.spent() - before;
            climbed?;
        }
    }

    fn climb(&mut self, top: usize) -> Result<(), Stopped> {
        while self.rung.0 < top && self.implied.depth().is_none() {
            let mut case = self.case.take().unwrap_or_else(|| self.step_case());
            let (k, broken) = &mut self.rung;
            let mut goals = self.implied.others();
            goals.retain(|goal| broken.binary_search(goal).is_err());
            let found = case.broken(&goals, *k, &self.implied);
            self.case = Some(case);
            match found? {
                found if found.is_empty() => {
                    goals.first().into_iter().for_each(|_| stress::note(Mechanism::Ladder));
                    let left = self.implied.others().len();
                    self.context.progress(format!("{left} need more than {k} steps"), 0)?;
                    self.rung = (next_rung(*k), Vec::new());
                }
                found => {
                    broken.extend(found);
                    broken.sort_unstable();
                }
            }
        }
        self.case = None;
        Ok(())
    }
}
