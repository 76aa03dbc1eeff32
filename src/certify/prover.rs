//! Proves wide conjunctions one conjunct at a time.
//!
//! Whatever has been assumed or proved is kept as clauses, and is merged into the logic that comes
//! later. So each conjunct helps the next, and one that hashes to a known fact costs nothing.
//! A hard conjunct is tried by the solver, by cases and by algebra in turn, with growing budgets.

use rustc_hash::FxHashSet;

use super::merges::Merges;
use crate::circuit::{Aig, Lit, Shape};
use crate::sat::{
    Effort, Formula, Grain, Stopped, is_refuted_by_elimination, is_refuted_in_one_case,
    is_satisfiable_by_cases,
};

/// The work of the solver's first turn at a conjunct.
const FIRST_BUDGET: u64 = 10_000_000;

/// The work of copying a gate, and of rewriting it later.
const GATE_WORK: u64 = 8;

/// How many conjuncts after a hard one are tried together.
const BATCH: usize = 128;

/// A growing set of facts about the literals of one graph.
pub(super) struct Prover {
    formula: Formula,
    merges: Merges,
    /// Everything assumed, as pairs of equal literals.
    equations: Vec<[Lit; 2]>,
    /// Cases settled the last hard conjunct, so they get more of the time.
    favours_cases: bool,
}

/// The literals whose conjunction is `root`, in the order in which their nodes were made.
/// XORs and multiplexers stay whole.
pub(super) fn conjuncts(aig: &Aig, root: Lit) -> Vec<Lit> {
    let mut found = aig.conjuncts(root, &mut FxHashSet::default());
    found.retain(|&lit| lit != Lit::TRUE);
    found.sort_unstable();
    found
}

impl Prover {
    pub(super) fn new(effort: &Effort) -> Self {
        Self::over(Formula::new(effort))
    }

    /// A prover for many steps of a design.
    pub(super) fn for_unrolling(effort: &Effort) -> Self {
        Self::over(Formula::for_assertions(effort))
    }

    fn over(formula: Formula) -> Self {
        Self { formula, merges: Merges::default(), equations: Vec::new(), favours_cases: false }
    }

    pub(super) fn aig(&mut self) -> &mut Aig {
        &mut self.formula.aig
    }

    /// Reports the work of making so many gates.
    pub(super) fn spend_on(&mut self, gates: usize) -> Result<(), Stopped> {
        self.formula.pay()?;
        self.formula.effort().spend(GATE_WORK * gates as u64)
    }

    pub(super) fn assume(&mut self, fact: Lit) {
        for conjunct in conjuncts(&self.formula.aig, fact) {
            let equation = self.equation(conjunct);
            self.equations.push(equation);
            self.record(equation);
        }
    }

    /// Whether the facts imply `claim`. If so, it becomes a fact.
    pub(super) fn prove(&mut self, claim: Lit) -> Result<bool, Stopped> {
        Ok(self.first_unproved(&[claim])?.is_none())
    }

    /// The place of the first claim that the facts do not imply. Those before it become facts.
    pub(super) fn first_unproved(&mut self, claims: &[Lit]) -> Result<Option<usize>, Stopped> {
        let (mut places, mut parts) = (Vec::new(), Vec::new());
        for (place, &claim) in claims.iter().enumerate() {
            parts.extend(conjuncts(&self.formula.aig, claim));
            places.resize(parts.len(), place);
        }
        let (mut done, mut next_batch) = (0, 0);
        while let Some(&part) = parts.get(done) {
            let start = self.formula.effort().spent();
            let equation = self.equation(part);
            for denial in self.denials(equation) {
                if self.is_possible(&denial)? {
                    return Ok(Some(places[done]));
                }
            }
            self.record(equation);
            done += 1;
            let work = self.formula.effort().spent() - start;
            if self.favours_cases && work > FIRST_BUDGET / 20 && done >= next_batch {
                next_batch = parts.len().min(done + BATCH);
                if self.prove_together(&parts[done..next_batch], 3 * work)? {
                    done = next_batch;
                }
            }
        }
        Ok(None)
    }

    /// The bits of a word need the same cases. Says whether all were proved within the budget.
    fn prove_together(&mut self, parts: &[Lit], budget: u64) -> Result<bool, Stopped> {
        let equations: Vec<[Lit; 2]> = parts.iter().map(|&part| self.equation(part)).collect();
        let aig = &mut self.formula.aig;
        let denials: Vec<Lit> = equations.iter().map(|&[a, b]| aig.xor(a, b)).collect();
        let denial = aig.any(denials);
        let proved = self.by_cases(&[denial], Grain::Fine, budget)? == Some(false);
        if proved {
            equations.into_iter().for_each(|equation| self.record(equation));
        }
        Ok(proved)
    }

    /// Whether the facts allow all these literals to be true.
    fn is_possible(&mut self, lits: &[Lit]) -> Result<bool, Stopped> {
        let effort = self.formula.effort().clone();
        self.formula.prepare(lits)?;
        // Even a trivial query costs the solver a look at every variable.
        let overhead = 4 * self.formula.variables() as u64;
        let mut budget = FIRST_BUDGET;
        loop {
            let (for_solver, for_cases) =
                if self.favours_cases { (budget / 20, 4 * budget) } else { (budget, budget / 2) };
            if let Some(answer) =
                effort.within(for_solver + overhead, || self.formula.solve(lits))?
            {
                self.favours_cases &= budget == FIRST_BUDGET;
                return Ok(answer);
            }
            if let Some(answer) = self.by_cases(lits, Grain::Fine, for_cases)? {
                self.favours_cases = true;
                return Ok(answer);
            }
            if self.is_refuted_by_algebra(lits, budget)? {
                return Ok(false);
            }
            if budget > FIRST_BUDGET
                && let Some(answer) = self.by_cases(lits, Grain::Coarse, for_cases / 2)?
            {
                return Ok(answer);
            }
            budget = (3 * budget).min(u64::MAX / 4);
        }
    }

    /// Like `is_possible`, or `None` if the budget runs out.
    fn by_cases(
        &mut self,
        lits: &[Lit],
        grain: Grain,
        budget: u64,
    ) -> Result<Option<bool>, Stopped> {
        let (facts, formula) = (self.facts(), &self.formula);
        let effort = formula.effort();
        effort.within(budget, || is_satisfiable_by_cases(&formula.aig, lits, &facts, grain, effort))
    }

    /// Whether elimination or decision diagrams show, each within the budget, that the facts do not
    /// allow all these literals to be true.
    fn is_refuted_by_algebra(&mut self, lits: &[Lit], budget: u64) -> Result<bool, Stopped> {
        let (facts, aig, effort) = (self.facts(), &self.formula.aig, self.formula.effort());
        let by_elimination = || is_refuted_by_elimination(aig, &[lits, &facts].concat(), effort);
        let by_bdds = || is_refuted_in_one_case(aig, lits, &facts, effort);
        Ok(effort.within(budget, by_elimination)? == Some(true)
            || effort.within(budget, by_bdds)? == Some(true))
    }

    fn facts(&mut self) -> Vec<Lit> {
        self.equations.iter().map(|&[a, b]| self.formula.aig.equal(a, b)).collect()
    }

    /// Two rewritten literals that are equal exactly when `lit` is true.
    fn equation(&mut self, lit: Lit) -> [Lit; 2] {
        let sides = match self.formula.aig.shape(lit.node()) {
            Shape::Xor(a, b) => [a, b.negate_if(!lit.is_negated())],
            _ => [lit, Lit::TRUE],
        };
        sides.map(|side| self.merges.rewrite(&mut self.formula.aig, side))
    }

    /// The ways in which an equation can be false, each as a conjunction.
    fn denials(&self, [left, right]: [Lit; 2]) -> Vec<Vec<Lit>> {
        let denial = |pair: [Lit; 2]| match pair {
            _ if left == right || pair.contains(&Lit::FALSE) => None,
            [lit, Lit::TRUE] | [Lit::TRUE, lit] => Some(conjuncts(&self.formula.aig, lit)),
            _ => Some(pair.to_vec()),
        };
        [[left, !right], [!left, right]].into_iter().filter_map(denial).collect()
    }

    fn record(&mut self, [left, right]: [Lit; 2]) {
        for denial in self.denials([left, right]) {
            self.formula.add_clause(&denial.iter().map(|&lit| !lit).collect::<Vec<_>>());
        }

        self.merges.merge(&self.formula.aig, left, right);
    }
}
