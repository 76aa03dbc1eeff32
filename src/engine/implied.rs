//! What a set of properties implies for each of its members.
//!
//! In joint induction each member needs only so many earlier steps of the whole set, and most need far
//! fewer than the hardest. Such a member is asked about no more: not in a longer step case, and not in
//! the later steps of the base case.

use std::cell::RefCell;
use std::collections::BTreeMap;

use crate::circuit::PropertyId;
use crate::worker::{Board, Standing};

#[derive(Default)]
pub(super) struct Implied {
    pub(super) set: Vec<PropertyId>,
    /// A member holds in any step after so many in which all of the set hold.
    steps: RefCell<BTreeMap<PropertyId, usize>>,
}

impl Implied {
    pub(super) fn by(set: Vec<PropertyId>) -> Self {
        Self { set, ..Self::default() }
    }

    /// Whether none of the set has failed, which would take down those that lean on it.
    pub(super) fn stands(&self, board: &Board) -> bool {
        let standings = board.standings();
        self.set.iter().all(|member| standings[member.0] != Standing::Closed)
    }

    pub(super) fn note(&self, member: PropertyId, steps: usize) {
        self.steps.borrow_mut().entry(member).or_insert(steps);
    }

    /// Whether the member is known to hold after so many steps of the set.
    pub(super) fn follows(&self, member: PropertyId, steps: usize) -> bool {
        self.steps.borrow().get(&member).is_some_and(|&needed| needed <= steps)
    }

    /// The members for which no number of steps is known to be enough.
    pub(super) fn others(&self) -> Vec<PropertyId> {
        self.set.iter().copied().filter(|&member| !self.follows(member, usize::MAX)).collect()
    }

    /// The steps over which the set is inductive, if each member follows.
    pub(super) fn depth(&self) -> Option<usize> {
        let steps = self.steps.borrow();
        steps.values().copied().max().filter(|_| steps.len() == self.set.len())
    }
}
