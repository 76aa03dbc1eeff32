//! PQE on clauses numbered as in DIMACS.

use std::collections::{BTreeMap, BTreeSet};

use super::{CopyPlugger, Plugs, Side, take_out};
use crate::circuit::{Aig, Lit};
use crate::sat::{Cancel, Effort, Formula};

/// The problem of taking clauses A out of ∃W\[A ∧ B\].
#[derive(Clone, Debug)]
pub struct Problem {
    quantified: BTreeSet<u32>,
    take_out: Vec<Vec<i32>>,
    rest: Vec<Vec<i32>>,
}

impl Problem {
    /// The variables W, and the clauses A and B. A literal is a variable's number, from 1, or the
    /// negative of it. Every variable that is not quantified is free.
    pub fn new(quantified: &[u32], take_out: Vec<Vec<i32>>, rest: Vec<Vec<i32>>) -> Self {
        Self { quantified: quantified.iter().copied().collect(), take_out, rest }
    }
}

/// Why [`solve`] gave no solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unsolved {
    /// The search was cancelled.
    #[error("the search was cancelled")]
    Cancelled,
    /// A clause holds 0 or `i32::MIN`.
    #[error("{0} is not a literal")]
    NotALiteral(i32),
}

/// Clauses A\* over the free variables with ∃W\[A ∧ B\] ≡ A\* ∧ ∃W\[B\]. None follows from B alone.
pub fn solve(problem: &Problem, plugs: Plugs, cancel: &Cancel) -> Result<Vec<Vec<i32>>, Unsolved> {
    let mut aig = Aig::default();
    let mut variables = BTreeMap::new();
    for &literal in problem.take_out.iter().chain(&problem.rest).flatten() {
        let variable = literal
            .checked_abs()
            .filter(|&variable| variable > 0)
            .ok_or(Unsolved::NotALiteral(literal))?;
        variables.entry(variable).or_insert_with(|| aig.leaf());
    }
    let lits = |clause: &Vec<i32>| -> Vec<Lit> {
        clause.iter().map(|&literal| variables[&literal.abs()].equals(literal > 0)).collect()
    };
    let [taken, rest] = [&problem.take_out, &problem.rest].map(|clauses| {
        let clauses: Vec<Lit> = clauses.iter().map(|clause| aig.any(lits(clause))).collect();
        aig.all(clauses)
    });
    let is_free =
        |(variable, _): &(&i32, &Lit)| !problem.quantified.contains(&variable.unsigned_abs());
    let (numbers, free): (Vec<i32>, Vec<Lit>) = variables.iter().filter(is_free).unzip();
    let leaves: Vec<Lit> = variables.values().copied().collect();

    let effort = Effort::until(cancel);
    let (mut proposing, mut checking) =
        (Formula::over(aig.clone(), &effort), Formula::over(aig, &effort));
    proposing.add_clause(&[rest]);
    checking.add_clause(&[rest]);
    let mut proposer = Side { formula: &mut proposing, holds: vec![!taken], free: &free };
    let mut checker = Side { formula: &mut checking, holds: vec![taken, rest], free: &free };
    let mut plugger = CopyPlugger { kind: plugs, leaves: &leaves, twins: leaves.clone(), made: 0 };
    let solution =
        take_out(&mut proposer, &mut checker, &mut plugger).map_err(|_| Unsolved::Cancelled)?;
    let literal =
        |(place, value): (usize, bool)| if value { numbers[place] } else { -numbers[place] };
    Ok(solution.into_iter().map(|clause| clause.into_iter().map(literal).collect()).collect())
}
