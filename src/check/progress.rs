//! What a caller hears while a check runs.

use crate::format::{PropertyReport, Report};
use crate::model::{Invariants, Witness};

/// News from a running check.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Progress<'a> {
    /// The check has begun. The report holds what is known so far, which is then told piece by
    /// piece.
    Started(&'a Report),
    /// A property has its final verdict. Only a check that is about to end in
    /// [`Error::Internal`](crate::Error::Internal) corrects one.
    #[non_exhaustive]
    Decided {
        /// What is known about it.
        property: &'a PropertyReport,
        /// The failing run, if it fails.
        witness: Option<&'a Witness>,
    },
    /// An open property is known not to fail in steps 0 to `steps - 1`.
    #[non_exhaustive]
    SafeSteps {
        /// The property's index.
        property: usize,
        /// The number of steps.
        steps: usize,
    },
    /// Some open properties are not inductive together over
    /// [`Options::induction_depth`](crate::Options::induction_depth) steps.
    /// [`induction_trace`](crate::induction_trace) shows why.
    InductionFails,
    /// The diameter is at least this.
    DiameterAtLeast(usize),
    /// What an engine is doing. This comes often.
    #[non_exhaustive]
    Activity {
        /// The engine's name, `simplify` or `certify`.
        engine: &'a str,
        /// The task's name for people, which no other running task has.
        task: &'a str,
        /// Whether this is the last that the task says.
        has_ended: bool,
        /// A few words for people.
        doing: &'a str,
    },
    /// Something that the user should know.
    Warning(&'a str),
    /// The properties hold, since abstractions of their cones have at most this diameter, and no
    /// failure within it. The diameter of the design itself may be larger.
    AbstractDiameter(usize),
    /// The engines have found further invariants, which
    /// [`induction_trace_with`](crate::induction_trace_with) can respect. This comes only with
    /// [`Options::induction_depth`](crate::Options::induction_depth) or `keep_invariants`.
    Invariants(&'a Invariants),
}
