//! PQE on clauses numbered as in DIMACS.
//!
//! The loop is that of [`super::search`], but its work stays near the clauses that are taken out:
//! each solver gets only the clauses that it turns out to need, and a plug names only those that
//! its repair touches.

mod checker;
mod matrix;
mod part;
mod search;
mod unsolved;

use self::matrix::Matrix;
pub use self::unsolved::Unsolved;
use super::Plugs;
use crate::circuit::Lit;
use crate::sat::{Cancel, Effort};

/// The problem of taking clauses A out of ∃W\[A ∧ B\].
#[derive(Clone, Debug)]
pub struct Problem {
    quantified: Vec<u32>,
    take_out: Vec<Vec<i32>>,
    rest: Vec<Vec<i32>>,
}

impl Problem {
    /// The variables W, and the clauses A and B. A literal is a variable's number, from 1, or the
    /// negative of it. Every variable that is not quantified is free.
    pub fn new(quantified: &[u32], take_out: Vec<Vec<i32>>, rest: Vec<Vec<i32>>) -> Self {
        Self { quantified: quantified.to_vec(), take_out, rest }
    }
}

/// Clauses A\* over the free variables with ∃W\[A ∧ B\] ≡ A\* ∧ ∃W\[B\]. None follows from B alone.
pub fn solve(problem: &Problem, plugs: Plugs, cancel: &Cancel) -> Result<Vec<Vec<i32>>, Unsolved> {
    let mut solution = Vec::new();
    solve_with(problem, plugs, cancel, |clause| solution.push(clause.to_vec()))?;
    Ok(solution)
}

/// Like [`solve`], but hands over each clause as it is found. Each follows from A ∧ B, so those
/// that came before an error are true too. They may not be all.
pub fn solve_with(
    problem: &Problem,
    plugs: Plugs,
    cancel: &Cancel,
    mut found: impl FnMut(&[i32]),
) -> Result<(), Unsolved> {
    let matrix = Matrix::new(&problem.quantified, &problem.take_out, &problem.rest)?;
    let found = |clause: &[Lit]| found(&matrix.numbered(clause));
    search::take_out(&matrix, plugs, &Effort::until(cancel), found).map_err(|_| Unsolved::Cancelled)
}
