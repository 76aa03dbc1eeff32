//! Lists the reachable states with their data as terms, until each step ends in a state that is listed.
//!
//! A listed state stands for every value of its variables that meets its facts. So a unit that is
//! started again is in the state of its first start, with other operands, and one that stalls is in
//! the state that it was in. These are the shortcuts that bound an iterative unit's diameter by about
//! its width. Each is found here by matching terms, and needs no quantifier elimination.

use rustc_hash::{FxHashMap, FxHashSet};

use super::case::Case;
use super::problem::{Problem, wide};
use super::refute::{is_refuted, may_be_met};
use super::steps::{Start, Steps};
use super::terms::{Terms, Word};
use crate::circuit::{Lit, Node, PropertyId};
use crate::sat::Stopped;
use crate::word::NodeId;

/// A unit has a few for each of its steps and operations. More are a counter, or control that is taken
/// for data.
const MOST_STATES: usize = 3_000;
/// The same for the cases of one step.
const MOST_CASES: usize = 1_000;

#[derive(Clone)]
struct State {
    /// For each register.
    values: Vec<Word>,
    facts: Vec<Lit>,
    /// The step in which it was reached. Its terms read only the inputs of earlier ones.
    step: usize,
}

/// It serves all the properties whose cones have the same registers.
pub(super) struct Explorer<'a> {
    problem: &'a Problem,
    /// The states of the cone that have a next value.
    registers: Vec<NodeId>,
    /// For each, whether a property or a constraint depends on it through narrow words alone. In a
    /// listed state, each bit of those is a constant or a variable.
    is_control: Vec<bool>,
    /// Those after step 0, in the order of their steps.
    states: Vec<State>,
    /// How many of them have been stepped from, with step 0 as the first.
    done: usize,
    is_stuck: bool,
}

/// How a turn has ended.
pub(super) enum Advance {
    /// Nothing fails in so many steps.
    Safe(usize),
    /// So many states are all that there is.
    Closed(usize),
    /// A listed state may fail, or there are too many.
    Stuck,
}

impl<'a> Explorer<'a> {
    /// The place among these of the one for a property, which is added if there is none.
    pub(super) fn among(all: &mut Vec<Self>, problem: &'a Problem, property: PropertyId) -> usize {
        let (graph, bad) = (&problem.graph, [problem.bads[property.0].node]);
        let mut registers = problem.cone(&bad, |_| true);
        registers.retain(|&id| graph.state(id).is_some_and(|state| state.next.is_some()));
        let place = all.iter().position(|own| own.registers == registers).unwrap_or_else(|| {
            let (is_control, states) = (vec![false; registers.len()], Vec::new());
            all.push(Self { problem, registers, is_control, states, done: 0, is_stuck: false });
            all.len() - 1
        });
        let control =
            problem.cone(&bad, |id| graph.width(id) < wide() && !graph[id].sort.is_array());
        let Self { registers, is_control, .. } = &mut all[place];
        for (id, is_control) in registers.iter().zip(is_control) {
            *is_control |= control.binary_search(id).is_ok();
        }
        place
    }

    /// Checks a property in the state that comes after so many others.
    pub(super) fn advance(
        &mut self,
        terms: &mut Terms,
        property: PropertyId,
        checked: usize,
    ) -> Result<Advance, Stopped> {
        let state = checked.checked_sub(1).map(|at| self.states[at].clone());
        let values = state.iter().flat_map(|own| own.values.clone());
        let given: FxHashMap<NodeId, Word> = self.registers.iter().copied().zip(values).collect();
        let (step, facts) = state.as_ref().map_or((0, &[][..]), |own| (own.step, &own.facts));
        let start = if state.is_some() { Start::Given(step, &given) } else { Start::Reset };
        let (problem, bad) = (self.problem, self.problem.bads[property.0]);
        let known = (facts, &problem.constraints_in(step, Some(bad))[..]);
        if self.is_stuck || !is_refuted((&problem.graph, start), terms, known, (step, bad.node))? {
            return Ok(Advance::Stuck);
        }
        if checked == self.done {
            self.is_stuck = !self.step_from(terms, (start, step), facts)?;
            self.done += 1;
        }
        Ok(match self.states.get(checked) {
            _ if self.is_stuck => Advance::Stuck,
            Some(next) => Advance::Safe(next.step),
            None => Advance::Closed(self.done),
        })
    }

    /// Lists the successor in each case. False if there are too many.
    fn step_from(
        &mut self,
        terms: &mut Terms,
        (start, step): (Start, usize),
        facts: &[Lit],
    ) -> Result<bool, Stopped> {
        let hypotheses = self.problem.constraints_in(step, None);
        let mut pending = vec![facts.to_vec()];
        for _ in 0..MOST_CASES {
            let Some(decisions) = pending.pop() else { return Ok(self.states.len() < MOST_STATES) };
            let unrolling = (&self.problem.graph, start);
            let Some(mut steps) = Steps::assuming(unrolling, terms, &decisions, &hypotheses)?
            else {
                continue;
            };
            if !steps.case.conditions.is_empty() && !may_be_met(terms, &steps.case.facts)? {
                continue;
            }
            match self.successor(terms, &mut steps, step + 1)? {
                Ok(state) => self.list(terms, state, &steps.case)?,
                Err(open) => {
                    pending.extend([open, !open].map(|lit| [&decisions[..], &[lit]].concat()))
                }
            }
        }
        Ok(false)
    }

    /// The next state, or else a signal that must be decided first.
    fn successor(
        &self,
        terms: &mut Terms,
        steps: &mut Steps,
        step: usize,
    ) -> Result<Result<State, Lit>, Stopped> {
        for (&id, _) in self.registers.iter().zip(&self.is_control).filter(|(_, is)| **is) {
            let word = match steps.value(terms, (step, id), true)? {
                Ok(word) => word,
                Err(control) => return Ok(Err(control)),
            };
            if let Some(&bit) = word.iter().find(|&&bit| terms.is_gate(bit)) {
                return Ok(Err(steps.open_control(terms, bit).unwrap_or(bit)));
            }
        }
        let mut values = Vec::new();
        for &id in &self.registers {
            let word = steps.value(terms, (step, id), true)?;
            let address = steps.selects.iter().find_map(|&lit| steps.open_control(terms, lit));
            match address.map_or(word, Err) {
                Ok(word) => values.push(word),
                Err(control) => return Ok(Err(control)),
            }
        }
        Ok(Ok(State { values, facts: steps.case.facts.clone(), step }))
    }

    /// Adds a state, unless a listed one stands for it. Where it differs from the most like one, it
    /// forgets how its data came about, so that a loop of the control comes to an end.
    fn list(&mut self, terms: &mut Terms, mut state: State, case: &Case) -> Result<(), Stopped> {
        for forgets in [true, false] {
            let mut nearest: Option<Vec<usize>> = None;
            for listed in self.states.iter().rev() {
                match self.differences(terms, listed, &state, case)? {
                    Some(own) if own.is_empty() => return Ok(()),
                    Some(own) if nearest.as_ref().is_none_or(|best| own.len() < best.len()) => {
                        nearest = Some(own)
                    }
                    _ => {}
                }
            }
            match nearest.filter(|_| forgets) {
                Some(registers) if forget(terms, &mut state, &registers)? => {}
                _ => break,
            }
        }
        let read = terms.cone(state.values.iter().flat_map(|word| word.iter()))?;
        for fact in std::mem::take(&mut state.facts) {
            let is_read =
                |node: &Node| !terms.is_leaf(node.lit()) || read.binary_search(node).is_ok();
            state.facts.extend(terms.cone([&fact])?.iter().all(is_read).then_some(fact));
        }
        self.states.push(state);
        Ok(())
    }

    /// The registers in which a state is no instance of a listed one. `None` if they have different
    /// constants, or if only the facts are missing.
    fn differences(
        &self,
        terms: &mut Terms,
        listed: &State,
        state: &State,
        case: &Case,
    ) -> Result<Option<Vec<usize>>, Stopped> {
        let pairs =
            || listed.values.iter().zip(&state.values).flat_map(|(a, b)| a.iter().zip(b.iter()));
        terms.effort.spend(20)?;
        if pairs().any(|(&a, &b)| a.is_constant() && b == !a) {
            return Ok(None);
        }
        let mut bound = FxHashMap::default();
        for (a, b) in pairs().filter(|(a, _)| terms.is_leaf(**a)) {
            bound.entry(a.node()).or_insert(b.negate_if(a.is_negated()));
        }
        // A variable that no register holds is the same, as after a stall, or the same input later on.
        let mut shifted = bound.clone();
        for node in terms.cone(listed.values.iter().flat_map(|word| word.iter()))? {
            if let Some(later) = terms.later(node, state.step - listed.step) {
                shifted.entry(node).or_insert(later);
            }
        }
        let other = (shifted.len() > bound.len()).then_some(shifted);
        let mut fewest: Option<Vec<usize>> = None;
        for mut images in [bound].into_iter().chain(other) {
            let mut differing = Vec::new();
            for (at, (general, own)) in listed.values.iter().zip(&state.values).enumerate() {
                let (general, width) = (
                    terms.substitute(general, &mut images)?,
                    self.problem.graph.width(self.registers[at]),
                );
                for (a, b) in general.chunks(width).zip(own.chunks(width)) {
                    let agrees =
                        a.iter().zip(b).all(|(&a, &b)| terms.samples(a) == terms.samples(b));
                    if !agrees || !terms.are_soon_equal([a, b], &|node| case.constant(node))? {
                        differing.push(at);
                        break;
                    }
                }
            }
            if differing.is_empty() && !implies(terms, case, &listed.facts, &mut images)? {
                continue;
            }
            fewest = fewest.into_iter().chain([differing]).min_by_key(Vec::len);
            if fewest.as_ref().is_some_and(Vec::is_empty) {
                break;
            }
        }
        Ok(fewest)
    }
}

fn implies(
    terms: &mut Terms,
    case: &Case,
    facts: &[Lit],
    images: &mut FxHashMap<Node, Lit>,
) -> Result<bool, Stopped> {
    for fact in terms.substitute(facts, images)? {
        if case.bit(fact) != Lit::TRUE && may_be_met(terms, &[&case.facts[..], &[!fact]].concat())?
        {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Gives these registers new variables in place of the terms that read one which no register holds.
/// Equal terms get the same one. Says whether there was any.
fn forget(terms: &mut Terms, state: &mut State, registers: &[usize]) -> Result<bool, Stopped> {
    let bits = || state.values.iter().flat_map(|word| word.iter());
    let held: FxHashSet<Node> = bits().map(|bit| bit.node()).collect();
    let mut is_lost = FxHashSet::default();
    for node in terms.cone(bits())? {
        let lost = |[a, b]: [Lit; 2]| is_lost.contains(&a.node()) || is_lost.contains(&b.node());
        if terms.aig.operands(node).map_or(!held.contains(&node), lost) {
            is_lost.insert(node);
        }
    }
    let mut variables: FxHashMap<Node, Lit> = FxHashMap::default();
    for word in registers.iter().map(|&at| &state.values[at]) {
        if word.iter().any(|bit| is_lost.contains(&bit.node())) {
            let fresh = terms.fresh(word.len(), word.len() < terms.wide)?;
            for (bit, &leaf) in word.iter().zip(fresh.iter()) {
                if is_lost.contains(&bit.node()) {
                    variables.entry(bit.node()).or_insert(leaf.negate_if(bit.is_negated()));
                }
            }
        }
    }
    let image =
        |&bit: &Lit| variables.get(&bit.node()).map_or(bit, |own| own.negate_if(bit.is_negated()));
    registers
        .iter()
        .for_each(|&at| state.values[at] = state.values[at].iter().map(image).collect());
    Ok(!variables.is_empty())
}
