use crate::engine::portfolio::{Context, Outcome};
pub(in crate::engine) fn with_sequences(_: &Context) -> Outcome {
    Err(crate::sat::Stopped)
}
