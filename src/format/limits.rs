//! Bounds on the size of an input, each checked before the memory is taken.

use crate::error::{Error, Place};

/// The most gates that a graph can number, with room to spare for the engines.
const ADDRESSABLE_GATES: u64 = 1 << 30;
/// The widest word whose width can still be doubled in 32 bits.
const ADDRESSABLE_WIDTH: u64 = 1 << 30;

/// How large an input may be. The defaults are far above real designs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The bits in one BTOR2 word.
    pub max_width: u64,
    /// The gates, inputs and latches of a model, after bit-blasting; the variables of a formula.
    pub max_gates: u64,
    /// The bytes of a file, after unpacking.
    pub max_bytes: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_width: 1 << 20, max_gates: 30_000_000, max_bytes: 1 << 31 }
    }
}

impl Limits {
    pub(crate) fn check_width(&self, width: u64, file: &str, place: Place) -> Result<(), Error> {
        check(width, self.max_width, ADDRESSABLE_WIDTH, "bits in a word", "--max-width")
            .map_err(|cause| Error::too_large(file, place, cause))
    }

    pub(crate) fn check_gates(&self, count: u64, file: &str, place: Place) -> Result<(), Error> {
        check(count, self.max_gates, ADDRESSABLE_GATES, "gates and variables", "--max-gates")
            .map_err(|cause| Error::too_large(file, place, cause))
    }

    pub(crate) fn check_bytes(&self, count: u64, file: &str) -> Result<(), Error> {
        check(count, self.max_bytes, u64::MAX, "bytes", "--max-bytes")
            .map_err(|cause| Error::too_large(file, Place::File, cause))
    }
}

fn check(count: u64, limit: u64, ceiling: u64, unit: &str, option: &str) -> Result<(), String> {
    if count > ceiling {
        Err(format!("{count} {unit} are more than the {ceiling} that can be represented"))
    } else if count > limit {
        Err(format!("{count} {unit} are more than the limit of {limit}; {option} raises it"))
    } else {
        Ok(())
    }
}
