//! What a checker's task does with each claim.
//!
//! A checker takes nothing from the engines on trust. It leans only on the properties that some
//! checker has passed, and on the lemmas that it has passed itself.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use typed_arena::Arena;

use crate::Model;
use crate::certify::{Bound, Flaw, Invariant};
use crate::check::live;
use crate::circuit::{Proof, PropertyId, Span, System};
use crate::model::{Encoding, Precision};
use crate::sat::Effort;
use crate::schedule::Desk;
use crate::stress::{self, Mechanism};
use crate::worker::Event;

pub(super) struct Claim {
    pub(super) properties: Vec<PropertyId>,
    pub(super) evidence: Evidence,
    /// For messages, such as "a proof by ic3".
    pub(super) name: String,
}

pub(in crate::check) enum Evidence {
    /// A proof about the system of the encoding with this number.
    Safety(usize, Arc<System>, Proof),
    /// A proof of justice properties.
    Ranks(Arc<Encoding>, Proof),
    /// None but the claim that so many steps are safe.
    Steps(usize),
}

/// What the checkers of one check share.
pub(super) struct Shared {
    model: Model,
    asked: Vec<PropertyId>,
    skip: usize,
    /// The model with no abstraction and no reduction, or why it cannot be had.
    plain: OnceLock<Result<Encoding, String>>,
    /// The safety properties whose proofs have passed.
    passed: Mutex<Vec<PropertyId>>,
}

/// Why a claim has not passed.
enum Doubt {
    Flaw(Flaw),
    CannotCheck(String),
}

impl From<Flaw> for Doubt {
    fn from(flaw: Flaw) -> Self {
        match flaw {
            Flaw::NoSignal(_) => Self::CannotCheck(flaw.to_string()),
            _ => Self::Flaw(flaw),
        }
    }
}

struct Checker<'a> {
    shared: &'a Shared,
    effort: &'a Effort,
    systems: &'a Arena<Arc<System>>,
    /// By encoding, with the number of the passed properties that it has assumed.
    invariants: BTreeMap<usize, (Invariant<'a>, usize)>,
}

impl Shared {
    pub(super) fn new(model: &Model, asked: &[PropertyId], skip: usize) -> Self {
        let (plain, passed) = Default::default();
        Self { model: model.clone(), asked: asked.to_vec(), skip, plain, passed }
    }

    /// Checks claims until one does not pass.
    pub(super) fn check_all(&self, desk: &Desk<Claim>) {
        let (systems, invariants) = (&Arena::new(), BTreeMap::new());
        let mut checker = Checker { shared: self, effort: desk.effort, systems, invariants };
        while let Some(Claim { properties, evidence, name }) = desk.next() {
            desk.say(Event::Activity { doing: format!("checking {name}"), bytes: 0 });
            match checker.check(&properties, evidence) {
                Ok(()) => desk.say(Event::Checked(Ok(()))),
                Err(Doubt::Flaw(Flaw::Stopped)) => return,
                Err(Doubt::CannotCheck(why)) => return desk.say(Event::Checked(Err(why))),
                Err(Doubt::Flaw(flaw)) => {
                    let cause = format!("finds that {name} is wrong: {flaw}");
                    return desk.say(Event::Fault { cause, disputed: properties });
                }
            }
        }
    }

    fn passed(&self) -> MutexGuard<'_, Vec<PropertyId>> {
        self.passed.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Checker<'_> {
    fn check(&mut self, properties: &[PropertyId], evidence: Evidence) -> Result<(), Doubt> {
        match evidence {
            Evidence::Steps(end) => {
                stress::note(Mechanism::CheckedBound);
                self.check_steps(properties, end, false)
            }
            Evidence::Ranks(encoding, proof) => Ok(properties.iter().try_for_each(|&own| {
                live::certificate(encoding.system(), &proof, own, self.effort).map(drop)
            })?),
            Evidence::Safety(number, system, proof) => {
                let (invariant, assumed) = match self.invariants.entry(number) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(slot) => {
                        slot.insert((Invariant::new(self.systems.alloc(system), self.effort)?, 0))
                    }
                };
                let news = self.shared.passed()[*assumed..].to_vec();
                *assumed += news.len();
                invariant.assume(&news);
                invariant.extend(&proof, properties)?;
                match proof.span {
                    Span::Step => {}
                    Span::Induction(k) => self.check_steps(properties, k.max(1), false)?,
                    Span::DeadEnd(step) => self.check_steps(properties, step, true)?,
                }
                self.shared.passed().extend(properties);
                Ok(())
            }
        }
    }

    /// The engines may have found these steps safe in any encoding, so they are checked on the model.
    fn check_steps(
        &self,
        properties: &[PropertyId],
        end: usize,
        is_dead_end: bool,
    ) -> Result<(), Doubt> {
        let Shared { model, asked, skip, plain, .. } = self.shared;
        if properties.is_empty() || end <= *skip && !is_dead_end {
            return Ok(());
        }
        let encode = || model.encode(Some(asked), Precision::Plain).map_err(|why| why.to_string());
        let plain =
            plain.get_or_init(encode).as_ref().map_err(|why| Doubt::CannotCheck(why.clone()))?;
        let known = self.shared.passed().clone();
        let bound = Bound { properties, steps: *skip..end, is_dead_end };
        match (bound.check(plain.system(), &known, self.effort), plain.inexact_when_unrolled()) {
            (Err(Flaw::Fails(..) | Flaw::NoDeadEnd(_)), Some(why)) => Err(Doubt::CannotCheck(why)),
            (result, _) => Ok(result?),
        }
    }
}
