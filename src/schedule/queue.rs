//! Which target has the next slice.
//!
//! Targets stand in four tiers, which share the time. Within a tier the one that has had the
//! fewest quanta comes first and keeps its core for a whole quantum, so a hard property starves no
//! other, and few targets hold memory at once.

use std::collections::BTreeSet;

use crate::Options;

pub(super) type TargetId = usize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tier {
    /// All the properties of a group, for joint induction alone.
    Induction,
    /// All the properties of a group.
    Group,
    /// Those with like cones, where a group falls apart.
    Cluster,
    /// A few, or one, of some that were too hard together.
    Part,
}

const TIERS: [Tier; 4] = [Tier::Induction, Tier::Group, Tier::Cluster, Tier::Part];

impl Tier {
    /// What a unit of time counts against the tier, and how much of that an answer takes back.
    /// Assertions that come with a depth for induction are written to help each other, so joint
    /// induction then gets over a core of two. Parts get little unless they succeed, and in a
    /// bounded check they would mostly repeat the bounded checking of the whole.
    fn cost_and_refund(self, options: &Options) -> (f64, f64) {
        let has_depth = options.depth.is_some();
        match self {
            Self::Induction if has_depth => (4.0, 0.0),
            Self::Induction if options.induction_depth.is_some() => (0.35, 0.0),
            Self::Induction => (0.7, 0.0),
            Self::Group => (1.0, 0.0),
            Self::Cluster => (1.0, 1.0),
            Self::Part if has_depth => (12.0, 0.0),
            Self::Part => (3.0, 2.0),
        }
    }
}

#[derive(Default)]
struct Lane {
    /// By the number of quanta that they have had.
    waiting: BTreeSet<(u32, TargetId)>,
    active: Vec<TargetId>,
    served: f64,
}

pub(super) struct Queue {
    lanes: [Lane; 4],
    rates: [(f64, f64); 4],
    /// What the tier that last had a slice had been served.
    clock: f64,
}

impl Queue {
    pub(super) fn new(options: &Options) -> Self {
        let rates = TIERS.map(|tier| tier.cost_and_refund(options));
        Self { lanes: Default::default(), rates, clock: 0.0 }
    }

    /// The least served first.
    pub(super) fn tiers(&self) -> [Tier; 4] {
        let mut tiers = TIERS;
        tiers.sort_by(|&a, &b| {
            self.lanes[a as usize].served.total_cmp(&self.lanes[b as usize].served)
        });
        tiers
    }

    pub(super) fn active(&self, tier: Tier) -> &[TargetId] {
        &self.lanes[tier as usize].active
    }

    pub(super) fn push(&mut self, tier: Tier, quanta: u32, target: TargetId) {
        let lane = &mut self.lanes[tier as usize];
        if lane.waiting.is_empty() && lane.active.is_empty() {
            // A tier saves nothing up while it has no work.
            lane.served = lane.served.max(self.clock);
        }
        lane.active.retain(|&other| other != target);
        lane.waiting.insert((quanta, target));
    }

    /// Makes the next waiting target active.
    pub(super) fn activate(&mut self, tier: Tier) -> Option<TargetId> {
        let lane = &mut self.lanes[tier as usize];
        let (_, target) = lane.waiting.pop_first()?;
        lane.active.push(target);
        Some(target)
    }

    pub(super) fn remove(&mut self, tier: Tier, quanta: u32, target: TargetId) {
        let lane = &mut self.lanes[tier as usize];
        lane.active.retain(|&other| other != target);
        lane.waiting.remove(&(quanta, target));
    }

    pub(super) fn charge(&mut self, tier: Tier, used: f64) {
        let lane = &mut self.lanes[tier as usize];
        self.clock = lane.served;
        lane.served += used * self.rates[tier as usize].0;
    }

    pub(super) fn refund(&mut self, tier: Tier, used: u64) {
        self.lanes[tier as usize].served -= used as f64 * self.rates[tier as usize].1;
    }
}
