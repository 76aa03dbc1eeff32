//! A graph with a solver behind it: ask about literals, and their cones are encoded on demand.

use std::cell::RefCell;

use super::{Cadical, Effort, Encoder, Solver, Stopped};
use crate::circuit::{Aig, Lit};

/// The work of encoding one gate and adding its clauses, in the units of [`Effort`].
const ENCODING_WORK: u64 = 120;

/// An incremental SAT problem over the literals of a growing graph.
pub(crate) struct Formula<S = Cadical> {
    pub(crate) aig: Aig,
    solver: S,
    effort: Effort,
    encoder: Encoder,
    /// The variables whose encoding has been charged as work.
    paid: usize,
    solutions: u32,
    /// For each node, the number of the last solution that gave it a value, doubled, plus the
    /// value.
    values: RefCell<Vec<u32>>,
}

impl Formula {
    /// A formula whose hard queries are expected to have no solution.
    pub(crate) fn for_refutation(effort: &Effort) -> Self {
        Self { solver: Cadical::for_refutation(effort), ..Self::new(effort) }
    }
}

impl<S: Solver> Formula<S> {
    pub(crate) fn new(effort: &Effort) -> Self {
        Self::over(Aig::default(), effort)
    }

    pub(crate) fn over(aig: Aig, effort: &Effort) -> Self {
        Self {
            aig,
            solver: S::new(effort),
            effort: effort.clone(),
            encoder: Encoder::new(),
            paid: 0,
            solutions: 0,
            values: RefCell::default(),
        }
    }

    pub(crate) fn effort(&self) -> &Effort {
        &self.effort
    }

    /// Roughly the memory that the graph and the solver take.
    pub(crate) fn bytes(&self) -> u64 {
        (self.aig.len() * 30 + self.variables() * 600) as u64
    }

    /// How many variables the solver holds.
    pub(crate) fn variables(&self) -> usize {
        self.encoder.variables()
    }

    /// Says that later queries will read this literal, so that it is not merged into a wider gate.
    pub(crate) fn keep(&mut self, lit: Lit) {
        self.encoder.keep(&self.aig, lit);
    }

    /// Encodes the cones of many literals at once, which shows the encoder what they share.
    pub(crate) fn prepare(&mut self, lits: &[Lit]) {
        self.encoder.encode(&self.aig, &mut self.solver, lits);
    }

    /// Adds a clause that must always hold.
    pub(crate) fn add_clause(&mut self, clause: &[Lit]) {
        if !clause.contains(&Lit::TRUE) {
            let clause = self.encoder.encode(&self.aig, &mut self.solver, clause);
            self.solver.add_clause(&clause);
        }
    }

    /// Whether the clauses and the assumptions can all hold.
    pub(crate) fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Stopped> {
        let assumptions = self.encoder.encode(&self.aig, &mut self.solver, assumptions);
        self.pay()?;
        self.solutions += 1;
        self.solver.solve(&assumptions)
    }

    /// Reports the work of encoding what has been added so far.
    pub(crate) fn pay(&mut self) -> Result<(), Stopped> {
        let unpaid = self.variables() - std::mem::replace(&mut self.paid, self.encoder.variables());
        self.effort.spend(ENCODING_WORK * unpaid as u64)
    }

    /// Whether the last refutation needed this assumption.
    pub(crate) fn needed(&self, assumption: Lit) -> bool {
        self.encoder.lookup(assumption).is_some_and(|lit| self.solver.needed(lit))
    }

    /// The value that the solver itself gave the literal in the last solution, if it needed one.
    pub(crate) fn assigned(&self, lit: Lit) -> Option<bool> {
        self.encoder.lookup(lit).and_then(|lit| self.solver.value(lit))
    }

    /// The value of any literal in the last solution, which lasts until a clause is added.
    /// A leaf that the solver gave no value is false.
    pub(crate) fn value(&self, lit: Lit) -> bool {
        let mut values = self.values.borrow_mut();
        values.resize(self.aig.len(), 0);
        let known = |values: &[u32], lit: Lit| {
            let entry = values[lit.index()];
            (entry >> 1 == self.solutions).then(|| (entry & 1 == 1) != lit.is_negated())
        };
        let mut pending = Vec::new();
        let mut node = lit.node();
        loop {
            let solved = || self.assigned(node.lit());
            let value = match (known(&values, node.lit()).or_else(solved), self.aig.operands(node))
            {
                (Some(value), _) => value,
                (None, None) => false,
                (None, Some([a, b])) => match (known(&values, a), known(&values, b)) {
                    (Some(false), _) | (_, Some(false)) => false,
                    (Some(true), Some(true)) => true,
                    (first, _) => {
                        pending.push(node);
                        node = if first.is_none() { a } else { b }.node();
                        continue;
                    }
                },
            };
            values[node.index()] = self.solutions << 1 | u32::from(value);
            match pending.pop() {
                Some(reader) => node = reader,
                None => return value != lit.is_negated(),
            }
        }
    }

    pub(crate) fn values(&self, lits: &[Lit]) -> Vec<bool> {
        lits.iter().map(|&lit| self.value(lit)).collect()
    }
}
