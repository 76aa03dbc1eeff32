//! k-induction over many properties together, as the assertions of a real proof are meant to be.
//!
//! For growing k it asks whether all are inductive together, and finishes that query. If they are
//! not, it spends a little on the largest set that is, by dropping those that a counterexample to
//! induction (CTI) breaks (Flanagan and Leino's Houdini). What is proved is assumed from then on.
//! Steps are unrolled forwards, so that a register of `$past` is the very gate that it copies.

use crate::circuit::{Lit, PropertyId, Span};
use crate::engine::{bounded, window};
use crate::sat::{Cadical, Focused, Formula, Solver, Start, Stopped, Unrolling};
use crate::stress::shrunk;
use crate::worker::{Answer, Context, Milestone, Outcome, Standing, Statistics};

/// Each k up to this is tried, to the end: most real proofs close there.
const SMALL_STEPS: usize = 4;
/// What may go into a search that is not expected to end the proof: this, and a quarter of all work.
const LEAST_BUDGET: u64 = 3_000_000;

struct StepCase<'a, S> {
    context: &'a Context<'a>,
    formula: Formula<S>,
    unrolling: Unrolling<'a>,
    /// The number of steps in the formula.
    steps: usize,
    /// Clauses that hold in every step: the board's invariants, and the properties that are proved.
    facts: Vec<Vec<Lit>>,
    invariants_seen: usize,
    is_fact: Vec<bool>,
    /// The properties that the formula requires in every step but the last. As unit clauses they
    /// simplify it far more than assumptions would.
    required: Vec<PropertyId>,
}

pub(crate) fn jointly(context: &Context) -> Outcome {
    let open = || context.board.those(Standing::Open);
    // Thousands of easy properties need thousands of small queries, which suit the light solver.
    let budget = 200_000 + context.system.aig.len() * (20 + context.goal.len().min(500));
    let mut light = StepCase::<Focused>::new(context, Vec::new());
    context.effort.within(budget as u64, || light.prove_some(1))?;
    drop(light);
    let (mut all, mut some) =
        (StepCase::<Cadical>::new(context, open()), StepCase::<Cadical>::new(context, Vec::new()));
    let (mut k, mut spent_on_some) = (1, 0);
    while k < context.depth() {
        // Up to the hint, more steps are no worse a sign than one.
        context.reach(if Some(k) <= context.settings.induction_depth {
            Milestone::WithinHint
        } else {
            Milestone::Induction { steps: k, hard_query: None }
        });
        context.progress(format!("trying {k}-induction"), all.bytes() + some.bytes())?;
        // What the solver has learnt and eliminated for a much shorter path only misleads it.
        if !all.stands(&all.required) || k > all.steps + 1 {
            (all, some) = (StepCase::new(context, open()), StepCase::new(context, Vec::new()));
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
        if context.effort.within(budget, || all.is_inductive(k))? == Some(true) {
            if Some(k) <= context.settings.induction_depth {
                context.reach(Milestone::BaseWithinHint);
            }
            all.conclude(all.required.clone(), k)?;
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
            _ => k + 1 + k / shrunk(SMALL_STEPS),
        };
    }
    Err(Stopped)
}

impl<'a, S: Solver> StepCase<'a, S> {
    fn new(context: &'a Context<'a>, required: Vec<PropertyId>) -> Self {
        Self {
            context,
            formula: Formula::for_assertions(&context.effort),
            unrolling: Unrolling::new(context.system, Start::Anywhere),
            steps: 0,
            facts: Vec::new(),
            invariants_seen: 0,
            is_fact: vec![false; context.system.bads.len()],
            required,
        }
    }

    fn bytes(&self) -> u64 {
        self.formula.bytes() + self.unrolling.bytes()
    }

    /// Whether none of these has failed, which would take down those that lean on it.
    fn stands(&self, properties: &[PropertyId]) -> bool {
        let standings = self.context.board.standings();
        properties.iter().all(|property| standings[property.0] != Standing::Closed)
    }

    /// Checks the base case of a set that is inductive over k steps, and reports the result.
    fn conclude(&self, mut set: Vec<PropertyId>, k: usize) -> Result<(), Stopped> {
        let context = self.context;
        let base = loop {
            match bounded::base_case(context, k)? {
                Ok(base) => break base,
                Err(answer) => context.report(answer)?,
            }
        };
        let Some(argument) = base.and_induction(k, &set) else { return Ok(()) };
        let own = set.iter().map(|&property| vec![!context.system.bad(property)]);
        let prove = || {
            let clauses = self.facts.iter().cloned().chain(own).collect();
            Ok(Ok(window::proof(context, clauses, Span::Induction(k))))
        };
        let statistics = Statistics::from([("induction-steps", k as u64)]);
        let answer = context.holds(argument, statistics, prove)?;
        let standings = context.board.standings();
        // One that has been closed since stays, because the others lean on it.
        set.retain(|property| standings[property.0] != Standing::Proved);
        if !standings.contains(&Standing::Open) {
            return Err(context.effort.stop());
        }
        context.report(Answer { properties: set, ..answer })
    }

    /// Brings the formula to this many steps, each with the constraints and all known facts.
    fn extend(&mut self, steps: usize) -> Result<(), Stopped> {
        let Self { context, formula, unrolling, facts, .. } = self;
        let (known, invariants) =
            (facts.len(), context.board.invariants_after(self.invariants_seen));
        self.invariants_seen += invariants.len();
        facts.extend(invariants);
        for property in context.board.those(Standing::Proved) {
            if !std::mem::replace(&mut self.is_fact[property.0], true) {
                facts.push(vec![!context.system.bad(property)]);
            }
        }
        let mut work = 0;
        for step in 0..steps {
            if step >= self.steps {
                work += unrolling.frame_work();
                unrolling.constrain(formula, step);
            }
            for fact in &facts[if step < self.steps { known } else { 0 }..] {
                let clause = unrolling.all_at(formula, fact.iter().copied(), step);
                formula.add_clause(&clause);
            }
            if step + 1 >= self.steps && step + 1 < steps {
                let good = self.required.iter().map(|&property| !context.system.bad(property));
                unrolling.require(formula, good, step);
            }
        }
        self.steps = steps;
        context.effort.spend(work)
    }

    /// Whether the required properties are inductive together over k steps.
    fn is_inductive(&mut self, k: usize) -> Result<bool, Stopped> {
        self.extend(k + 1)?;
        let Self { context, formula, unrolling, required, .. } = self;
        let fails =
            unrolling.all_at(formula, required.iter().map(|&own| context.system.bad(own)), k);
        Ok(!formula.solve_any(Lit::TRUE, &fails, &())?)
    }

    /// Reports the largest set of open properties that is inductive together over k steps.
    fn prove_some(&mut self, k: usize) -> Result<(), Stopped> {
        self.extend(k + 1)?;
        let Self { context, formula, unrolling, .. } = self;
        // Each property, whether it holds in the earlier steps, and whether it fails in the last.
        let mut kept: Vec<(PropertyId, Lit, Lit)> = Vec::new();
        for property in context.board.those(Standing::Open) {
            let bad = context.system.bad(property);
            let earlier: Vec<Lit> = (0..k).map(|step| !unrolling.at(formula, bad, step)).collect();
            kept.push((property, formula.aig.all(earlier), unrolling.at(formula, bad, k)));
        }
        while !kept.is_empty() {
            // As one assumption they take one decision level, and one literal of a learnt clause.
            let held = formula.aig.all(kept.iter().map(|&(_, held, _)| held));
            if !formula.solve_any(
                held,
                &kept.iter().map(|&(.., fails)| fails).collect::<Vec<_>>(),
                &(),
            )? {
                return self.conclude(kept.into_iter().map(|(property, ..)| property).collect(), k);
            }
            kept.retain(|&(.., fails)| !formula.value(fails));
        }
        Ok(())
    }
}
