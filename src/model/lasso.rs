//! Lassos of a model: closing the loop of a cone over all its state, and replaying it.
//!
//! State that no justice signal reads may be elsewhere after one round of the loop. It is finite, so
//! with the same inputs again and again it comes back too, though perhaps not in a lifetime.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::witness::{Steps, Witness};
use crate::certify::{self, Fault};
use crate::circuit::{PropertyId, Simulation, Trace};
use crate::format::aiger::Aiger;
use crate::word::{Graph, Interpreter, Run};

/// The nodes that may be evaluated to close a loop, and the most steps that this may add.
const CLOSING_WORK: usize = 200_000_000;
const MOST_ADDED_STEPS: usize = 1 << 17;
/// A word takes about as long as so many gates.
const GATES_FOR_A_WORD: usize = 30;

/// The steps of a lasso with its loop repeated until the state after a round is one that an earlier
/// round began in. `take` runs some steps, and gives the state after them.
fn closed<Step: Clone, State: Hash + Eq>(
    (steps, start): (&[Step], usize),
    step_work: usize,
    mut take: impl FnMut(&[Step]) -> State,
) -> Option<Vec<Step>> {
    let (stem, round) = steps.split_at(start);
    let most = 1 + (CLOSING_WORK / step_work).min(MOST_ADDED_STEPS) / round.len();
    let mut seen = FxHashMap::from_iter([(take(stem), ())]);
    let rounds = (1..=most).find(|_| seen.insert(take(round), ()).is_some())?;
    Some(stem.iter().chain(round.iter().cycle().take(rounds * round.len())).cloned().collect())
}

pub(super) fn close_bits(model: &Aiger, trace: &Trace, start: usize) -> Option<Trace> {
    let system = &model.system;
    let mut simulation = Simulation::new(&system.aig);
    simulation.set(system.state(), &trace.start);
    let inputs = closed((&trace.inputs, start), system.aig.len(), |rows| {
        for row in rows {
            simulation.set(system.inputs.iter().copied(), row);
            simulation.evaluate(&system.aig);
            simulation.advance(system);
        }
        simulation.lane(system.state(), 0)
    })?;
    Some(Trace { start: trace.start.clone(), inputs })
}

/// The loop must not start in step 0, whose frame gives other values than the later ones.
pub(super) fn close_words(model: &Graph, lasso: &Run, start: usize) -> Option<Run> {
    let mut run = Interpreter::new(model);
    let frames = Vec::from_iter(lasso.frames());
    closed((&frames, start), GATES_FOR_A_WORD * model.nodes.len().max(1), |frames| {
        frames.iter().for_each(|frame| run.advance(frame));
        Vec::from_iter(model.states.iter().filter_map(|state| Some(run[state.next?].given())))
    })
    .map(Run::from_iter)
}

impl Witness {
    pub(super) fn of_bit_lasso(
        model: &Arc<Aiger>,
        trace: Trace,
        property: PropertyId,
    ) -> Result<Self, Fault> {
        let loop_start = Some(certify::loop_start(&model.system, &trace, property)?);
        Ok(Self { loop_start, ..Self::new(property, Steps::Bits(model.clone(), trace)) })
    }

    /// A state without `next` may take any value, and so always comes back.
    pub(super) fn of_word_lasso(
        model: &Arc<Graph>,
        lasso: Run,
        property: PropertyId,
    ) -> Result<Self, Fault> {
        model.liveness.justice.get(property.0).ok_or(Fault::NoSuchJustice(property.0))?;
        let signals = model.liveness.signals(property);
        let carried = || model.states.iter().filter_map(|state| Some((state.node, state.next?)));
        let (mut states, mut last_true) = (Vec::new(), vec![None; signals.len()]);
        let mut run = Interpreter::new(model);
        for (step, frame) in lasso.frames().enumerate() {
            super::words::take_step(model, &mut run, &frame, step)?;
            states.push(Vec::from_iter(carried().map(|(state, _)| run[state].clone())));
            signals
                .iter()
                .zip(&mut last_true)
                .filter(|(own, _)| run[**own].is_true())
                .for_each(|(_, last)| *last = Some(step));
        }
        let is_back = |state: &Vec<_>| {
            carried()
                .zip(state)
                .all(|((_, next), value)| run[next].equals(value, model[next].sort.index_width()))
        };
        let loop_start = Some(certify::fair_loop(states.iter().position(is_back), &last_true)?);
        Ok(Self { loop_start, ..Self::new(property, Steps::Words(model.clone(), lasso)) })
    }
}
