//! Why a check ends as it does, or does not end. No verdict rests on any of this.

mod conflict;
mod induction;
mod unneeded;

pub use conflict::conflict;
pub use induction::{induction_trace, induction_trace_with};
pub use unneeded::unneeded;
