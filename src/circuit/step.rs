//! Symbolic steps: the system's logic, copied into another graph over given signals.

use super::{Aig, Lit, Substitution, System};

/// One step of a system from a symbolic state.
pub(crate) struct Step {
    pub(crate) next: Vec<Lit>,
    /// Whether the constraints hold.
    pub(crate) allowed: Lit,
}

impl System {
    /// The map that puts `state` and `inputs` in the place of this system's leaves.
    pub(crate) fn bind(&self, state: &[Lit], inputs: &[Lit]) -> Substitution {
        let mut map = Substitution::new(&self.aig);
        map.set_all(self.state(), state);
        map.set_all(self.inputs.iter().copied(), inputs);
        map
    }

    pub(crate) fn step(&self, target: &mut Aig, state: &[Lit], inputs: &[Lit]) -> Step {
        let mut map = self.bind(state, inputs);
        let constraints = map.copy_all(&self.aig, target, self.constraints.iter().copied());
        Step {
            next: map.copy_all(&self.aig, target, self.next_state()),
            allowed: target.all(constraints),
        }
    }

    /// The initial state in which each free latch has its entry of `choices`, which has one for
    /// every latch. No reset may read an input.
    pub(crate) fn initial_state(&self, target: &mut Aig, choices: &[Lit]) -> Vec<Lit> {
        assert!(!self.resets_read_inputs());
        let latches = self.latch_table();
        let mut map = Substitution::new(&self.aig);
        for (latch, &choice) in
            self.latches.iter().zip(choices).filter(|(latch, _)| latch.reset.is_none())
        {
            map.set(latch.lit, choice);
        }
        let mut pending: Vec<Lit> = self.state().collect();
        while let Some(lit) = pending.pop() {
            let copied = latches[lit.index()].and_then(|latch| latch.reset).map(|reset| [reset; 2]);
            if let (None, Some([a, b])) = (map.get(lit), self.aig.operands(lit.node()).or(copied)) {
                match (map.get(a), map.get(b)) {
                    (Some(a), Some(b)) => map.set(lit.positive(), target.and(a, b)),
                    (None, _) => pending.extend([lit, a]),
                    (_, None) => pending.extend([lit, b]),
                }
            }
        }
        map.copy_all(&self.aig, target, self.state())
    }

    /// Whether some latch's value in step 0 depends on an input.
    pub(crate) fn resets_read_inputs(&self) -> bool {
        let cone = self.aig.cone(self.latches.iter().filter_map(|latch| latch.reset));
        self.inputs.iter().any(|input| cone[input.index()])
    }
}
