//! Finds the candidates that hold in every reachable state, by induction over k steps.
//!
//! A candidate that fails in one of the first k steps is dropped. So is one that a counterexample to
//! induction (CTI) breaks, if all candidates hold in its earlier steps. That is Flanagan and Leino's
//! Houdini. Here a candidate is assumed only once it has ruled out a CTI, so that few are chosen.

use crate::circuit::{Lit, System};
use crate::sat::{Effort, Formula, Start, Stopped, Unrolling};
use crate::stress::shrunk;

/// So many candidates are asked about at once, until that takes more work than this.
const BATCH: usize = 64;
const BATCH_BUDGET: u64 = 2_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    Waiting,
    Chosen,
    Dropped,
}

pub(super) struct Selection<'a> {
    /// Steps 0 to k from any state.
    formula: Formula,
    unrolling: Unrolling<'a>,
    k: usize,
    /// The goals come first, and then the others, the simplest first.
    candidates: &'a [Lit],
    goals: usize,
    standings: Vec<Standing>,
    /// For each candidate that has been looked at: that it holds before step k, and in it.
    images: Vec<Option<[Lit; 2]>>,
}

/// Whether one of the goals can be true, beside the assumptions. `first` is where to go on from.
fn any_is_possible(
    formula: &mut Formula,
    assumptions: &[Lit],
    goals: &[Lit],
    first: &mut usize,
) -> Result<bool, Stopped> {
    let (effort, batches) = (formula.effort().clone(), Vec::from_iter(goals.chunks(shrunk(BATCH))));
    for at in (*first..).take(batches.len()) {
        let batch = batches[at % batches.len()];
        let any = formula.aig.any(batch.iter().copied());
        let mut ask =
            |goal| Ok(goal != Lit::FALSE && formula.solve(&[assumptions, &[goal]].concat())?);
        let is_possible = match effort.within(BATCH_BUDGET, || ask(any))? {
            Some(answer) => answer,
            None => batch.iter().try_fold(false, |found, &goal| Ok(found || ask(goal)?))?,
        };
        if is_possible {
            *first = at;
            return Ok(true);
        }
    }
    Ok(false)
}

impl<'a> Selection<'a> {
    /// The `facts` must hold in every reachable state. The first so many candidates are goals.
    pub(super) fn new(
        system: &'a System,
        facts: &[Lit],
        (candidates, goals): (&'a [Lit], usize),
        k: usize,
        effort: &Effort,
    ) -> Result<Self, Stopped> {
        let add_step = |formula: &mut Formula, unrolling: &mut Unrolling, step| {
            unrolling.constrain(formula, step);
            unrolling.require(formula, facts.iter().copied(), step);
            effort.spend(unrolling.frame_work())
        };
        let mut standings = vec![Standing::Waiting; candidates.len()];
        let (mut base, mut from_reset) =
            (Formula::for_assertions(effort), Unrolling::new(system, Start::Reset));
        for step in 0..k {
            add_step(&mut base, &mut from_reset, step)?;
            let mut fails = from_reset.all_at(&mut base, candidates.iter().map(|&own| !own), step);
            let mut first = 0;
            loop {
                for (fails, _) in
                    fails.iter_mut().zip(&standings).filter(|own| *own.1 == Standing::Dropped)
                {
                    *fails = Lit::FALSE;
                }
                if !any_is_possible(&mut base, &[], &fails, &mut first)? {
                    break;
                }
                for at in (0..fails.len()).filter(|&at| base.value(fails[at])) {
                    standings[at] = Standing::Dropped;
                }
            }
        }
        let (mut formula, mut unrolling) =
            (Formula::for_assertions(effort), Unrolling::new(system, Start::Anywhere));
        (0..=k).try_for_each(|step| add_step(&mut formula, &mut unrolling, step))?;
        let images = vec![None; candidates.len()];
        let mut this = Self { formula, unrolling, k, candidates, goals, standings, images };
        this.choose(0..goals);
        Ok(this)
    }

    /// Takes these without waiting for a CTI.
    pub(super) fn choose(&mut self, some: std::ops::Range<usize>) {
        let waiting = self.standings[some].iter_mut().filter(|own| **own == Standing::Waiting);
        waiting.for_each(|own| *own = Standing::Chosen);
    }

    fn those(&self, standing: Standing) -> Vec<usize> {
        (0..self.standings.len()).filter(|&at| self.standings[at] == standing).collect()
    }

    fn image(&mut self, at: usize) -> [Lit; 2] {
        let Self { formula, unrolling, k, candidates, images, .. } = self;
        *images[at].get_or_insert_with(|| {
            let before =
                Vec::from_iter((0..*k).map(|step| unrolling.at(formula, candidates[at], step)));
            [formula.aig.all(before), unrolling.at(formula, candidates[at], *k)]
        })
    }

    /// Whether the last CTI has a candidate false before its last step, or in it.
    fn breaks(&mut self, at: usize, is_last: bool) -> bool {
        let holds = self.image(at)[usize::from(is_last)];
        !self.formula.value(holds)
    }

    /// Goes on until the chosen ones are inductive together, and returns them.
    pub(super) fn close(&mut self) -> Result<Vec<usize>, Stopped> {
        self.close_unless(|_| false).map(Option::unwrap_or_default)
    }

    /// `None` as soon as one is dropped that `is_needed`.
    fn close_unless(
        &mut self,
        is_needed: impl Fn(usize) -> bool,
    ) -> Result<Option<Vec<usize>>, Stopped> {
        let mut first = 0;
        loop {
            let (chosen, waiting) = (self.those(Standing::Chosen), self.those(Standing::Waiting));
            let images = Vec::from_iter(chosen.iter().map(|&at| self.image(at)));
            let (held, fails): (Vec<Lit>, Vec<Lit>) =
                images.iter().map(|&[held, last]| (held, !last)).unzip();
            if !any_is_possible(&mut self.formula, &held, &fails, &mut first)? {
                return Ok(Some(chosen));
            }
            self.formula.effort().spend(20 * self.standings.len() as u64)?;
            if let Some(&blocker) = waiting.iter().find(|&&at| self.breaks(at, false)) {
                self.standings[blocker] = Standing::Chosen;
                continue;
            }
            for at in chosen.into_iter().chain(waiting) {
                if self.breaks(at, true) {
                    self.standings[at] = Standing::Dropped;
                    if is_needed(at) {
                        return Ok(None);
                    }
                }
            }
        }
    }

    /// Leaves out of a closed selection all that its goals can do without, the least simple first.
    /// It is closed whenever this is stopped.
    pub(super) fn prune(&mut self, chosen: &mut Vec<usize>) -> Result<(), Stopped> {
        let (goals, mut is_smaller) = (self.goals, true);
        while std::mem::take(&mut is_smaller) {
            for tried in chosen.clone().into_iter().rev().filter(|&at| at >= goals) {
                if chosen.contains(&tried) {
                    self.standings.fill(Standing::Dropped);
                    chosen
                        .iter()
                        .filter(|&&at| at != tried)
                        .for_each(|&at| self.standings[at] = Standing::Chosen);
                    if let Some(fewer) = self.close_unless(|at| at < goals)? {
                        (*chosen, is_smaller) = (fewer, true);
                    }
                }
            }
        }
        Ok(())
    }
}
