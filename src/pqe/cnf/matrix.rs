//! The clauses of a problem, over variables without gaps, and where each variable occurs.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Unsolved;
use crate::circuit::{Lit, Node};

/// A variable is a [`Node`] from 1 on, though there is no graph. The clauses of A come first.
pub(super) struct Matrix {
    /// For each variable, its number in the problem.
    numbers: Vec<i32>,
    pub(super) is_free: Vec<bool>,
    pub(super) taken: Range<usize>,
    clauses: Lists<Lit>,
    occurrences: Lists<u32>,
}

/// List i is `items[ends[i]..ends[i + 1]]`.
struct Lists<T> {
    items: Vec<T>,
    ends: Vec<usize>,
}

impl<T> Lists<T> {
    fn get(&self, list: usize) -> &[T] {
        &self.items[self.ends[list]..self.ends[list + 1]]
    }
}

impl Matrix {
    pub(super) fn new(
        quantified: &[u32],
        a: &[Vec<i32>],
        b: &[Vec<i32>],
    ) -> Result<Self, Unsolved> {
        let (mut numbers, mut nodes) = (vec![0], FxHashMap::default());
        let mut clauses = Lists { items: Vec::new(), ends: vec![0] };
        for clause in a.iter().chain(b) {
            for &literal in clause {
                let number = literal.checked_abs().filter(|&number| number > 0);
                let number = number.ok_or(Unsolved::NotALiteral(literal))?;
                let node = nodes.entry(number.unsigned_abs()).or_insert_with(|| {
                    numbers.push(number);
                    Node::new(numbers.len() - 1)
                });
                clauses.items.push(node.lit().equals(literal > 0));
            }
            clauses.ends.push(clauses.items.len());
        }
        let mut is_free = vec![true; numbers.len()];
        let bound = quantified.iter().filter_map(|number| nodes.get(number));
        bound.for_each(|node| is_free[node.index()] = false);

        let mut ends = vec![0; numbers.len() + 1];
        clauses.items.iter().for_each(|lit| ends[lit.index()] += 1);
        (1..ends.len()).for_each(|at| ends[at] += ends[at - 1]);
        let mut items = vec![0; clauses.items.len()];
        for clause in (0..a.len() + b.len()).rev() {
            for lit in clauses.get(clause) {
                ends[lit.index()] -= 1;
                items[ends[lit.index()]] = clause as u32;
            }
        }
        Ok(Self {
            numbers,
            is_free,
            taken: 0..a.len(),
            clauses,
            occurrences: Lists { items, ends },
        })
    }

    pub(super) fn len(&self) -> usize {
        self.clauses.ends.len() - 1
    }

    pub(super) fn variables(&self) -> impl Iterator<Item = Node> + use<> {
        (1..self.numbers.len()).map(Node::new)
    }

    pub(super) fn clause(&self, clause: usize) -> &[Lit] {
        self.clauses.get(clause)
    }

    pub(super) fn clauses_with(&self, variable: Node) -> impl Iterator<Item = usize> {
        self.occurrences.get(variable.index()).iter().map(|&clause| clause as usize)
    }

    /// A clause in the problem's numbers, by rising variable.
    pub(super) fn numbered(&self, clause: &[Lit]) -> Vec<i32> {
        let literal = |lit: &Lit| self.numbers[lit.index()] * if lit.is_negated() { -1 } else { 1 };
        let mut literals: Vec<i32> = clause.iter().map(literal).collect();
        literals.sort_unstable_by_key(|literal| literal.abs());
        literals
    }
}
