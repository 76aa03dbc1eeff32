//! A CDCL solver for many small queries about one circuit.
//!
//! A query assigns only the variables in focus: the cones of its own literals and of the clauses
//! that must always hold. Any other variable is a free leaf or a gate that nothing constrains, so
//! a solution in focus extends to the whole formula. The idea is from Su, Yang, Ci, Li, Bu and
//! Huang, "Deeply Optimizing the SAT Solver for the IC3 Algorithm".
//!
//! All assumptions share decision level 1. A query may bring one temporary clause, which is
//! forgotten afterwards with everything learnt from it. Activity scores, glue and quicker restarts
//! gain nothing, even on the long queries.

mod analyze;
mod clauses;
mod frontier;
mod justifying;
mod needs;
mod order;
mod propagate;
mod values;
mod watches;

use self::clauses::{ClauseRef, Clauses, NO_REASON};
use self::frontier::Frontier;
pub(crate) use self::justifying::Justifying;
use self::needs::Needs;
use self::order::Order;
pub(crate) use self::values::Care;
use self::values::{FALSE, GUARD, IGNORED, OPEN, TRUE};
use super::lit::{SatLit, Var};
use super::{Effort, Sink, Solver, Stopped};

/// The unit of the Luby sequence of restarts, as in MiniSat.
const RESTART_CONFLICTS: u64 = 100;
/// The same with a frontier, where a restart undoes the assignment of a whole unrolling.
const JUSTIFYING_CONFLICTS: u64 = 1000;
/// After so many conflicts, a query decides its whole focus in the order that they suggest.
const CONFLICTS_BY_NEEDS: u64 = 30;

#[derive(Clone, Copy, Default)]
struct VarData {
    reason: ClauseRef,
    level: u32,
    phase: bool,
    seen: bool,
    /// In the cone of a clause that must always hold.
    pinned: bool,
    focused: bool,
}

/// The solver. See the module's comment.
#[derive(Clone)]
pub(crate) struct Focused {
    effort: Effort,
    clauses: Clauses,
    /// For each literal: `FALSE`, `OPEN`, `TRUE` or `IGNORED`.
    values: Vec<u8>,
    variables: Vec<VarData>,
    /// The operands of gate `v` are `operands[operand_ends[v - 1]..operand_ends[v]]`.
    operands: Vec<Var>,
    operand_ends: Vec<u32>,
    focus: Vec<Var>,
    /// What the focus is the cone of.
    roots: Vec<SatLit>,
    order: Order,
    /// If there is one, it decides instead of `order` until `conflicts` reaches `by_needs_until`.
    needs: Option<Box<Needs>>,
    by_needs_until: u64,
    /// If there is one, it decides instead of `order`.
    frontier: Option<Box<Frontier>>,
    trail: Vec<SatLit>,
    level_starts: Vec<usize>,
    propagated: usize,
    contradictory: bool,
    conflicts: u64,
    work: u64,
    core: Vec<SatLit>,
    scratch: Vec<SatLit>,
    marked: Vec<Var>,
}

impl Sink for Focused {
    fn new_variable(&mut self) -> SatLit {
        self.values.extend([IGNORED; 2]);
        self.variables.push(VarData { reason: NO_REASON, ..VarData::default() });
        self.operand_ends.push(self.operands.len() as u32);
        self.clauses.add_variable();
        self.order.add_variable();
        self.needs.iter_mut().for_each(|needs| needs.add_variable());
        Var::new(self.variables.len() - 1).lit()
    }

    fn define(&mut self, gate: SatLit, clause: &[SatLit]) {
        debug_assert_eq!(gate.index() + 1, self.variables.len(), "only the newest gate is defined");
        let start = self.operand_ends[gate.index() - 1] as usize;
        for var in clause.iter().map(|lit| lit.var()).filter(|&var| var != gate.var()) {
            // Wide gates repeat their operands rather than pay for a long search.
            if !self.operands[start..].iter().take(16).any(|&known| known == var) {
                self.operands.push(var);
            }
        }
        self.operand_ends[gate.index()] = self.operands.len() as u32;
        self.needs.iter_mut().for_each(|needs| needs.define(gate.var(), clause));
        self.insert(clause);
    }
}

impl Solver for Focused {
    fn new(effort: &Effort) -> Self {
        let mut solver = Self {
            effort: effort.clone(),
            clauses: Clauses::default(),
            values: Vec::new(),
            variables: Vec::new(),
            operands: Vec::new(),
            operand_ends: Vec::new(),
            focus: Vec::new(),
            roots: Vec::new(),
            order: Order::default(),
            needs: None,
            by_needs_until: 0,
            frontier: None,
            trail: Vec::new(),
            level_starts: Vec::new(),
            propagated: 0,
            contradictory: false,
            conflicts: 0,
            work: 0,
            core: Vec::new(),
            scratch: Vec::new(),
            marked: Vec::new(),
        };
        for _ in [SatLit::FALSE, GUARD] {
            let lit = solver.new_variable();
            solver.variables[lit.index()].pinned = true;
        }
        solver.assign(SatLit::TRUE, NO_REASON);
        solver
    }

    fn add_clause(&mut self, clause: &[SatLit]) {
        self.backtrack(0);
        let mut pending = std::mem::take(&mut self.marked);
        pending.extend(clause.iter().map(|lit| lit.var()));
        while let Some(var) = pending.pop() {
            if !std::mem::replace(&mut self.variables[var.index()].pinned, true) {
                self.replace_value(var, IGNORED, OPEN);
                self.order.pin(var);
                pending.extend(self.operands_of(var));
            }
        }
        self.marked = pending;
        self.needs.iter_mut().for_each(|needs| needs.require(clause));
        self.insert(clause);
    }

    fn solve(&mut self, assumptions: &[SatLit]) -> Result<bool, Stopped> {
        self.focus(assumptions.iter().copied());
        self.solve_in_focus(assumptions, None, Care::Exact)
    }

    fn value(&self, lit: SatLit) -> Option<bool> {
        match self.values[lit.slot()] {
            TRUE => Some(true),
            FALSE => Some(false),
            _ => None,
        }
    }

    fn needed(&self, assumption: SatLit) -> bool {
        self.core.binary_search(&assumption).is_ok()
    }
}

impl Focused {
    /// A solver whose solutions leave open the leaves that do not matter, also those in focus.
    pub(crate) fn with_partial_solutions(effort: &Effort) -> Self {
        let (solver, mut needs) = (Self::new(effort), Box::<Needs>::default());
        solver.variables.iter().for_each(|_| needs.add_variable());
        Self { needs: Some(needs), ..solver }
    }

    /// Roughly the memory that the solver takes.
    pub(crate) fn bytes(&self) -> u64 {
        (self.variables.len() * 130 + self.clauses.words() * 8) as u64
    }

    /// The value that the search tries first for this literal's variable makes it true.
    pub(crate) fn prefer(&mut self, lit: SatLit) {
        self.backtrack(0);
        self.variables[lit.index()].phase = !lit.is_negated();
    }

    /// Puts the cones of `roots` in focus, for any number of queries about them.
    pub(crate) fn focus(&mut self, roots: impl IntoIterator<Item = SatLit>) {
        self.backtrack(0);
        self.order.refocus();
        self.scratch.clear();
        self.scratch.extend(roots);
        if self.scratch != self.roots {
            std::mem::swap(&mut self.scratch, &mut self.roots);
            self.move_focus();
        }
    }

    fn move_focus(&mut self) {
        let mut focus = std::mem::take(&mut self.focus);
        for var in focus.drain(..) {
            let variable = &mut self.variables[var.index()];
            variable.focused = false;
            if !variable.pinned {
                self.replace_value(var, OPEN, IGNORED);
            }
        }
        let Self { variables, operands, operand_ends, values, roots, .. } = self;
        let mut visit = |var: Var, focus: &mut Vec<Var>| {
            if !std::mem::replace(&mut variables[var.index()].focused, true) && var.index() > 0 {
                let pair = &mut values[var.lit().slot()..][..2];
                if pair[0] == IGNORED {
                    pair.fill(OPEN);
                }
                focus.push(var);
            }
        };
        roots.iter().for_each(|root| visit(root.var(), &mut focus));
        let mut next = 0;
        while let Some(var) = focus.get(next).map(|var| var.index()) {
            let range = operand_ends[var - 1] as usize..operand_ends[var] as usize;
            operands[range].iter().for_each(|&operand| visit(operand, &mut focus));
            next += 1;
        }
        self.work += focus.len() as u64;
        self.focus = focus;
    }

    /// Whether a query in the present focus may name this literal.
    pub(crate) fn is_in_focus(&self, lit: SatLit) -> bool {
        self.values[lit.slot()] != IGNORED
    }

    /// Like [`Solver::solve`], with one more clause for this query alone. Every literal given
    /// must be in focus.
    pub(crate) fn solve_in_focus(
        &mut self,
        assumptions: &[SatLit],
        temporary: Option<&[SatLit]>,
        care: Care,
    ) -> Result<bool, Stopped> {
        self.backtrack(0);
        debug_assert!(
            assumptions
                .iter()
                .chain(temporary.into_iter().flatten())
                .all(|&lit| self.is_in_focus(lit))
        );
        self.core.clear();
        self.work += 20;
        if let Some(clause) = temporary {
            self.insert_with(clause, Some(!GUARD));
        }
        if let Some(needs) = &mut self.needs {
            needs.begin_query(assumptions, temporary.unwrap_or_default());
            self.by_needs_until = self.conflicts + CONFLICTS_BY_NEEDS;
        }
        let answer = self.search(assumptions, care);
        self.clauses.forget_temporary();
        if self.values[GUARD.slot()] == FALSE && self.variables[GUARD.index()].level == 0 {
            self.backtrack(0);
            self.trail.retain(|&lit| lit != !GUARD);
            self.propagated = 0;
            self.values[GUARD.slot()..][..2].fill(OPEN);
        }
        self.effort.spend(std::mem::take(&mut self.work))?;
        answer
    }

    fn search(&mut self, assumptions: &[SatLit], care: Care) -> Result<bool, Stopped> {
        let (mut restarts, mut since_restart) = (1, 0);
        let unit = if self.frontier.is_some() { JUSTIFYING_CONFLICTS } else { RESTART_CONFLICTS };
        loop {
            if self.level_starts.is_empty() {
                self.contradictory = self.contradictory || self.propagate::<false>().is_some();
                if self.contradictory {
                    return Ok(false);
                }
                self.clauses.tidy(&self.values, restarts);
                if !self.assume(assumptions) {
                    return Ok(false);
                }
            }
            if let Some(conflict) = self.propagate::<true>() {
                if self.level_starts.len() == 1 {
                    self.explain_conflict(conflict);
                    return Ok(false);
                }
                self.learn(conflict);
                since_restart += 1;
                self.effort.spend(std::mem::take(&mut self.work))?;
            } else if since_restart >= unit * luby(restarts) {
                (restarts, since_restart) = (restarts + 1, 0);
                self.backtrack(0);
                self.frontier.iter_mut().for_each(|frontier| frontier.restart());
            } else if let Some(var) = self.decision(care) {
                self.level_starts.push(self.trail.len());
                self.assign(var.lit().equals(self.variables[var.index()].phase), NO_REASON);
            } else {
                return Ok(true);
            }
        }
    }

    fn decision(&mut self, care: Care) -> Option<Var> {
        if let Some(needs) = self.needs.as_mut().filter(|_| self.conflicts < self.by_needs_until) {
            let var = needs.decide(&self.values, &self.order, care);
            self.work += std::mem::take(&mut needs.work);
            return var;
        }
        let Some(frontier) = &mut self.frontier else {
            return self.order.next(&self.focus, &self.values, care);
        };
        let var = frontier.next(&self.trail, &self.values, self.level_starts.len());
        self.work += std::mem::take(&mut frontier.work);
        var
    }

    /// Opens level 1 with the assumptions. Propagating after each makes cores favour the first.
    fn assume(&mut self, assumptions: &[SatLit]) -> bool {
        self.level_starts.push(self.trail.len());
        for &lit in [GUARD].iter().chain(assumptions) {
            match self.values[lit.slot()] {
                TRUE => {}
                FALSE => {
                    self.explain_assumption(lit);
                    return false;
                }
                _ => {
                    self.assign(lit, NO_REASON);
                    if let Some(conflict) = self.propagate::<true>() {
                        self.explain_conflict(conflict);
                        return false;
                    }
                }
            }
        }
        true
    }

    fn insert(&mut self, clause: &[SatLit]) {
        self.insert_with(clause, None);
    }

    fn insert_with(&mut self, clause: &[SatLit], guard: Option<SatLit>) {
        self.backtrack(0);
        let mut lits = std::mem::take(&mut self.scratch);
        lits.clear();
        lits.extend(clause.iter().filter(|lit| self.values[lit.slot()] != FALSE).chain(&guard));
        // The newest variable first: a gate that watches itself is skipped while out of focus.
        lits.sort_unstable_by(|a, b| b.cmp(a));
        lits.dedup();
        let satisfied = lits.iter().any(|lit| self.values[lit.slot()] == TRUE)
            || lits.windows(2).any(|pair| pair[0] == !pair[1]);
        match lits[..] {
            _ if satisfied => {}
            [] => self.contradictory = true,
            [unit] => self.assign(unit, NO_REASON),
            _ => drop(self.clauses.add(&lits, guard.is_some(), None)),
        }
        self.scratch = lits;
    }

    fn operands_of(&self, var: Var) -> &[Var] {
        let ends = &self.operand_ends[var.index() - 1..];
        &self.operands[ends[0] as usize..ends[1] as usize]
    }

    fn replace_value(&mut self, var: Var, old: u8, new: u8) {
        let pair = &mut self.values[var.lit().slot()..][..2];
        if pair[0] == old {
            pair.fill(new);
        }
    }

    #[inline(always)]
    fn assign(&mut self, lit: SatLit, reason: ClauseRef) {
        self.values[lit.slot()] = TRUE;
        self.values[(!lit).slot()] = FALSE;
        let variable = &mut self.variables[lit.index()];
        variable.reason = reason;
        variable.level = self.level_starts.len() as u32;
        self.trail.push(lit);
    }

    fn backtrack(&mut self, level: usize) {
        let Some(&start) = self.level_starts.get(level) else { return };
        for &lit in &self.trail[start..] {
            self.values[lit.positive().slot()..][..2].fill(OPEN);
            self.variables[lit.index()].phase = !lit.is_negated();
        }
        match &mut self.frontier {
            Some(frontier) => frontier.reopen(&self.trail, start, level),
            None => self.order.reopen(&self.trail[start..], level),
        }
        self.needs.iter_mut().for_each(|needs| needs.reopen(level));
        self.trail.truncate(start);
        self.level_starts.truncate(level);
        self.propagated = start;
    }
}

/// The sequence 1, 1, 2, 1, 1, 2, 4, ... of Luby, Sinclair and Zuckerman, from index 1.
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}
