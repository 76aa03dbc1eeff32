//! What a check is about.

use proveprop::Model;

#[derive(Clone)]
pub(in crate::cli) struct Subject {
    /// What is searched. Its reports and witnesses may be about `filed`.
    pub(in crate::cli) model: Model,
    /// The model that a certificate must be about, if that is another.
    pub(in crate::cli) filed: Option<Model>,
    /// The same design as words, about which explanations are.
    pub(in crate::cli) words: Model,
    /// For `--discover`, a model of the design whose outputs are the signals, if `words` will not do.
    pub(in crate::cli) observed: Option<Model>,
    /// All, if this is empty.
    pub(in crate::cli) properties: Vec<usize>,
}
