//! From a witness to the trace of a failure or a goal, and to the files that `smtbmc` would leave.

mod attempts;
mod bench;
mod confirm;
mod declarations;
mod explanation;
mod first_values;
mod history;
mod packed;
mod replay;
mod scope;
mod script;
mod slice;
mod source;
mod spellings;
mod waveform;
mod witness;

pub use self::bench::Setting;
pub use self::confirm::{Append, Trace};
pub use self::explanation::Explanation;
pub use self::replay::Simulator;
