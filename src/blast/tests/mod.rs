//! The bit-blaster against the interpreter, and its abstractions against exact encodings.

mod abstraction;
mod exact;
mod reductions;
mod sharing;

use super::{Blasted, Precision};
use crate::format::Limits;
use crate::format::btor2::samples::Text;

fn blast(text: &Text) -> Blasted {
    Blasted::new(
        text.model().into(),
        "test".into(),
        Limits::default(),
        (None, false),
        Precision::Full,
        false,
    )
    .unwrap()
}
