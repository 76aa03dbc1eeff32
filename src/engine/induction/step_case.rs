//! The step case of joint induction: an unrolling from any state, with all that is known in each step.
//!
//! Steps are unrolled forwards, so that a register of `$past` is the very gate that it copies.

use crate::circuit::{Lit, PropertyId, Span};
use crate::engine::implied::Implied;
use crate::engine::{bounded, window};
use crate::sat::{Formula, Peers, Solver, Start, Stopped, Unrolling};
use crate::worker::{Answer, Context, Standing, Statistics};

/// Hears of the goals that follow from so many steps.
struct Notes<'a>(&'a Implied, &'a [PropertyId], usize);

impl Peers for Notes<'_> {
    fn tell_refuted(&self, goal: usize) {
        self.0.note(self.1[goal], self.2);
    }
}

pub(super) struct StepCase<'a, S> {
    context: &'a Context<'a>,
    pub(super) formula: Formula<S>,
    unrolling: Unrolling<'a>,
    /// The number of steps in the formula.
    pub(super) steps: usize,
    /// Clauses that hold in every step: the board's invariants, and the properties that are proved.
    facts: Vec<Vec<Lit>>,
    invariants_seen: usize,
    is_fact: Vec<bool>,
    /// The properties that the formula requires in every step but the last. As unit clauses they
    /// simplify it far more than assumptions would.
    required: Vec<PropertyId>,
}

impl<'a, S: Solver> StepCase<'a, S> {
    pub(super) fn new(context: &'a Context<'a>, required: Vec<PropertyId>) -> Self {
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

    pub(super) fn bytes(&self) -> u64 {
        self.formula.bytes() + self.unrolling.bytes()
    }

    /// Checks the base case of a set that is inductive over k steps, and reports the result.
    pub(super) fn conclude(&self, implied: &Implied, k: usize) -> Result<(), Stopped> {
        let (context, mut set) = (self.context, implied.set.clone());
        let base = loop {
            match bounded::base_case_given(context, k, implied)? {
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

    /// Some of the goals that can fail after k steps of the required set. If there is none, `implied`
    /// has them all, and it has those that were refuted on the way even if this is stopped.
    pub(super) fn broken(
        &mut self,
        goals: &[PropertyId],
        k: usize,
        implied: &Implied,
    ) -> Result<Vec<PropertyId>, Stopped> {
        self.extend(k + 1)?;
        let Self { context, formula, unrolling, .. } = self;
        let fails = unrolling.all_at(formula, goals.iter().map(|&own| context.system.bad(own)), k);
        if !formula.solve_any(Lit::TRUE, &fails, &Notes(implied, goals, k))? {
            goals.iter().for_each(|&goal| implied.note(goal, k));
            return Ok(Vec::new());
        }
        Ok(goals.iter().zip(fails).filter(|own| formula.value(own.1)).map(|own| *own.0).collect())
    }

    /// Reports the largest set of open properties that is inductive together over k steps.
    pub(super) fn prove_some(&mut self, k: usize) -> Result<(), Stopped> {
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
                let set = kept.into_iter().map(|(property, ..)| property).collect();
                return self.conclude(&Implied::by(set), k);
            }
            kept.retain(|&(.., fails)| !formula.value(fails));
        }
        Ok(())
    }
}
