//! What a worker may say.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::milestone::Milestone;
use crate::circuit::{LatchClause, Proof, PropertyId, Trace};
use crate::options::WorkerName;
use crate::sat::{Crew, Stopped};
use crate::word::Facts;

/// Counters of the deciding engine, by names such as `lemmas` or `clause-exclusions`.
pub(crate) type Statistics = BTreeMap<&'static str, u64>;

/// Why properties hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    /// Simplification made the bad signal false.
    Simplified,
    /// Every state of the simplified cone is reached within this many steps, and none fails.
    Diameter(usize),
    /// No failure follows from an expanded set of initial states, which has this diameter.
    ExpandedDiameter(usize),
    /// An abstraction of the cone has this diameter, and no failure within it.
    AbstractDiameter(usize),
    /// An inductive invariant of linear equations for each of this many states of the control.
    Equations(usize),
    /// Every step from these many states, whose data are terms, ends in one of them.
    Terms(usize),
    /// An inductive invariant of this many lemmas.
    Invariant(usize),
    /// They are inductive together with this many lemmas about words.
    Lemmas(usize),
    /// Induction over this many steps.
    Induction(usize),
    /// The constraints allow no trace with more than this many steps, and none of those fails.
    DeadEnd(usize),
    /// The bad signal is true at most this many times in any run.
    Recurrences(usize),
    /// It is true only on the way down through this many shoals.
    Shoals(usize),
    /// It is true in no loop of this many reachable states.
    NoLoop(usize),
}

#[derive(Debug)]
pub(crate) enum Claim {
    /// Some property fails in this trace. Nobody believes that before replaying it.
    Fails(Trace),
    /// The state after this trace is that of this step, and a bad signal is true from there on.
    Loops(Trace, usize),
    /// The proof, or why there is none, comes only if proofs were asked for. It stands together
    /// with the proofs of earlier answers, whose lemmas it may need.
    Holds(Reason, Option<Result<Proof, String>>),
}

/// A claim about some properties. A worker numbers them as the bad signals of its system, and its
/// task translates the answer into the terms of the encoding.
#[derive(Debug)]
pub(crate) struct Answer {
    pub(crate) claim: Claim,
    /// A worker leaves this empty for a trace, which shows what fails in it.
    pub(crate) properties: Vec<PropertyId>,
    pub(crate) statistics: Statistics,
    /// The algorithm that found it, if the worker called on another.
    pub(crate) finder: Option<WorkerName>,
}

impl Answer {
    pub(crate) fn fails(trace: Trace, statistics: Statistics) -> Self {
        Self { claim: Claim::Fails(trace), properties: Vec::new(), statistics, finder: None }
    }

    pub(crate) fn loops((trace, start): (Trace, usize), statistics: Statistics) -> Self {
        Self { claim: Claim::Loops(trace, start), properties: Vec::new(), statistics, finder: None }
    }

    pub(crate) fn found_by(self, finder: WorkerName) -> Self {
        Self { finder: Some(finder), ..self }
    }
}

/// Lemmas about words that hold in every reachable state, with the properties that are among them for
/// the first time. If proofs were asked for, they are inductive together over one step, by themselves.
#[derive(Debug)]
pub(crate) struct Found {
    pub(crate) facts: Arc<Facts>,
    pub(crate) properties: Vec<PropertyId>,
}

/// An answer or a piece of progress.
#[derive(Debug)]

pub(crate) enum Event {
    Answer(Answer),
    /// The properties do not fail in steps 0 to `steps - 1`.
    SafeSteps {
        properties: Vec<PropertyId>,
        steps: usize,
    },
    DiameterAtLeast(usize),
    /// The open properties are not inductive together over the steps of the hint.
    InductionFails,
    /// Clauses that hold in every reachable state of the encoding. Sent only with that hint.
    Invariants(Vec<LatchClause>),
    Lemmas(Found),
    /// What the next answer rests on, as far as it is at hand. Sent only with `keep_invariants`.
    Learnt(Proof),
    /// What the worker has reached, in a few words, and how many bytes it holds. Sent often.
    Activity {
        doing: String,
        bytes: u64,
    },
    Reached(Milestone),
    /// Other cores may help with the worker's hard queries, from now on through this crew.
    Crew(Crew),
    /// Something that the user should know about the speaker, in words that follow its name.
    Warning(String),
    /// This run cannot decide the property.
    GaveUp {
        property: PropertyId,
        reason: String,
    },
    /// A checker is done with its first claim: it has passed, or else this is why it cannot.
    Checked(Result<(), String>),
    /// A checker has spent long on its first claim. Sent after each further slice.
    Overdue,
    /// A fault of the speaker, in words that follow its name, which must end the check as an
    /// error. What has been claimed about the disputed properties, a trace aside, is not to be
    /// believed.
    Fault {
        cause: String,
        disputed: Vec<PropertyId>,
    },
}

impl Event {
    /// Whether hearing it may change the record of verdicts.
    pub(crate) fn is_for_the_record(&self) -> bool {
        !matches!(
            self,
            Self::Activity { .. } | Self::Invariants(_) | Self::Learnt(_) | Self::Overdue
        )
    }
}

/// A worker's last answer. One that has nothing more to offer returns `Stopped` too.
pub(crate) type Outcome = Result<Answer, Stopped>;
