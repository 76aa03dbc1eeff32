//! What a monitor can ask of a step, and the values of local variables, both as symbols.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::rtl::sva::skeleton::{Boolean, ClockId, Condition, Interface};

/// A register of a state: the variable, and which of its values.
pub(in crate::rtl::sva) type Slot = (usize, usize);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::rtl::sva) enum Value {
    Held(Slot),
    /// What an evaluator makes of these values in the present step.
    Computed(usize, Rc<[Value]>),
}

/// The value of each local variable that has one.
pub(super) type Locals = BTreeMap<usize, Value>;
pub(super) type Variables = BTreeSet<usize>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::rtl::sva) enum Atom {
    Tick(ClockId),
    Signal(usize),
    Computed(Value),
    /// A free input.
    Choice(usize),
}

/// The values of some atoms.
pub(super) type Cube = BTreeMap<Atom, bool>;

pub(super) fn are_compatible(a: &Cube, b: &Cube) -> bool {
    a.iter().all(|(atom, value)| b.get(atom).is_none_or(|other| other == value))
}

/// Why a derivative cannot be taken yet.
pub(super) enum Gap {
    Unknown(Atom),
    Unassigned(usize),
}

/// What is known of a step.
#[derive(Clone, Copy)]
pub(super) struct Letter<'a> {
    pub(super) interface: &'a Interface,
    /// `None` for top.
    pub(super) cube: Option<&'a Cube>,
}

impl Letter<'_> {
    pub(super) fn has(self, atom: Atom, value: bool) -> Result<bool, Gap> {
        let Some(cube) = self.cube else { return Ok(true) };
        cube.get(&atom).map(|&own| own == value).ok_or(Gap::Unknown(atom))
    }

    /// A clock that is left out ticks in every step.
    pub(super) fn ticks(self, clock: Option<ClockId>) -> Result<bool, Gap> {
        clock.map_or(Ok(true), |clock| self.has(Atom::Tick(clock), true))
    }

    pub(super) fn meets(self, condition: Condition, locals: &Locals) -> Result<bool, Gap> {
        let atom = match condition.boolean {
            _ if self.cube.is_none() => return Ok(true),
            Boolean::Signal(signal) => Atom::Signal(signal),
            Boolean::Evaluator(evaluator) => Atom::Computed(self.compute(evaluator, locals)?),
        };
        self.has(atom, !condition.is_negated)
    }

    fn compute(self, evaluator: usize, locals: &Locals) -> Result<Value, Gap> {
        let read =
            |variable: &usize| locals.get(variable).cloned().ok_or(Gap::Unassigned(*variable));
        let values = self.interface.evaluators[evaluator].reads.iter().map(read);
        Ok(Value::Computed(evaluator, values.collect::<Result<_, _>>()?))
    }

    pub(super) fn assign(self, evaluators: &[usize], locals: &mut Locals) -> Result<(), Gap> {
        for &evaluator in evaluators.iter().filter(|_| self.cube.is_some()) {
            let value = self.compute(evaluator, locals)?;
            locals.extend(
                self.interface.evaluators[evaluator].assigns.map(|variable| (variable, value)),
            );
        }
        Ok(())
    }
}
