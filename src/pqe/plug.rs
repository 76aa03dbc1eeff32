//! Plugs made by reassigning the checker's leaves.
//!
//! A *reassignment* gives each leaf of the checker a signal of the proposer. The plug is a copy of
//! the checker's circuit over those signals, asking that A ∧ B hold with the same free values. That
//! is sound for any reassignment; the kinds of plug differ only in how much they cover.

use super::{Plugger, Plugs, Side, cube, repair};
use crate::circuit::{Lit, Substitution};
use crate::sat::Stopped;

/// A reassignment of `leaves` that works for the proposer's solution. Each of the `alignments`
/// offers one signal of the proposer for each leaf to copy. The checker has just been solved.
pub(crate) fn reassign(
    kind: Plugs,
    proposer: &Side,
    checker: &mut Side,
    point: &[bool],
    leaves: &[Lit],
    alignments: &[Vec<Lit>],
) -> Result<Vec<Lit>, Stopped> {
    let constants: Vec<Lit> =
        checker.formula.values(leaves).into_iter().map(Lit::constant).collect();
    let repaired = match kind {
        Plugs::Points => return Ok(constants),
        Plugs::Cubes => None,
        Plugs::Repairs => repair::find(proposer, checker, point, leaves, alignments)?,
    };
    repaired.map_or_else(|| cube::lift(proposer, checker, leaves, constants), Ok)
}

/// Plugs for two sides that are copies of one circuit, with all of A ∧ B in the checker's `holds`.
pub(crate) struct CopyPlugger<'a> {
    pub(crate) kind: Plugs,
    /// The checker's leaves, and the same leaves of the proposer.
    pub(crate) leaves: &'a [Lit],
    pub(crate) twins: Vec<Lit>,
    pub(crate) made: u64,
}

impl Plugger for CopyPlugger<'_> {
    fn plug(
        &mut self,
        proposer: &mut Side,
        checker: &mut Side,
        point: &[bool],
    ) -> Result<Lit, Stopped> {
        self.made += 1;
        let signals = reassign(
            self.kind,
            proposer,
            checker,
            point,
            self.leaves,
            std::slice::from_ref(&self.twins),
        )?;
        let (source, target) = (&checker.formula.aig, &mut proposer.formula.aig);
        checker.formula.effort().spend(source.len() as u64)?;
        let mut map = Substitution::new(source);
        map.set_all(self.leaves.iter().copied(), &signals);
        let mut conditions = map.copy_all(source, target, checker.holds.iter().copied());
        let free = map.copy_all(source, target, checker.free.iter().copied());
        conditions.push(target.all_equal(&free, proposer.free));
        Ok(target.all(conditions))
    }
}
