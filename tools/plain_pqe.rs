//! The yardstick of `scripts/benchmark pqe`: PQE by a plain loop over one incremental CaDiCaL.
//!
//! `plain_pqe FILE CLAUSE` takes out the clause at that position, from 1. Each solution of B that
//! falsifies it gives free values. If A ∧ B has none there, the core is a clause of the solution.
//! If it has, the free values that this solution needs are blocked.

use std::error::Error;

use proveprop::{Cnf, Limits};
use rustsat::solvers::{Solve, SolveIncremental, SolverResult};
use rustsat::types::{Cl, Lit, TernaryVal};
use rustsat_cadical::CaDiCaL;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().collect();
    let [_, file, position] = &arguments[..] else { return Err("usage: FILE CLAUSE".into()) };
    let (cnf, position) = (Cnf::read(file, &Limits::default())?, position.parse::<usize>()? - 1);
    let lit = |&literal: &i32| Lit::new(literal.unsigned_abs(), literal < 0);
    let clauses: Vec<Vec<Lit>> =
        cnf.clauses.iter().map(|clause| clause.iter().map(lit).collect()).collect();
    let mut is_free = vec![true; cnf.variables + 1];
    cnf.quantified.iter().for_each(|&variable| is_free[variable as usize] = false);
    let reads_free = |clause: &&Vec<Lit>| clause.iter().any(|lit| is_free[lit.vidx()]);
    let with_free: Vec<&Vec<Lit>> = clauses.iter().filter(reads_free).collect();
    let mut free: Vec<_> = with_free.iter().copied().flatten().map(|lit| lit.var()).collect();
    free.retain(|variable| is_free[variable.idx()]);
    free.sort_unstable();
    free.dedup();

    // Variable 0 is true while the solver checks, and false while it proposes.
    let (mut solver, checking) = (CaDiCaL::default(), Lit::positive(0));
    solver.set_option("lucky", 0)?;
    for (at, clause) in clauses.iter().enumerate() {
        match at == position {
            true => solver.add_clause_ref(Cl::new(&[clause, &[!checking][..]].concat()))?,
            false => solver.add_clause_ref(Cl::new(clause))?,
        }
    }
    let taken = clauses.get(position).ok_or("no such clause")?;
    let proposing: Vec<Lit> = taken.iter().chain([&checking]).map(|&lit| !lit).collect();
    let mut solution = Vec::new();
    while solver.solve_assumps(&proposing)? == SolverResult::Sat {
        let is_true = |solver: &CaDiCaL, lit| solver.lit_val(lit).ok() == Some(TernaryVal::True);
        let value = |own: &rustsat::types::Var| own.lit(!is_true(&solver, own.pos_lit()));
        let point: Vec<Lit> = free.iter().map(value).chain([checking]).collect();
        let mut blocked = vec![checking];
        if solver.solve_assumps(&point)? == SolverResult::Sat {
            for clause in &with_free {
                let true_ones = clause.iter().filter(|&&lit| is_true(&solver, lit));
                let first = true_ones.min_by_key(|lit| is_free[lit.vidx()]);
                blocked.extend(first.filter(|lit| is_free[lit.vidx()]).map(|&lit| !lit));
            }
        } else {
            blocked.extend(solver.core()?.into_iter().filter(|lit| lit.vidx() > 0));
            let literal = |lit: &Lit| lit.vidx() as i32 * if lit.is_neg() { -1 } else { 1 };
            solution.push(blocked[1..].iter().map(literal).collect());
        }
        solver.add_clause_ref(Cl::new(&blocked))?;
    }
    let solution = Cnf { variables: cnf.variables, quantified: Vec::new(), clauses: solution };
    Ok(solution.write(&mut std::io::stdout())?)
}
