//! A hard query as a queue of pieces, which one solver or several may work off.
//!
//! At first each goal is a piece. A piece has a budget, so that a hard refutation hides no easy
//! solution, and goes to the back with a larger one when that runs out. A goal mostly says that two
//! words differ, so a piece that stays hard is split into one for each bit.

use std::collections::VecDeque;

use super::Cancel;
use crate::circuit::{Aig, Lit};
use crate::stress::{self, Mechanism, shrunk};

/// A piece that outlasts this budget is split. An easier one takes less time than its bits.
const BUDGET_BEFORE_SPLIT: u64 = 300_000_000;
/// Fewer alternatives than this are mostly control.
const LEAST_ALTERNATIVES: usize = 4;

#[derive(Clone)]
pub(super) struct Piece {
    /// The position of its goal in the query.
    pub(super) goal: usize,
    /// The assumption, the goal, and the alternative that was taken in each split.
    pub(super) cube: Vec<Lit>,
    pub(super) budget: u64,
    /// On once it has left the queue.
    pub(super) gone: Cancel,
    takers: usize,
}

#[derive(Default)]
pub(super) struct Pieces {
    open: VecDeque<Piece>,
    /// The goals whose last piece has been refuted, until the lead takes note.
    pub(super) refuted: Vec<usize>,
    /// A cube and a value for each leaf, which a helper has found to meet the formula.
    pub(super) solution: Option<Vec<Lit>>,
}

impl Piece {
    fn new(goal: usize, cube: Vec<Lit>, budget: u64) -> Self {
        Self { goal, cube, budget, gone: Cancel::new(), takers: 0 }
    }

    /// Pieces that cover this one, if its last literal needs one of many alternatives.
    fn parts(&self, aig: &Aig) -> Option<Vec<Self>> {
        let (_, widest) = aig.widest_disjunction(*self.cube.last()?)?;
        let part =
            |&lit: &Lit| Self::new(self.goal, [&self.cube[..], &[lit]].concat(), self.budget);
        (widest.len() >= shrunk(LEAST_ALTERNATIVES).max(2))
            .then(|| widest.iter().map(part).collect())
    }
}

impl Pieces {
    pub(super) fn new(cubes: Vec<(usize, Vec<Lit>)>, budget: u64) -> Self {
        let open = cubes.into_iter().map(|(goal, cube)| Piece::new(goal, cube, budget)).collect();
        Self { open, ..Self::default() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.open.is_empty()
    }

    /// The first piece that nobody works on. If there is none, two may race for one, since
    /// its bits take longer than it. A third splits it.
    pub(super) fn take(&mut self, aig: &Aig) -> Option<Piece> {
        let is_full =
            |piece: &Piece| piece.takers > usize::from(piece.budget < shrunk(BUDGET_BEFORE_SPLIT));
        if self.open.iter().all(is_full) {
            (0..self.open.len()).find(|&at| self.split(at, aig));
        }
        let piece = self.open.iter_mut().min_by_key(|piece| piece.takers)?;
        piece.takers += 1;
        Some(piece.clone())
    }

    /// After a piece has outlasted its budget.
    pub(super) fn put_back(&mut self, piece: &Piece, aig: &Aig) {
        let Some(mut own) = self.place(piece).and_then(|at| self.open.remove(at)) else { return };
        own.takers -= 1;
        self.open.push_back(own);
        let last = self.open.len() - 1;
        if piece.budget < shrunk(BUDGET_BEFORE_SPLIT) || !self.split(last, aig) {
            self.open[last].budget = piece.budget.saturating_mul(4);
        }
    }

    /// Takes out a piece that has no solution, and any parts of it.
    pub(super) fn refute(&mut self, piece: &Piece) {
        let is_left = |pieces: &Self| pieces.open.iter().any(|own| own.goal == piece.goal);
        let was_left = is_left(self);
        self.remove(|own| own.goal == piece.goal && own.cube.starts_with(&piece.cube));
        if was_left && !is_left(self) {
            self.refuted.push(piece.goal);
        }
    }

    /// Takes a helper's solution of a piece, which ends all others, unless its goal has been dropped.
    pub(super) fn solve(&mut self, piece: &Piece, leaves: Vec<Lit>) {
        if self.open.iter().any(|own| own.goal == piece.goal) {
            self.solution = Some([piece.cube.clone(), leaves].concat());
            self.remove(|_| true);
        }
    }

    pub(super) fn remove(&mut self, is_meant: impl Fn(&Piece) -> bool) {
        self.open.iter().filter(|piece| is_meant(piece)).for_each(|piece| piece.gone.cancel());
        self.open.retain(|piece| !is_meant(piece));
    }

    fn place(&self, piece: &Piece) -> Option<usize> {
        self.open.iter().position(|own| own.goal == piece.goal && own.cube == piece.cube)
    }

    fn split(&mut self, at: usize, aig: &Aig) -> bool {
        let Some(parts) = self.open[at].parts(aig) else { return false };
        stress::note(Mechanism::SplitGoal);
        self.open.remove(at).into_iter().for_each(|whole| whole.gone.cancel());
        self.open.extend(parts);
        true
    }
}
