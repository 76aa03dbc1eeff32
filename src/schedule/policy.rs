//! Who gets the time. Every rule that shares it out is here, but for the weights of the
//! [line-up](super::lineup) and the [allowance of memory](super::memory).
//!
//! Time is shared at two levels. The [tiers](Tier) of targets share the cores, and within a tier a
//! target keeps its core for a [quantum]. The workers of a target share that by their weights, each
//! multiplied by its [promise] and divided by its [burden]. The [leads] of a job get slices besides.
//!
//! Times are in units of work, of which a core does about [`SECOND`] in a second.

use crate::Options;
use crate::stress::shrunk;
use crate::worker::{Checks, Milestone};

pub(super) const SECOND: u64 = 100_000_000;
const MILLISECOND: u64 = SECOND / 1000;
/// Ten seconds on two cores, which most runs do not outlast.
pub(super) const SHORT_RUN: u64 = 20 * SECOND;
/// A system of more nodes is as large as a processor.
pub(super) const LARGE: usize = 50_000;

/// How long a task runs before it is suspended. A switch then costs a few parts in a thousand.
pub(super) const SLICE: u64 = 15 * MILLISECOND;
/// The workers on words start only after this, since most jobs have ended by then.
pub(crate) const WORK_BEFORE_WORDS: u64 = 30 * MILLISECOND;
/// Variants start only after this, so that an easy model takes few cores and tokens.
pub(super) const WORK_BEFORE_VARIANTS: u64 = 100 * MILLISECOND;

/// Under stress, a shorter slice would leave a run no time between its switches and their delays.
const LEAST_SLICE: u64 = MILLISECOND / 50;

/// A worker's first slices are shorter, so that every worker starts soon.
pub(super) fn slice(used: u64) -> u64 {
    used.max(shrunk(MILLISECOND)).min(shrunk(SLICE)).max(LEAST_SLICE)
}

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
    /// All the properties, for the workers on words.
    Words,
}

impl Tier {
    /// What a unit of time counts against the tier.
    pub(super) fn cost(self, options: &Options) -> f64 {
        match (self, options.depth, options.induction_depth) {
            // With a depth, both would mostly repeat the bounded checking of the whole.
            (Self::Induction, Some(_), _) => 4.0,
            (Self::Part, Some(_), _) => 12.0,
            // Assertions that come with this hint were written to help each other.
            (Self::Induction, _, Some(_)) => 0.35,
            (Self::Induction, ..) => 0.7,
            (Self::Part, ..) => 3.0,
            (Self::Group | Self::Cluster | Self::Words, ..) => 1.0,
        }
    }

    /// How much of that an answer takes back, so that small targets run for as long as they succeed.
    pub(super) fn refund(self, options: &Options) -> f64 {
        match (self, options.depth) {
            (Self::Cluster, _) => 1.0,
            (Self::Part, None) => 2.0,
            _ => 0.0,
        }
    }
}

/// Most properties are decided within this.
const FIRST_QUANTUM: u64 = 300 * MILLISECOND;

/// Each is twice the one before, so that an eviction wastes at most what the next one gives. Every
/// query costs more in a large cone.
pub(super) fn quantum(nodes: usize, quanta_before: u32) -> u64 {
    (shrunk(FIRST_QUANTUM) * (1 + nodes as u64 / 8_000)) << quanta_before.min(20)
}

/// What a new group has before its cones are compared. Joint induction takes out the easy members
/// in that time.
pub(super) fn head_start(nodes: usize) -> u64 {
    shrunk(FIRST_QUANTUM) / 30 + shrunk(100) * nodes as u64
}

/// The cost of joint induction on one property, which has nothing to join. Unless a depth was given
/// for it, it succeeds soon or not at all.
pub(super) fn cost_of_lone_induction(fruitless: u64, options: &Options) -> f64 {
    let waited = if options.induction_depth.is_some() { 0 } else { fruitless };
    4.0 * (1.0 + waited as f64 / (2 * FIRST_QUANTUM) as f64)
}

/// Whether a target with arrays, which can only find failures, has had enough beside one without.
/// Each has had so much time since its last answer.
pub(super) fn arrays_yield(promise: f64, own: u64, other: u64) -> bool {
    promise < 0.55 && own as f64 > promise * other as f64
}

/// The part of its weight that is left to a search for failures, if the same search runs on an
/// encoding with memories as memories.
pub(super) const SHARE_OF_A_TWIN: f64 = 0.25;

/// What a worker must have been owed before it starts: about the cost of its own copy of the system.
pub(super) fn entry_fee(nodes: usize) -> u64 {
    120 * nodes.saturating_sub(LARGE) as u64
}

/// What it costs the scheduler's own thread to cut a target out of a system of so many nodes. No
/// answer takes this back, or thousands of tiny clusters would starve the induction that proves them all.
pub(super) fn cost_of_going_live(nodes: usize) -> f64 {
    20.0 * nodes as f64
}

/// The weight of the passes, as a part of that of all workers. Bounded checking folds much by itself,
/// and loses most by starting again. On a large system they run out of their budgets before they
/// merge much.
pub(super) fn share_of_the_passes(nodes: usize, options: &Options) -> f64 {
    let usual = if options.depth.is_some() { 0.15 } else { 1.0 };
    usual / (1.0 + nodes.saturating_sub(LARGE) as f64 / (2 * LARGE) as f64)
}

/// What the scheduler knows of a worker.
pub(super) struct Circumstances {
    pub(super) used: u64,
    pub(super) nodes: usize,
    pub(super) safe_steps: usize,
    /// See [`is_job`]. Designs that people have written gain most from words, and competition models least.
    pub(super) is_job: bool,
}

const PATIENCE_WITH_PRODUCTS: u64 = 3 * SECOND;

/// What a worker's weight is multiplied by, from this milestone to its next.
pub(super) fn promise(milestone: Milestone, own: &Circumstances) -> f64 {
    match milestone {
        // Few proofs need over 14 steps. A solution mostly comes soon, so the first queries that have
        // none yet are a good sign.
        Milestone::Induction { steps, hard_query } => {
            let hope = if hard_query.is_some_and(|number| number <= 4) { 2.0 } else { 1.0 };
            hope * 14.0 / steps.max(14) as f64
        }
        // It ends in a verdict either way.
        Milestone::BaseCase => 8.0,
        // One that keeps nearly everything repeats plain IC3, and one that stays tiny beats it.
        Milestone::Abstraction { kept, all, .. } if 10 * (all - kept) < all => 0.1,
        Milestone::Abstraction { kept, all, refinements: 3.. } if 20 * kept < all => 3.0,
        Milestone::Hunt { step, restarts } => 1.0 / (1 + restarts / 6) as f64 / doubt(step),
        // A processor gives a corpus of 300, and a design with little control hardly any. Most
        // failures come within 12,000 steps, of which a design of over 70,000 nodes gets too few.
        Milestone::Fuzzing { steps, corpus } => {
            let richness = corpus.map_or(0.5, |corpus| (corpus as f64 / 100.0).min(3.0));
            let freshness = (12_000.0 / steps as f64).min(1.0);
            let slowness = (own.nodes as f64 / 70_000.0).max(1.0).powi(2);
            (richness * freshness / slowness / doubt(own.safe_steps)).max(0.1)
        }
        // Levels that have stopped growing soon end. That closes a small controller sooner than IC3.
        Milestone::Level { states: ..400_000, last, next } if next <= last * 9 / 8 => {
            if own.used < 200 * MILLISECOND { 16.0 } else { 4.0 }
        }
        // It is most likely counting towards a deep failure, which no other worker reaches soon.
        Milestone::Climb { depth: 16.. } if own.used < 3 * SECOND => 30.0,
        Milestone::Lemmas { has_a_lead: true } => 4.0,
        // It finds such failures within its first tenths of a second, and nothing else does.
        Milestone::Reusing if own.is_job => 60.0,
        Milestone::Reusing => 8.0,
        Milestone::Equations { states: ..5_000 } | Milestone::Checks(Checks::Advancing) => 8.0,
        Milestone::Checks(Checks::Open) if own.used < 600 * MILLISECOND => 4.0,
        Milestone::Checks(Checks::GivenUp) => 0.4,
        _ => 1.0,
    }
}

/// The work of a worker after which its promise has fallen to half.
pub(super) fn patience(milestone: Milestone, own: &Circumstances) -> f64 {
    match milestone {
        // Nothing else proves a product. Sums are in most designs, and mostly easy for a solver.
        Milestone::Algebra { has_products: true } => PATIENCE_WITH_PRODUCTS as f64,
        Milestone::Algebra { .. } => (SECOND / 10) as f64,
        Milestone::Lemmas { has_a_lead: true } => SECOND as f64,
        Milestone::Lemmas { .. } if own.is_job => (SECOND / 2) as f64,
        Milestone::Lemmas { .. } => (SECOND / 50) as f64,
        Milestone::Reusing => (SECOND / 25) as f64,
        _ => f64::INFINITY,
    }
}

/// Whether the user has said how deep to check, or to try induction, as a SymbiYosys job does.
pub(super) fn is_job(options: &Options) -> bool {
    options.depth.or(options.induction_depth).is_some()
}

/// What makes a worker a [lead](super::leads).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lead {
    /// It checks the steps up to the depth, or to the hint.
    Bound,
    Proof,
    /// It checks the base case of a proof, which a [`Self::Bound`] would only repeat.
    Base,
}

/// Whether a worker is a lead, from this milestone to its next.
pub(super) fn lead(milestone: Milestone, own: &Circumstances) -> Option<Lead> {
    match milestone {
        Milestone::WithinHint => Some(Lead::Proof),
        Milestone::BaseWithinHint => Some(Lead::Base),
        Milestone::Algebra { has_products: true } if own.used < PATIENCE_WITH_PRODUCTS => {
            Some(Lead::Proof)
        }
        _ => None,
    }
}

/// Whether the steps that a job names are still to be checked.
pub(super) fn is_bound_open(options: &Options, safe_steps: usize) -> bool {
    options.depth.or(options.induction_depth).is_some_and(|bound| safe_steps < bound)
}

/// The part of all work so far that is due to the leads and their helpers. A bounded check always
/// ends, while induction may be a long search for a counterexample.
pub(super) fn share_of_the_leads(work: u64, options: &Options) -> f64 {
    let (most, half_way) =
        if options.depth.is_some() { (0.95, SECOND / 2) } else { (0.85, 5 * SECOND) };
    most * work as f64 / (work + shrunk(half_way)) as f64
}

/// Starting again on a smaller system is not worth more of a lead's work than this.
pub(super) const MOST_WORK_TO_REPEAT: u64 = SECOND;

/// From 1 to 16. A design that is safe for many more than 16 steps is likely to be safe.
fn doubt(safe_steps: usize) -> f64 {
    (safe_steps as f64 / 16.0).clamp(1.0, 4.0).powi(2)
}

/// What a worker's weight is divided by, after so much work of the whole run. It is 2 at 150 MB, or
/// at 50 MB for each unit of weight, which keeps a short run under a gigabyte. Those sizes grow
/// with a long run, or it would starve the deep searches that it is for.
pub(super) fn burden(bytes: u64, weight: f64, work: u64) -> f64 {
    let length = (work as f64 / SHORT_RUN as f64).max(1.0).sqrt();
    1.0 + (bytes as f64 / (length * 150e6_f64.max(50e6 * weight))).powi(3)
}

/// The work of the run before which a worker that was put aside does not start again while memory is
/// short. A job's allowance does not grow, so it would only be put aside again.
pub(super) fn return_to_a_crowd(put_aside_at: u64, options: &Options) -> u64 {
    if is_job(options) { 3 * put_aside_at } else { 0 }
}

/// Whether a worker has gone without progress for long, and for most of its time. That halves its weight.
pub(super) fn is_stalled(used: u64, used_at_progress: u64) -> bool {
    used - used_at_progress > (3 * SECOND).max(3 * used_at_progress)
}
