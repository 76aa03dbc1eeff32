//! How properties are numbered.

/// The position of a property among a system's bad signals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PropertyId(pub(crate) usize);
