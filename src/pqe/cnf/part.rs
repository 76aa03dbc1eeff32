//! A solver that holds some of a matrix.

use rustc_hash::{FxHashMap, FxHashSet};

use super::matrix::Matrix;
use crate::circuit::{Lit, Node};
use crate::sat::{Effort, SatLit, Solver};

pub(super) struct Part<'a, S> {
    matrix: &'a Matrix,
    pub(super) solver: S,
    /// The variables of its clauses, in the order in which they came.
    pub(super) variables: Vec<Node>,
    encoded: FxHashMap<Node, SatLit>,
    pub(super) loaded: FxHashSet<usize>,
    buffer: Vec<SatLit>,
}

impl<'a, S: Solver> Part<'a, S> {
    pub(super) fn new(matrix: &'a Matrix, effort: &Effort) -> Self {
        let (variables, encoded, loaded, buffer) = Default::default();
        Self { matrix, solver: S::new(effort), variables, encoded, loaded, buffer }
    }

    pub(super) fn encode(&mut self, lit: Lit) -> SatLit {
        let variable = self.encoded.entry(lit.node()).or_insert_with(|| {
            self.variables.push(lit.node());
            self.solver.new_variable()
        });
        variable.negate_if(lit.is_negated())
    }

    pub(super) fn add_clause(&mut self, clause: &[Lit]) {
        let mut buffer = std::mem::take(&mut self.buffer);
        buffer.clear();
        buffer.extend(clause.iter().map(|&lit| self.encode(lit)));
        self.solver.add_clause(&buffer);
        self.buffer = buffer;
    }

    pub(super) fn load(&mut self, clauses: impl Iterator<Item = usize>) {
        for clause in clauses {
            if self.loaded.insert(clause) {
                self.add_clause(self.matrix.clause(clause));
            }
        }
    }

    /// The literal of a variable that is true in the last solution, if the part has the variable.
    pub(super) fn solved(&self, variable: Node) -> Option<Lit> {
        let value = self.solver.value(*self.encoded.get(&variable)?);
        Some(variable.lit().equals(value == Some(true)))
    }
}
