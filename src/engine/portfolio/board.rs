//! What the workers of one race share.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::circuit::{Lit, Proof, System, Trace};

/// Facts about one system, each of which any worker may rely on.
#[derive(Default)]
pub(in crate::engine) struct Board {
    safe_steps: AtomicUsize,
    diameter_bound: AtomicUsize,
    /// Clauses that hold in every reachable state. Every proof from this race includes them all.
    invariants: Mutex<Vec<Vec<Lit>>>,
    /// A trace to the farthest state that ProveProp has shown to be new.
    frontier: Mutex<Option<Arc<Trace>>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Board {
    /// No property fails in steps before this one.
    pub(in crate::engine) fn safe_steps(&self) -> usize {
        self.safe_steps.load(Ordering::Relaxed)
    }

    /// Says whether that was news.
    pub(in crate::engine) fn raise_safe_steps(&self, steps: usize) -> bool {
        self.safe_steps.fetch_max(steps, Ordering::Relaxed) < steps
    }

    /// Notes that the diameter is at least `steps`, and says whether that was news.
    pub(super) fn raise_diameter_bound(&self, steps: usize) -> bool {
        self.diameter_bound.fetch_max(steps, Ordering::Relaxed) < steps
    }

    /// The clauses must be inductive, given those shared before.
    pub(in crate::engine) fn share_invariants(&self, clauses: Vec<Vec<Lit>>) {
        lock(&self.invariants).extend(clauses);
    }

    /// The invariants after the first `seen`.
    pub(in crate::engine) fn invariants_after(&self, seen: usize) -> Vec<Vec<Lit>> {
        lock(&self.invariants)[seen..].to_vec()
    }

    /// A worker's proof, together with the invariants that it may have relied on.
    pub(in crate::engine) fn with_invariants(&self, system: &System, proof: &Proof) -> Proof {
        let mut whole = Proof::of_clauses(system, &lock(&self.invariants));
        whole.absorb(proof, &system.inputs, &system.state().collect::<Vec<_>>());
        whole
    }

    pub(in crate::engine) fn set_frontier(&self, trace: Trace) {
        *lock(&self.frontier) = Some(Arc::new(trace));
    }

    pub(in crate::engine) fn frontier(&self) -> Option<Arc<Trace>> {
        lock(&self.frontier).clone()
    }
}
