//! ProveProp*: ProveProp from an expanded set of initial states (Figure 4 of the paper).
//!
//! `ExpandInitStates` starts with every state in which the property holds. While ProveProp finds a
//! counterexample that no real initial state can follow, `ExcludeState` shrinks the set. There are
//! two kinds of exclusion, and a worker that leads with each.
//!
//! - [`clauses`] excludes by clauses that are generalised on the shared frames.
//! - [`sequences`] excludes every state from which the counterexample's inputs fail. It takes
//!   [`turns`] with the [`mixed`] strategy, which joins such exclusions and control latches in
//!   clauses. Both keep their circuits in the normal form of [`cases`].

mod affine;
mod cases;
mod checks;
mod clauses;
mod cofactor;
mod data;
mod expanded;
mod fraig;
mod mixed;
mod parity;
mod profile;
mod scratch;
mod sequences;
mod space;
#[cfg(test)]
mod tests;
mod turns;

pub(crate) use self::affine::with_affine_spaces;
pub(crate) use self::clauses::with_clauses;
pub(crate) use self::turns::with_sequences;
use crate::worker::Statistics;

fn statistics(rounds: usize, clauses: u64, sequences: usize) -> Statistics {
    Statistics::from([
        ("rounds", rounds as u64),
        ("clause-exclusions", clauses),
        ("sequence-exclusions", sequences as u64),
    ])
}
