//! The algorithms that decide properties, and the portfolio that runs them.
//!
//! The [`driver`] simplifies and groups the properties, and the [`portfolio`] races workers on each
//! group. A worker is a plain function that reports its work and can be suspended when it does.

mod bounded;
mod crash;
mod driver;
mod event;
mod frames;
mod ic3;
mod induction;
mod localise;
#[cfg(test)]
mod planted;
mod portfolio;
mod proveprop;
mod random;
mod reach;
mod settings;
mod star;
mod structure;
#[cfg(test)]
mod tests;
mod window;

pub(crate) use crash::Crash;
pub(crate) use driver::check;
pub(crate) use event::{Event, Observer, Reason, Statistics};
#[cfg(test)]
pub(crate) use planted::Planted;
pub(crate) use portfolio::resident_bytes;
pub(crate) use reach::{dead_end, diameter};
pub(crate) use settings::Settings;
pub use settings::{Engine, Pushing};
