//! A transition relation as next-state functions.
//!
//! Translators from programs and from SMV let every state take a free input, and check the relation
//! between states and inputs in a constraint, or in a flag that stays false once it is broken. No
//! constant folds through such a step, no state can be lifted, and random inputs never meet it. So
//! the relation is solved for the inputs, and each is replaced by a term that has its value
//! wherever the relation holds. The states, and the steps in which properties fail, stay the same.

mod solve;
mod terms;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::solve::Solver;
use self::terms::{Terms, TooLarge};
use crate::stress::{self, Mechanism};
use crate::word::{Frame, Graph, Interpreter, NodeId, Op, Root, Run, Sort};

/// A model with the failures of another, and with more inputs, which choose among the cases.
#[derive(Debug)]
pub(crate) struct Functional {
    pub(crate) model: Arc<Graph>,
    /// For each input of the original, the term that has taken its place.
    inputs: Vec<NodeId>,
}

impl Functional {
    /// `None` unless most of the model's states take an input that a relation binds.
    pub(crate) fn of(original: &Graph) -> Option<Self> {
        let is_input = |id: &NodeId| matches!(original[*id].op, Op::Input(_));
        let taken: Vec<NodeId> =
            original.states.iter().filter_map(|state| state.next.filter(is_input)).collect();
        if taken.is_empty() || 2 * taken.len() < original.states.len() {
            return None;
        }
        Self::solved(original, &taken).ok()?
    }

    fn solved(original: &Graph, taken: &[NodeId]) -> Result<Option<Self>, TooLarge> {
        let mut terms = Terms::new(original);
        let roots =
            |roots: &[Root]| -> Vec<NodeId> { roots.iter().map(|root| root.node).collect() };
        let (bads, constraints) = (roots(&original.bads), roots(&original.constraints));
        let mut fixed: Vec<NodeId> = original.states.iter().filter_map(|s| s.init).collect();
        let flag = Flag::find(original, &mut terms)?;
        if flag.is_some() {
            // The relation may be broken in the step of the failure, where these still count.
            fixed.extend(bads.iter().chain(&constraints));
        }
        let mut solver = Solver::new(terms, &fixed, taken);
        let holds = match &flag {
            Some(Flag { first: Some((is_first, relation)), later, .. }) => {
                solver.solve_either(*is_first, *relation, *later)?
            }
            Some(flag) => solver.solve(flag.later)?,
            None => {
                let relation = solver.terms.all(constraints.iter().copied());
                let relation = solver.terms.substitute(relation, &mut FxHashMap::default())?;
                solver.solve(relation)?
            }
        };
        let (mut terms, mut images) = solver.into_definitions();
        if taken.iter().all(|input| images.get(input).is_none_or(|term| term == input)) {
            return Ok(None);
        }
        let mut image = |terms: &mut Terms, id| terms.substitute(id, &mut images);
        let inputs = original.inputs.iter().map(|&input| image(&mut terms, input));
        let inputs = inputs.collect::<Result<_, _>>()?;
        for (position, state) in original.states.iter().enumerate() {
            terms.model.states[position].next = match (&flag, state.next) {
                (Some(flag), _) if flag.state == state.node => {
                    Some(terms.equals(holds, flag.value))
                }
                (_, Some(next)) => Some(image(&mut terms, next)?),
                (_, None) => None,
            };
        }
        if flag.is_none() {
            for (position, &bad) in bads.iter().enumerate() {
                terms.model.bads[position].node = image(&mut terms, bad)?;
            }
            terms.model.constraints.iter_mut().for_each(|root| root.node = holds);
        }
        stress::note(Mechanism::SolvedRelation);
        Ok(Some(Self { model: Arc::new(terms.finish()), inputs }))
    }

    /// The same run in the original's inputs.
    pub(crate) fn original_run(&self, run: &Run) -> Run {
        let mut values = Interpreter::new(&self.model);
        let original = |frame: Frame| {
            values.advance(&frame);
            let inputs = self.inputs.iter().map(|&term| values[term].given()).enumerate().collect();
            Frame { inputs, ..frame }
        };
        run.frames().map(original).collect()
    }
}

/// A state of one bit that has a certain value in every failure, and that cannot come back to it
/// after step 1. So it takes that value in every step before the failure.
struct Flag {
    state: NodeId,
    value: bool,
    /// If a state tells step 0 from all others: that test, and when the flag takes its value then.
    first: Option<(NodeId, NodeId)>,
    /// When it does in the other steps.
    later: NodeId,
}

impl Flag {
    fn find(model: &Graph, terms: &mut Terms) -> Result<Option<Self>, TooLarge> {
        let constant = |id: Option<NodeId>| terms.truth(id?);
        let is_first = model.states.iter().find_map(|state| {
            let (init, next) = (constant(state.init)?, constant(state.next)?);
            (model[state.node].sort == Sort::Bits(1) && init != next).then_some((state.node, init))
        });
        let Some(bad) = model.bads.first() else { return Ok(None) };
        for (state, value) in terms.conjuncts((bad.node, true)) {
            let Some(next) = model.state(state).and_then(|state| state.next) else { continue };
            let is_needed = |bad: NodeId| terms.conjuncts((bad, true)).contains(&(state, value));
            if !model.bads.iter().all(|bad| is_needed(bad.node)) {
                continue;
            }
            let takes = terms.equals(next, value);
            let mut given = |first: bool, own: Option<bool>| {
                let timer = is_first.map(|(timer, init)| (timer, init == first));
                let values = timer.into_iter().chain(own.map(|own| (state, own)));
                let mut images = values.map(|(id, value)| (id, terms.constant(value))).collect();
                terms.substitute(takes, &mut images)
            };
            let (revived, first, later) =
                (given(false, Some(!value))?, given(true, None)?, given(false, Some(value))?);
            if terms.truth(revived) == Some(false) && is_first.is_none_or(|(own, _)| own != state) {
                let first = is_first.map(|(timer, init)| (terms.equals(timer, init), first));
                let has_it = terms.equals(state, value);
                return Ok(Some(Self { state, value, first, later: terms.all([has_it, later]) }));
            }
        }
        Ok(None)
    }
}
