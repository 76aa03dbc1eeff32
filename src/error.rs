//! What can go wrong with an input. Every error names the file, the place and the cause.

use std::{fmt, io};

/// A position in an input, after it has been unpacked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// The file as a whole.
    File,
    /// A line, counted from 1.
    Line(usize),
    /// A byte, counted from 0.
    Byte(usize),
}

/// Prints what follows a file's name in a message, such as `, line 3`.
impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File => Ok(()),
            Self::Line(line) => write!(f, ", line {line}"),
            Self::Byte(byte) => write!(f, ", byte {byte}"),
        }
    }
}

/// Why an input or a request was refused.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file could not be opened or read.
    #[error("{file}: cannot read it: {cause}")]
    #[non_exhaustive]
    Read {
        /// The file's name.
        file: String,
        /// What the system said.
        cause: io::Error,
    },
    /// The file breaks the rules of its format.
    #[error("{file}{place}: {cause}")]
    #[non_exhaustive]
    Malformed {
        /// The file's name.
        file: String,
        /// Where the fault is.
        place: Place,
        /// What the fault is.
        cause: String,
    },
    /// The file is larger than one of the [`Limits`](crate::Limits) allows.
    #[error("{file}{place}: {cause}")]
    #[non_exhaustive]
    TooLarge {
        /// The file's name.
        file: String,
        /// Where the limit was passed.
        place: Place,
        /// Which limit it is, and how to raise it.
        cause: String,
    },
    /// The file may be valid, but asks for something that is not done here.
    #[error("{file}{place}: {cause}")]
    #[non_exhaustive]
    Unsupported {
        /// The file's name.
        file: String,
        /// Where it asks for that.
        place: Place,
        /// What it asks for.
        cause: String,
    },
    /// The report to resume from is about another model, or another question.
    #[error("cannot resume {file} from this report: {cause}")]
    #[non_exhaustive]
    ForeignReport {
        /// The model's name.
        file: String,
        /// How the report differs.
        cause: String,
    },
    /// There is no proof to make a certificate or an explanation of.
    #[error("{file}: {cause}")]
    #[non_exhaustive]
    NoProof {
        /// The model's name.
        file: String,
        /// Why there is none.
        cause: String,
    },
    /// The call makes no sense, or none for this model.
    #[error("{cause}")]
    #[non_exhaustive]
    Request {
        /// What is wrong with it.
        cause: String,
    },
    /// A fault of this program, such as a trace that does not replay. It never becomes a verdict.
    #[error("internal error: {cause}")]
    #[non_exhaustive]
    Internal {
        /// What was noticed.
        cause: String,
    },
}

impl Error {
    pub(crate) fn request(cause: impl Into<String>) -> Self {
        Self::Request { cause: cause.into() }
    }

    pub(crate) fn internal(cause: impl Into<String>) -> Self {
        Self::Internal { cause: cause.into() }
    }

    pub(crate) fn malformed(file: &str, place: Place, cause: impl Into<String>) -> Self {
        Self::Malformed { file: file.to_owned(), place, cause: cause.into() }
    }

    pub(crate) fn too_large(file: &str, place: Place, cause: impl Into<String>) -> Self {
        Self::TooLarge { file: file.to_owned(), place, cause: cause.into() }
    }

    pub(crate) fn unsupported(file: &str, place: Place, cause: impl Into<String>) -> Self {
        Self::Unsupported { file: file.to_owned(), place, cause: cause.into() }
    }
}
