//! The model of some statements of a design, as a graph of words, and as a file.

mod builder;
mod carry;
mod cone;
mod export;
mod maps;
mod mutants;
mod storage;

pub(super) use self::builder::{Builder, symbol};
pub(super) use self::carry::Stimulus;
pub(super) use self::cone::Cone;
pub use self::cone::Form;
pub use self::export::Export;
pub(super) use self::mutants::FAULT;
pub use self::mutants::Mutants;
