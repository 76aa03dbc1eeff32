//! Replays runs on a model of words.

use std::collections::BTreeSet;

use num_bigint::BigUint;

use crate::certify::Fault;
use crate::circuit::PropertyId;
use crate::word::{Frame, Given, Graph, Interpreter, Run};

/// The evaluations of nodes that may be spent on dropping cells from a witness.
const TRIMMING_WORK: usize = 20_000_000;

/// The first step from `from` on in which the run makes the property fail, if it obeys the model
/// and its constraints up to that step.
pub(super) fn first_failure(
    model: &Graph,
    run: &Run,
    property: PropertyId,
    from: usize,
) -> Result<usize, Fault> {
    let bad = model.bads.get(property.0).ok_or(Fault::NoSuchProperty(property.0))?;
    let last = run.steps().checked_sub(1).ok_or(Fault::Empty)?;
    let mut values = Interpreter::new(model);
    for (step, frame) in run.frames().enumerate() {
        take_step(model, &mut values, &frame, step)?;
        if step >= from && values[bad.node].is_true() {
            return Ok(step);
        }
    }
    Err(Fault::Holds { step: last, property: property.0 })
}

/// Moves on to a frame, which must agree with the model and meet its constraints.
pub(super) fn take_step(
    model: &Graph,
    run: &mut Interpreter,
    frame: &Frame,
    step: usize,
) -> Result<(), Fault> {
    run.advance(frame);
    for (&state, given) in &frame.states {
        let node = model.states[state].node;
        if !given.describes(&run[node], model[node].sort.index_width()) {
            return Err(Fault::WrongState { step, state });
        }
    }
    let broken = model.constraints.iter().position(|own| !run[own.node].is_true());
    broken.map_or(Ok(()), |constraint| Err(Fault::Constraint { step, constraint }))
}

/// Drops the cells of each array from the highest address down, while the run still fails in its
/// last step. A design's memory may be smaller than its address space, and Yosys refuses a
/// witness that names a cell outside it.
pub(super) fn trim_cells(model: &Graph, run: &mut Run, property: PropertyId) {
    let mut replays = TRIMMING_WORK / (model.nodes.len() * run.steps());
    for (position, state) in model.states.iter().enumerate() {
        if !model[state.node].sort.is_array() {
            continue;
        }
        let given = run.cells_mut().filter_map(|frame| frame.states.get(&position));
        let addresses: BTreeSet<BigUint> = given.flat_map(|g| g.cells.keys().cloned()).collect();
        let addresses = Vec::from_iter(addresses);
        // The number of addresses to keep is searched between these.
        let (mut least, mut most) = (0, addresses.len());
        while least < most && replays > 0 {
            replays -= 1;
            let middle = least.midpoint(most);
            let mut trimmed = run.clone();
            for Given { cells, .. } in
                trimmed.cells_mut().filter_map(|f| f.states.get_mut(&position))
            {
                cells.split_off(&addresses[middle]);
            }
            match first_failure(model, &trimmed, property, trimmed.steps() - 1) {
                Ok(_) => (*run, most) = (trimmed, middle),
                Err(_) => least = middle + 1,
            }
        }
    }
}
