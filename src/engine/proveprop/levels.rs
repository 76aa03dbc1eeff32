//! Proposition 1, level by level, as a PQE problem.
//!
//! At level n the proposer holds the *long* traces, of n + 1 steps that all move: I_0 ∧ T^(n+1).
//! The checker holds the *short* ones, of at most n steps, which is what adding I_1 leaves. The
//! free variables are the last state. A clause of the solution excludes a state that is new at
//! step n + 1; if there is none, I_1 is redundant and the diameter is n.
//!
//! Plugs stay for all later levels. They only rule out traces that can be shortened, and each
//! prefix of a shortest trace is a shortest trace.

use super::known::Known;
use super::path::Path;
use super::shortcut::{Shortcut, Shortener};
use super::way::{Origin, Way};
use crate::circuit::{Lit, System, Trace};
use crate::options::Options;
use crate::pqe::{self, Clause, Plugs, Side};
use crate::sat::{Effort, Focused, Formula, Stopped};
use crate::worker::Statistics;

pub(in crate::engine) struct Levels<'a> {
    pub(super) system: &'a System,
    /// A further condition on the initial states, over the system's latches.
    pub(super) initial: Lit,
    pub(super) proposer: Formula<Focused>,
    pub(super) long: Path,
    checker: Formula<Focused>,
    short: Path,
    /// For each step of a short trace, whether it is taken. Those that stutter come last.
    moves: Vec<Lit>,
    short_end: Vec<Lit>,
    short_is_valid: Lit,
    /// The clause of H_n that is being pushed, as a signal of the long trace in step n.
    pushed: Option<Lit>,
    plugs: Plugs,
    pub(super) shortcuts: Vec<Shortcut>,
    pub(super) known: Known,
}

impl<'a> Levels<'a> {
    /// Level 0 of the system, started in those of its initial states where `initial` holds.
    pub(in crate::engine) fn new(
        system: &'a System,
        initial: Lit,
        settings: &Options,
        effort: &Effort,
    ) -> Self {
        let start = || {
            let mut formula = Formula::new(effort);
            let path = Path::new(system, &mut formula.aig);
            let starts_well =
                system.bind(path.end(), &[]).copy(&system.aig, &mut formula.aig, initial);
            formula.add_clause(&[starts_well]);
            (formula, path, starts_well)
        };
        let ((proposer, long, _), (checker, short, short_is_valid)) = (start(), start());
        let (short_end, plugs) = (short.end().to_vec(), settings.plugs);
        let (moves, shortcuts) = (Vec::new(), Vec::new());
        let mut levels = Self {
            system,
            initial,
            proposer,
            long,
            checker,
            short,
            moves,
            short_end,
            short_is_valid,
            pushed: None,
            plugs,
            shortcuts,
            known: Known::new(system),
        };
        levels.lengthen_long();
        levels
    }

    /// The diameter is at least this, and is this once `push` has returned `None`.
    pub(in crate::engine) fn level(&self) -> usize {
        self.short.steps()
    }

    pub(in crate::engine) fn bytes(&self) -> u64 {
        self.proposer.bytes() + self.checker.bytes()
    }

    pub(in crate::engine) fn statistics(&self) -> Statistics {
        Statistics::from([
            ("clauses-pushed", self.level() as u64),
            ("plugs", self.shortcuts.len() as u64),
        ])
    }

    /// Finds a state that is new at the next level, moves there, and returns a trace to it.
    /// Successors of the states that the last clause excludes are tried first.
    pub(in crate::engine) fn push(&mut self) -> Result<Option<Trace>, Stopped> {
        let mut clause = None;
        if let Some(pushed) = self.pushed {
            clause = self.take_out(vec![!pushed])?;
        }
        if clause.is_none() {
            clause = self.take_out(Vec::new())?;
        }
        let Some(clause) = clause else { return Ok(None) };
        let trace = self.long.solution(&self.proposer);
        let lits = clause.into_iter().map(|(latch, value)| self.long.end()[latch].equals(value));
        self.pushed = Some(self.proposer.aig.any(lits));
        self.lengthen_short();
        self.lengthen_long();
        self.proposer.effort().spend(10 * self.system.aig.len() as u64)?;
        Ok(Some(trace))
    }

    fn take_out(&mut self, falsified: Vec<Lit>) -> Result<Option<Clause>, Stopped> {
        let mut proposer =
            Side { formula: &mut self.proposer, holds: falsified, free: self.long.end() };
        let mut checker = Side {
            formula: &mut self.checker,
            holds: vec![self.short_is_valid],
            free: &self.short_end,
        };
        let mut plugger = Shortener {
            system: self.system,
            initial: self.initial,
            kind: self.plugs,
            long: &self.long,
            short: &self.short,
            moves: &self.moves,
            shortcuts: &mut self.shortcuts,
            known: &mut self.known,
        };
        pqe::next_clause(&mut proposer, &mut checker, Lit::TRUE, &mut plugger)
    }

    fn lengthen_long(&mut self) {
        self.long.extend(self.system, &mut self.proposer);
        self.proposer.add_clause(&[self.long.allowed[self.long.steps() - 1]]);
        let (aig, reaches, end) = (&mut self.proposer.aig, self.long.steps(), self.long.end());
        let known = self.known.works(0, aig, end).into_iter().zip((0..).map(Err));
        // An initial state needs no step at all.
        let choose =
            |(choice, &now): (&Lit, &Lit)| if choice.is_constant() { *choice } else { now };
        let origin = Origin::Choices(self.long.choices.iter().zip(end).map(choose).collect());
        let at_once = Way { origin, inputs: Vec::new() };
        let is_initial = at_once.reaches(self.system, self.initial, aig, (&self.long, end));
        for (works, way) in known.chain([(is_initial, Ok(at_once))]) {
            self.proposer.add_clause(&[!works]);
            self.shortcuts.push(Shortcut { works, reaches, way });
        }
    }

    fn lengthen_short(&mut self) {
        self.short.extend(self.system, &mut self.checker);
        let aig = &mut self.checker.aig;
        let moved = aig.leaf();
        let may_move = aig.and(
            self.moves.last().copied().unwrap_or(Lit::TRUE),
            self.short.allowed[self.moves.len()],
        );
        let is_valid = aig.or(!moved, may_move);
        self.short_is_valid = aig.and(self.short_is_valid, is_valid);
        for (end, &after) in self.short_end.iter_mut().zip(self.short.end()) {
            *end = aig.mux(moved, after, *end);
        }
        self.moves.push(moved);
        self.checker.add_clause(&[is_valid]);
    }
}
