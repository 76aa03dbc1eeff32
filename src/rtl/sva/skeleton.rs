//! What the translation of the sources leaves for the monitors: for each placeholder, the temporal
//! skeleton of its statement, and what its bits are.

use super::source::Place;

/// How the names that we add to a design begin.
pub(super) const OWN_PREFIX: &str = "proveprop$";
/// The attribute, with a number, of a wire that stands for a monitor while Yosys elaborates.
pub(super) const PLACEHOLDER: &str = "proveprop_placeholder";

/// A position among a placeholder's clocks.
pub(super) type ClockId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Edge {
    Rising,
    Falling,
    Either,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Event<S> {
    pub(super) edge: Edge,
    pub(super) signal: S,
    /// The condition after `iff`.
    pub(super) gate: Option<S>,
}

/// It ticks at any of its events. With none, it is the global clock.
pub(super) type Clock<S> = Vec<Event<S>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Boolean {
    /// One of the first inputs.
    Signal(usize),
    /// One that reads local variables.
    Evaluator(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Condition {
    pub(super) boolean: Boolean,
    pub(super) is_negated: bool,
}

impl std::ops::Not for Condition {
    type Output = Self;

    fn not(self) -> Self {
        Self { is_negated: !self.is_negated, ..self }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Bound {
    Fixed(u32),
    /// One of the placeholder's numbers.
    Number(usize),
    Endless,
}

/// The least and the most.
pub(super) type Bounds = [Bound; 2];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Repetition {
    Consecutive,
    Goto,
    Nonconsecutive,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    And,
    Or,
    Intersect,
    Within,
    Throughout,
    /// An implication if it is about all matches, or else followed-by.
    Suffix {
        is_all: bool,
        overlaps: bool,
    },
    Implies,
    Iff,
    Until {
        is_strong: bool,
        overlaps: bool,
    },
}

/// A sequence or a property, with its named parts put in.
#[derive(Clone, Debug)]
pub(super) enum Temporal {
    Test(ClockId, Condition),
    Delay {
        left: Option<Box<Self>>,
        clock: ClockId,
        steps: Bounds,
        right: Box<Self>,
    },
    Repeat(Repetition, Box<Self>, Bounds),
    Binary(Operator, ClockId, Box<[Self; 2]>),
    FirstMatch(Box<Self>),
    /// These evaluators assign their variables when the sequence matches.
    Assign(Box<Self>, Vec<usize>),
    /// These do as it begins.
    Begin(Vec<usize>, Box<Self>),
    Strength {
        is_strong: bool,
        sequence: Box<Self>,
    },
    Not(Box<Self>),
    /// `always` and `nexttime` are about all of some ticks, and `eventually` about any.
    Window {
        is_all: bool,
        is_strong: bool,
        clock: ClockId,
        ticks: Bounds,
        operand: Box<Self>,
    },
    If {
        clock: ClockId,
        condition: Condition,
        then: Box<Self>,
        otherwise: Option<Box<Self>>,
    },
    /// It has a clock if it is synchronous.
    Abort {
        accepts: bool,
        clock: Option<ClockId>,
        signal: usize,
        operand: Box<Self>,
    },
    /// `disable iff`, which may only stand outermost.
    Disable(usize, Box<Self>),
}

impl Temporal {
    pub(super) fn operands(&self) -> Vec<&Self> {
        match self {
            Self::Test(..) => Vec::new(),
            Self::Delay { left, right, .. } => {
                left.iter().chain([right]).map(|own| &**own).collect()
            }
            Self::Binary(_, _, both) => both.iter().collect(),
            Self::If { then, otherwise, .. } => {
                [then].into_iter().chain(otherwise).map(|own| &**own).collect()
            }
            Self::Repeat(_, operand, _)
            | Self::FirstMatch(operand)
            | Self::Assign(operand, _)
            | Self::Begin(_, operand)
            | Self::Strength { sequence: operand, .. }
            | Self::Not(operand)
            | Self::Window { operand, .. }
            | Self::Abort { operand, .. }
            | Self::Disable(_, operand) => vec![operand],
        }
    }

    /// The clock at whose ticks an attempt begins.
    pub(super) fn leading_clock(&self) -> ClockId {
        match *self {
            Self::Test(clock, _)
            | Self::Delay { left: None, clock, .. }
            | Self::Window { clock, .. }
            | Self::If { clock, .. }
            | Self::Abort { clock: Some(clock), .. }
            | Self::Binary(Operator::Until { .. }, clock, _) => clock,
            _ => self.operands()[0].leading_clock(),
        }
    }

    pub(super) fn clocks(&self) -> Vec<ClockId> {
        let own = if let Self::Delay { clock, .. } = *self { clock } else { self.leading_clock() };
        self.operands().into_iter().flat_map(Self::clocks).chain([own]).collect()
    }

    pub(super) fn is_sequence(&self) -> bool {
        match self {
            Self::Binary(Operator::And | Operator::Or, ..) | Self::Begin(..) => {
                self.operands().iter().all(|own| own.is_sequence())
            }
            Self::Binary(operator, ..) => {
                matches!(operator, Operator::Intersect | Operator::Within | Operator::Throughout)
            }
            _ => matches!(
                self,
                Self::Test(..)
                    | Self::Delay { .. }
                    | Self::Repeat(..)
                    | Self::FirstMatch(_)
                    | Self::Assign(..)
            ),
        }
    }

    pub(super) fn has_strong_operator(&self) -> bool {
        matches!(
            self,
            Self::Strength { is_strong: true, .. }
                | Self::Window { is_strong: true, .. }
                | Self::Binary(Operator::Until { is_strong: true, .. }, ..)
        ) || self.operands().iter().any(|own| own.has_strong_operator())
    }
}

pub(super) struct Local {
    pub(super) name: String,
    /// The number that is its width.
    pub(super) width: usize,
}

/// An expression that reads or assigns local variables. Yosys elaborates it once for each set of
/// values that a monitor needs at a time.
pub(super) struct Evaluator {
    pub(super) reads: Vec<usize>,
    /// The variable that it gives a value, unless it is a Boolean.
    pub(super) assigns: Option<usize>,
    pub(super) copies: usize,
}

/// From its lowest bit, a placeholder has numbers of 64 bits, inputs, and outputs, which nothing
/// drives yet. The last number counts those. The inputs are its signals, each evaluator's results,
/// and a sampled operand. The outputs are the values that each evaluator reads, and its result.
#[derive(Default)]
pub(super) struct Interface {
    pub(super) numbers: usize,
    pub(super) signals: usize,
    pub(super) clocks: Vec<Clock<usize>>,
    pub(super) locals: Vec<Local>,
    pub(super) evaluators: Vec<Evaluator>,
}

pub(super) struct Statement {
    pub(super) property: Temporal,
    /// The clock of the procedure that begins its attempts.
    pub(super) procedure: Option<ClockId>,
    /// The signals that must be true for that, beside the enable of Yosys's cell.
    pub(super) conditions: Vec<usize>,
    /// Whether it has one attempt, at the first tick.
    pub(super) is_initial: bool,
    /// Its first token in the sources.
    pub(super) token: usize,
    /// Its first and its last place, as Yosys spells them.
    pub(super) span: String,
    pub(super) message: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sampled {
    Past,
    Rose,
    Fell,
    Stable,
    Changed,
}

pub(super) enum Purpose {
    Statement(Statement),
    /// The clock is the placeholder's first.
    Sampled {
        function: Sampled,
        ticks: Bound,
        gate: Option<usize>,
    },
    /// Whether the sequence ends now.
    Triggered(Temporal),
    Free {
        is_constant: bool,
    },
    FirstStep,
}

pub(super) struct Placeholder {
    pub(super) place: Place,
    pub(super) purpose: Purpose,
    pub(super) interface: Interface,
}
