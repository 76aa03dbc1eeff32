//! Lists the states of a property's automaton, splitting on an atom only when a derivative asks for it.
//!
//! What is owed is kept in conjunctive normal form, and each clause is a state.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Built;
use super::property::{Debt, Duty, Property};
use super::sequence::Hope;
use super::tokens::{Automaton, Edge, Target};
use super::values::{Atom, Cube, Gap, Letter, Locals, Slot, Value, Variables};
use crate::rtl::sva::skeleton::Interface;

const MOST_STATES: usize = 250_000;
/// About five seconds.
const MOST_DERIVATIVES: usize = 5_000_000;
/// The values of one variable that one attempt may keep at a time.
const MOST_VALUES: usize = 16;
const ADVICE: &str = "Shorten its ranges, or split it";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::rtl::sva) enum Acceptance {
    /// It is deterministic, and fails as soon as the property does.
    Finite,
    /// Free inputs choose one duty of each clause. The property holds if some choices never fail
    /// and leave no token among the strong states for ever.
    Endless,
    /// The same for a negated property, whose tokens are served once the property has failed.
    EndlessNegated,
}

type Clause = BTreeSet<Duty>;

/// A clause that is being worked out.
#[derive(Clone, Default)]
struct Branch {
    cube: Cube,
    pending: Vec<Debt>,
    later: Clause,
}

struct Explorer<'a> {
    interface: &'a Interface,
    acceptance: Acceptance,
    hope: Hope<'a>,
    states: Vec<Clause>,
    known: FxHashMap<Clause, usize>,
    automaton: Automaton,
}

pub(in crate::rtl::sva) fn explore(
    property: Rc<Property>,
    interface: &Interface,
    acceptance: Acceptance,
) -> Built<Automaton> {
    let states = vec![Clause::from([Duty { property, locals: Locals::new(), aborts: Vec::new() }])];
    let (hope, known, automaton) =
        (Hope::new(interface, MOST_DERIVATIVES), FxHashMap::default(), Automaton::default());
    let mut explorer = Explorer { interface, acceptance, hope, states, known, automaton };
    while let Some(state) = explorer.states.get(explorer.automaton.edges.len()).cloned() {
        explorer.automaton.is_strong.push(state.iter().all(|duty| duty.property.is_strong()));
        let edges = explorer.edges(state)?;
        explorer.automaton.edges.push(edges);
    }
    Ok(explorer.automaton)
}

impl Explorer<'_> {
    fn edges(&mut self, state: Clause) -> Built<Vec<Edge>> {
        let mut branches = vec![Branch {
            pending: state.into_iter().rev().map(Debt::Now).collect(),
            ..Branch::default()
        }];
        let (mut edges, mut clauses) = (Vec::new(), BTreeSet::new());
        while let Some(mut branch) = branches.pop() {
            self.spend(1 + branch.pending.len() / 8)?;
            match branch.pending.pop() {
                None => {
                    clauses.insert((branch.later, branch.cube));
                    continue;
                }
                Some(Debt::Constant(true)) => continue,
                Some(Debt::Constant(false)) => {}
                Some(Debt::Enabled) => {
                    edges.push(Edge { cube: branch.cube, to: Target::Enabled, loads: Vec::new() });
                    continue;
                }
                Some(Debt::Later(duty)) => _ = branch.later.insert(duty),
                Some(Debt::Junction { is_all: false, parts }) => {
                    branch.pending.extend(parts.into_iter().rev())
                }
                Some(Debt::Junction { parts, .. }) => {
                    let with = |part| Branch {
                        pending: [&branch.pending[..], &[part]].concat(),
                        ..branch.clone()
                    };
                    branches.extend(parts.into_iter().map(with));
                    continue;
                }
                Some(Debt::Now(duty)) => branches.extend(self.unfold(duty, &mut branch)?),
            }
            branches.push(branch);
        }
        for (clause, cube) in self.strongest(clauses)? {
            self.add_edges(clause, cube, &mut edges)?;
        }
        edges.sort();
        edges.dedup();
        // The last answers about tops count only if the budget has lasted.
        self.spend(0).map(|()| edges)
    }

    /// Unfolds a duty in its branch, or else splits that, and returns the other half.
    fn unfold(&mut self, duty: Duty, branch: &mut Branch) -> Built<Option<Branch>> {
        if let Property::Weak { threads, .. } = &*duty.property {
            self.spend(threads.len())?;
        }
        match duty
            .unfold(Letter { interface: self.interface, cube: Some(&branch.cube) }, &mut self.hope)
        {
            Ok(debt) => branch.pending.push(debt),
            Err(Gap::Unassigned(variable)) => {
                return Err(format!(
                    "the local variable {} may be read before it is assigned",
                    self.interface.locals[variable].name
                ));
            }
            Err(Gap::Unknown(atom)) => {
                branch.pending.push(Debt::Now(duty));
                let mut other = branch.clone();
                other.cube.insert(atom.clone(), true);
                branch.cube.insert(atom, false);
                return Ok(Some(other));
            }
        }
        Ok(None)
    }

    /// Leaves out each clause that a shorter one implies whenever it is owed.
    fn strongest(&mut self, clauses: BTreeSet<(Clause, Cube)>) -> Built<Vec<(Clause, Cube)>> {
        self.spend(clauses.len().pow(2) / 100)?;
        let is_implied = |own: &(Clause, Cube)| {
            let implies = |other: &(Clause, Cube)| {
                other.1.iter().all(|(atom, value)| own.1.get(atom) == Some(value))
                    && other.0.is_subset(&own.0)
            };
            clauses
                .iter()
                .any(|other| !other.0.is_empty() && !std::ptr::eq(other, own) && implies(other))
        };
        Ok(clauses.iter().filter(|own| !is_implied(own)).cloned().collect())
    }

    fn add_edges(
        &mut self,
        mut clause: Clause,
        mut cube: Cube,
        edges: &mut Vec<Edge>,
    ) -> Built<()> {
        let hope = &mut self.hope;
        match self.acceptance {
            Acceptance::Finite if clause.iter().any(|duty| duty.property.holds_on(true, hope)) => {
                edges.push(self.edge_to(clause, cube)?);
                return Ok(());
            }
            Acceptance::EndlessNegated
                if clause.iter().any(|duty| duty.property.holds_on(false, hope)) =>
            {
                return Ok(());
            }
            Acceptance::EndlessNegated => {}
            _ => clause.retain(|duty| duty.property.holds_on(true, hope)),
        }
        let Some(last) = clause.pop_last() else {
            edges.push(Edge { cube, to: Target::Fail, loads: Vec::new() });
            return Ok(());
        };
        for duty in clause {
            let choice = Atom::Choice(self.automaton.choices);
            self.automaton.choices += 1;
            let mut chosen = cube.clone();
            chosen.insert(choice.clone(), true);
            edges.push(self.edge_to([duty].into(), chosen)?);
            cube.insert(choice, false);
        }
        edges.push(self.edge_to([last].into(), cube)?);
        Ok(())
    }

    fn edge_to(&mut self, clause: Clause, cube: Cube) -> Built<Edge> {
        let (clause, loads) = if self.interface.locals.is_empty() {
            (clause, Vec::new())
        } else {
            self.held(&clause)?
        };
        let state = *self.known.entry(clause).or_insert_with_key(|clause| {
            self.states.push(clause.clone());
            self.states.len() - 1
        });
        if state >= MOST_STATES {
            return Err(format!("its monitor would have more than {MOST_STATES} states. {ADVICE}"));
        }
        Ok(Edge { cube, to: Target::State(state), loads })
    }

    /// The clause with a register for each value that it may still read, and what each register gets.
    fn held(&self, clause: &Clause) -> Built<(Clause, Vec<(Slot, Value)>)> {
        let mut values = BTreeMap::<usize, Vec<Value>>::new();
        let mut hold = |variable: usize, value: &Value| {
            let known = values.entry(variable).or_default();
            let slot = known.iter().position(|own| own == value).unwrap_or(known.len());
            known.extend((slot == known.len()).then(|| value.clone()));
            (variable, Value::Held((variable, slot)))
        };
        let held = |duty: &Duty| {
            let mut evaluators = Vec::new();
            duty.property.evaluators(&mut evaluators);
            let read = Variables::from_iter(
                evaluators.iter().flat_map(|&own| &self.interface.evaluators[own].reads).copied(),
            );
            duty.with_values(&mut |locals| {
                locals
                    .iter()
                    .filter(|(own, _)| read.contains(own))
                    .map(|(&own, value)| hold(own, value))
                    .collect()
            })
        };
        let clause = clause.iter().map(held).collect();
        if let Some((&variable, _)) = values.iter().find(|(_, own)| own.len() > MOST_VALUES) {
            let name = &self.interface.locals[variable].name;
            return Err(format!(
                "one attempt would keep more than {MOST_VALUES} values of {name}. Assign it in the antecedent"
            ));
        }
        let loads = values.into_iter().flat_map(|(variable, own)| {
            own.into_iter().enumerate().map(move |(slot, value)| ((variable, slot), value))
        });
        Ok((clause, loads.collect()))
    }

    fn spend(&mut self, derivatives: usize) -> Built<()> {
        self.hope.budget = self.hope.budget.saturating_sub(derivatives);
        match self.hope.budget {
            0 => Err(format!(
                "its monitor would take more than {MOST_DERIVATIVES} derivatives to build. {ADVICE}"
            )),
            _ => Ok(()),
        }
    }
}
