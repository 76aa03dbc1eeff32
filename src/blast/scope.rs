//! What is to be encoded.

use std::sync::Arc;

use crate::format::Limits;
use crate::word::Graph;

#[derive(Clone, Debug)]
pub(super) struct Scope {
    pub(super) model: Arc<Graph>,
    pub(super) file: Arc<str>,
    pub(super) limits: Limits,
    /// For each property, whether it is wanted.
    pub(super) wanted: Vec<bool>,
    /// For each node, whether it is needed.
    pub(super) cone: Vec<bool>,
}
