//! The proposer, its plugs, and the loop.

use rustc_hash::{FxHashMap, FxHashSet};

use super::checker::{Verdict, check_nearby, check_whole};
use super::matrix::Matrix;
use super::part::Part;
use crate::circuit::{Lit, Node};
use crate::pqe::Plugs;
use crate::sat::{Effort, Focused, SatLit, Sink, Solver, Stopped};

/// The clauses that the proposer starts with. Fewer would cost more proposals than they save.
const FIRST_CLAUSES: usize = 500;

/// Finds solutions of ¬A and of the clauses of B that are nearest to A. Those may be no solutions
/// of B, but a repair is sound wherever it works, and it has all of B before a clause is given out.
struct Proposer<'a> {
    matrix: &'a Matrix,
    part: Part<'a, Focused>,
    /// It has all clauses of this many of its variables.
    surrounded: usize,
    /// For each clause that a plug has named, a literal that implies that it is false.
    falsifiers: FxHashMap<Vec<Lit>, SatLit>,
}

pub(super) fn take_out(
    matrix: &Matrix,
    plugs: Plugs,
    effort: &Effort,
    mut found: impl FnMut(&[Lit]),
) -> Result<(), Stopped> {
    let (mut proposer, mut whole) = (Proposer::new(matrix, effort), None);
    proposer.widen(if plugs == Plugs::Repairs { FIRST_CLAUSES } else { usize::MAX });
    while proposer.part.solver.solve(&[])? {
        let proposal = |variable| proposer.part.solved(variable);
        let verdict = match check_nearby(matrix, &proposal, effort)? {
            Some(verdict) => verdict,
            None if proposer.is_whole() => {
                let whole = whole.get_or_insert_with(|| {
                    let mut whole = Part::new(matrix, effort);
                    whole.load(0..matrix.len());
                    whole
                });
                check_whole(matrix, whole, &proposal, effort)?
            }
            None => Verdict::TooNarrow,
        };
        match verdict {
            Verdict::Repaired(repair) => proposer.plug(plugs, &repair),
            Verdict::Excluded(clause) if proposer.is_whole() => {
                found(&clause);
                proposer.part.add_clause(&clause);
            }
            Verdict::Excluded(_) => proposer.widen(usize::MAX),
            Verdict::TooNarrow => proposer.widen(4 * proposer.part.loaded.len()),
        }
    }
    Ok(())
}

impl<'a> Proposer<'a> {
    fn new(matrix: &'a Matrix, effort: &Effort) -> Self {
        let (part, falsifiers) = (Part::new(matrix, effort), FxHashMap::default());
        let mut this = Self { matrix, part, surrounded: 0, falsifiers };
        this.part.loaded.extend(matrix.taken.clone());
        this.require_one_false(matrix.taken.clone().map(|clause| matrix.clause(clause).to_vec()));
        this
    }

    fn is_whole(&self) -> bool {
        self.part.loaded.len() == self.matrix.len()
    }

    /// Loads the nearest clauses, until it has so many.
    fn widen(&mut self, clauses: usize) {
        while self.part.loaded.len() < clauses && !self.is_whole() {
            match self.part.variables.get(self.surrounded) {
                Some(&variable) => self.part.load(self.matrix.clauses_with(variable)),
                None => self.part.load(0..self.matrix.len()),
            }
            self.surrounded += 1;
        }
    }

    fn require_one_false(&mut self, clauses: impl Iterator<Item = Vec<Lit>>) {
        let mut any: Vec<SatLit> = clauses.map(|clause| self.falsifier(clause)).collect();
        any.sort_unstable();
        any.dedup();
        self.part.solver.add_clause(&any);
    }

    fn falsifier(&mut self, clause: Vec<Lit>) -> SatLit {
        if let [only] = clause[..] {
            return self.part.encode(!only);
        }
        *self.falsifiers.entry(clause).or_insert_with_key(|clause| {
            let is_false = self.part.solver.new_variable();
            for &lit in clause {
                let lit = self.part.encode(lit);
                self.part.solver.add_clause(&[!is_false, !lit]);
            }
            is_false
        })
    }

    /// Rules out the last proposal, and others that can be made to satisfy A ∧ B.
    fn plug(&mut self, kind: Plugs, repair: &[Lit]) {
        let matrix = self.matrix;
        let is_free = |variable: &Node| matrix.is_free[variable.index()];
        let mut made_true: FxHashSet<Lit> = repair.iter().copied().collect();
        if kind == Plugs::Repairs {
            let touched = repair.iter().flat_map(|lit| matrix.clauses_with(lit.node()));
            let touched = touched.chain(matrix.taken.clone()).map(|clause| matrix.clause(clause));
            let open = touched.filter(|clause| clause.iter().all(|lit| !made_true.contains(lit)));
            let is_left = |lit: &Lit| !made_true.contains(&!*lit);
            return self.require_one_false(
                open.map(|clause| clause.iter().copied().filter(is_left).collect()),
            );
        }
        let (free, bound): (Vec<Node>, Vec<Node>) = matrix.variables().partition(is_free);
        let mut cube: Vec<Lit> = free.into_iter().filter_map(|own| self.part.solved(own)).collect();
        let unchanged = bound.into_iter().filter_map(|own| self.part.solved(own));
        let unchanged: Vec<Lit> = unchanged.filter(|&lit| !made_true.contains(&!lit)).collect();
        made_true.extend(unchanged.into_iter().chain(cube.iter().copied()));
        cube.retain(|&lit| {
            let has_another = |clause| {
                matrix.clause(clause).iter().any(|other| *other != lit && made_true.contains(other))
            };
            let is_spare = kind == Plugs::Cubes && matrix.clauses_with(lit.node()).all(has_another);
            !(is_spare && made_true.remove(&lit))
        });
        self.require_one_false(cube.into_iter().map(|lit| vec![lit]));
    }
}
