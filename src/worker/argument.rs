//! What a worker must hold to say that properties hold.
//!
//! An inductive invariant stands alone. Every other argument covers all steps but the first few, and
//! can be made only from [`SafeSteps`], which say how many steps are safe, and of which system. To
//! offer too few, or those of another system, is a crash of the worker and never a verdict.

use std::ptr;

use super::Reason;
use crate::circuit::{Lit, PropertyId, System};

/// That nothing fails in steps 0 to `count - 1`.
pub(crate) struct SafeSteps<'a> {
    count: usize,
    subject: Subject<'a>,
}

enum Subject<'a> {
    /// These properties of the model, in rising order. An abstraction may still fail there.
    Model(Vec<PropertyId>),
    /// This signal of this very system.
    System(&'a System, Lit),
}

/// A whole argument.
pub(crate) struct Argument {
    pub(super) reason: Reason,
    /// `None` for the whole goal.
    pub(super) properties: Option<Vec<PropertyId>>,
}

/// An argument that rests on no bounded check, since it holds of the initial states themselves.
#[derive(Clone, Copy)]
pub(crate) enum Inductive {
    /// An invariant of this many lemmas.
    Lemmas(usize),
    /// Linear equations for each of this many states of the control.
    Equations(usize),
    /// The set of all reachable states, which lie within this many steps.
    States(usize),
    /// So many states, whose data are terms, that no step leaves.
    Terms(usize),
    /// Expanded initial states that no step leaves.
    Expansion,
    /// See the [`Reason`] of the same name.
    Recurrences(usize),
    Shoals(usize),
    NoLoop(usize),
}

/// The system whose diameter has been found.
#[derive(Clone, Copy)]
pub(crate) enum Reach {
    Own,
    Abstraction,
    Expansion,
}

impl From<Inductive> for Argument {
    fn from(inductive: Inductive) -> Self {
        Self::of_goal(match inductive {
            Inductive::Lemmas(lemmas) => Reason::Invariant(lemmas),
            Inductive::Equations(states) => Reason::Equations(states),
            Inductive::States(diameter) => Reason::Diameter(diameter),
            Inductive::Terms(states) => Reason::Terms(states),
            Inductive::Expansion => Reason::ExpandedDiameter(0),
            Inductive::Recurrences(times) => Reason::Recurrences(times),
            Inductive::Shoals(shoals) => Reason::Shoals(shoals),
            Inductive::NoLoop(states) => Reason::NoLoop(states),
        })
    }
}

impl Argument {
    fn of_goal(reason: Reason) -> Self {
        Self { reason, properties: None }
    }

    /// An argument that was made for one property alone.
    pub(crate) fn about(inductive: Inductive, property: PropertyId) -> Self {
        Self { properties: Some(vec![property]), ..inductive.into() }
    }
}

impl<'a> SafeSteps<'a> {
    /// The start of a search for steps in which `bad` is true.
    pub(crate) fn none(system: &'a System, bad: Lit) -> Self {
        Self { count: 0, subject: Subject::System(system, bad) }
    }

    pub(crate) fn of_model(count: usize, properties: Vec<PropertyId>) -> Self {
        Self { count, subject: Subject::Model(properties) }
    }

    pub(crate) fn count(&self) -> usize {
        self.count
    }

    /// Notes that the search has refuted a failure in this step, which must be the next.
    pub(crate) fn add(&mut self, step: usize) {
        assert_eq!(step, self.count, "a bounded search left out a step");
        self.count += 1;
    }

    /// These properties are inductive together over k steps. `None` if these steps do not speak of
    /// one of them, which takes down those that lean on it.
    pub(crate) fn and_induction(&self, k: usize, properties: &[PropertyId]) -> Option<Argument> {
        let argument = self.of_model_for(k, Reason::Induction(k), properties);
        Some(argument).filter(|own| own.properties.as_deref() == Some(properties))
    }

    /// No trace reaches this step. That proves those of the properties that these steps speak of.
    pub(crate) fn and_dead_end(&self, step: usize, properties: &[PropertyId]) -> Argument {
        self.of_model_for(step, Reason::DeadEnd(step), properties)
    }

    /// In this system, no k good steps through distinct states are followed by a failure.
    pub(crate) fn and_simple_paths(&self, k: usize, system: &System, bad: Lit) -> Argument {
        self.of_system_for(k, Reason::Induction(k), (system, bad))
    }

    /// This system reaches all its states within so many steps (Proposition 1).
    pub(crate) fn and_diameter(&self, steps: usize, of: Reach, whose: (&System, Lit)) -> Argument {
        let reason = match of {
            Reach::Own => Reason::Diameter(steps),
            Reach::Abstraction => Reason::AbstractDiameter(steps),
            Reach::Expansion => Reason::ExpandedDiameter(steps),
        };
        self.of_system_for(steps + 1, reason, whose)
    }

    fn of_model_for(&self, steps: usize, reason: Reason, properties: &[PropertyId]) -> Argument {
        self.require(steps, reason);
        let Subject::Model(safe) = &self.subject else {
            panic!("{reason:?} of some properties rests on steps that do not name them")
        };
        let covered = properties.iter().copied().filter(|own| safe.binary_search(own).is_ok());
        Argument { reason, properties: Some(covered.collect()) }
    }

    /// Such an argument bounds the length of the system's shortest failure, which the safe steps of
    /// the model say nothing about.
    fn of_system_for(&self, steps: usize, reason: Reason, of: (&System, Lit)) -> Argument {
        self.require(steps, reason);
        assert!(
            matches!(self.subject, Subject::System(own, bad) if ptr::eq(own, of.0) && bad == of.1),
            "{reason:?} rests on the safe steps of another system"
        );
        Argument::of_goal(reason)
    }

    fn require(&self, steps: usize, reason: Reason) {
        assert!(self.count >= steps, "{reason:?} rests on only {} safe steps", self.count);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BOTH: [PropertyId; 2] = [PropertyId(0), PropertyId(1)];

    #[test]
    #[should_panic(expected = "Induction(8) rests on only 5 safe steps")]
    fn induction_needs_as_many_steps_as_it_takes() {
        SafeSteps::of_model(5, BOTH.into()).and_induction(8, &BOTH);
    }

    #[test]
    fn induction_needs_the_steps_of_all_its_properties() {
        assert!(SafeSteps::of_model(2, BOTH.into()).and_induction(2, &BOTH).is_some());
        assert!(SafeSteps::of_model(2, BOTH[..1].into()).and_induction(2, &BOTH).is_none());
    }

    #[test]
    #[should_panic(expected = "of another system")]
    fn a_diameter_needs_the_steps_of_its_own_system() {
        let (searched, other) = (System::default(), System::default());
        let mut safe = SafeSteps::none(&searched, Lit::FALSE);
        safe.add(0);
        safe.and_diameter(0, Reach::Own, (&other, Lit::FALSE));
    }

    #[test]
    #[should_panic(expected = "of another system")]
    fn simple_paths_cannot_rest_on_the_steps_of_the_model() {
        SafeSteps::of_model(9, BOTH.into()).and_simple_paths(2, &System::default(), Lit::FALSE);
    }
}
