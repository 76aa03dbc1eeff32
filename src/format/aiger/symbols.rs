//! The names in a file.

use std::collections::BTreeMap;

/// The names of one section of a file, by position in that section.
pub(crate) type Names = BTreeMap<usize, String>;

/// The symbol table and the comments of a file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Symbols {
    pub(crate) inputs: Names,
    pub(crate) latches: Names,
    pub(crate) outputs: Names,
    /// The names of the system's bad signals, also where those are the file's outputs.
    pub(crate) bads: Names,
    pub(crate) constraints: Names,
    pub(crate) justice: Names,
    pub(crate) comments: Vec<String>,
}
