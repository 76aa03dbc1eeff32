//! Why a check ends as it does, or does not end. No verdict rests on any of this.

mod cause;
mod conflict;
mod discover;
mod induction;
mod unneeded;

pub use cause::{Cause, induction_cause};
pub use conflict::conflict;
pub use discover::{Discovery, discover};
pub use induction::{induction_trace, induction_trace_with};
pub use unneeded::unneeded;
