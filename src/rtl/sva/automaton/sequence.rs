//! Sequences, and their derivatives: what is left of one after a step.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::values::{Gap, Letter, Locals, Variables};
use crate::rtl::sva::skeleton::{Boolean, ClockId, Condition, Interface};

pub(super) type Sequence = Rc<Term>;

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::rtl::sva) enum Term {
    Empty,
    /// It waits for a tick. With no condition, any tick matches.
    Test(Option<ClockId>, Option<Condition>),
    Concat(Sequence, Sequence),
    /// The second begins in the first one's last step.
    Fuse(Sequence, Sequence),
    Or(Sequence, Sequence),
    Repeat(Sequence, u32, Option<u32>),
    /// These variables flow out of the first, and the others out of the second.
    Intersect(Sequence, Sequence, Variables),
    FirstMatch(BTreeSet<Sequence>),
    Assign(Sequence, Vec<usize>),
    /// One that is under way, with its own values.
    With(Locals, Sequence),
}

/// What must follow for a match, or nothing if this step ends one. Its empty matches do not count.
pub(super) type Thread = (Option<Sequence>, Locals);

pub(super) fn concat(first: Sequence, second: Sequence) -> Sequence {
    match (&*first, &*second) {
        (Term::Empty, _) => second,
        (_, Term::Empty) => first,
        _ => Term::Concat(first, second).into(),
    }
}

pub(super) fn repeat(body: Sequence, least: u32, most: Option<u32>) -> Sequence {
    match (least, most) {
        (_, Some(0)) => Term::Empty.into(),
        (1, Some(1)) => body,
        _ if body.admits_empty() => Term::Repeat(body, 0, most).into(),
        _ => Term::Repeat(body, least, most).into(),
    }
}

pub(super) fn with(locals: Locals, sequence: Sequence) -> Sequence {
    if locals.is_empty() { sequence } else { Term::With(locals, sequence).into() }
}

impl Term {
    pub(super) fn admits_empty(&self) -> bool {
        match self {
            Self::Empty => true,
            Self::Test(..) | Self::Fuse(..) | Self::Assign(..) | Self::With(..) => false,
            Self::Concat(a, b) | Self::Intersect(a, b, _) => a.admits_empty() && b.admits_empty(),
            Self::Or(a, b) => a.admits_empty() || b.admits_empty(),
            Self::Repeat(_, least, _) => *least == 0,
            // One that admits the empty match is `Empty`, and one that is under way counts none.
            Self::FirstMatch(_) => false,
        }
    }

    fn parts(&self) -> Vec<&Sequence> {
        match self {
            Self::Empty | Self::Test(..) => Vec::new(),
            Self::Concat(a, b) | Self::Fuse(a, b) | Self::Or(a, b) | Self::Intersect(a, b, _) => {
                vec![a, b]
            }
            Self::Repeat(part, ..) | Self::Assign(part, _) | Self::With(_, part) => vec![part],
            Self::FirstMatch(threads) => threads.iter().collect(),
        }
    }

    pub(super) fn is_unbounded(&self) -> bool {
        matches!(self, Self::Repeat(_, _, None))
            || self.parts().iter().any(|part| part.is_unbounded())
    }

    /// Adds the evaluators that it has yet to run.
    pub(super) fn evaluators(&self, found: &mut Vec<usize>) {
        match self {
            Self::Test(_, Some(Condition { boolean: Boolean::Evaluator(own), .. })) => {
                found.push(*own)
            }
            Self::Assign(_, evaluators) => found.extend(evaluators),
            _ => {}
        }
        self.parts().iter().for_each(|part| part.evaluators(found));
    }

    pub(super) fn with_values(
        self: &Rc<Self>,
        change: &mut impl FnMut(&Locals) -> Locals,
    ) -> Sequence {
        let mut inner = |part: &Sequence| part.with_values(change);
        match &**self {
            Self::Concat(a, b) => Self::Concat(inner(a), Rc::clone(b)).into(),
            Self::Fuse(a, b) => Self::Fuse(inner(a), Rc::clone(b)).into(),
            Self::Intersect(a, b, own) => Self::Intersect(inner(a), inner(b), own.clone()).into(),
            Self::FirstMatch(threads) => {
                Self::FirstMatch(threads.iter().map(inner).collect()).into()
            }
            Self::Assign(part, evaluators) => Self::Assign(inner(part), evaluators.clone()).into(),
            Self::With(locals, part) => {
                let part = inner(part);
                with(change(locals), part)
            }
            // These are never under way.
            Self::Empty | Self::Test(..) | Self::Or(..) | Self::Repeat(..) => Rc::clone(self),
        }
    }

    pub(super) fn derive(
        self: &Rc<Self>,
        locals: &Locals,
        letter: Letter,
    ) -> Result<Vec<Thread>, Gap> {
        let mut threads = Vec::new();
        match &**self {
            Self::Empty => {}
            &Self::Test(clock, _) if !letter.ticks(clock)? => {
                threads.push((Some(Rc::clone(self)), locals.clone()))
            }
            Self::Test(_, Some(condition)) if !letter.meets(*condition, locals)? => {}
            Self::Test(..) => threads.push((None, locals.clone())),
            Self::Concat(first, second) => {
                threads = followed(first.derive(locals, letter)?, second);
                if first.admits_empty() {
                    threads.extend(second.derive(locals, letter)?);
                }
            }
            Self::Fuse(first, second) => {
                for (rest, locals) in first.derive(locals, letter)? {
                    match rest {
                        Some(rest) => {
                            threads.push((Some(Self::Fuse(rest, Rc::clone(second)).into()), locals))
                        }
                        None => threads.extend(second.derive(&locals, letter)?),
                    }
                }
            }
            Self::Or(a, b) => {
                threads = [a.derive(locals, letter)?, b.derive(locals, letter)?].concat()
            }
            Self::Repeat(body, least, most) => {
                let again =
                    repeat(Rc::clone(body), least.saturating_sub(1), most.map(|most| most - 1));
                threads = followed(body.derive(locals, letter)?, &again);
            }
            Self::Intersect(a, b, of_first) => {
                let firsts = a.derive(locals, letter)?;
                let seconds =
                    if firsts.is_empty() { Vec::new() } else { b.derive(locals, letter)? };
                threads.extend(
                    firsts
                        .iter()
                        .flat_map(|a| seconds.iter().filter_map(|b| together(a, b, of_first))),
                );
            }
            Self::FirstMatch(members) => threads = first_match(members, locals, letter)?,
            Self::Assign(part, evaluators) => {
                for (rest, mut locals) in part.derive(locals, letter)? {
                    if rest.is_none() {
                        letter.assign(evaluators, &mut locals)?;
                    }
                    threads.push((
                        rest.map(|rest| Self::Assign(rest, evaluators.clone()).into()),
                        locals,
                    ));
                }
            }
            Self::With(own, part) => threads = part.derive(own, letter)?,
        }
        threads.sort();
        threads.dedup();
        Ok(threads)
    }
}

fn followed(threads: Vec<Thread>, second: &Sequence) -> Vec<Thread> {
    let mut longer = Vec::new();
    for (rest, locals) in threads {
        let may_end = rest.is_none() && second.admits_empty();
        longer.extend(may_end.then(|| (None, locals.clone())));
        let rest = concat(rest.unwrap_or_else(|| Term::Empty.into()), Rc::clone(second));
        longer.extend((*rest != Term::Empty).then_some((Some(rest), locals)));
    }
    longer
}

fn together(
    (a, a_locals): &Thread,
    (b, b_locals): &Thread,
    of_first: &Variables,
) -> Option<Thread> {
    match (a, b) {
        (Some(a), Some(b)) => {
            let [a, b] = [(a_locals, a), (b_locals, b)]
                .map(|(locals, rest)| with(locals.clone(), Rc::clone(rest)));
            Some((Some(Term::Intersect(a, b, of_first.clone()).into()), Locals::new()))
        }
        (None, None) => {
            let flowing = a_locals.iter().filter(|(variable, _)| of_first.contains(variable));
            Some((
                None,
                b_locals
                    .iter()
                    .chain(flowing)
                    .map(|(&variable, value)| (variable, value.clone()))
                    .collect(),
            ))
        }
        _ => None,
    }
}

fn first_match(
    members: &BTreeSet<Sequence>,
    locals: &Locals,
    letter: Letter,
) -> Result<Vec<Thread>, Gap> {
    let all = members
        .iter()
        .map(|own| own.derive(locals, letter))
        .collect::<Result<Vec<_>, _>>()?
        .concat();
    let (ended, others): (Vec<_>, Vec<_>) = all.into_iter().partition(|(rest, _)| rest.is_none());
    let others = BTreeSet::from_iter(
        others.into_iter().filter_map(|(rest, locals)| Some(with(locals, rest?))),
    );
    Ok(if ended.is_empty() && !others.is_empty() {
        vec![(Some(Term::FirstMatch(others).into()), Locals::new())]
    } else {
        ended
    })
}

/// Knows which sequences have a match on a word of tops.
pub(super) struct Hope<'a> {
    top: Letter<'a>,
    known: FxHashMap<Sequence, bool>,
    /// The derivatives that it may still take.
    pub(super) budget: usize,
}

impl<'a> Hope<'a> {
    pub(super) fn new(interface: &'a Interface, budget: usize) -> Self {
        Self { top: Letter { interface, cube: None }, known: FxHashMap::default(), budget }
    }

    /// The answer is of no use once the budget is spent.
    pub(super) fn can_match(&mut self, sequence: &Sequence) -> bool {
        let start = sequence.with_values(&mut |_| Locals::new());
        // Each sequence on the way, with the position of the one that it was derived from.
        let (mut found, mut seen, mut pending) =
            (vec![(Rc::clone(&start), None)], FxHashSet::from_iter([start]), vec![0]);
        while let Some(at) = pending.pop().filter(|_| self.budget > 0) {
            let own = Rc::clone(&found[at].0);
            let known = self.known.get(&own).copied();
            self.budget -= usize::from(known.is_none());
            let threads = if known.is_none() {
                own.derive(&Locals::new(), self.top).unwrap_or_default()
            } else {
                Vec::new()
            };
            if known == Some(true) || threads.iter().any(|(rest, _)| rest.is_none()) {
                let way = std::iter::successors(Some(at), |&at| found[at].1);
                self.known.extend(way.map(|at| (Rc::clone(&found[at].0), true)));
                return true;
            }
            for rest in threads
                .into_iter()
                .filter_map(|(rest, _)| rest)
                .filter(|rest| seen.insert(Rc::clone(rest)))
            {
                pending.push(found.len());
                found.push((rest, Some(at)));
            }
        }
        self.known.extend(seen.into_iter().map(|own| (own, false)));
        false
    }
}
