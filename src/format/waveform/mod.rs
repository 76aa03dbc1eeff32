//! The named signals of a design over the steps of a run, and the files that show them.

mod bits;
pub(crate) mod dump;
mod fst;
mod playback;
mod signal;
mod vcd;
mod words;

pub(crate) use self::fst::write_fst;
pub(crate) use self::playback::Playback;
pub use self::signal::{Signal, Waveform};
pub(crate) use self::vcd::write_vcd;
