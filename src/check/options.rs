//! What the caller asks of a check.

use crate::engine::Settings;
use crate::pqe::Plugs;
use crate::{Engine, Error, Model, Pushing, Report, Shard};

/// What to check, and how. Start from the default and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The engine. The default runs all of them.
    pub engine: Engine,
    /// Look at steps 0 to `depth - 1` only.
    pub depth: Option<usize>,
    /// Failures in steps 0 to `skip - 1` do not count. Constraints still bind there.
    pub skip: usize,
    /// The indices of the properties to check. Empty means all.
    pub properties: Vec<usize>,
    /// Check only this share of them.
    pub shard: Option<Shard>,
    /// Give every property its own verdict, instead of stopping at the first failure.
    pub keep_going: bool,
    /// The bad signals are goals to reach. This implies `keep_going`.
    pub cover: bool,
    /// An earlier report on the same model. What it settles is not done again.
    pub resume: Option<Report>,
    /// Say that a property holds only after its proof has been checked.
    pub certify: bool,
    /// Keep the proofs, for [`Outcome::certificate`](crate::Outcome::certificate) and
    /// [`Outcome::explanation`](crate::Outcome::explanation).
    pub keep_proofs: bool,
    /// How many threads may work at once. The default is 1, with which a run repeats exactly.
    pub jobs: usize,
    /// The seed of every random choice.
    pub seed: u64,
    /// The bytes that the engines should keep within.
    pub memory: Option<u64>,
    /// Simplify the model first. On by default.
    pub simplify: bool,
    /// How ProveProp pushes clauses.
    pub pushing: Pushing,
    /// How partial quantifier elimination plugs subspaces.
    pub plugs: Plugs,
    #[cfg(test)]
    pub(crate) planted: crate::engine::Planted,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            engine: Engine::default(),
            depth: None,
            skip: 0,
            properties: Vec::new(),
            shard: None,
            keep_going: false,
            cover: false,
            resume: None,
            certify: false,
            keep_proofs: false,
            jobs: 1,
            seed: 0,
            memory: None,
            simplify: true,
            pushing: Pushing::default(),
            plugs: Plugs::default(),
            #[cfg(test)]
            planted: crate::engine::Planted::default(),
        }
    }
}

impl Options {
    pub(super) fn decides_every_property(&self) -> bool {
        self.keep_going || self.cover
    }

    /// The indices of the properties that are asked about, rising.
    pub(super) fn selection(&self, model: &Model) -> Result<Vec<usize>, Error> {
        let mut selected = model.select(&self.properties)?;
        selected.retain(|&index| self.shard.is_none_or(|shard| shard.contains(index)));
        Ok(selected)
    }

    pub(super) fn settings(&self) -> Settings {
        Settings {
            engine: self.engine,
            depth: self.depth,
            jobs: self.jobs.max(1),
            seed: self.seed,
            keep_going: self.decides_every_property(),
            simplify: self.simplify,
            pushing: self.pushing,
            plugs: self.plugs,
            proofs: self.certify || self.keep_proofs,
            memory: self.memory,
            memory_of_others: crate::engine::resident_bytes(),
            patience: None,
            #[cfg(test)]
            planted: self.planted.clone(),
        }
    }
}
