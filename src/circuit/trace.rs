//! A concrete run of a system.

/// A start state and the inputs of each step. A failure at step k has k + 1 rows of inputs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Trace {
    /// The value of every latch in step 0.
    pub(crate) start: Vec<bool>,
    /// The value of every input, for each step.
    pub(crate) inputs: Vec<Vec<bool>>,
}
