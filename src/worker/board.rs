//! What the workers of one target share.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::SafeSteps;
use crate::circuit::{Lit, Proof, PropertyId, System, Trace};

/// How a property stands in the record of verdicts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Open,
    /// It holds, and proofs may lean on that.
    Proved,
    /// Failed, covered to the depth, or given up.
    Closed,
}

/// For each level of some IC3's frames, its own clauses.
pub(crate) type Lemmas = Vec<Vec<Vec<Lit>>>;

/// Facts about one system, each of which any worker may rely on.
#[derive(Default)]
pub(crate) struct Board {
    /// For each bad signal. Only the scheduler changes them.
    standings: Mutex<Vec<Standing>>,
    safe_steps: Arc<AtomicUsize>,
    diameter_bound: AtomicUsize,
    /// Clauses that hold in every reachable state. Every proof from this board includes them all.
    invariants: Mutex<Vec<Vec<Lit>>>,
    /// How many of them have been announced.
    announced: AtomicUsize,
    /// One more than how many of them there were at the last answer.
    learnt: AtomicUsize,
    /// Candidates for other frames, which must check each before they take it.
    lemmas: Mutex<Arc<Lemmas>>,
    /// A trace to the farthest state that ProveProp has shown to be new.
    frontier: Mutex<Option<Arc<Trace>>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Board {
    pub(crate) fn standings(&self) -> Vec<Standing> {
        lock(&self.standings).clone()
    }

    pub(crate) fn set_standings(&self, standings: Vec<Standing>) {
        *lock(&self.standings) = standings;
    }

    /// The bad signals that stand so, by position.
    pub(crate) fn those(&self, standing: Standing) -> Vec<PropertyId> {
        let standings = lock(&self.standings);
        (0..standings.len()).filter(|&at| standings[at] == standing).map(PropertyId).collect()
    }

    /// No property fails before this step, of those that are open after this call. That is so in
    /// the model. Another encoding may have shown it, and an abstraction may still fail there.
    pub(crate) fn safe_steps(&self) -> usize {
        self.safe_steps.load(Ordering::Acquire)
    }

    /// The same, with the properties that it is true of.
    pub(crate) fn base(&self) -> SafeSteps<'static> {
        // In this order, since the steps are raised only after a property has been closed.
        let (steps, standings) = (self.safe_steps(), lock(&self.standings));
        let safe = (0..standings.len()).filter(|&at| standings[at] != Standing::Closed);
        SafeSteps::of_model(steps, safe.map(PropertyId).collect())
    }

    /// A test of whether so many steps are safe by now.
    pub(crate) fn watch_safe_steps(&self, steps: usize) -> impl Fn() -> bool + Clone + use<> {
        let safe = Arc::clone(&self.safe_steps);
        move || safe.load(Ordering::Acquire) >= steps
    }

    /// Says whether that was news.
    pub(crate) fn raise_safe_steps(&self, steps: usize) -> bool {
        self.safe_steps.fetch_max(steps, Ordering::AcqRel) < steps
    }

    /// Notes that the diameter is at least `steps`, and says whether that was news.
    pub(super) fn raise_diameter_bound(&self, steps: usize) -> bool {
        self.diameter_bound.fetch_max(steps, Ordering::Relaxed) < steps
    }

    /// The clauses must be inductive, given those shared before.
    pub(crate) fn share_invariants(&self, clauses: Vec<Vec<Lit>>) {
        lock(&self.invariants).extend(clauses);
    }

    /// The invariants after the first `seen`.
    pub(crate) fn invariants_after(&self, seen: usize) -> Vec<Vec<Lit>> {
        lock(&self.invariants)[seen..].to_vec()
    }

    /// The invariants that no call has given yet.
    pub(crate) fn unannounced_invariants(&self) -> Vec<Vec<Lit>> {
        let invariants = lock(&self.invariants);
        invariants[self.announced.swap(invariants.len(), Ordering::Relaxed)..].to_vec()
    }

    /// Whether there are invariants that there were not at the last call, or this is the first.
    pub(crate) fn has_learnt(&self) -> bool {
        let count = lock(&self.invariants).len() + 1;
        self.learnt.swap(count, Ordering::Relaxed) < count
    }

    /// A worker's proof, together with the invariants that it may have relied on.
    pub(crate) fn with_invariants(&self, system: &System, proof: &Proof) -> Proof {
        let mut whole = Proof::of_clauses(system, &lock(&self.invariants));
        whole.absorb(proof, &system.inputs, &system.state().collect::<Vec<_>>());
        whole
    }

    /// Replaces the lemmas on offer, unless those have more levels.
    pub(crate) fn offer_lemmas(&self, lemmas: Lemmas) {
        let mut known = lock(&self.lemmas);
        if lemmas.len() >= known.len() {
            *known = Arc::new(lemmas);
        }
    }

    pub(crate) fn lemmas(&self) -> Arc<Lemmas> {
        Arc::clone(&lock(&self.lemmas))
    }

    pub(crate) fn set_frontier(&self, trace: Trace) {
        *lock(&self.frontier) = Some(Arc::new(trace));
    }

    pub(crate) fn frontier(&self) -> Option<Arc<Trace>> {
        lock(&self.frontier).clone()
    }
}
