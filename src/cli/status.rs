//! Exit statuses, and the errors that end a command.

use std::io;
use std::path::{Path, PathBuf};

use proveprop::Verdict;

/// How the process ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Status(pub(crate) i32);

impl Status {
    pub(crate) const DONE: Self = Self(0);
    pub(crate) const ERROR: Self = Self(1);
    pub(crate) const BAD_ARGUMENTS: Self = Self(2);
    pub(crate) const FAILS: Self = Self(10);
    pub(crate) const HOLDS: Self = Self(20);
    pub(crate) const GAVE_UP: Self = Self(30);

    /// The one that stands for several.
    pub(crate) fn worst(all: impl Iterator<Item = Self>) -> Self {
        let order = [Self::HOLDS, Self::DONE, Self::GAVE_UP, Self::FAILS, Self::ERROR];
        all.max_by_key(|own| order.iter().position(|other| other == own)).unwrap_or(Self::DONE)
    }
}

impl From<Verdict> for Status {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Fails => Self::FAILS,
            Verdict::Holds => Self::HOLDS,
            Verdict::Bounded => Self::DONE,
            Verdict::Unknown => Self::GAVE_UP,
        }
    }
}

/// Why a command could not do its work.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    #[error(transparent)]
    Library(#[from] proveprop::Error),
    #[error(transparent)]
    Rtl(#[from] proveprop::rtl::Error),
    #[error("{}: cannot write: {source}", path.display())]
    Write { path: PathBuf, source: io::Error },
    /// Bad input or a fault of the surroundings, with the whole message.
    #[error("{0}")]
    Message(String),
    /// Arguments that make no sense together, or for this model.
    #[error("{0}")]
    Usage(String),
}

impl Failure {
    /// For `map_err`: writing to `path` failed.
    pub(crate) fn writing(path: impl AsRef<Path>) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Write { path: path.as_ref().to_owned(), source }
    }

    /// The exit status that this failure leads to.
    pub(super) fn status(&self) -> Status {
        match self {
            Self::Usage(_) | Self::Library(proveprop::Error::Request { .. }) => {
                Status::BAD_ARGUMENTS
            }
            _ => Status::ERROR,
        }
    }
}
