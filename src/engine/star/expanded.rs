//! ProveProp from a frame: lines 5 to 12 of Figure 4.
//!
//! A frame holds the initial states and no bad one. It is inductive only if its diameter is 0, but
//! any diameter with no failure within it proves the property too, perhaps many frames earlier.

use crate::circuit::{Lit, Proof, System, Trace};
use crate::engine::frames::Frames;
use crate::engine::proveprop::Levels;
use crate::options::WorkerName;
use crate::sat::{Focused, Formula, Start, Stopped, Unrolling};
use crate::worker::{Answer, Argument, Context, Outcome, Reach, SafeSteps, Statistics};

/// ProveProp gets one part in this many of the work; the rest goes to the frames. They get most,
/// since ProveProp starts anew from each frame, and they keep what they learn.
const PROVE_PROP_SHARE: u64 = 6;
/// The least work that is worth starting ProveProp with. Less would go into building its formulas.
const LEAST_BUDGET: u64 = 100_000;
/// How many steps the search for counterexamples runs ahead of the search for the diameter. It is
/// the cheaper one, and a counterexample makes the diameter moot.
const LEAD: usize = 2;

/// Traces from any state, kept across rounds. The system is the context's, or a view of it.
pub(super) struct Expanded<'a> {
    context: &'a Context<'a>,
    system: &'a System,
    bad: Lit,
    formula: Formula<Focused>,
    unrolling: Unrolling<'a>,
    used: u64,
}

/// No failure follows from a frame within its diameter.
pub(super) struct Closed {
    diameter: usize,
    argument: Argument,
    /// About the system of the frames, if proofs are wanted.
    proof: Proof,
}

impl Closed {
    pub(super) fn answer(self, context: &Context, statistics: Statistics) -> Outcome {
        let answer = context.holds(self.argument, statistics, || Ok(Ok(self.proof)))?;
        // At diameter 0 the frame is an inductive invariant, which needs no pushing.
        Ok(Answer { finder: (self.diameter > 0).then_some(WorkerName::Pushing), ..answer })
    }
}

impl<'a> Expanded<'a> {
    pub(super) fn new(context: &'a Context<'a>, system: &'a System, bad: Lit) -> Self {
        let (formula, unrolling) =
            (Formula::new(&context.effort), Unrolling::new(system, Start::Anywhere));
        Self { context, system, bad, formula, unrolling, used: 0 }
    }

    /// Tries the frame below the top, if its share of the work allows. The `Err` is a real failure.
    pub(super) fn attempt(
        &mut self,
        frames: &mut Frames,
    ) -> Result<Option<Result<Closed, Trace>>, Stopped> {
        let (effort, before) = (&self.context.effort, self.context.effort.spent());
        let budget = (10 * LEAST_BUDGET + before / PROVE_PROP_SHARE).saturating_sub(self.used);
        if frames.top() < 2 || budget < LEAST_BUDGET.max(self.used / 4) {
            return Ok(None);
        }
        let outcome = effort.within(budget, || self.decide(frames));
        self.used += effort.spent() - before;
        outcome
    }

    fn decide(&mut self, frames: &mut Frames) -> Result<Result<Closed, Trace>, Stopped> {
        let level = frames.top() - 1;
        loop {
            let counterexample = match self.prove_prop(&frames.clauses(level))? {
                Ok(closed) => return Ok(Ok(closed)),
                Err(counterexample) => counterexample,
            };
            // `ExcludeState`, unless the state is reachable after all.
            let start = self.system.state().zip(counterexample.start);
            let start: Vec<Lit> = start.map(|(latch, value)| latch.equals(value)).collect();
            if let Some(mut trace) = frames.block_cube(level, &start)? {
                trace.inputs.extend(counterexample.inputs);
                return Ok(Err(trace));
            }
        }
    }

    /// ProveProp from the states that satisfy the clauses.
    fn prove_prop(&mut self, clauses: &[Vec<Lit>]) -> Result<Result<Closed, Trace>, Stopped> {
        let Self { context, system, bad, formula, unrolling, .. } = self;
        context.effort.spend((system.aig.len() + 20 * clauses.len()) as u64)?;
        let (expanded, initial) = expand_initial_states(system, clauses);
        let mut assumptions = Vec::new();
        for clause in clauses {
            let lits = unrolling.all_at(formula, clause.iter().copied(), 0);
            assumptions.push(formula.aig.any(lits));
        }
        let (mut levels, mut safe) = (None, SafeSteps::none(&expanded, *bad));
        loop {
            let step = safe.count();
            assumptions.extend(unrolling.all_at(formula, system.constraints.iter().copied(), step));
            let fails = unrolling.at(formula, *bad, step);
            if formula.solve(&[&assumptions[..], &[fails]].concat())? {
                return Ok(Err(unrolling.trace(formula, step)));
            }
            safe.add(step);
            if step >= LEAD {
                let start = || Levels::new(&expanded, initial, context.settings, &context.effort);
                let levels = levels.get_or_insert_with(start);
                if levels.push()?.is_none() {
                    let proof = context.settings.wants_proofs().then(|| levels.proof());
                    let proof = proof.transpose()?.unwrap_or_default();
                    let diameter = levels.level();
                    let argument = safe.and_diameter(diameter, Reach::Expansion, (&expanded, *bad));
                    return Ok(Ok(Closed { diameter, argument, proof }));
                }
            }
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
