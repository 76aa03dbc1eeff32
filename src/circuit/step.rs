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

    /// For each node, whether it reads latches and nothing else.
    pub(crate) fn reads_only_latches(&self) -> Vec<bool> {
        self.aig.reads_only(self.state())
    }

    /// The same system with one more signal: whether the next state meets the constraints that read
    /// only latches. Yosys puts a latch behind each clocked assumption, so a run that does not look
    /// ahead like this is soon stuck.
    pub(crate) fn with_onward(&self) -> (Self, Lit) {
        let (mut system, of_state) = (self.clone(), self.reads_only_latches());
        let foreseen = self.constraints.iter().copied().filter(|lit| of_state[lit.index()]);
        let mut ahead = self.bind(&self.next_state().collect::<Vec<_>>(), &[]);
        let onward = ahead.copy_all(&self.aig, &mut system.aig, foreseen);
        let onward = system.aig.all(onward);
        (system, onward)
    }

    /// The initial state in which each free latch has its entry of `choices`, which has one for
    /// every latch. No reset may read an input.
    pub(crate) fn initial_state(&self, target: &mut Aig, choices: &[Lit]) -> Vec<Lit> {
        assert!(!self.resets_read_inputs());
        let mut map = Substitution::new(&self.aig);
        for (latch, &choice) in
            self.latches.iter().zip(choices).filter(|(latch, _)| latch.reset.is_none())
        {
            map.set(latch.lit, choice);
        }
        for (lit, reset) in self.resets_in_order() {
            let value = map.copy(&self.aig, target, reset);
            map.set(lit, value);
        }
        map.copy_all(&self.aig, target, self.state())
    }

    /// The latches that have a reset, each with it, and after every latch that it reads.
    pub(crate) fn resets_in_order(&self) -> Vec<(Lit, Lit)> {
        let latches = self.latch_table();
        let (mut order, mut done) = (Vec::new(), vec![false; self.aig.len()]);
        let mut pending: Vec<Lit> = self.state().collect();
        while let Some(&lit) = pending.last() {
            let reset = latches[lit.index()].and_then(|latch| latch.reset);
            let mut reads = self.aig.operands(lit.node()).into_iter().flatten().chain(reset);
            if let Some(missing) = reads.find(|read| !done[read.index()]) {
                pending.push(missing);
                continue;
            }
            if !std::mem::replace(&mut done[lit.index()], true) {
                order.extend(reset.map(|reset| (lit.positive(), reset)));
            }
            pending.pop();
        }
        order
    }

    /// Whether some latch's value in step 0 depends on an input.
    pub(crate) fn resets_read_inputs(&self) -> bool {
        let cone = self.aig.cone(self.latches.iter().filter_map(|latch| latch.reset));
        self.inputs.iter().any(|input| cone[input.index()])
    }
}
