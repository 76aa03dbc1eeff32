//! Decisions that only justify: a variable is decided just when a gate has a value that its
//! operands do not give it yet. Once no such gate is left, any values of the other leaves complete
//! the solution. This is the justification frontier of test generation, as Lu, Wang, Cheng and
//! Huang bring it to CDCL in "A Circuit SAT Solver with Signal Correlation Guided Learning".
//!
//! A large unrolling has most of its leaves in words that a failure hardly reads, and a solver that
//! assigns them all spends its time there.

use std::collections::BinaryHeap;

use super::{OPEN, TRUE};
use crate::sat::lit::{SatLit, Var};

const NOBODY: u32 = u32::MAX;
/// Each conflict counts this many times as much as the one before, as in VSIDS.
const GROWTH: f64 = 1.05;

/// A defining clause that waits for one of its literals.
#[derive(Clone, Copy)]
struct Wait {
    clause: u32,
    var: Var,
    /// The place of the gate on the trail.
    place: u32,
    /// The wait before it for the same variable.
    earlier: u32,
}

#[derive(Clone, Default)]
pub(super) struct Frontier {
    /// The defining clauses of over two literals, each with its gate's literal first.
    literals: Vec<SatLit>,
    pub(super) clause_starts: Vec<u32>,
    /// For each variable, the end of its clauses in `clause_starts`.
    clause_ends: Vec<u32>,
    /// In the order of the trail, and for each variable its last.
    waits: Vec<Wait>,
    last_waits: Vec<u32>,
    /// The part of the trail whose waits are known.
    scanned: usize,
    /// By activity, and then by turn.
    queue: BinaryHeap<(u64, u64, Var)>,
    is_queued: Vec<bool>,
    queued: u64,
    /// Variables that no clause needed any more, each with the level at which that was so.
    parked: Vec<(Var, usize)>,
    activity: Vec<f64>,
    increment: f64,
    /// Whether a multiplexer is justified by its select alone. Either way can be lucky.
    pub(super) selects_first: bool,
    /// Whether the gate that has waited longest comes first among equals, and not the latest.
    pub(super) breadth_first: bool,
    pub(super) work: u64,
}

impl Frontier {
    pub(super) fn add_variable(&mut self) {
        self.clause_ends.push(self.clause_ends.last().copied().unwrap_or(0));
        self.last_waits.push(NOBODY);
        self.is_queued.push(false);
        self.activity.push(0.0);
    }

    pub(super) fn define(&mut self, gate: Var, clause: &[SatLit]) {
        if clause.len() > 2 {
            self.literals.extend(clause.iter().filter(|lit| lit.var() == gate));
            self.literals.extend(clause.iter().filter(|lit| lit.var() != gate));
            self.clause_starts.push(self.literals.len() as u32);
            self.clause_ends[gate.index()] += 1;
        }
    }

    /// Forgets the activities too: a search that has gone wrong seldom recovers with them.
    pub(super) fn restart(&mut self) {
        self.work += self.activity.len() as u64 / 4;
        self.activity.fill(0.0);
        self.last_waits.fill(NOBODY);
        self.is_queued.fill(false);
        self.waits.clear();
        self.queue.clear();
        self.parked.clear();
        (self.scanned, self.increment) = (0, 1.0);
    }

    /// The variables, which are all assigned, were in a conflict.
    pub(super) fn bump(&mut self, vars: &[Var]) {
        for var in vars {
            self.activity[var.index()] += self.increment;
            self.is_queued[var.index()] = false;
        }
        self.increment = (self.increment * GROWTH).min(f64::MAX / 1e9);
    }

    /// Notes that the solver goes back to `level`, and undoes the trail from `start` on.
    pub(super) fn reopen(&mut self, trail: &[SatLit], start: usize, level: usize) {
        while let Some(wait) = self.waits.pop_if(|wait| wait.place as usize >= start) {
            self.last_waits[wait.var.index()] = wait.earlier;
        }
        trail[start..].iter().for_each(|lit| self.enqueue(lit.var()));
        while let Some((var, _)) = self.parked.pop_if(|(_, since)| *since > level) {
            self.enqueue(var);
        }
        self.scanned = self.scanned.min(start);
    }

    /// The next variable to decide, or `None` if every gate on the trail is justified.
    pub(super) fn next(&mut self, trail: &[SatLit], values: &[u8], level: usize) -> Option<Var> {
        self.work += 4 * (trail.len() - self.scanned) as u64;
        let first = std::mem::replace(&mut self.scanned, trail.len());
        for (place, &gate) in (first as u32..).zip(&trail[first..]) {
            self.scan(gate, place, values);
        }
        loop {
            let (.., var) = self.queue.pop()?;
            self.is_queued[var.index()] = false;
            self.work += 8;
            if values[var.lit().slot()] != OPEN {
                continue;
            }
            let wait = |place: u32| self.waits.get(place as usize);
            let last = wait(self.last_waits[var.index()]);
            let mut waits = std::iter::successors(last, |own| wait(own.earlier));
            if waits.any(|wait| !self.is_met(wait.clause, values)) {
                return Some(var);
            }
            self.parked.extend(last.map(|_| (var, level)));
        }
    }

    fn scan(&mut self, gate: SatLit, place: u32, values: &[u8]) {
        let first = gate.index().checked_sub(1).map_or(0, |before| self.clause_ends[before]);
        let clauses = first..self.clause_ends[gate.index()];
        let most = if self.selects_first && clauses.len() > 1 { 1 } else { usize::MAX };
        for clause in clauses {
            if self.is_met(clause, values) {
                continue;
            }
            for at in (1..self.clause(clause).len()).take(most) {
                let wanted = self.clause(clause)[at];
                if values[wanted.slot()] == OPEN {
                    let newest = self.waits.len() as u32;
                    let earlier = std::mem::replace(&mut self.last_waits[wanted.index()], newest);
                    self.waits.push(Wait { clause, var: wanted.var(), place, earlier });
                    self.enqueue(wanted.var());
                }
            }
        }
    }

    fn clause(&self, clause: u32) -> &[SatLit] {
        let [start, end] = [clause, clause + 1].map(|at| self.clause_starts[at as usize] as usize);
        &self.literals[start..end]
    }

    /// A literal that is out of focus meets it too: no query reads that gate.
    fn is_met(&self, clause: u32, values: &[u8]) -> bool {
        self.clause(clause).iter().any(|lit| values[lit.slot()] >= TRUE)
    }

    fn enqueue(&mut self, var: Var) {
        if self.last_waits[var.index()] != NOBODY
            && !std::mem::replace(&mut self.is_queued[var.index()], true)
        {
            self.queued += 1;
            let turn = if self.breadth_first { !self.queued } else { self.queued };
            // The bits of a float that is not negative have its order.
            self.queue.push((self.activity[var.index()].to_bits(), turn, var));
        }
    }
}
