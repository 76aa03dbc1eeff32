//! Bytes to models, and answers to bytes.
//!
//! No reader panics, recurses on the depth of its input, or takes memory on the word of a header.

pub(crate) mod aiger;
pub(crate) mod btor2;
pub(crate) mod dimacs;
mod limits;
mod report;
mod settings;
mod shard;
mod sniff;
pub(crate) mod text;
pub(crate) mod verilog;
pub(crate) mod waveform;
mod yaml;

pub use limits::Limits;
pub use report::{Conflict, ModelReport, Part, PropertyReport, Report, Stop, Unneeded, Verdict};
pub use settings::Setting;
pub use shard::Shard;
pub use sniff::Format;
pub(crate) use sniff::sniff;
pub use waveform::{Signal, Waveform};
