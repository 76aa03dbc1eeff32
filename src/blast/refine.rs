//! CEGAR's refinement: learns from a spurious trace which guesses must be made more precise.
//!
//! The model is run with the system's guesses forced, so that it follows the trace. A search back
//! from the check that failed then finds the nearest wrong guesses on which that check depends.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::Scope;
use super::lifted::Lifted;
use super::plan::{Plan, Slot};
use crate::word::{Binary, Graph, Interpreter, NodeId, Op};

/// A node in a step.
pub(super) type Event = (NodeId, usize);

/// The run with the guesses forced.
struct Forced<'a> {
    model: &'a Graph,
    /// For each step and node, whether it is not zero.
    truth: Vec<Vec<bool>>,
    /// The wrong guesses. A comparison of arrays has the accesses whose addresses would show it.
    wrong: FxHashMap<Event, Vec<Event>>,
    /// The operators whose result changed while their operands did not.
    unsteady: BTreeSet<NodeId>,
}

/// Makes the plan more precise, for a trace in which `check` does not hold in truth.
/// Returns whether it could.
pub(super) fn refine(scope: &Scope, plan: &mut Plan, lifted: &Lifted, check: Event) -> bool {
    let (model, forced) = (&*scope.model, Forced::run(scope, lifted));
    let last = lifted.run.steps() - 1;
    let (culprits, users) = forced.search(check);
    let delayed = |(access, step): Event| Slot { access, stages: vec![Vec::new(); last - step] };
    let (mut seen, mut operators, mut changed) = (BTreeSet::new(), Vec::new(), false);
    for event @ (id, _) in culprits.into_iter().filter(|&(id, _)| seen.insert(id)) {
        let (array, slots) = match model[id].op {
            Op::Read(array, _) => {
                let staged = (check.1 == last).then(|| forced.staged_slot(event, &users));
                (array, staged.into_iter().chain([delayed(event)]).collect::<Vec<_>>())
            }
            Op::SameArrays(array, _) => {
                (array, forced.wrong[&event].iter().copied().map(delayed).collect())
            }
            _ => {
                operators.push(id);
                continue;
            }
        };
        let memory = model.memory(array);
        changed |= slots.into_iter().any(|slot| plan.track(model, memory, slot))
            || plan.expand(model, memory);
    }
    if !operators.is_empty() {
        plan.correct(&operators, operators.iter().any(|id| forced.unsteady.contains(id)));
    }
    changed || !operators.is_empty()
}

impl<'a> Forced<'a> {
    fn run(scope: &'a Scope, lifted: &Lifted) -> Self {
        let model = &*scope.model;
        let (truth, wrong, unsteady) = Default::default();
        let mut forced = Self { model, truth, wrong, unsteady };
        let mut run = Interpreter::new(model);
        let accesses = accesses(scope, lifted);
        for (step, (frame, guessed)) in lifted.run.frames().zip(&lifted.guessed).enumerate() {
            run.advance_forcing(&frame, &guessed.results);
            forced.truth.push(model.ids().map(|id| run[id].is_true()).collect());
            for (&id, result) in &guessed.results {
                if run.changed(id) && model[id].op.operands().all(|operand| !run.changed(operand)) {
                    forced.unsteady.insert(id);
                }
                if run.evaluate(id).word == *result {
                    continue;
                }
                let telling = forced.wrong.entry((id, step)).or_default();
                let Op::SameArrays(a, b) = model[id].op else { continue };
                let tells = |address: &BigUint| {
                    run[a].read(address) != run[b].read(address)
                        || guessed.probes[&id].iter().any(|[at, x, y]| at == address && x != y)
                };
                let nearby = accesses[&model.memory(a)].iter().rev();
                telling
                    .extend(nearby.filter(|(_, address)| tells(address)).map(|&(event, _)| event));
            }
        }
        forced
    }

    /// The events that decide an event's value.
    fn causes(&self, (id, step): Event) -> Vec<Event> {
        let (node, truth) = (&self.model[id], |id: NodeId| self.truth[step][id.index()]);
        let decisive = |a, b, value| [a, b].into_iter().find(|&operand| truth(operand) == value);
        let only = match node.op {
            Op::State(position) => {
                let state = self.model.states[position];
                let source = if step == 0 { state.init } else { state.next };
                return Vec::from_iter(source.map(|source| (source, step.saturating_sub(1))));
            }
            Op::Ite(condition, a, b) => {
                return vec![(if truth(condition) { a } else { b }, step), (condition, step)];
            }
            Op::Binary(Binary::And, a, b) => decisive(a, b, false),
            Op::Binary(Binary::Or, a, b) if node.sort.width() == 1 => decisive(a, b, true),
            _ => None,
        };
        let operands =
            node.op.operands().filter(|&operand| only.is_none_or(|only| only == operand));
        operands.map(|operand| (operand, step)).collect()
    }

    /// The nearest wrong guesses behind an event, and for each event met, the one that it led to.
    fn search(&self, start: Event) -> (Vec<Event>, FxHashMap<Event, Event>) {
        let (mut culprits, mut users) = (Vec::new(), FxHashMap::default());
        let mut pending = VecDeque::from([start]);
        while let Some(event) = pending.pop_front() {
            if self.wrong.contains_key(&event) {
                culprits.push(event);
                continue;
            }
            for cause in self.causes(event) {
                users.entry(cause).or_insert_with(|| {
                    pending.push_back(cause);
                    event
                });
            }
        }
        (culprits, users)
    }

    /// A slot that follows a read through the registers that carried its result to the check, so
    /// that one slot serves however long they hold it.
    fn staged_slot(&self, read: Event, users: &FxHashMap<Event, Event>) -> Slot {
        let (mut stages, mut conditions) = (Vec::new(), Vec::new());
        let (mut event, mut register) = (read, None);
        while let Some(&user) = users.get(&event) {
            if user.1 > event.1 {
                let conditions = std::mem::take(&mut conditions);
                stages.extend((register.replace(user.0) != Some(user.0)).then_some(conditions));
            } else if let Op::Ite(condition, ..) = self.model[user.0].op
                && condition != event.0
            {
                conditions.push((condition, self.truth[user.1][condition.index()]));
            }
            event = user;
        }
        Slot { access: read.0, stages }
    }
}

/// If any tracked arrays are compared: each memory's accesses with their addresses, in order.
fn accesses(scope: &Scope, lifted: &Lifted) -> BTreeMap<NodeId, Vec<(Event, BigUint)>> {
    let model = &*scope.model;
    let mut accesses: BTreeMap<NodeId, Vec<_>> = BTreeMap::new();
    let mut run = Interpreter::new(model);
    for (step, (frame, guessed)) in lifted.run.frames().zip(&lifted.guessed).enumerate() {
        if guessed.probes.is_empty() {
            break;
        }
        run.advance_forcing(&frame, &guessed.results);
        for id in model.ids().filter(|id| scope.cone[id.index()]) {
            let (array, address) = match (&model[id].op, guessed.probes.get(&id)) {
                (&(Op::Read(array, at) | Op::Write(array, at, _)), _) => (array, &run[at].word),
                (&Op::SameArrays(array, _), Some(probes)) => (array, &probes[0][0]),
                _ => continue,
            };
            accesses.entry(model.memory(array)).or_default().push(((id, step), address.clone()));
        }
    }
    accesses
}
