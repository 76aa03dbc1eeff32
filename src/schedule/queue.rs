//! Which target has the next slice.
//!
//! Targets stand in tiers, which share the time. Within a tier the one that has had the
//! fewest quanta comes first and keeps its core for a whole quantum, so a hard property starves no
//! other, and few targets hold memory at once.

use std::collections::BTreeSet;

use super::policy::Tier;
use crate::Options;

pub(super) type TargetId = usize;

const TIERS: [Tier; 5] = [Tier::Induction, Tier::Group, Tier::Cluster, Tier::Part, Tier::Words];

#[derive(Default)]
struct Rank {
    /// By the number of quanta that they have had.
    waiting: BTreeSet<(u32, TargetId)>,
    active: Vec<TargetId>,
    served: f64,
}

pub(super) struct Queue {
    ranks: [Rank; TIERS.len()],
    rates: [(f64, f64); TIERS.len()],
    /// What the tier that last had a slice had been served.
    clock: f64,
}

impl Queue {
    pub(super) fn new(options: &Options) -> Self {
        let rates = TIERS.map(|tier| (tier.cost(options), tier.refund(options)));
        Self { ranks: Default::default(), rates, clock: 0.0 }
    }

    /// The least served first.
    pub(super) fn tiers(&self) -> [Tier; TIERS.len()] {
        let mut tiers = TIERS;
        tiers.sort_by(|&a, &b| {
            self.ranks[a as usize].served.total_cmp(&self.ranks[b as usize].served)
        });
        tiers
    }

    pub(super) fn active(&self, tier: Tier) -> &[TargetId] {
        &self.ranks[tier as usize].active
    }

    pub(super) fn push(&mut self, tier: Tier, quanta: u32, target: TargetId) {
        let rank = &mut self.ranks[tier as usize];
        if rank.waiting.is_empty() && rank.active.is_empty() {
            // A tier saves nothing up while it has no work.
            rank.served = rank.served.max(self.clock);
        }
        rank.active.retain(|&other| other != target);
        rank.waiting.insert((quanta, target));
    }

    /// Makes the next waiting target active.
    pub(super) fn activate(&mut self, tier: Tier) -> Option<TargetId> {
        let rank = &mut self.ranks[tier as usize];
        let (_, target) = rank.waiting.pop_first()?;
        rank.active.push(target);
        Some(target)
    }

    pub(super) fn remove(&mut self, tier: Tier, quanta: u32, target: TargetId) {
        let rank = &mut self.ranks[tier as usize];
        rank.active.retain(|&other| other != target);
        rank.waiting.remove(&(quanta, target));
    }

    pub(super) fn charge(&mut self, tier: Tier, used: f64) {
        let rank = &mut self.ranks[tier as usize];
        self.clock = rank.served;
        rank.served += used * self.rates[tier as usize].0;
    }

    pub(super) fn refund(&mut self, tier: Tier, used: u64) {
        self.ranks[tier as usize].served -= used as f64 * self.rates[tier as usize].1;
    }
}
