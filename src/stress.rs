//! For the project's own testers, and no part of the API: a seeded way to run a check in which
//! small models meet the mechanisms that are made for large ones.
//!
//! Under [`Stress`], thresholds and budgets shrink at random, threads are held up at random, and
//! the mechanisms that are reached are counted. No verdict may depend on any of that. Outside it,
//! each function here costs one look at a thread-local.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use clap::ValueEnum;
use fastrand::Rng;

/// By the seed, one in this many of the places where a thread may be held up holds it.
const DELAY_ODDS: [u32; 3] = [2, 6, 30];
const LONGEST_DELAY_MICROSECONDS: u64 = 3_000;

/// Something that a small model does not meet by itself, or seldom.
#[derive(Clone, Copy, Debug, ValueEnum)]
#[allow(missing_docs, reason = "each is named as in the architecture")]
pub enum Mechanism {
    CutPoint,
    CutPointGivenUp,
    FraigingAcrossSteps,
    FraigingUnderClauses,
    SplitQuery,
    AnyBit,
    SplitGoal,
    Helper,
    HelperFindsSolution,
    Cases,
    MootQuery,
    ReadOverWrites,
    NarrowedWord,
    SolvedRelation,
    Refinement,
    SeveralGroups,
    Cluster,
    Part,
    Variant,
    Eviction,
    InductionBeyondDepth,
    DocketSetAside,
    CheckedBound,
    InductionOnWords,
    TermsClosed,
    Lemmas,
    Strengthening,
    Delay,
}

/// A seed, and the counts of the runs under it. Clones share the counts.
#[derive(Clone, Debug)]
pub struct Stress {
    seed: u64,
    counts: Arc<[AtomicU64]>,
}

thread_local! {
    static PRESENT: RefCell<Option<(Stress, Rng)>> = const { RefCell::new(None) };
}

impl Stress {
    /// The seed decides how far each threshold shrinks.
    pub fn new(seed: u64) -> Self {
        Self { seed, counts: Mechanism::value_variants().iter().map(|_| 0.into()).collect() }
    }

    /// Runs `work` under this stress, and with it the tasks of each check that it makes.
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> T {
        let outer = PRESENT.replace(Some((self.clone(), Rng::with_seed(self.seed))));
        let result = work();
        PRESENT.set(outer);
        result
    }

    /// Whether a run has reached the mechanism.
    pub fn has_reached(&self, mechanism: Mechanism) -> bool {
        self.counts[mechanism as usize].load(Ordering::Relaxed) > 0
    }
}

fn under_stress<T>(act: impl FnOnce(&Stress, &mut Rng) -> T) -> Option<T> {
    PRESENT.with_borrow_mut(|present| present.as_mut().map(|(stress, rng)| act(stress, rng)))
}

/// The body of a new thread, which is under the same stress as this one.
pub(crate) fn inherited(body: impl FnOnce() + Send) -> impl FnOnce() + Send {
    let inherited = under_stress(|stress, rng| (stress.clone(), rng.fork()));
    move || {
        PRESENT.set(inherited);
        body();
    }
}

/// The number with fewer binary digits, or as it is one time in five.
fn smaller(value: u64, rng: &mut Rng) -> u64 {
    let digits = value.checked_ilog2().unwrap_or(0);
    if rng.u32(..5) == 0 { value } else { value >> rng.u32(..=digits).max(rng.u32(..=digits)) }
}

/// A threshold. Under stress it shrinks, to the same value each time.
pub(crate) fn shrunk<T: Copy + TryInto<u64> + TryFrom<u64>>(threshold: T) -> T {
    let shrink = |stress: &Stress, _: &mut Rng| {
        let value: u64 = threshold.try_into().ok()?;
        let seed = Rng::with_seed(value).u64(..) ^ stress.seed;
        smaller(value, &mut Rng::with_seed(seed)).try_into().ok()
    };
    under_stress(shrink).flatten().unwrap_or(threshold)
}

/// A budget. Under stress it shrinks anew each time, so that a search which is tried again and
/// again still ends.
pub(crate) fn shaken(budget: u64) -> u64 {
    let shake = |_: &Stress, rng: &mut Rng| smaller(budget, rng);
    under_stress(shake).filter(|_| budget != u64::MAX).unwrap_or(budget)
}

/// A place where the thread may be held up, as the system may hold it up anywhere.
pub(crate) fn dawdle() {
    let delay = |stress: &Stress, rng: &mut Rng| {
        let odds = DELAY_ODDS[stress.seed as usize % DELAY_ODDS.len()];
        (rng.u32(..odds) == 0).then(|| rng.u64(..LONGEST_DELAY_MICROSECONDS) >> rng.u32(..4))
    };
    if let Some(microseconds) = under_stress(delay).flatten() {
        note(Mechanism::Delay);
        std::thread::sleep(Duration::from_micros(microseconds));
    }
}

pub(crate) fn note(mechanism: Mechanism) {
    under_stress(|stress, _| stress.counts[mechanism as usize].fetch_add(1, Ordering::Relaxed));
}
