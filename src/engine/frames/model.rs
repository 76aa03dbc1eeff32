//! One step of the system as clauses, and the way between the solvers' literals and the system's.

use super::Signals;
use super::{Cube, Style, negated};
use crate::circuit::{Lit, Node, Shape, System, Trace};
use crate::sat::{Care, Effort, Focused, SatLit, Solver, Stopped, encode_compactly};

/// A signal that lemmas may use.
#[derive(Clone, Copy)]
struct StateSignal {
    in_system: Lit,
    next: SatLit,
    initial: Option<bool>,
}

pub(super) struct Transition<'a> {
    pub(super) system: &'a System,
    /// One step with the constraints required: what each frame's solver starts as.
    pub(super) stepper: Focused,
    /// One step with nothing required, for lifting.
    lifter: Focused,
    pub(super) bad: SatLit,
    pub(super) bad_in_system: Lit,
    /// The constraints that a lifted cube must meet by itself.
    constraints: Vec<SatLit>,
    /// The constraints that read only latches, in the next step.
    onward: Vec<SatLit>,
    /// How many of `onward`, from the first, hold initially. A predecessor is lifted to meet those
    /// for its successor, so no cube need meet them by itself.
    met_early: usize,
    inputs: Vec<SatLit>,
    /// The latches, then the internal signals.
    state: Vec<SatLit>,
    /// For each variable of `state`, the facts about its positive literal.
    signals: Vec<Option<StateSignal>>,
    /// For each node of the system, the literal of `state` that it is.
    in_solver: Vec<Option<SatLit>>,
}

impl<'a> Transition<'a> {
    pub(super) fn new(
        system: &'a System,
        bad: Lit,
        style: Style,
        effort: &Effort,
    ) -> Result<Self, Stopped> {
        let initial = system.initial_values();
        let mut present: Vec<Lit> = system.state().collect();
        let mut aig = system.aig.clone();
        if style.signals == Signals::Internal {
            present.extend(internal_signals(system).filter(|&gate| initial.value(gate).is_some()));
        }
        let mut ahead = system.bind(&system.next_state().collect::<Vec<_>>(), &[]);
        let next = ahead.copy_all(&system.aig, &mut aig, present.iter().copied());
        let of_state = system.reads_only_latches();
        let foreseen = |lit: &Lit| !style.dead_ends && of_state[lit.index()];
        let (early, late): (Vec<Lit>, Vec<Lit>) = system
            .constraints
            .iter()
            .partition(|&lit| foreseen(lit) && initial.value(*lit) == Some(true));
        let onward = early.iter().copied().chain(late.iter().copied().filter(foreseen));
        let onward = ahead.copy_all(&system.aig, &mut aig, onward);

        let mut lifter = Focused::with_partial_solutions(effort);
        let groups = [&system.inputs[..], &present, &next, &early, &late, &onward, &[bad]];
        let mut encoded =
            encode_compactly(&aig, &groups.concat(), &mut lifter, effort)?.into_iter();
        let [inputs, state, next, early, late, onward, encoded_bad] =
            groups.map(|group| encoded.by_ref().take(group.len()).collect::<Vec<_>>());

        let mut signals = vec![None; state.iter().map(|lit| lit.index() + 1).max().unwrap_or(0)];
        let mut in_solver = vec![None; system.aig.len()];
        for ((&lit, in_system), next) in state.iter().zip(present).zip(next) {
            signals[lit.index()] =
                Some(StateSignal { in_system, next, initial: initial.value(in_system) });
            in_solver[in_system.index()] = Some(lit);
        }
        let mut stepper = lifter.clone();
        early.iter().chain(&late).for_each(|&constraint| stepper.add_clause(&[constraint]));
        Ok(Self {
            system,
            stepper,
            lifter,
            bad: encoded_bad[0],
            bad_in_system: bad,
            constraints: late,
            onward,
            met_early: early.len(),
            inputs,
            state,
            signals,
            in_solver,
        })
    }

    /// Internal signals start slightly ahead, so that cubes prefer them to the latches below them.
    pub(super) fn initial_activity(&self) -> Vec<f32> {
        let mut activity = vec![0.0; self.signals.len()];
        for lit in &self.state[self.system.latches.len()..] {
            activity[lit.index()] = 1e-9 * lit.index() as f32;
        }
        activity
    }

    /// Leaves the solver only steps that a trace can go on from, as all but its last must.
    pub(super) fn require_onward(&self, solver: &mut Focused) {
        self.onward.iter().for_each(|&lit| solver.add_clause(&[lit]));
    }

    fn signal(&self, lit: SatLit) -> StateSignal {
        self.signals[lit.index()].expect("cubes hold state signals only")
    }

    pub(super) fn next(&self, lit: SatLit) -> SatLit {
        self.signal(lit).next.negate_if(lit.is_negated())
    }

    pub(super) fn primed(&self, cube: &[SatLit]) -> Vec<SatLit> {
        cube.iter().map(|&lit| self.next(lit)).collect()
    }

    /// What a state of a trace must bring about, to be at `goal` in the present step.
    pub(super) fn meeting(&self, goal: &[SatLit]) -> Vec<SatLit> {
        [goal, &self.constraints].concat()
    }

    /// What a state of a trace must bring about, to be in the cube in the next step.
    pub(super) fn arrival(&self, cube: &[SatLit]) -> Vec<SatLit> {
        [&self.primed(cube), &self.onward[..self.met_early], &self.constraints].concat()
    }

    pub(super) fn is_false_initially(&self, lit: SatLit) -> bool {
        self.signal(lit).initial == Some(lit.is_negated())
    }

    pub(super) fn has_initial_state(&self, cube: &[SatLit]) -> bool {
        !cube.iter().any(|&lit| self.is_false_initially(lit))
    }

    pub(super) fn initial_cube(&self) -> impl Iterator<Item = SatLit> + '_ {
        self.state.iter().filter_map(|&lit| Some(lit.equals(self.signal(lit).initial?)))
    }

    pub(super) fn in_system(&self, lit: SatLit) -> Lit {
        self.signal(lit).in_system.negate_if(lit.is_negated())
    }

    pub(super) fn system_clause(&self, cube: &[SatLit]) -> Vec<Lit> {
        cube.iter().map(|&lit| !self.in_system(lit)).collect()
    }

    /// A cube over the system's signals as a cube of the solvers, if lemmas may use them all.
    pub(super) fn solver_cube(&self, cube: impl IntoIterator<Item = Lit>) -> Option<Cube> {
        cube.into_iter()
            .map(|lit| Some(self.in_solver[lit.index()]?.negate_if(lit.is_negated())))
            .collect()
    }

    /// The inputs and the state signals that the solver's last solution assigns.
    pub(super) fn assignment(&self, solver: &Focused) -> (Vec<SatLit>, Cube) {
        let assigned = |lits: &[SatLit]| {
            lits.iter().filter_map(|&lit| Some(lit.equals(solver.value(lit)?))).collect()
        };
        (assigned(&self.inputs), assigned(&self.state))
    }

    /// Lifting: the part of `state` that, with `inputs`, makes all of `goals` true.
    /// Earlier literals are preferred.
    pub(super) fn lift(
        &mut self,
        inputs: &[SatLit],
        mut state: Cube,
        goals: &[SatLit],
    ) -> Result<Cube, Stopped> {
        let missed = negated(goals);
        self.lifter.focus(missed.iter().copied());
        let assumed: Vec<SatLit> = inputs
            .iter()
            .chain(&state)
            .copied()
            .filter(|&lit| self.lifter.is_in_focus(lit))
            .collect();
        let escapes = self.lifter.solve_in_focus(&assumed, Some(&missed), Care::Exact)?;
        assert!(!escapes, "a state and inputs decide the step");
        state.retain(|&lit| self.lifter.needed(lit));
        Ok(state)
    }

    /// The run from an initial state in `cube` under the given inputs.
    pub(super) fn trace<'r>(
        &self,
        cube: &[SatLit],
        steps: impl Iterator<Item = &'r [SatLit]>,
    ) -> Trace {
        let value = |&lit: &SatLit| self.signal(lit).initial.unwrap_or_else(|| cube.contains(&lit));
        let start = self.state[..self.system.latches.len()].iter().map(value).collect();
        let row = |step: &[SatLit]| {
            // Both lists are in the order of the system's inputs.
            let mut assigned = step.iter().peekable();
            self.inputs
                .iter()
                .map(|input| assigned.next_if(|lit| lit.var() == input.var()) == Some(input))
                .collect()
        };
        Trace { start, inputs: steps.map(row).collect() }
    }
}

/// Gates that read only latches, and are read by several gates or by logic that reads inputs.
fn internal_signals(system: &System) -> impl Iterator<Item = Lit> {
    let (aig, of_state) = (&system.aig, system.reads_only_latches());
    let mut weight = vec![0u32; aig.len()];
    let roots = system
        .next_state()
        .chain(system.bads.iter().copied())
        .chain(system.constraints.iter().copied());
    roots.for_each(|root| weight[root.index()] += 1);
    system.structure.registers.iter().flatten().for_each(|bit| weight[bit.index()] += 2);
    for (gate, _) in aig.gates().rev() {
        let operands = match aig.shape(gate) {
            _ if weight[gate.index()] == 0 => continue,
            Shape::Leaf => continue,
            Shape::And(a, b) => vec![a, b],
            Shape::Xor(a, b) => {
                weight[gate.index()] += 1;
                vec![a, b]
            }
            Shape::Mux(a, b, c) => vec![a, b, c],
        };
        operands.iter().for_each(|operand| {
            weight[operand.index()] += if of_state[gate.index()] { 1 } else { 2 }
        });
    }
    aig.gates()
        .map(|(gate, _)| gate)
        .filter(move |gate| of_state[gate.index()] && weight[gate.index()] > 1)
        .map(Node::lit)
}
