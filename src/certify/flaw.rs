//! Why a proof was not accepted.

use super::frame::Unstratified;
use crate::sat::Stopped;

/// The check that a proof fails, under Certifaiger's name for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Flaw {
    #[error(
        "the Stratified check fails: the certificate's resets depend on each other in a circle"
    )]
    Unstratified,
    #[error(
        "the Reset check fails in step 0: latch {0} of the certificate may start otherwise than in the model"
    )]
    ResetOfLatch(usize),
    #[error(
        "the Reset check fails in step 0: the certificate rules out a start that the model allows"
    )]
    ResetConstraint,
    #[error(
        "the Transition check fails: latch {0} of the certificate may move otherwise than in the model"
    )]
    TransitionOfLatch(usize),
    #[error("the Transition check fails: the certificate rules out a step that the model allows")]
    TransitionConstraint,
    #[error("the Safety check fails: the certificate's property does not imply property b{0}")]
    Safety(usize),
    #[error("the Base check fails: the certificate's property can be false in step 0")]
    Base,
    #[error(
        "the Inductive check fails: the certificate's property can be true in one step and false in the next"
    )]
    Inductive,
    #[error("the properties can hold for {0} steps and fail in the next")]
    InductiveOver(usize),
    #[error("property b{0} can fail in step {1}")]
    Fails(usize, usize),
    #[error("some trace reaches step {0}")]
    NoDeadEnd(usize),
    #[error("the certificate has no justice property that fits property j{0}")]
    Shape(usize),
    #[error("property j{0} has no signal in which a certificate could rank the states")]
    NoSignal(usize),
    #[error(
        "the Liveness check fails: a justice or fairness signal of the model can be true while the certificate's is false"
    )]
    Liveness,
    #[error("the Decrease check fails: a step can raise the rank")]
    Decrease,
    #[error("the Closure check fails: a state can rank above one that its predecessor does not")]
    Closure,
    #[error(
        "the Consistent check fails: a signal of the certificate can rise while the rank stays"
    )]
    Consistent,
    /// Nothing is known about the proof.
    #[error("the check was stopped before its end")]
    Stopped,
}

impl From<Stopped> for Flaw {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

impl From<Unstratified> for Flaw {
    fn from(_: Unstratified) -> Self {
        Self::Unstratified
    }
}
