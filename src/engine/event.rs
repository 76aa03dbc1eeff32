//! What the engines tell their caller while they run.

use std::collections::BTreeMap;

use super::Engine;
use crate::circuit::{Proof, PropertyId, Trace};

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
    /// An inductive invariant of this many lemmas.
    Invariant(usize),
    /// Induction over this many steps.
    Induction(usize),
    /// The constraints allow no trace with more than this many steps, and none of those fails.
    DeadEnd(usize),
}

/// A verdict or a piece of progress, about the system that the caller gave.
#[derive(Debug)]
pub(crate) enum Event {
    /// The property fails in the last step of the trace. The caller replays it before believing it.
    Fails { property: PropertyId, trace: Trace, engine: Engine, statistics: Statistics },
    /// The properties hold in every step.
    Holds {
        properties: Vec<PropertyId>,
        /// `None` if simplification alone decided.
        engine: Option<Engine>,
        reason: Reason,
        statistics: Statistics,
        /// If proofs were asked for, the proof, or why there is none. It stands together with the
        /// proofs of earlier events, whose lemmas it may need.
        proof: Option<Result<Proof, String>>,
    },
    /// The properties do not fail in steps 0 to `steps - 1`.
    SafeSteps { properties: Vec<PropertyId>, steps: usize },
    /// What an engine is doing, in a few words; `None` is simplification. Sent often.
    Activity { engine: Option<Engine>, doing: String },
    /// Something that the user should know, such as an engine that was dropped.
    Warning(String),
    /// The engines have shown a fault of their own, which must end the check as an error. What
    /// they have claimed about the disputed properties, a trace aside, is not to be believed.
    Fault { cause: String, disputed: Vec<PropertyId> },
    /// The settings' patience has run out, and the check ends.
    OutOfPatience,
}

/// Receives events, from any thread.
pub(crate) type Observer<'a> = &'a (dyn Fn(Event) + Sync);
