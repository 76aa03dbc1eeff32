//! Cubes of states that a short trace is known to reach, as plugs for every later level.
//!
//! A repair covers many states, each for some of the traces to it. A cube covers few states, but
//! for all their traces, so the proposer never comes back to one.

use super::path::Path;
use super::way::Way;
use crate::circuit::{Aig, Lit, Substitution, System};

pub(super) struct Known {
    aig: Aig,
    /// The leaves that stand for a state.
    pub(super) state: Vec<Lit>,
    /// Whether the way ends in that state, and the way, made of constants and those leaves.
    ways: Vec<(Lit, Way)>,
}

impl Known {
    pub(super) fn new(system: &System) -> Self {
        let mut aig = Aig::default();
        Self { state: aig.leaves(system.latches.len()), aig, ways: Vec::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.ways.len()
    }

    pub(super) fn add(&mut self, system: &System, initial: Lit, way: Way) {
        let works = way.reaches(
            system,
            initial,
            &mut self.aig,
            (&Path::starting_in(Vec::new()), &self.state),
        );
        self.ways.push((works, way));
    }

    /// For each way from the given one on, whether it ends in this state.
    pub(super) fn works(&self, first: usize, aig: &mut Aig, state: &[Lit]) -> Vec<Lit> {
        self.at(state).copy_all(&self.aig, aig, self.ways[first..].iter().map(|&(works, _)| works))
    }

    /// One way, as signals of this state.
    pub(super) fn way(&self, number: usize, state: &[Lit]) -> Way {
        let map = self.at(state);
        self.ways[number].1.mapped(|lit| map.get(lit).expect("a way is made of leaves"))
    }

    fn at(&self, state: &[Lit]) -> Substitution {
        let mut map = Substitution::new(&self.aig);
        map.set_all(self.state.iter().copied(), state);
        map
    }
}
