//! Replays a trace one bit at a time, with none of the engines' simulation code.

use crate::circuit::{Lit, Node, PropertyId, System, Trace};

/// The check that a witness failed. Positions count from 0, in the model's order.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// It claims no failure, or has no step.
    #[error("the witness is empty")]
    Empty,
    /// It names a property that the model does not have.
    #[error("the model has no property b{0}")]
    NoSuchProperty(usize),
    /// The values of a step do not fit the model's inputs and states.
    #[error("step {step} does not fit the model: {cause}")]
    Misfit {
        /// The step.
        step: usize,
        /// What does not fit.
        cause: String,
    },
    /// A latch or state has a value that its reset or its next-state function does not give.
    #[error("state {state} does not have the value that the model gives it in step {step}")]
    WrongState {
        /// The step.
        step: usize,
        /// The position of the latch or state.
        state: usize,
    },
    /// A constraint is false.
    #[error("constraint {constraint} is broken in step {step}")]
    Constraint {
        /// The step.
        step: usize,
        /// The position of the constraint.
        constraint: usize,
    },
    /// The property does not fail.
    #[error("property b{property} still holds in step {step}, the last one")]
    Holds {
        /// The last step.
        step: usize,
        /// The position of the property.
        property: usize,
    },
    /// It names a justice property that the model does not have.
    #[error("the model has no property j{0}")]
    NoSuchJustice(usize),
    /// It is no lasso.
    #[error("the state after the last step is none of the earlier ones")]
    NoLoop,
    /// A signal is false all around the loop. The fairness signals count first.
    #[error("justice or fairness signal {0} is never true in the loop")]
    Unfair(usize),
}

/// Checks that the trace starts in an initial state, obeys the constraints in every step, and
/// makes the property fail in its last step.
pub(crate) fn replay(system: &System, trace: &Trace, property: PropertyId) -> Result<(), Fault> {
    first_failure(system, trace, property, trace.inputs.len().saturating_sub(1)).map(|_| ())
}

/// Fills in a start state: an open latch takes its reset, or 0 if it has none.
pub(crate) fn complete_start(
    system: &System,
    start: &[Option<bool>],
    inputs: &[bool],
) -> Vec<bool> {
    let mut state: Vec<bool> = start.iter().map(|&bit| bit == Some(true)).collect();
    // Resets have no cycles, so each round settles at least one more latch.
    loop {
        let values = Values::new(system, &state, inputs, system.aig.gates());
        let mut settled = true;
        for ((bit, given), latch) in state.iter_mut().zip(start).zip(&system.latches) {
            if let (None, Some(reset)) = (given, latch.reset) {
                settled &= std::mem::replace(bit, values.of(reset)) == values.of(reset);
            }
        }
        if settled {
            return state;
        }
    }
}

/// The first step from `from` on in which the trace makes the property fail. Later steps are not
/// looked at.
pub(crate) fn first_failure(
    system: &System,
    trace: &Trace,
    property: PropertyId,
    from: usize,
) -> Result<usize, Fault> {
    let &bad = system.bads.get(property.0).ok_or(Fault::NoSuchProperty(property.0))?;
    let last = trace.inputs.len().checked_sub(1).ok_or(Fault::Empty)?;
    let failure = run(system, trace, &[bad], |step, values| step >= from && values.of(bad))?;
    failure.ok_or(Fault::Holds { step: last, property: property.0 })
}

/// The first step of the loop, if the trace is a lasso that breaks the justice property.
pub(crate) fn loop_start(
    system: &System,
    trace: &Trace,
    property: PropertyId,
) -> Result<usize, Fault> {
    system.liveness.justice.get(property.0).ok_or(Fault::NoSuchJustice(property.0))?;
    let signals = system.liveness.signals(property);
    let (mut states, mut last_true) = (vec![trace.start.clone()], vec![None; signals.len()]);
    run(system, trace, &[signals.clone(), system.state().collect()].concat(), |step, values| {
        states.push(system.next_state().map(|next| values.of(next)).collect());
        signals
            .iter()
            .zip(&mut last_true)
            .filter(|(own, _)| values.of(**own))
            .for_each(|(_, last)| *last = Some(step));
        false
    })?;
    let end = states.pop();
    fair_loop(states.iter().position(|state| Some(state) == end.as_ref()), &last_true)
}

/// The start of a loop, given the last step in which each signal is true.
pub(crate) fn fair_loop(start: Option<usize>, last_true: &[Option<usize>]) -> Result<usize, Fault> {
    let first = start.ok_or(Fault::NoLoop)?;
    last_true
        .iter()
        .position(|&last| last < start)
        .map_or(Ok(first), |signal| Err(Fault::Unfair(signal)))
}

/// Follows a trace as far as it obeys the system, and gives the step in which `ends` says so.
fn run(
    system: &System,
    trace: &Trace,
    watched: &[Lit],
    mut ends: impl FnMut(usize, &Values) -> bool,
) -> Result<Option<usize>, Fault> {
    check_length(0, trace.start.len(), system.latches.len(), "latches")?;
    // Step 0 is computed whole, for the resets. Later ones need only what the checks depend on.
    let matters = system.influence(system.constraints.iter().chain(watched).copied());
    let gates: Vec<Gate> = system.aig.gates().filter(|(gate, _)| matters[gate.index()]).collect();
    let mut state = trace.start.clone();
    for (step, inputs) in trace.inputs.iter().enumerate() {
        check_length(step, inputs.len(), system.inputs.len(), "inputs")?;
        let values = match step {
            0 => Values::new(system, &state, inputs, system.aig.gates()),
            _ => Values::new(system, &state, inputs, gates.iter().copied()),
        };
        if step == 0
            && let Some(state) = system.latches.iter().position(|latch| {
                latch.reset.is_some_and(|reset| values.of(reset) != values.of(latch.lit))
            })
        {
            return Err(Fault::WrongState { step, state });
        }
        if let Some(constraint) = system.constraints.iter().position(|&lit| !values.of(lit)) {
            return Err(Fault::Constraint { step, constraint });
        }
        if ends(step, &values) {
            return Ok(Some(step));
        }
        state = system.latches.iter().map(|latch| values.of(latch.next)).collect();
    }
    Ok(None)
}

fn check_length(step: usize, given: usize, expected: usize, what: &str) -> Result<(), Fault> {
    if given == expected {
        return Ok(());
    }
    Err(Fault::Misfit { step, cause: format!("it has {given} values for {expected} {what}") })
}

type Gate = (Node, [Lit; 2]);

/// The values of the leaves and of some gates, in one step.
struct Values(Vec<bool>);

impl Values {
    fn new(
        system: &System,
        state: &[bool],
        inputs: &[bool],
        gates: impl Iterator<Item = Gate>,
    ) -> Self {
        let mut values = Self(vec![false; system.aig.len()]);
        let leaves = system.state().zip(state).chain(system.inputs.iter().copied().zip(inputs));
        for (leaf, &value) in leaves {
            values.0[leaf.index()] = value;
        }
        for (gate, [a, b]) in gates {
            values.0[gate.index()] = values.of(a) & values.of(b);
        }
        values
    }

    fn of(&self, lit: Lit) -> bool {
        self.0[lit.index()] != lit.is_negated()
    }
}
