//! Properties with their negations pushed inwards, and what each asks of this step and of the next.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::sequence::{Hope, Sequence, with};
use super::values::{Atom, Gap, Letter, Locals};
use crate::rtl::sva::skeleton::ClockId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::rtl::sva) struct Abort {
    pub(super) accepts: bool,
    pub(super) clock: Option<ClockId>,
    pub(super) signal: usize,
}

/// Wherever `is_all` stands, its opposite gives the dual.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::rtl::sva) enum Property {
    Constant(bool),
    /// It is true, and says that an attempt is not vacuous.
    Enabled,
    Junction {
        is_all: bool,
        parts: Vec<Rc<Self>>,
    },
    /// One of the threads matches, or can for ever.
    Weak {
        is_negated: bool,
        threads: BTreeSet<Sequence>,
    },
    /// `then` holds from the end of each match, or of some.
    Suffix {
        is_all: bool,
        sequence: Sequence,
        then: Rc<Self>,
    },
    Window {
        is_all: bool,
        is_strong: bool,
        clock: Option<ClockId>,
        ticks: (u32, Option<u32>),
        operand: Rc<Self>,
    },
    /// `left until right`, or its dual, in which `right` holds up to a tick with `left`.
    Until {
        is_dual: bool,
        is_strong: bool,
        clock: Option<ClockId>,
        left: Rc<Self>,
        right: Rc<Self>,
    },
    Abort(Abort, Rc<Self>),
}

/// A property that is owed, with its local variables and the aborts around it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Duty {
    pub(super) property: Rc<Property>,
    pub(super) locals: Locals,
    /// The outermost first.
    pub(super) aborts: Vec<Abort>,
}

/// What is owed once something of a step is known.
#[derive(Clone)]
pub(super) enum Debt {
    Constant(bool),
    Enabled,
    Now(Duty),
    Later(Duty),
    Junction { is_all: bool, parts: Vec<Self> },
}

impl Property {
    pub(in crate::rtl::sva) fn negated(&self) -> Rc<Self> {
        Rc::new(match self.clone() {
            Self::Constant(value) => Self::Constant(!value),
            Self::Enabled => Self::Constant(false),
            Self::Junction { is_all, parts } => Self::Junction {
                is_all: !is_all,
                parts: parts.iter().map(|part| part.negated()).collect(),
            },
            Self::Weak { is_negated, threads } => Self::Weak { is_negated: !is_negated, threads },
            Self::Suffix { is_all, sequence, then } => {
                Self::Suffix { is_all: !is_all, sequence, then: then.negated() }
            }
            Self::Window { is_all, is_strong, clock, ticks, operand } => Self::Window {
                is_all: !is_all,
                is_strong: !is_strong,
                clock,
                ticks,
                operand: operand.negated(),
            },
            Self::Until { is_dual, is_strong, clock, left, right } => Self::Until {
                is_dual: !is_dual,
                is_strong: !is_strong,
                clock,
                left: left.negated(),
                right: right.negated(),
            },
            Self::Abort(abort, operand) => {
                Self::Abort(Abort { accepts: !abort.accepts, ..abort }, operand.negated())
            }
        })
    }

    fn parts(&self) -> Vec<&Rc<Self>> {
        match self {
            Self::Constant(_) | Self::Enabled | Self::Weak { .. } => Vec::new(),
            Self::Junction { parts, .. } => parts.iter().collect(),
            Self::Suffix { then: part, .. }
            | Self::Window { operand: part, .. }
            | Self::Abort(_, part) => vec![part],
            Self::Until { left, right, .. } => vec![left, right],
        }
    }

    fn sequences(&self) -> Vec<&Sequence> {
        match self {
            Self::Weak { threads, .. } => threads.iter().collect(),
            Self::Suffix { sequence, .. } => vec![sequence],
            _ => Vec::new(),
        }
    }

    /// Whether it may not be put off for ever.
    pub(super) fn is_strong(&self) -> bool {
        match *self {
            Self::Weak { is_negated, .. } => is_negated,
            Self::Suffix { is_all, .. } => !is_all,
            Self::Window { is_strong, .. } | Self::Until { is_strong, .. } => is_strong,
            _ => false,
        }
    }

    /// Whether it can fail on an endless run alone, though its clocks go on ticking.
    pub(in crate::rtl::sva) fn has_liveness(&self) -> bool {
        let is_unbounded =
            matches!(self, Self::Until { .. } | Self::Window { ticks: (_, None), .. })
                || self.sequences().iter().any(|own| own.is_unbounded());
        self.is_strong() && is_unbounded || self.parts().iter().any(|part| part.has_liveness())
    }

    pub(super) fn evaluators(&self, found: &mut Vec<usize>) {
        self.sequences().iter().for_each(|own| own.evaluators(found));
        self.parts().iter().for_each(|part| part.evaluators(found));
    }

    /// Whether it holds on a word of tops, or else of bottoms, which make every Boolean false.
    pub(super) fn holds_on(&self, tops: bool, hope: &mut Hope) -> bool {
        match self {
            &Self::Constant(value) => value,
            Self::Enabled => true,
            &Self::Junction { is_all, ref parts } => {
                parts.iter().any(|part| part.holds_on(tops, hope) != is_all) != is_all
            }
            &Self::Weak { is_negated, ref threads } => {
                (tops != is_negated && threads.iter().any(|own| hope.can_match(own))) != is_negated
            }
            // An antecedent reads tops as bottoms, and bottoms as tops.
            &Self::Suffix { is_all, ref sequence, ref then } => {
                match tops != is_all && hope.can_match(sequence) {
                    true => then.holds_on(tops, hope),
                    false => is_all,
                }
            }
            Self::Window { operand, .. } | Self::Abort(_, operand) => operand.holds_on(tops, hope),
            &Self::Until { is_dual, is_strong, ref left, ref right, .. } => match is_dual {
                false => right.holds_on(tops, hope) || !is_strong && left.holds_on(tops, hope),
                true => right.holds_on(tops, hope) && (!is_strong || left.holds_on(tops, hope)),
            },
        }
    }
}

impl Duty {
    pub(super) fn with_values(&self, change: &mut impl FnMut(&Locals) -> Locals) -> Self {
        let locals = change(&self.locals);
        let property = match *self.property {
            Property::Weak { is_negated, ref threads } => Property::Weak {
                is_negated,
                threads: threads.iter().map(|own| own.with_values(change)).collect(),
            }
            .into(),
            Property::Suffix { is_all, ref sequence, ref then } => Property::Suffix {
                is_all,
                sequence: sequence.with_values(change),
                then: Rc::clone(then),
            }
            .into(),
            _ => Rc::clone(&self.property),
        };
        Self { property, locals, aborts: self.aborts.clone() }
    }

    /// One level of its derivative. What it owes `Now` is still to be unfolded.
    pub(super) fn unfold(&self, letter: Letter, hope: &mut Hope) -> Result<Debt, Gap> {
        if let Some(accepts) = self.abort(letter)? {
            return Ok(Debt::Constant(self.property.holds_on(accepts, hope)));
        }
        let duty = |property: Rc<Property>, locals: &Locals| Self {
            property,
            locals: locals.clone(),
            aborts: self.aborts.clone(),
        };
        let now = |property: &Rc<Property>| Debt::Now(duty(Rc::clone(property), &self.locals));
        Ok(match &*self.property {
            &Property::Constant(value) => Debt::Constant(value),
            Property::Enabled => Debt::Enabled,
            &Property::Junction { is_all, ref parts } => {
                Debt::Junction { is_all, parts: parts.iter().map(now).collect() }
            }
            &Property::Weak { is_negated, ref threads } => match self.advance(threads, letter)? {
                None => Debt::Constant(!is_negated),
                Some(threads) if !threads.iter().any(|own| hope.can_match(own)) => {
                    Debt::Constant(is_negated)
                }
                Some(threads) => {
                    Debt::Later(duty(Property::Weak { is_negated, threads }.into(), &Locals::new()))
                }
            },
            &Property::Suffix { is_all, ref sequence, ref then } => {
                let debt = |(rest, locals): (Option<Sequence>, Locals)| match rest {
                    Some(sequence) => Debt::Later(duty(
                        Property::Suffix { is_all, sequence, then: Rc::clone(then) }.into(),
                        &locals,
                    )),
                    None => Debt::Now(duty(Rc::clone(then), &locals)),
                };
                Debt::Junction {
                    is_all,
                    parts: sequence.derive(&self.locals, letter)?.into_iter().map(debt).collect(),
                }
            }
            &(Property::Window { clock, .. } | Property::Until { clock, .. })
                if !letter.ticks(clock)? =>
            {
                Debt::Later(self.clone())
            }
            &Property::Window { is_all, is_strong, clock, ticks: (first, last), ref operand } => {
                let ticks = (first.saturating_sub(1), last.map(|last| last.saturating_sub(1)));
                let rest = Property::Window {
                    is_all,
                    is_strong,
                    clock,
                    ticks,
                    operand: Rc::clone(operand),
                };
                let later = (last != Some(0)).then(|| Debt::Later(duty(rest.into(), &self.locals)));
                Debt::Junction {
                    is_all,
                    parts: (first == 0).then(|| now(operand)).into_iter().chain(later).collect(),
                }
            }
            &Property::Until { is_dual, ref left, ref right, .. } => {
                let going_on = Debt::Junction {
                    is_all: !is_dual,
                    parts: vec![now(left), Debt::Later(self.clone())],
                };
                Debt::Junction { is_all: is_dual, parts: vec![now(right), going_on] }
            }
            Property::Abort(abort, operand) => {
                let aborts = [&self.aborts[..], &[*abort]].concat();
                Debt::Now(Self { aborts, ..duty(Rc::clone(operand), &self.locals) })
            }
        })
    }

    /// Whether the outermost abort that strikes accepts, if any strikes.
    fn abort(&self, letter: Letter) -> Result<Option<bool>, Gap> {
        for abort in &self.aborts {
            if letter.ticks(abort.clock)? && letter.has(Atom::Signal(abort.signal), true)? {
                return Ok(Some(abort.accepts));
            }
        }
        Ok(None)
    }

    /// The threads after this step, unless one of them matches in it.
    fn advance(
        &self,
        threads: &BTreeSet<Sequence>,
        letter: Letter,
    ) -> Result<Option<BTreeSet<Sequence>>, Gap> {
        let mut after = BTreeSet::new();
        for thread in threads {
            for (rest, locals) in thread.derive(&self.locals, letter)? {
                let Some(rest) = rest else { return Ok(None) };
                after.insert(with(locals, rest));
            }
        }
        Ok(Some(after))
    }
}
