//! Tells the two causes of a panic in a task apart.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::sat::OUT_OF_MEMORY;

/// Why some work ended in a panic.
#[derive(Debug)]
pub(super) enum Crash {
    /// A solver was refused memory. What others have found still stands, and they may go on.
    OutOfMemory,
    /// A check of the program's own failed, with this message. It ends the run as an error.
    Bug(String),
}

impl Crash {
    pub(super) fn catch<T>(work: impl FnOnce() -> T) -> Result<T, Self> {
        catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            match text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("it panicked") {
                text if text.starts_with(OUT_OF_MEMORY) => Self::OutOfMemory,
                text => Self::Bug(text.to_owned()),
            }
        })
    }
}
