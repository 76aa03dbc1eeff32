//! Whether A ∧ B can hold at a proposal's free values, with as few other changes as come cheaply.

use rustc_hash::{FxHashMap, FxHashSet};

use super::matrix::Matrix;
use super::part::Part;
use crate::circuit::{Lit, Node};
use crate::sat::{Effort, Focused, Solver, Stopped};

/// How often the neighbourhood of A grows by a core, before the whole formula is asked.
const MOST_ROUNDS: usize = 8;
/// The work for trying to leave one literal out of a clause. A shorter clause spares proposals.
const SHORTENING_BUDGET: u64 = 100_000;

pub(super) enum Verdict {
    /// A ∧ B implies this clause over free variables, which the proposal falsifies.
    Excluded(Vec<Lit>),
    /// With these quantified literals made true, the proposal satisfies A ∧ B.
    Repaired(Vec<Lit>),
    /// The proposal must reach farther from A.
    TooNarrow,
}

/// The literal of a variable that is true in the proposal, if it has the variable.
pub(super) type Proposal<'a> = &'a dyn Fn(Node) -> Option<Lit>;

/// Looks near A. Each variable keeps its value until a core names it, and only then do its clauses
/// count. `None` if that does not end soon.
pub(super) fn check_nearby(
    matrix: &Matrix,
    proposal: Proposal,
    effort: &Effort,
) -> Result<Option<Verdict>, Stopped> {
    let (mut part, mut movable) = (Part::<Focused>::new(matrix, effort), FxHashSet::default());
    part.load(matrix.taken.clone());
    for _ in 0..MOST_ROUNDS {
        let values: Option<Vec<Lit>> = part.variables.iter().map(|&own| proposal(own)).collect();
        let Some(mut fixed) = values else { return Ok(Some(Verdict::TooNarrow)) };
        effort.spend(20 * fixed.len() as u64)?;
        prefer(&mut part, &fixed);
        fixed.retain(|lit| !movable.contains(&lit.node()));
        let Some(core) = core(&mut part, &fixed)? else {
            return Ok(Some(Verdict::Repaired(repair(matrix, proposal, &part))));
        };
        let bound: Vec<Node> =
            core.iter().map(|lit| lit.node()).filter(|own| !matrix.is_free[own.index()]).collect();
        if bound.is_empty() {
            return excluded(&mut part, core, effort).map(Some);
        }
        part.load(bound.iter().flat_map(|&variable| matrix.clauses_with(variable)));
        movable.extend(bound);
    }
    Ok(None)
}

/// Asks a part that holds all of A ∧ B, about a proposal that has every variable.
pub(super) fn check_whole(
    matrix: &Matrix,
    whole: &mut Part<Focused>,
    proposal: Proposal,
    effort: &Effort,
) -> Result<Verdict, Stopped> {
    let mut values: Vec<Lit> = matrix.variables().filter_map(proposal).collect();
    effort.spend(3 * values.len() as u64)?;
    prefer(whole, &values);
    values.retain(|lit| matrix.is_free[lit.index()]);
    match core(whole, &values)? {
        Some(core) => excluded(whole, core, effort),
        None => Ok(Verdict::Repaired(repair(matrix, proposal, whole))),
    }
}

fn prefer(part: &mut Part<Focused>, lits: &[Lit]) {
    for &lit in lits {
        let encoded = part.encode(lit);
        part.solver.prefer(encoded);
    }
}

/// The assumptions that a refutation needs, or `None` if there is a solution.
fn core(part: &mut Part<Focused>, assumptions: &[Lit]) -> Result<Option<Vec<Lit>>, Stopped> {
    let encoded: Vec<_> = assumptions.iter().map(|&lit| part.encode(lit)).collect();
    let is_refuted = !part.solver.solve(&encoded)?;
    let needed = assumptions.iter().zip(encoded).filter(|&(_, lit)| part.solver.needed(lit));
    Ok(is_refuted.then(|| needed.map(|(&lit, _)| lit).collect()))
}

fn excluded(
    part: &mut Part<Focused>,
    mut cube: Vec<Lit>,
    effort: &Effort,
) -> Result<Verdict, Stopped> {
    for lit in cube.clone() {
        let fewer: Vec<Lit> = cube.iter().copied().filter(|&other| other != lit).collect();
        if fewer.len() < cube.len() {
            cube =
                effort.within(SHORTENING_BUDGET, || core(part, &fewer))?.flatten().unwrap_or(cube);
        }
    }
    Ok(Verdict::Excluded(cube.into_iter().map(|lit| !lit).collect()))
}

/// Of the solution's changes, those that A needs, and those that mend what these break.
fn repair(matrix: &Matrix, proposal: Proposal, solution: &Part<Focused>) -> Vec<Lit> {
    let mut changed: FxHashMap<Node, Lit> = FxHashMap::default();
    let mut pending: Vec<usize> = matrix.taken.clone().collect();
    while let Some(clause) = pending.pop().map(|clause| matrix.clause(clause)) {
        let value = |lit: Lit| changed.get(&lit.node()).copied().or_else(|| proposal(lit.node()));
        if clause.iter().all(|&lit| value(lit) != Some(lit)) {
            let mends = clause.iter().filter(|&&lit| solution.solved(lit.node()) == Some(lit));
            let cheapest = mends.min_by_key(|lit| matrix.clauses_with(lit.node()).size_hint().0);
            let &lit = cheapest.expect("the solution satisfies each clause that it touches");
            changed.insert(lit.node(), lit);
            pending.extend(matrix.clauses_with(lit.node()));
        }
    }
    changed.into_values().collect()
}
