//! The way back: from a trace of the system to a run of the model.
//!
//! Nothing here is trusted. The run is replayed on the model before anyone sees it.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use super::lifted::{Guessed, Lifted};
use super::{Blasted, Variable};
use crate::circuit::{Lit, Simulation, Trace};
use crate::word::{Frame, Given, Graph, Interpreter, NodeId, Op, Run};

/// The input or state, and the step, from which an array has the cells that were never written.
type Origin = (NodeId, usize);

fn number(simulation: &Simulation, word: &[Lit]) -> BigUint {
    let byte =
        |bits: &[Lit]| bits.iter().rfold(0, |byte, &b| byte << 1 | u8::from(simulation.value(b)));
    BigUint::from_bytes_le(&word.chunks(8).map(byte).collect::<Vec<u8>>())
}

impl Blasted {
    /// The values that these of the latches give the states that have any, by position.
    pub(crate) fn states(&self, latches: &[bool]) -> BTreeMap<usize, Given> {
        let (model, places) = (&*self.scope.model, self.built.system.latch_places());
        let mut states: BTreeMap<usize, Given> = BTreeMap::new();
        for (origin, lit) in self.leaves_by_origin() {
            let (Some(Variable::State(position)), Some(place)) =
                (origin.variable, places[lit.index()])
            else {
                continue;
            };
            let (sort, given) =
                (model[model.states[position].node].sort, states.entry(position).or_default());
            let word = match sort.is_array() {
                true => given.cells.entry((origin.bit / sort.width()).into()).or_default(),
                false => given.word.get_or_insert_default(),
            };
            word.set_bit((origin.bit % sort.width()) as u64, latches[place] != lit.is_negated());
        }
        states
    }

    pub(crate) fn lift(&self, trace: &Trace) -> Lifted {
        let (model, system) = (&*self.scope.model, &self.built.system);
        let (mut run, mut guessed) = (Run::default(), Vec::new());
        let mut simulation = Simulation::new(&system.aig);
        simulation.set(system.state(), &trace.start);
        for (step, inputs) in trace.inputs.iter().enumerate() {
            simulation.set(system.inputs.iter().copied(), inputs);
            simulation.evaluate(&system.aig);
            let value = |word: &[Lit]| number(&simulation, word);
            let mut frame = Frame::default();
            let blanks = self.built.blanks.iter().filter(|_| step == 0);
            for (id, bits) in self.built.variables.iter().chain(blanks) {
                if model.state(*id).is_some_and(|state| !state.is_free_in(step)) {
                    continue;
                }
                let sort = model[*id].sort;
                let given = match model[*id].op {
                    Op::State(position) => frame.states.entry(position).or_default(),
                    Op::Input(position) => frame.inputs.entry(position).or_default(),
                    _ => unreachable!("only inputs and states are free"),
                };
                if sort.is_array() {
                    let cells =
                        (0u32..).map(BigUint::from).zip(bits.chunks(sort.width()).map(value));
                    given.cells = cells.collect();
                } else {
                    given.word = Some(value(bits));
                }
            }
            run.push(frame);
            let mut now = Guessed::default();
            for (&id, guess) in &self.built.guesses {
                now.results.insert(id, value(&guess.result));
                for probe in &guess.probes {
                    let [left, right] = &probe.elements;
                    let probe = [value(&probe.address), value(left), value(right)];
                    now.probes.entry(id).or_default().push(probe);
                }
            }
            guessed.push(now);
            simulation.advance(system);
        }
        if !self.plan.tracked.is_empty() {
            fill_tracked_arrays(model, &mut run, &guessed);
        }
        for given in
            run.cells_mut().flat_map(|f| f.states.values_mut().chain(f.inputs.values_mut()))
        {
            let filler = given.word.clone().unwrap_or_default();
            given.cells.retain(|_, element| *element != filler);
        }
        Lifted { run, guessed }
    }
}

/// Gives each free cell of a tracked array the value that the system first read from it.
fn fill_tracked_arrays(model: &Graph, free: &mut Run, guessed: &[Guessed]) {
    let arrays: Vec<NodeId> =
        model.order.iter().copied().filter(|&id| model[id].sort.is_array()).collect();
    let mut run = Interpreter::new(model);
    let mut origins: BTreeMap<NodeId, Origin> = BTreeMap::new();
    for (step, guessed) in guessed.iter().enumerate() {
        run.advance_forcing(&free.frame(step), &guessed.results);
        let before = std::mem::take(&mut origins);
        for &id in &arrays {
            let origin = match (&model[id].op, model.state(id)) {
                (_, Some(state)) if !state.is_free_in(step) => match step {
                    0 => state.init.and_then(|init| origins.get(&init)).copied(),
                    _ => state.next.and_then(|next| before.get(&next)).copied(),
                },
                (Op::Write(base, ..), _) => origins.get(base).copied(),
                (Op::Ite(condition, a, b), _) => {
                    origins.get(if run[*condition].is_true() { a } else { b }).copied()
                }
                _ => Some((id, step)),
            };
            origins.extend(origin.map(|origin| (id, origin)));
        }
        let mut observe = |array: NodeId, address: &BigUint, element: &BigUint| {
            if let (Some(&(id, step)), None) = (origins.get(&array), run[array].cell(address)) {
                let cells = &mut free.given_mut(&model[id].op, step).cells;
                cells.entry(address.clone()).or_insert_with(|| element.clone());
            }
        };
        let mut fillers = Vec::new();
        for (id, result) in &guessed.results {
            match model[*id].op {
                Op::Read(array, address) => observe(array, &run[address].word, result),
                Op::SameArrays(a, b) => {
                    for [address, left, right] in &guessed.probes[id] {
                        observe(a, address, left);
                        observe(b, address, right);
                    }
                    // A free array that equals a filled one must be filled with the same.
                    if let (true, (Some(&free), None, filled) | (None, Some(&free), filled)) = (
                        run[*id].is_true(),
                        (
                            origins.get(&a),
                            origins.get(&b),
                            if origins.contains_key(&a) { b } else { a },
                        ),
                    ) {
                        fillers.push((free, run[filled].word.clone()));
                    }
                }
                _ => {}
            }
        }
        for ((id, step), filler) in fillers {
            free.given_mut(&model[id].op, step).word.get_or_insert(filler);
        }
    }
}
