//! Decisions that only justify what a query asks for, while it has had few conflicts.
//!
//! Most of a large cone is behind multiplexers that are turned away from it. A variable is *needed*
//! if the query or a permanent clause names it, or if a needed gate has its value thanks to it. Once
//! the operands of every needed gate give it its value, any values of the other leaves complete the
//! solution. Unlike a [frontier](super::frontier), this costs nothing for what is not needed, and
//! learns nothing from conflicts.

use std::rc::Rc;

use super::order::Order;
use super::{Care, FALSE, IGNORED, OPEN, TRUE};
use crate::sat::lit::{SatLit, Var};

/// The defining clauses of all gates, which the copies of a solver share.
#[derive(Clone, Default)]
struct Definitions {
    /// Each clause begins with its gate's literal.
    literals: Vec<SatLit>,
    /// For each variable, the end of its clauses.
    ends: Vec<u32>,
}

impl Definitions {
    fn of(&self, gate: Var) -> &[SatLit] {
        let start = gate.index().checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.literals[start as usize..self.ends[gate.index()] as usize]
    }
}

/// A set that remembers its order.
#[derive(Clone, Default)]
struct Vars {
    list: Vec<Var>,
    has: Vec<bool>,
}

impl Vars {
    fn insert(&mut self, var: Var) {
        if !std::mem::replace(&mut self.has[var.index()], true) {
            self.list.push(var);
        }
    }

    /// Has a true literal of the clause from now on, if there is one. A literal out of focus meets
    /// it too: its gate is then a constant that the query merely repeats.
    fn meet(&mut self, clause: &[SatLit], values: &[u8]) -> bool {
        let mut first = None;
        for lit in clause.iter().filter(|lit| values[lit.slot()] >= TRUE) {
            if self.has[lit.index()] || values[lit.slot()] == IGNORED {
                return true;
            }
            first = first.or(Some(lit.var()));
        }
        first.map(|var| self.insert(var)).is_some()
    }
}

/// How far a query has come in each list.
#[derive(Clone, Copy, Default)]
struct Progress {
    /// So many of the needed variables, from the first, are justified.
    justified: usize,
    /// So many of those that permanent clauses name are among them.
    named: usize,
}

#[derive(Clone, Default)]
pub(super) struct Needs {
    definitions: Rc<Definitions>,
    named: Vars,
    needed: Vars,
    progress: Progress,
    /// For each decision, the progress and the number of needed variables before it.
    before: Vec<(Progress, usize)>,
    assumptions: Vec<SatLit>,
    temporary: Vec<SatLit>,
    pub(super) work: u64,
}

impl Needs {
    pub(super) fn add_variable(&mut self) {
        let Definitions { literals, ends } = Rc::make_mut(&mut self.definitions);
        ends.push(literals.len() as u32);
        self.named.has.push(false);
        self.needed.has.push(false);
    }

    pub(super) fn define(&mut self, gate: Var, clause: &[SatLit]) {
        let Definitions { literals, ends } = Rc::make_mut(&mut self.definitions);
        literals.extend(clause.iter().filter(|lit| lit.var() == gate));
        literals.extend(clause.iter().filter(|lit| lit.var() != gate));
        ends[gate.index()] = literals.len() as u32;
    }

    /// Notes a permanent clause.
    pub(super) fn require(&mut self, clause: &[SatLit]) {
        clause.iter().for_each(|lit| self.named.insert(lit.var()));
    }

    pub(super) fn begin_query(&mut self, assumptions: &[SatLit], temporary: &[SatLit]) {
        assumptions.clone_into(&mut self.assumptions);
        temporary.clone_into(&mut self.temporary);
        self.reopen(0);
    }

    /// Notes that the solver goes back to `level`, of which 1 is that of the assumptions.
    pub(super) fn reopen(&mut self, level: usize) {
        let (progress, count) = match level.checked_sub(1).map(|kept| self.before.get(kept)) {
            Some(Some(&before)) => before,
            Some(None) => return,
            None => Default::default(),
        };
        let Vars { list, has } = &mut self.needed;
        list.drain(count..).for_each(|var| has[var.index()] = false);
        self.before.truncate(level.saturating_sub(1));
        self.progress = progress;
    }

    /// The variable that the solver must decide next, or `None` if all that is needed is justified.
    pub(super) fn decide(&mut self, values: &[u8], order: &Order, care: Care) -> Option<Var> {
        let var = self.next(values, order, care)?;
        self.before.push((self.progress, self.needed.list.len()));
        self.needed.insert(var);
        Some(var)
    }

    fn next(&mut self, values: &[u8], order: &Order, care: Care) -> Option<Var> {
        let Self { definitions, named, needed, progress, assumptions, temporary, work, .. } = self;
        if needed.list.is_empty() {
            assumptions.iter().for_each(|lit| needed.insert(lit.var()));
        }
        let choose = |clause: &[SatLit]| {
            let open = clause.iter().rev().filter(|lit| values[lit.slot()] == OPEN);
            let chosen = open.map(|lit| lit.var()).max_by_key(|&var| order.stamp(var));
            Some(chosen.expect("propagation leaves no clause false"))
        };
        loop {
            while let Some(&gate) = needed.list.get(progress.justified) {
                let clauses = definitions.of(gate);
                *work += 2 + clauses.len() as u64 / 4;
                for clause in clauses.chunk_by(|_, lit| lit.var() != gate) {
                    if values[clause[0].slot()] == FALSE && !needed.meet(&clause[1..], values) {
                        return choose(&clause[1..]);
                    }
                }
                progress.justified += 1;
            }
            if progress.named == 0 && !temporary.is_empty() && !needed.meet(temporary, values) {
                return choose(temporary);
            }
            if progress.justified == needed.list.len() {
                let &var = named.list.get(progress.named).filter(|_| care == Care::Exact)?;
                if values[var.lit().slot()] == OPEN {
                    return Some(var);
                }
                needed.insert(var);
                progress.named += 1;
            }
        }
    }
}
