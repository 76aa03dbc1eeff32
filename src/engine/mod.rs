//! The algorithms that decide properties, and the portfolio that runs them.

mod event;
mod settings;

pub(crate) use event::{Event, Observer, Reason, Statistics};
pub(crate) use settings::Settings;
pub use settings::{Engine, Pushing};
