//! The ways in which frames can work.

/// How the frames work.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Style {
    pub(crate) signals: Signals,
    pub(crate) generalisation: Generalisation,
    /// Pursue a blocked state at higher levels too, which can find traces longer than the frames.
    pub(crate) deep: bool,
    /// Keep in the frames the states in which the constraints cannot be met. No trace has one.
    pub(crate) dead_ends: bool,
    pub(crate) seed: u64,
}

/// What lemmas may speak of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Signals {
    Latches,
    /// Also gates that read only latches (Dureja et al., "IC3 with Internal Signals"), and whether
    /// two words are equal.
    Internal,
}

/// How much work goes into each lemma.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Generalisation {
    /// Always block CTGs.
    Thorough,
    /// Do so only for obligations that have proved difficult.
    Adaptive,
}
