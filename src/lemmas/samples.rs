//! The values of some conditions in states that are taken to be reachable.

use rustc_hash::FxHashSet;

use crate::sat::{Effort, Stopped};

/// Conditions by position, each with a value.
pub(super) type Cube = Vec<(usize, bool)>;

pub(super) struct Samples {
    /// For each condition, one bit for each sample.
    columns: Vec<Vec<u64>>,
    /// A hash of each. Two samples with one hash only make the guesses worse.
    seen: FxHashSet<u64>,
    count: usize,
}

impl Samples {
    pub(super) fn new(conditions: usize) -> Self {
        Self { columns: vec![Vec::new(); conditions], seen: FxHashSet::default(), count: 0 }
    }

    pub(super) fn len(&self) -> usize {
        self.count
    }

    pub(super) fn add(&mut self, state: &[bool]) {
        let (word, bit) = (self.count / 64, self.count % 64);
        for (column, &value) in self.columns.iter_mut().zip(state) {
            column.resize(word + 1, 0);
            column[word] |= u64::from(value) << bit;
        }
        self.count += 1;
    }

    /// Adds the new ones among some of 64 states, given each condition's values in them.
    pub(super) fn add_lanes(&mut self, values: &[u64], lanes: u64) {
        for lane in (0..64).filter(|lane| lanes >> lane & 1 == 1) {
            let word =
                |some: &[u64]| some.iter().fold(0u64, |word, own| word << 1 | own >> lane & 1);
            let hash = values.chunks(64).fold(0u64, |hash, some| {
                (hash.rotate_left(29) ^ word(some)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
            });
            if self.seen.insert(hash) {
                self.add(&Vec::from_iter(values.iter().map(|own| own >> lane & 1 == 1)));
            }
        }
    }

    /// The samples in a word that agree with a literal.
    fn agreeing(&self, (at, value): (usize, bool), word: usize) -> u64 {
        self.columns[at][word] ^ u64::from(value).wrapping_sub(1)
    }

    /// The words that have samples, with a bit for each.
    fn all(&self) -> Vec<(usize, u64)> {
        let word = |at: usize| (at, u64::MAX >> (64 * (at + 1)).saturating_sub(self.count));
        (0..self.count.div_ceil(64)).map(word).collect()
    }

    fn narrow(&self, left: &mut Vec<(usize, u64)>, literal: (usize, bool)) {
        left.retain_mut(|(word, bits)| {
            *bits &= self.agreeing(literal, *word);
            *bits != 0
        });
    }

    fn count(&self, left: &[(usize, u64)], literal: (usize, bool)) -> u32 {
        left.iter().map(|&(word, bits)| (bits & self.agreeing(literal, word)).count_ones()).sum()
    }

    /// The samples that have all these literals.
    fn having(&self, literals: impl IntoIterator<Item = (usize, bool)>) -> Vec<(usize, u64)> {
        let mut left = self.all();
        literals.into_iter().for_each(|own| self.narrow(&mut left, own));
        left
    }

    pub(super) fn has(&self, literals: &Cube) -> bool {
        !self.having(literals.iter().copied()).is_empty()
    }

    /// A part of a cube that no sample has, though chance alone would give it many.
    pub(super) fn separate(
        &self,
        literals: &Cube,
        longest: usize,
        effort: &Effort,
    ) -> Result<Option<Cube>, Stopped> {
        if self.has(literals) {
            return Ok(None);
        }
        let all = self.all();
        let shares = Vec::from_iter(
            literals.iter().map(|&own| f64::from(self.count(&all, own)) / self.count.max(1) as f64),
        );
        if let Some(at) = shares.iter().position(|&own| own == 0.0) {
            return Ok(Some(vec![literals[at]]));
        }
        let mut best: Option<(Cube, f64)> = None;
        for seed in 0..literals.len() {
            let (mut chosen, mut left) = (vec![seed], self.having([literals[seed]]));
            while !left.is_empty() && chosen.len() < longest + 2 {
                effort.spend((left.len() * literals.len() / 3) as u64)?;
                let size: u32 = left.iter().map(|own| own.1.count_ones()).sum();
                if best.as_ref().is_some_and(|own| f64::from(size) < own.1) {
                    break;
                }
                // The one that is rarest among those that are left, for how common it is in all.
                let surprise =
                    |at: usize| (f64::from(self.count(&left, literals[at])) + 0.5) / shares[at];
                let others = (0..literals.len())
                    .filter(|at| !chosen.contains(at))
                    .map(|at| (surprise(at), at));
                let Some((_, next)) = others.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
                self.narrow(&mut left, literals[next]);
                chosen.push(next);
            }
            if !left.is_empty() {
                continue;
            }
            chosen.sort_by(|&a, &b| shares[a].total_cmp(&shares[b]));
            let without = |chosen: &[usize], tried: usize| {
                self.having(chosen.iter().filter(|&&at| at != tried).map(|&at| literals[at]))
            };
            for tried in chosen.clone() {
                if without(&chosen, tried).is_empty() {
                    chosen.retain(|&at| at != tried);
                }
            }
            let expected = |&at: &usize| {
                shares[at]
                    * f64::from(
                        without(&chosen, at).iter().map(|own| own.1.count_ones()).sum::<u32>(),
                    )
            };
            let expected = chosen.iter().map(expected).fold(f64::MAX, f64::min);
            if chosen.len() <= longest && best.as_ref().is_none_or(|own| own.1 < expected) {
                chosen.sort_unstable();
                best = Some((chosen.iter().map(|&at| literals[at]).collect(), expected));
            }
        }
        Ok(best.map(|(cube, _)| cube))
    }
}
