//! Why a problem has no solution yet.

/// Why [`solve`](super::solve) gave no solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unsolved {
    /// The search was cancelled.
    #[error("the search was cancelled")]
    Cancelled,
    /// A clause holds 0 or `i32::MIN`.
    #[error("{0} is not a literal")]
    NotALiteral(i32),
}
