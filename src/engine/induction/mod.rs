//! k-induction (Sheeran, Singh and Stålmarck): if k good steps from any state are always followed
//! by another, and the first k steps are good, then all are.

mod joint;
mod simple_paths;

pub(crate) use joint::jointly;
pub(crate) use simple_paths::with_simple_paths;
