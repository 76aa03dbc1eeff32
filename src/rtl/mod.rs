//! From a design as SymbiYosys prepared it to a model, and from a witness back to the design.
//!
//! A design means what it means to `smtbmc`, whose model Yosys's `write_smt2` writes. Yosys's AIGER
//! and BTOR2 models differ from that one wherever a value is undefined, so neither is used.
//!
//! `rtlil` reads the text, `design` gives it its meaning, `model` writes that as BTOR2 or AIGER,
//! and `trace` makes the files of a failure. Of the library, they see only the public interface.

pub(crate) mod design;
pub(crate) mod model;
mod rtlil;
pub(crate) mod text;
pub(crate) mod trace;

/// Why a design has no model, or a witness no trace.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    /// The whole message, which names the file, the place and the cause.
    #[error("{0}")]
    Design(String),
    #[error(transparent)]
    Library(#[from] proveprop::Error),
    /// A witness is no failure of the design.
    #[error("internal error: {0}")]
    DoesNotReplay(String),
}

type Result<T> = std::result::Result<T, Error>;
