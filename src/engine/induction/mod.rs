//! k-induction (Sheeran, Singh and Stålmarck): if k good steps from any state are always followed
//! by another, and the first k steps are good, then all are.

mod joint;
mod simple_paths;

pub(crate) use joint::jointly;
pub(crate) use simple_paths::with_simple_paths;

/// Few proofs need more steps than this, so beyond it a worker gets ever less of the time.
const LIKELY_STEPS: usize = 14;

fn promise(k: usize) -> f64 {
    LIKELY_STEPS as f64 / k.max(LIKELY_STEPS) as f64
}
