//! What it takes to write a name of a design in its source.

/// How a signal of the source is written at the end of its top module.
#[derive(Clone, Debug, Default)]
pub(crate) struct Spelling {
    pub(crate) text: String,
    /// The least index that the source gives one of its bits.
    pub(crate) offset: i64,
    /// Whether that is the index of its most significant bit.
    pub(crate) ascends: bool,
    pub(crate) is_signed: bool,
    /// Whether an index selects something else than a bit, as in a packed array.
    pub(crate) has_parts: bool,
    /// What must stand before its first use.
    pub(crate) declaration: Option<String>,
}
