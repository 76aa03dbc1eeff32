//! k-induction with simple paths (Sheeran, Singh and Stålmarck).
//!
//! The step case asks whether k good steps from any state can be followed by a failure. Two states
//! are required to differ only once a solution has shown them equal. Invariants that other engines
//! have shared are assumed in every step.

use rustc_hash::FxHashMap;

use super::portfolio::{Context, Outcome};
use super::{Reason, Statistics, bounded, ic3, window};
use crate::circuit::{Lit, Proof, System};
use crate::sat::{Effort, Focused, Formula, Start, Stopped, Unrolling};

struct StepCase<'a> {
    system: &'a System,
    formula: Formula,
    unrolling: Unrolling<'a>,
    invariants: Vec<Vec<Lit>>,
    /// Assumed to make states differ; a proof that does not need it has a simpler certificate.
    simple: Lit,
    distinctions: u64,
}

pub(super) fn prove(context: &Context) -> Outcome {
    let system = context.system;
    let mut formula = Formula::new(&context.effort);
    let simple = formula.aig.leaf();
    let unrolling = Unrolling::new(system, Start::Anywhere);
    let mut case =
        StepCase { system, formula, unrolling, invariants: Vec::new(), simple, distinctions: 0 };
    let mut k = 0;
    loop {
        case.add_step(k, context.board.invariants_after(case.invariants.len()))?;
        let bad = case.unrolling.at(&mut case.formula, context.bad, k);
        if !case.can_fail(bad, k)? {
            break;
        }
        case.formula.add_clause(&[!bad]);
        k += 1;
        context.progress(
            format!("not inductive over {k} steps"),
            case.formula.bytes() + case.unrolling.bytes(),
        )?;
    }
    let needs_simple_paths = case.formula.needed(simple);
    if let Some(answer) = bounded::check_before(context, k)? {
        return Ok(answer);
    }
    let statistics =
        Statistics::from([("induction-steps", k as u64), ("distinct-pairs", case.distinctions)]);
    context.holds(Reason::Induction(k), statistics, || match needs_simple_paths {
        // No polynomial witness circuit is known for simple paths, so a second proof is sought.
        true => ic3::proof(context),
        false => Ok(Ok(case.proof(context.bad, k))),
    })
}

impl StepCase<'_> {
    /// Adds step `last`, and requires the new invariants in all steps.
    fn add_step(&mut self, last: usize, invariants: Vec<Vec<Lit>>) -> Result<(), Stopped> {
        self.formula.effort().spend(self.unrolling.frame_work())?;
        self.unrolling.constrain(&mut self.formula, last);
        let known = self.invariants.len();
        self.invariants.extend(invariants);
        for step in 0..=last {
            for clause in &self.invariants[if step == last { 0 } else { known }..] {
                let clause = self.unrolling.all_at(&mut self.formula, clause.iter().copied(), step);
                self.formula.add_clause(&clause);
            }
        }
        Ok(())
    }

    /// Whether `bad` can be true at the end of a path of distinct states.
    fn can_fail(&mut self, bad: Lit, last: usize) -> Result<bool, Stopped> {
        while self.formula.solve(&[bad, self.simple])? {
            let mut seen: FxHashMap<Vec<bool>, Vec<Lit>> = FxHashMap::default();
            let mut repeats = Vec::new();
            for step in 0..=last {
                self.formula.effort().spend(self.system.aig.len() as u64)?;
                let state = self.unrolling.all_at(&mut self.formula, self.system.state(), step);
                let earlier = seen.insert(self.formula.values(&state), state.clone());
                repeats.extend(earlier.map(|earlier| self.formula.aig.all_equal(&earlier, &state)));
            }
            if repeats.is_empty() {
                return Ok(true);
            }
            self.distinctions += repeats.len() as u64;
            repeats.into_iter().for_each(|equal| self.formula.add_clause(&[!self.simple, !equal]));
        }
        Ok(false)
    }

    fn proof(&self, bad: Lit, k: usize) -> Proof {
        let mut system = self.system.clone();
        let clauses: Vec<Lit> =
            self.invariants.iter().map(|clause| system.aig.any(clause.iter().copied())).collect();
        let good = system.aig.all(clauses.into_iter().chain([!bad]));
        window::proof(&system, good, k, window::Kind::Induction)
    }
}

/// For each property, whether it is in the largest set of them that is inductive over one step.
pub(super) fn jointly_inductive(system: &System, effort: &Effort) -> Result<Vec<bool>, Stopped> {
    let mut kept = vec![true; system.bads.len()];
    for (start, last) in [(Start::Reset, 0), (Start::Anywhere, 1)] {
        let mut formula: Formula<Focused> = Formula::new(effort);
        let mut unrolling = Unrolling::new(system, start);
        (0..=last).for_each(|step| unrolling.constrain(&mut formula, step));
        let [before, after] =
            [0, last].map(|step| unrolling.all_at(&mut formula, system.bads.iter().copied(), step));
        loop {
            let candidates: Vec<usize> =
                (0..kept.len()).filter(|&property| kept[property]).collect();
            let mut query: Vec<Lit> =
                candidates.iter().filter(|_| last > 0).map(|&property| !before[property]).collect();
            query.push(formula.aig.any(candidates.iter().map(|&property| after[property])));
            if !formula.solve(&query)? {
                break;
            }
            candidates
                .into_iter()
                .for_each(|property| kept[property] = !formula.value(after[property]));
        }
    }
    Ok(kept)
}
