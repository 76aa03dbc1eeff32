//! Makes a witness easy to read: an input that does not matter to the failure stays 0.
//!
//! An input is taken not to matter if every property fails just as before, both with it 0 throughout
//! and with it all ones. One that matters keeps its last value throughout, if that changes nothing.

use num_bigint::BigUint;

use super::witness::{Steps, Witness};
use super::words;
use crate::circuit::{Simulation, System};
use crate::word::semantics::ones;
use crate::word::{Graph, Interpreter, Run};

/// The nodes that may be evaluated for a check's first witness: some hundredths of a second.
const WORD_WORK: usize = 1_000_000;
const BIT_WORK: usize = 10_000_000;

#[derive(Clone, Copy)]
enum Hold {
    Low,
    High,
    Last,
}

/// The first step in which each property fails, unless a constraint is broken.
type Failures = Option<Vec<Option<usize>>>;

impl Witness {
    /// Takes one part in `share` of the usual work. What that does not settle is said to matter.
    pub(crate) fn stilled(mut self, share: usize) -> Self {
        self.inputs_that_matter = match &mut self.steps {
            Steps::Bits(model, trace) => {
                let (system, start) = (&model.system, &trace.start);
                let replays = BIT_WORK / share / (system.aig.len() * trace.inputs.len());
                let hold = |rows: &mut Vec<Vec<bool>>, input: usize, how| {
                    let last = rows[rows.len() - 1][input];
                    let value = matches!((how, last), (Hold::High, _) | (Hold::Last, true));
                    rows.iter_mut().for_each(|row| row[input] = value);
                };
                let run = |rows: &Vec<Vec<bool>>| failures_of_bits(system, start, rows);
                // Resets that read inputs would have to follow them.
                let replays = if system.resets_read_inputs() { 0 } else { replays };
                still(&mut trace.inputs, (system.inputs.len(), replays), hold, run)
            }
            Steps::Words(model, run) => {
                let replays = WORD_WORK / share / (model.nodes.len() * run.steps());
                let hold = |run: &mut Run, input: usize, how| {
                    let value = match how {
                        Hold::Low => BigUint::ZERO.into(),
                        Hold::High => ones(model.width(model.inputs[input])).into(),
                        Hold::Last => {
                            run.frame(run.steps() - 1).inputs.remove(&input).unwrap_or_default()
                        }
                    };
                    run.hold(input, &value);
                };
                still(run, (model.inputs.len(), replays), hold, |run| failures_of_words(model, run))
            }
        };
        self
    }
}

/// Returns the inputs that matter. They are tried in groups, which are halved if they do.
fn still<T: Clone>(
    steps: &mut T,
    (inputs, replays): (usize, usize),
    hold: impl Fn(&mut T, usize, Hold),
    run: impl Fn(&T) -> Failures,
) -> Option<Vec<usize>> {
    let mut replays = replays.checked_sub(2)?;
    let wanted = run(steps);
    let mut held = |steps: &T, group: std::ops::Range<usize>, how| {
        replays = replays.checked_sub(1)?;
        let mut changed = steps.clone();
        group.for_each(|input| hold(&mut changed, input, how));
        (run(&changed) == wanted).then_some(changed)
    };
    let (mut groups, mut matter) = (Vec::from_iter((inputs > 0).then_some(0..inputs)), Vec::new());
    while let Some(group) = groups.pop() {
        let low = held(steps, group.clone(), Hold::Low);
        let middle = group.start.midpoint(group.end);
        match low.filter(|_| held(steps, group.clone(), Hold::High).is_some()) {
            Some(low) => *steps = low,
            None if group.len() == 1 => matter.push(group.start),
            None => groups.extend([middle..group.end, group.start..middle]),
        }
    }
    for &input in &matter {
        if let Some(steady) = held(steps, input..input + 1, Hold::Last) {
            *steps = steady;
        }
    }
    Some(matter)
}

/// Notes the first and the last step in which each bad signal is true.
fn note(failures: &mut [Option<usize>], step: usize, are_true: impl Iterator<Item = bool>) {
    for (own, is_true) in failures.chunks_mut(2).zip(are_true) {
        own[1] = is_true.then_some(step);
        own[0] = own[0].or(own[1]);
    }
}

fn failures_of_bits(system: &System, start: &[bool], rows: &[Vec<bool>]) -> Failures {
    let mut failures = vec![None; 2 * system.bads.len()];
    let mut simulation = Simulation::new(&system.aig);
    simulation.set(system.state(), start);
    for (step, row) in rows.iter().enumerate() {
        simulation.set(system.inputs.iter().copied(), row);
        simulation.evaluate(&system.aig);
        system.constraints.iter().all(|&holds| simulation.value(holds)).then_some(())?;
        note(&mut failures, step, system.bads.iter().map(|&bad| simulation.value(bad)));
        simulation.advance(system);
    }
    Some(failures)
}

fn failures_of_words(model: &Graph, steps: &Run) -> Failures {
    let (mut failures, mut run) = (vec![None; 2 * model.bads.len()], Interpreter::new(model));
    for (step, frame) in steps.frames().enumerate() {
        words::take_step(model, &mut run, &frame, step).ok()?;
        note(&mut failures, step, model.bads.iter().map(|bad| run[bad.node].is_true()));
    }
    Some(failures)
}
