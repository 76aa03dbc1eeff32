//! Why a design has no model, or a witness no trace.

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The whole message, which names the file, the place and the cause.
    #[error("{0}")]
    Design(String),
    /// The same for something that only `read_verilog` cannot do.
    #[error("{0}")]
    NeedsSlang(String),
    #[error(transparent)]
    Library(#[from] crate::Error),
    /// A witness is no failure of the design.
    #[error("internal error: {0}")]
    DoesNotReplay(String),
}

pub(super) type Result<T> = std::result::Result<T, Error>;
