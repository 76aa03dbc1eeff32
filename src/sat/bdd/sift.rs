//! Sifting: each group of variables is moved through the order, and left where the diagrams are
//! smallest (Rudell, "Dynamic Variable Ordering for Ordered Binary Decision Diagrams").
//!
//! Every vertex keeps its function, so the edges that others hold stay valid.

use super::table::{Edge, Table, Vertex};
use crate::sat::{Effort, Stopped};

/// A group turns back once the diagrams have grown by one part in this many.
const TOLERANCE: usize = 8;

pub(super) struct Sifter<'a> {
    pub(super) table: &'a mut Table,
    /// The runs of variables that stay together, from the top, each as its first and its length.
    pub(super) groups: &'a mut Vec<(u32, usize)>,
    pub(super) references: Vec<u32>,
    pub(super) effort: &'a Effort,
}

impl Sifter<'_> {
    /// Sifts the groups, the largest first.
    pub(super) fn sift(&mut self) -> Result<(), Stopped> {
        let size = |&(first, length): &(u32, usize)| {
            (first..).take(length).map(|variable| self.table.count_of(variable)).sum::<usize>()
        };
        let mut largest: Vec<_> = self.groups.iter().map(|group| (size(group), *group)).collect();
        largest.sort_unstable_by(|a, b| b.cmp(a));
        // A group with under a quarter of the mean size costs as much to move, and gains little.
        let least = self.table.len() / (4 * largest.len().max(1));
        for (_, group) in largest.into_iter().take_while(|&(size, _)| size > least) {
            let start = self.groups.iter().position(|&other| other == group).unwrap_or(0);
            let (mut place, mut best) = (start, (self.table.len(), start));
            let last = self.groups.len() - 1;
            for end in if 2 * start > last { [last, 0] } else { [0, last] } {
                self.travel(&mut place, start)?;
                while place != end && self.table.len() <= best.0 + best.0 / TOLERANCE {
                    self.advance(&mut place, end)?;
                    if self.table.len() < best.0 {
                        best = (self.table.len(), place);
                    }
                }
            }
            self.travel(&mut place, best.1)?;
        }
        Ok(())
    }

    fn travel(&mut self, place: &mut usize, goal: usize) -> Result<(), Stopped> {
        while *place != goal {
            self.advance(place, goal)?;
        }
        Ok(())
    }

    /// Moves the group at `place` past one other, towards `goal`.
    fn advance(&mut self, place: &mut usize, goal: usize) -> Result<(), Stopped> {
        let next = if goal > *place { *place + 1 } else { *place - 1 };
        let upper = next.min(std::mem::replace(place, next));
        let [(first, above), (_, below)] = [self.groups[upper], self.groups[upper + 1]];
        let top = self.table.levels[first as usize] as usize;
        let levels = (top..top + below).flat_map(|level| (level..level + above).rev());
        let work = levels.map(|level| self.swap(level)).sum();
        self.groups.swap(upper, upper + 1);
        self.effort.spend(work)
    }

    /// Exchanges the variables at this level and the next. Returns the work.
    fn swap(&mut self, level: usize) -> u64 {
        let (upper, lower) = (self.table.order[level], self.table.order[level + 1]);
        let mut work = 5 + self.table.count_of(upper);
        let reads_lower = |at: u32, vertices: &[Vertex]| {
            let edges = vertices[at as usize].edges;
            edges.iter().any(|&edge| vertices[edge as usize >> 1].variable == lower)
        };
        let moved = self.table.extract(upper, reads_lower);
        for &at in &moved {
            let old = self.table.vertices[at as usize].edges;
            let [low, high] = old.map(|edge| self.table.cofactors(edge, lower));
            let new = [0, 1].map(|value| self.refer_to(upper, [low[value], high[value]]));
            old.iter().for_each(|&edge| self.references[edge as usize >> 1] -= 1);
            self.table.enter(at, lower, new);
        }
        if !moved.is_empty() {
            work += 5 * moved.len() + self.table.count_of(lower);
            self.table.sweep(lower, &mut self.references);
        }
        self.table.order.swap(level, level + 1);
        self.table.levels.swap(upper as usize, lower as usize);
        work as u64
    }

    fn refer_to(&mut self, variable: u32, edges: [Edge; 2]) -> Edge {
        let before = self.table.len();
        let edge = self.table.join(variable, edges);
        self.references.resize(self.table.vertices.len(), 0);
        let is_new = self.table.len() > before;
        for &referred in edges.iter().filter(|_| is_new).chain([&edge]) {
            self.references[referred as usize >> 1] += 1;
        }
        edge
    }
}
