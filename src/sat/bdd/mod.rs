//! Binary decision diagrams (BDDs), a normal form in which sums, residues and counts stay small
//! (Bryant, "Graph-Based Algorithms for Boolean Function Manipulation").
//!
//! They are our own because an operation must report its work as it goes, and be suspended there.

mod apply;
mod circuits;
mod order;
mod sift;
mod table;
#[cfg(test)]
mod tests;

use std::ops::Not;
use std::rc::{Rc, Weak};

use rustc_hash::FxHashSet;

use self::apply::{Apply, Interrupted};
pub(crate) use self::circuits::is_refuted_by_bdds;
pub(crate) use self::order::leaves_in_order;
use self::sift::Sifter;
use self::table::{Edge, FALSE, TRUE};
use super::{Effort, Stopped};

/// The operations recurse once for each variable, and a thread's stack has room for this many.
pub(crate) const MOST_VARIABLES: usize = 1_500;
/// Beyond this many vertices, about 150 MB, an operation gives up.
const MOST_VERTICES: usize = 1 << 22;
/// A first order is often poor, and mending it is cheap while the diagrams are as small as this.
const FIRST_SIFTING: usize = 2_000;
/// The work of one step of an operation, which is mostly two misses of the processor's cache.
const STEP_WORK: u64 = 5;

/// A Boolean function. Its vertices are kept for as long as it or a clone is.
#[derive(Clone)]
pub(crate) struct Bdd {
    edge: Edge,
    _hold: Rc<Edge>,
}

impl Bdd {
    pub(crate) fn constant(value: bool) -> Self {
        Self { edge: Edge::from(value), _hold: Rc::new(FALSE) }
    }

    pub(crate) fn is_false(&self) -> bool {
        self.edge == FALSE
    }

    pub(crate) fn negate_if(&self, negate: bool) -> Self {
        Self { edge: self.edge ^ Edge::from(negate), ..self.clone() }
    }
}

impl Not for &Bdd {
    type Output = Bdd;

    fn not(self) -> Bdd {
        self.negate_if(true)
    }
}

/// Diagrams over one order of variables, which changes as they grow. Variables count from 1.
/// An operation that finds no room ends in `Stopped`, though its effort may go on.
pub(crate) struct Bdds {
    apply: Apply,
    groups: Vec<(u32, usize)>,
    held: Vec<Weak<Edge>>,
    next_sifting: usize,
    effort: Effort,
}

impl Bdds {
    pub(crate) fn new(effort: &Effort) -> Self {
        let meter = effort.clone();
        Self {
            apply: Apply::new(2 * FIRST_SIFTING, Box::new(move || meter.spend(STEP_WORK).is_ok())),
            groups: Vec::new(),
            held: Vec::new(),
            next_sifting: FIRST_SIFTING,
            effort: effort.clone(),
        }
    }

    pub(crate) fn bytes(&self) -> u64 {
        (self.apply.table.vertices.len() * 24 + self.apply.ceiling * 15) as u64
    }

    /// New variables, last in the order, which always stay next to each other.
    pub(crate) fn add_group<const N: usize>(&mut self) -> [Bdd; N] {
        let variables = [(); N].map(|()| self.apply.table.add_variable());
        assert!(self.apply.table.order.len() <= MOST_VARIABLES);
        self.groups.push((variables[0], N));
        variables.map(|variable| {
            let edge = self.apply.table.join(variable, [FALSE, TRUE]);
            self.hold(edge)
        })
    }

    /// The first variable that a function reads.
    pub(crate) fn variable(&self, function: &Bdd) -> usize {
        self.apply.table.variable(function.edge) as usize
    }

    pub(crate) fn mux(&mut self, select: &Bdd, then: &Bdd, other: &Bdd) -> Result<Bdd, Stopped> {
        self.run(|apply| apply.mux(select.edge, then.edge, other.edge))
    }

    pub(crate) fn and(&mut self, a: &Bdd, b: &Bdd) -> Result<Bdd, Stopped> {
        self.run(|apply| apply.mux(a.edge, b.edge, FALSE))
    }

    pub(crate) fn all(&mut self, parts: impl IntoIterator<Item = Bdd>) -> Result<Bdd, Stopped> {
        parts.into_iter().try_fold(Bdd::constant(true), |all, part| self.and(&all, &part))
    }

    /// The conjunction, with the variables of a positive cube quantified existentially.
    pub(crate) fn and_exists(&mut self, a: &Bdd, b: &Bdd, cube: &Bdd) -> Result<Bdd, Stopped> {
        self.run(|apply| apply.and_exists(a.edge, b.edge, cube.edge))
    }

    /// A function of the second variables of groups, as one of their first.
    pub(crate) fn raise(&mut self, function: &Bdd) -> Result<Bdd, Stopped> {
        self.run(|apply| apply.raise(function.edge))
    }

    /// For each variable, a value with which a function that is not false is true.
    pub(crate) fn solution(&self, function: &Bdd) -> Vec<bool> {
        let (table, mut edge) = (&self.apply.table, function.edge);
        let mut values = vec![false; table.levels.len()];
        while edge > TRUE {
            let variable = table.variable(edge);
            let [low, high] = table.cofactors(edge, variable);
            (values[variable as usize], edge) =
                if low == FALSE { (true, high) } else { (false, low) };
        }
        values
    }

    /// The variable of each vertex of a function.
    pub(crate) fn vertex_variables(&self, function: &Bdd) -> Vec<usize> {
        let variable = |edge| self.apply.table.variable(edge) as usize;
        self.vertices(function).into_iter().map(variable).collect()
    }

    /// The positive edges to the vertices of a function.
    fn vertices(&self, function: &Bdd) -> Vec<Edge> {
        let (mut pending, mut seen, mut found) =
            (vec![function.edge], FxHashSet::default(), vec![]);
        while let Some(edge) = pending.pop() {
            if edge > TRUE && seen.insert(edge & !1) {
                found.push(edge & !1);
                pending.extend(self.apply.table.vertices[edge as usize >> 1].edges);
            }
        }
        found
    }

    fn hold(&mut self, edge: Edge) -> Bdd {
        if self.held.len() == self.held.capacity() {
            self.held.retain(|hold| hold.strong_count() > 0);
            self.held.reserve(self.held.len());
        }
        let hold = Rc::new(edge);
        self.held.push(Rc::downgrade(&hold));
        Bdd { edge, _hold: hold }
    }

    /// Runs an operation, and again whenever room had to be made for it.
    fn run(
        &mut self,
        operation: impl Fn(&mut Apply) -> Result<Edge, Interrupted>,
    ) -> Result<Bdd, Stopped> {
        let mut is_again = false;
        loop {
            let attempt = operation(&mut self.apply);
            self.effort.spend(STEP_WORK)?;
            match attempt {
                Ok(edge) => return Ok(self.hold(edge)),
                Err(Interrupted) => self.make_room(std::mem::replace(&mut is_again, true))?,
            }
        }
    }

    /// `is_again` says that one operation has filled all the room that was made for it.
    fn make_room(&mut self, is_again: bool) -> Result<(), Stopped> {
        let roots: Vec<Edge> = self.held.iter().filter_map(|hold| Some(*hold.upgrade()?)).collect();
        self.apply.clear_cache();
        let Self { apply, groups, effort, .. } = self;
        let references = apply.table.collect_garbage(&roots);
        effort.spend(3 * references.len() as u64)?;
        let needed = if is_again { apply.ceiling / 4 } else { 0 }.max(apply.table.len());
        if needed > self.next_sifting {
            Sifter { table: &mut apply.table, groups, references, effort }.sift()?;
            self.next_sifting = (2 * apply.table.len()).max(needed + needed / 2);
        }
        let ceiling = (4 * apply.table.len()).max(apply.ceiling << u32::from(is_again));
        if is_again && apply.ceiling == MOST_VERTICES || 2 * apply.table.len() > MOST_VERTICES {
            return Err(Stopped);
        }
        apply.ceiling = ceiling.min(MOST_VERTICES);
        apply.clear_cache();
        Ok(())
    }
}
