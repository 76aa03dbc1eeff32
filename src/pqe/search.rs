//! The PQE loop, for any way of making plugs.
//!
//! The *proposer* finds a point, an assignment to the free variables, at which B holds and A does
//! not. The *checker* asks whether A ∧ B can hold at that point with other quantified values. If
//! not, its core is a clause of the solution. If so, A is redundant there, and a *plug* stops the
//! proposer from coming back. When nothing is proposed, the clauses found are a solution.

use crate::circuit::Lit;
use crate::sat::{Focused, Formula, Stopped};

/// A disjunction over the free variables: each one's position, and the value that satisfies it.
pub(crate) type Clause = Vec<(usize, bool)>;

/// One of the two formulas of a PQE problem.
pub(crate) struct Side<'a> {
    pub(crate) formula: &'a mut Formula<Focused>,
    /// Assumed in every query: B ∧ ¬A for the proposer, A ∧ B for the checker.
    pub(crate) holds: Vec<Lit>,
    /// The free variables, in the same order on both sides.
    pub(crate) free: &'a [Lit],
}

impl Side<'_> {
    /// The free variables as they are at the point.
    pub(super) fn at(&self, point: &[bool]) -> Vec<Lit> {
        self.free.iter().zip(point).map(|(lit, &value)| lit.equals(value)).collect()
    }
}

/// Makes plugs. A plug is a signal of the proposer that is true in its last solution, and true
/// only where A ∧ B can hold with the same free values.
pub(crate) trait Plugger {
    /// Plugs that the proposer's solution shows by itself, which spare the checker a query.
    fn foresee(&mut self, _proposer: &mut Side) -> Result<Vec<Lit>, Stopped> {
        Ok(Vec::new())
    }

    /// A plug for the point, at which the checker has just found a solution.
    fn plug(
        &mut self,
        proposer: &mut Side,
        checker: &mut Side,
        point: &[bool],
    ) -> Result<Lit, Stopped>;
}

/// The next clause of the solution, or `None` if A is redundant given the clauses so far. The
/// proposer's last solution falsifies the clause. Plugs are in force while `scope` is true.
pub(crate) fn next_clause(
    proposer: &mut Side,
    checker: &mut Side,
    scope: Lit,
    plugger: &mut impl Plugger,
) -> Result<Option<Clause>, Stopped> {
    while proposer.formula.solve(&[&[scope], &proposer.holds[..]].concat())? {
        let mut plugs = plugger.foresee(proposer)?;
        if plugs.is_empty() {
            let point = proposer.formula.values(proposer.free);
            let fixed = checker.at(&point);
            if !checker.formula.solve(&[&checker.holds[..], &fixed].concat())? {
                let needed = (0..point.len()).filter(|&place| checker.formula.needed(fixed[place]));
                return Ok(Some(needed.map(|place| (place, !point[place])).collect()));
            }
            plugs.push(plugger.plug(proposer, checker, &point)?);
        }
        assert!(
            plugs.iter().all(|&plug| proposer.formula.value(plug)),
            "a plug must cover its proposal"
        );
        plugs.into_iter().for_each(|plug| proposer.formula.add_clause(&[!scope, !plug]));
    }
    Ok(None)
}

/// A whole solution. Both formulas can be used for other problems afterwards.
pub(crate) fn take_out(
    proposer: &mut Side,
    checker: &mut Side,
    plugger: &mut impl Plugger,
) -> Result<Vec<Clause>, Stopped> {
    let scope = proposer.formula.aig.leaf();
    let mut solution = Vec::new();
    while let Some(clause) = next_clause(proposer, checker, scope, plugger)? {
        let lits = clause.iter().map(|&(place, value)| proposer.free[place].equals(value));
        proposer.formula.add_clause(&lits.chain([!scope]).collect::<Vec<_>>());
        solution.push(clause);
    }
    proposer.formula.add_clause(&[!scope]);
    Ok(solution)
}
