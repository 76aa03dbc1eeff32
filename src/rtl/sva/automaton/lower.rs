//! Writes each operator in terms of the few that have derivatives, as Annex F defines it.

use std::rc::Rc;

use super::Built;
use super::property::{Abort, Property};
use super::sequence::{Sequence, Term, concat, repeat};
use super::values::Variables;
use crate::rtl::sva::skeleton::{
    Bound, Bounds, ClockId, Condition, Interface, Operator, Repetition, Temporal,
};

/// No delay, repetition or window is longer. Each tick is a state while the monitor is built.
pub(in crate::rtl::sva) const LONGEST: u32 = 100_000;

#[derive(Clone, Copy)]
pub(in crate::rtl::sva) struct Lowering<'a> {
    pub(in crate::rtl::sva) interface: &'a Interface,
    pub(in crate::rtl::sva) numbers: &'a [i64],
    /// For each clock, the first that ticks with it, or none if it ticks in every step.
    pub(in crate::rtl::sva) clocks: &'a [Option<ClockId>],
    /// Whether a sequence that says neither is strong, as in a cover statement.
    pub(in crate::rtl::sva) is_strong: bool,
}

fn junction(is_all: bool, parts: impl IntoIterator<Item = Rc<Property>>) -> Rc<Property> {
    let parts =
        Vec::from_iter(parts.into_iter().filter(|part| **part != Property::Constant(is_all)));
    match &parts[..] {
        [] => Property::Constant(is_all).into(),
        [only] => Rc::clone(only),
        _ if parts.iter().any(|part| **part == Property::Constant(!is_all)) => {
            Property::Constant(!is_all).into()
        }
        _ => Property::Junction { is_all, parts }.into(),
    }
}

fn suffix(is_all: bool, sequence: Sequence, then: Rc<Property>) -> Rc<Property> {
    Property::Suffix { is_all, sequence, then }.into()
}

impl Lowering<'_> {
    pub(in crate::rtl::sva) fn bound(&self, bound: Bound) -> Built<Option<u32>> {
        let number = match bound {
            Bound::Fixed(number) => number.into(),
            Bound::Number(at) => self.numbers[at],
            Bound::Endless => return Ok(None),
        };
        let allowed = u32::try_from(number).ok().filter(|&number| number <= LONGEST);
        allowed.map(Some).ok_or_else(|| format!("the bound {number} is not from 0 to {LONGEST}"))
    }

    fn bounds(&self, [least, most]: Bounds) -> Built<(u32, Option<u32>)> {
        match (self.bound(least)?.unwrap_or(0), self.bound(most)?) {
            (least, Some(most)) if least > most => {
                Err(format!("the range [{least}:{most}] runs backwards"))
            }
            range => Ok(range),
        }
    }

    fn test(&self, clock: ClockId, condition: Option<Condition>) -> Sequence {
        Term::Test(self.clocks[clock], condition).into()
    }

    fn ticks(&self, clock: ClockId, least: u32, most: Option<u32>) -> Sequence {
        repeat(self.test(clock, None), least, most)
    }

    fn assigning(&self, evaluators: &[usize], clock: ClockId) -> Sequence {
        Term::Assign(self.test(clock, None), evaluators.to_vec()).into()
    }

    fn intersect(&self, a: Sequence, b: Sequence) -> Sequence {
        let mut evaluators = Vec::new();
        a.evaluators(&mut evaluators);
        let assigned = Variables::from_iter(
            evaluators.iter().filter_map(|&own| self.interface.evaluators[own].assigns),
        );
        Term::Intersect(a, b, assigned).into()
    }

    fn not_empty(&self, temporal: &Temporal) -> Built<Sequence> {
        let sequence = Some(self.sequence(temporal)?).filter(|own| !own.admits_empty());
        sequence.ok_or_else(|| {
            "a sequence that can match no step at all assigns a local variable".into()
        })
    }

    pub(in crate::rtl::sva) fn sequence(&self, temporal: &Temporal) -> Built<Sequence> {
        Ok(match temporal {
            _ if !temporal.is_sequence() => {
                return Err("a property stands where a sequence is needed".into());
            }
            &Temporal::Test(clock, condition) => self.test(clock, Some(condition)),
            Temporal::Delay { left, clock, steps, right } => {
                self.delay(left.as_deref(), *clock, self.bounds(*steps)?, self.sequence(right)?)?
            }
            Temporal::Repeat(kind, operand, times) => {
                self.repetition(*kind, operand, self.bounds(*times)?)?
            }
            &Temporal::Binary(operator, clock, ref both) => {
                let (a, b, any) = (
                    self.sequence(&both[0])?,
                    self.sequence(&both[1])?,
                    self.ticks(clock, 0, None),
                );
                let padded = |own: &Sequence| concat(Rc::clone(own), Rc::clone(&any));
                match operator {
                    Operator::Or => Term::Or(a, b).into(),
                    Operator::And => Term::Or(
                        self.intersect(padded(&a), Rc::clone(&b)),
                        self.intersect(a, padded(&b)),
                    )
                    .into(),
                    Operator::Within => self.intersect(concat(Rc::clone(&any), padded(&a)), b),
                    Operator::Throughout if !matches!(both[0], Temporal::Test(..)) => {
                        return Err("`throughout` needs a Boolean before it".into());
                    }
                    Operator::Throughout => self.intersect(repeat(a, 0, None), b),
                    _ => self.intersect(a, b),
                }
            }
            Temporal::FirstMatch(operand) => match self.sequence(operand)? {
                own if own.admits_empty() => Term::Empty.into(),
                own => Term::FirstMatch([own].into()).into(),
            },
            Temporal::Assign(operand, evaluators) => {
                Term::Assign(self.not_empty(operand)?, evaluators.clone()).into()
            }
            Temporal::Begin(evaluators, operand) => Term::Fuse(
                self.assigning(evaluators, operand.leading_clock()),
                self.not_empty(operand)?,
            )
            .into(),
            _ => unreachable!("it is a sequence"),
        })
    }

    fn delay(
        &self,
        left: Option<&Temporal>,
        clock: ClockId,
        (least, most): (u32, Option<u32>),
        right: Sequence,
    ) -> Built<Sequence> {
        let after = |least, most| concat(self.ticks(clock, least, most), Rc::clone(&right));
        let Some(left) = left.map(|own| self.sequence(own)).transpose()? else {
            return Ok(after(least, most));
        };
        let apart =
            |least: u32| concat(Rc::clone(&left), after(least - 1, most.map(|most| most - 1)));
        Ok(match (least, most) {
            (1.., _) => apart(least),
            (0, Some(0)) => Term::Fuse(left, right).into(),
            _ if left.admits_empty() => Term::Or(apart(1), Term::Fuse(left, right).into()).into(),
            _ => Term::Fuse(left, after(0, most)).into(),
        })
    }

    fn repetition(
        &self,
        kind: Repetition,
        operand: &Temporal,
        (least, most): (u32, Option<u32>),
    ) -> Built<Sequence> {
        if kind == Repetition::Consecutive {
            return Ok(repeat(self.sequence(operand)?, least, most));
        }
        let &Temporal::Test(clock, condition) = operand else {
            return Err("`[->` and `[=` need a Boolean before them".into());
        };
        let waiting = repeat(self.test(clock, Some(!condition)), 0, None);
        let goto =
            repeat(concat(Rc::clone(&waiting), self.test(clock, Some(condition))), least, most);
        Ok(if kind == Repetition::Goto { goto } else { concat(goto, waiting) })
    }

    fn antecedent(&self, [first, then]: &[Temporal; 2], overlaps: bool) -> Built<Sequence> {
        let sequence = self.sequence(first)?;
        Ok(if overlaps {
            sequence
        } else {
            concat(sequence, self.test(then.leading_clock(), None))
        })
    }

    pub(in crate::rtl::sva) fn property(&self, temporal: &Temporal) -> Built<Rc<Property>> {
        self.marked(temporal, false)
    }

    /// With `marks`, it says when all its antecedents have matched.
    pub(in crate::rtl::sva) fn marked(
        &self,
        temporal: &Temporal,
        marks: bool,
    ) -> Built<Rc<Property>> {
        let plain = match temporal {
            _ if temporal.is_sequence() => self.strength(self.is_strong, temporal)?,
            &Temporal::Binary(Operator::Suffix { is_all: true, overlaps }, _, ref both) => {
                return Ok(suffix(
                    true,
                    self.antecedent(both, overlaps)?,
                    self.marked(&both[1], marks)?,
                ));
            }
            Temporal::Binary(Operator::And, _, both) => {
                return Ok(junction(
                    true,
                    [self.marked(&both[0], marks)?, self.marked(&both[1], marks)?],
                ));
            }
            &Temporal::If { clock, condition, ref then, ref otherwise } => {
                let arm = |condition, own| {
                    Ok::<_, String>(suffix(
                        true,
                        self.test(clock, Some(condition)),
                        self.marked(own, marks)?,
                    ))
                };
                let otherwise = otherwise.as_deref().map(|own| arm(!condition, own)).transpose()?;
                return Ok(junction(true, [arm(condition, then)?].into_iter().chain(otherwise)));
            }
            Temporal::Begin(evaluators, operand) => {
                return Ok(suffix(
                    true,
                    self.assigning(evaluators, operand.leading_clock()),
                    self.marked(operand, marks)?,
                ));
            }
            &Temporal::Window { is_all, is_strong, clock, ticks, ref operand } => {
                let operand = self.marked(operand, marks && is_all)?;
                let window = Property::Window {
                    is_all,
                    is_strong,
                    clock: self.clocks[clock],
                    ticks: self.bounds(ticks)?,
                    operand,
                }
                .into();
                if is_all {
                    return Ok(window);
                }
                window
            }
            &Temporal::Strength { is_strong, ref sequence } => {
                self.strength(is_strong, sequence)?
            }
            Temporal::Not(operand) => self.property(operand)?.negated(),
            &Temporal::Binary(operator, clock, ref both) => self.binary(operator, clock, both)?,
            &Temporal::Abort { accepts, clock, signal, ref operand } => {
                let abort =
                    Abort { accepts, clock: clock.and_then(|clock| self.clocks[clock]), signal };
                return Ok(Property::Abort(abort, self.marked(operand, marks)?).into());
            }
            _ => {
                return Err(
                    "`disable iff` stands within a property, or within another `disable iff`"
                        .into(),
                );
            }
        };
        Ok(if marks { junction(true, [Property::Enabled.into(), plain]) } else { plain })
    }

    fn strength(&self, is_strong: bool, sequence: &Temporal) -> Built<Rc<Property>> {
        let sequence = self.sequence(sequence)?;
        Ok(match is_strong {
            true => suffix(false, sequence, Property::Constant(true).into()),
            false => Property::Weak { is_negated: false, threads: [sequence].into() }.into(),
        })
    }

    fn binary(
        &self,
        operator: Operator,
        clock: ClockId,
        both: &[Temporal; 2],
    ) -> Built<Rc<Property>> {
        if let Operator::Suffix { is_all, overlaps } = operator {
            return Ok(suffix(is_all, self.antecedent(both, overlaps)?, self.property(&both[1])?));
        }
        let (left, right) = (self.property(&both[0])?, self.property(&both[1])?);
        let implies =
            |a: &Rc<Property>, b: &Rc<Property>| junction(false, [a.negated(), Rc::clone(b)]);
        Ok(match operator {
            Operator::Implies => implies(&left, &right),
            Operator::Iff => junction(true, [implies(&left, &right), implies(&right, &left)]),
            Operator::Until { is_strong, overlaps } => {
                let right =
                    if overlaps { junction(true, [Rc::clone(&left), right]) } else { right };
                Property::Until {
                    is_dual: false,
                    is_strong,
                    clock: self.clocks[clock],
                    left,
                    right,
                }
                .into()
            }
            Operator::And | Operator::Or => junction(operator == Operator::And, [left, right]),
            _ => return Err("a property stands where a sequence is needed".into()),
        })
    }

    /// What fails in the step in which an attempt has succeeded, and not vacuously.
    pub(in crate::rtl::sva) fn goal(&self, temporal: &Temporal) -> Built<Rc<Property>> {
        Ok(junction(true, [self.property(temporal)?, self.nonvacuous(temporal)?]).negated())
    }

    /// What fails in each step in which the sequence matches.
    pub(in crate::rtl::sva) fn end_of(&self, temporal: &Temporal) -> Built<Rc<Property>> {
        Ok(suffix(true, self.sequence(temporal)?, Property::Constant(false).into()))
    }

    /// It holds if an attempt is not vacuous, by the standard's 16.14.8.
    fn nonvacuous(&self, temporal: &Temporal) -> Built<Rc<Property>> {
        if temporal.is_sequence() {
            return Ok(Property::Constant(true).into());
        }
        let inner = temporal
            .operands()
            .into_iter()
            .map(|own| self.nonvacuous(own))
            .collect::<Built<Vec<_>>>()?;
        let (any, last) =
            (junction(false, inner.iter().cloned()), Rc::clone(&inner[inner.len() - 1]));
        Ok(match temporal {
            &Temporal::Binary(Operator::Suffix { overlaps, .. }, _, ref both) => {
                suffix(false, self.antecedent(both, overlaps)?, last)
            }
            Temporal::Binary(Operator::Implies, _, both) => {
                junction(true, inner.into_iter().chain([self.property(&both[0])?]))
            }
            &Temporal::If { clock, condition, .. } => junction(
                false,
                [condition, !condition]
                    .into_iter()
                    .zip(inner)
                    .map(|(own, arm)| suffix(false, self.test(clock, Some(own)), arm)),
            ),
            Temporal::Begin(evaluators, operand) => {
                suffix(false, self.assigning(evaluators, operand.leading_clock()), last)
            }
            &Temporal::Abort { clock, signal, .. } => {
                let abort = Abort {
                    accepts: false,
                    clock: clock.and_then(|clock| self.clocks[clock]),
                    signal,
                };
                Property::Abort(
                    abort,
                    junction(true, [last, self.property(temporal.operands()[0])?]),
                )
                .into()
            }
            _ if *any == Property::Constant(true) => any,
            &Temporal::Window { clock, ticks, .. } => Property::Window {
                is_all: false,
                is_strong: true,
                clock: self.clocks[clock],
                ticks: self.bounds(ticks)?,
                operand: any,
            }
            .into(),
            &Temporal::Binary(Operator::Until { .. }, clock, ref both) => {
                let left =
                    junction(true, [self.property(&both[0])?, self.property(&both[1])?.negated()]);
                Property::Until {
                    is_dual: false,
                    is_strong: true,
                    clock: self.clocks[clock],
                    left,
                    right: any,
                }
                .into()
            }
            _ => any,
        })
    }
}
