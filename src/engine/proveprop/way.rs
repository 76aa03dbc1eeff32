//! How the inputs of a short trace are made from those of a long one.

use super::path::Path;
use crate::circuit::{Aig, Lit, System};

pub(super) struct Way {
    pub(super) origin: Origin,
    pub(super) inputs: Vec<Vec<Lit>>,
}

/// A way follows the long trace for some steps, or has a start of its own.
pub(super) enum Origin {
    Step(usize),
    Choices(Vec<Lit>),
}

impl Way {
    /// Whether it is a trace, and ends in the state. Hashing shares its copy of the circuit with
    /// the long trace where it can.
    pub(super) fn reaches(
        &self,
        system: &System,
        initial: Lit,
        aig: &mut Aig,
        (long, state): (&Path, &[Lit]),
    ) -> Lit {
        let (start, mut conditions) = match &self.origin {
            Origin::Step(step) => (long.states[*step].clone(), Vec::new()),
            Origin::Choices(choices) => {
                let state = system.initial_state(aig, choices);
                let starts_well = system.bind(&state, &[]).copy(&system.aig, aig, initial);
                (state, vec![starts_well])
            }
        };
        let mut path = Path::starting_in(start);
        self.inputs.iter().for_each(|row| path.step(system, aig, row.clone()));
        conditions.extend(&path.allowed);
        conditions.push(aig.all_equal(path.end(), state));
        aig.all(conditions)
    }

    pub(super) fn mapped(&self, image: impl Fn(Lit) -> Lit) -> Self {
        let row = |row: &Vec<Lit>| row.iter().map(|&lit| image(lit)).collect();
        let origin = match &self.origin {
            Origin::Step(step) => Origin::Step(*step),
            Origin::Choices(choices) => Origin::Choices(row(choices)),
        };
        Self { origin, inputs: self.inputs.iter().map(row).collect() }
    }
}
