//! Cubes: lifts the checker's solution to all values of the free variables that it does not need.
//!
//! A free variable is lifted through a leaf that it follows, which in a CNF is the variable itself.
//! Flipping each leaf shows the candidates, and constant folding then proves that they can all
//! vary at once.

use super::Side;
use crate::circuit::{Aig, Lit, Simulation, Substitution};
use crate::sat::Stopped;

/// Replaces some of the constants, a solution for `leaves`, by the proposer's free variables.
pub(super) fn lift(
    proposer: &Side,
    checker: &Side,
    leaves: &[Lit],
    mut signals: Vec<Lit>,
) -> Result<Vec<Lit>, Stopped> {
    let aig = &checker.formula.aig;
    checker.formula.effort().spend((aig.len() * (2 + leaves.len() / 256)) as u64)?;
    let followers = followers(checker, leaves, &signals);

    let mut folded = Aig::default();
    let mut map = Substitution::new(aig);
    map.set_all(leaves.iter().copied(), &signals);
    let mut expected = vec![None; checker.free.len()];
    for &(place, free, negated) in &followers {
        let variable = folded.leaf();
        map.set(leaves[place], variable.negate_if(negated));
        expected[free] = Some(variable);
    }
    let mut offenders = map.copy_all(aig, &mut folded, checker.holds.iter().copied());
    for (&free, expected) in checker.free.iter().zip(&expected) {
        let image = map.copy(aig, &mut folded, free);
        if Some(image) != *expected {
            offenders.extend(expected.iter().chain([&image]));
        }
    }
    let pinned = folded.cone(offenders);
    for (place, free, negated) in followers {
        if expected[free].is_some_and(|variable| !pinned[variable.index()]) {
            signals[place] = proposer.free[free].negate_if(negated);
        }
    }
    Ok(signals)
}

/// The leaves whose flip changes one free variable and nothing else that matters: the leaf's
/// position, the free variable's, and whether they are opposite.
fn followers(checker: &Side, leaves: &[Lit], constants: &[Lit]) -> Vec<(usize, usize, bool)> {
    let values: Vec<bool> = constants.iter().map(|&constant| constant == Lit::TRUE).collect();
    let mut simulation = Simulation::new(&checker.formula.aig);
    let mut taken = vec![false; checker.free.len()];
    let mut followers = Vec::new();
    for (batch, flipped) in leaves.chunks(63).enumerate() {
        simulation.set(leaves.iter().copied(), &values);
        for (lane, &leaf) in flipped.iter().enumerate() {
            simulation.set_lanes(leaf, simulation.lanes(leaf) ^ 2 << lane);
        }
        simulation.evaluate(&checker.formula.aig);
        let changes = |&free: &Lit| simulation.lanes(free.negate_if(simulation.value(free)));
        let (_, twice) = checker
            .free
            .iter()
            .map(changes)
            .fold((0, 0), |(once, twice), lanes| (once | lanes, twice | once & lanes));
        let usable = simulation.all(&checker.holds) & !twice;
        for (free, lit) in checker.free.iter().enumerate() {
            let lanes = changes(lit) & usable;
            if lanes != 0 && !std::mem::replace(&mut taken[free], true) {
                let place = batch * 63 + lanes.trailing_zeros() as usize - 1;
                followers.push((place, free, values[place] != simulation.value(*lit)));
            }
        }
    }
    followers
}
