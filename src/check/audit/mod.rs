//! With `certify`, the claims that wait for their check. Only one that passes becomes a verdict.
//!
//! The search leans on a proof as soon as it is claimed, as it would without `certify`. So the
//! proofs of one search form a *docket*, which one [`checker`] takes in order. If the first of them
//! cannot be checked, or is overdue, the docket is set aside. Its checker goes on if it can. The
//! properties behind are searched for again without that proof, or, where a depth was given, are
//! checked as a bounded pass.

mod checker;

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

pub(super) use self::checker::Evidence;
use self::checker::{Claim, Shared};
use super::ledger::{Credit, Ledger};
use crate::circuit::PropertyId;
use crate::schedule::{Checker, Schedule};
use crate::stress::{self, Mechanism};
use crate::worker::{Reason, Standing};
use crate::{Error, Model, Options};

pub(super) struct Audit {
    shared: Arc<Shared>,
    depth: Option<usize>,
    /// By their checkers' tasks.
    dockets: BTreeMap<usize, Docket>,
    /// The docket of the present search, once it has one.
    present: Option<usize>,
    /// The docket of the last bounded pass, until it is done or overdue.
    bounding: Option<usize>,
    /// The properties that wait for the next one. One unrolling serves them all.
    at_depth: Vec<PropertyId>,
    /// What the search is told of the properties that wait for a check.
    waiting: BTreeMap<PropertyId, Standing>,
    /// Why an argument for a property came with no proof.
    doubts: BTreeMap<PropertyId, String>,
}

struct Docket {
    checker: Checker<Claim>,
    entries: VecDeque<Entry>,
}

struct Entry {
    properties: Vec<PropertyId>,
    /// `None` for a bounded pass.
    proof: Option<(Credit, Reason)>,
}

/// What the search must do after some news of a checker.
#[derive(PartialEq, Eq)]
pub(super) enum Sequel {
    GoesOn,
    BeginsAgain,
}

impl Entry {
    fn doubt(&self, why: &str) -> String {
        match &self.proof {
            Some((by, _)) => format!("{}'s proof is not certified: {why}", by.worker),
            None => format!("the bounded pass is not certified: {why}"),
        }
    }
}

impl Audit {
    pub(super) fn new(model: &Model, asked: &[PropertyId], options: &Options) -> Self {
        let (dockets, at_depth, waiting, doubts) = Default::default();
        let shared = Arc::new(Shared::new(model, asked, options.skip));
        Self {
            shared,
            depth: options.depth,
            dockets,
            present: None,
            bounding: None,
            at_depth,
            waiting,
            doubts,
        }
    }

    /// How a property stands that has no verdict yet.
    pub(super) fn standing(&self, property: PropertyId) -> Standing {
        self.waiting.get(&property).copied().unwrap_or(Standing::Open)
    }

    /// Takes a proof. One that proves nothing new is checked too, as later ones may use its lemmas.
    pub(super) fn take_proof(
        &mut self,
        mut properties: Vec<PropertyId>,
        evidence: Result<Evidence, String>,
        (by, reason): (Credit, Reason),
        (schedule, ledger): (&mut Schedule, &mut Ledger),
    ) {
        let is_claimed = |own: &PropertyId| self.standing(*own) == Standing::Proved;
        properties.retain(|own| ledger.standing(*own) != Standing::Proved && !is_claimed(own));
        let name = format!("a proof by {}", by.worker);
        let entry = Entry { properties: properties.clone(), proof: Some((by, reason)) };
        match evidence {
            Err(why) if self.depth.is_some() => self.cannot_check(&entry, &why, ledger),
            // Another worker may still find a proof that can be checked.
            Err(why) => self.doubts.extend(properties.iter().map(|&own| (own, entry.doubt(&why)))),
            Ok(evidence) => {
                self.waiting.extend(properties.iter().map(|&own| (own, Standing::Proved)));
                let claim = Claim { properties, evidence, name };
                self.present = self.submit(self.present, (claim, entry), schedule, ledger);
            }
        }
    }

    /// Has the properties checked that have reached the depth, unless others may soon join them.
    pub(super) fn take_bounds(&mut self, schedule: &mut Schedule, ledger: &mut Ledger) {
        let Some(depth) = self.depth else { return };
        for property in ledger.take_unchecked_bounds() {
            if !self.waiting.contains_key(&property) {
                self.await_bound(property);
            }
        }
        let is_searching = || ledger.open_properties().any(|own| !self.waiting.contains_key(&own));
        if self.at_depth.is_empty() || self.bounding.is_some() && is_searching() {
            return;
        }
        let mut properties = std::mem::take(&mut self.at_depth);
        properties.retain(|&own| ledger.is_open(own));
        properties.sort_unstable();
        properties.dedup();
        let entry = Entry { properties: properties.clone(), proof: None };
        let (evidence, name) = (Evidence::Steps(depth), "the bounded pass".to_owned());
        self.bounding =
            self.submit(None, (Claim { properties, evidence, name }, entry), schedule, ledger);
    }

    fn await_bound(&mut self, property: PropertyId) {
        self.waiting.insert(property, Standing::Closed);
        self.at_depth.push(property);
    }

    /// Adds a claim to a docket, or to a new one, and returns that.
    fn submit(
        &mut self,
        docket: Option<usize>,
        (claim, entry): (Claim, Entry),
        schedule: &mut Schedule,
        ledger: &mut Ledger,
    ) -> Option<usize> {
        let id = docket.or_else(|| {
            let shared = Arc::clone(&self.shared);
            let checker = schedule.add_checker(move |desk| shared.check_all(desk))?;
            let id = checker.task;
            self.dockets.insert(id, Docket { checker, entries: VecDeque::new() });
            Some(id)
        });
        match id.and_then(|id| self.dockets.get_mut(&id)) {
            Some(docket) => {
                schedule.submit(&docket.checker, claim);
                docket.entries.push_back(entry);
            }
            None => self.cannot_check(&entry, "no thread could start for the check", ledger),
        }
        id
    }

    /// Hears how the check of a docket's first claim has ended.
    pub(super) fn hear(
        &mut self,
        id: usize,
        result: Result<(), String>,
        (schedule, ledger): (&mut Schedule, &mut Ledger),
    ) -> Result<Sequel, Error> {
        let Some(entry) = self.dockets.get_mut(&id).and_then(|own| own.entries.pop_front()) else {
            return Ok(Sequel::GoesOn);
        };
        self.bounding.take_if(|own| *own == id);
        let mut search = Sequel::GoesOn;
        match &result {
            Ok(()) => entry.properties.iter().try_for_each(|&own| match &entry.proof {
                Some((by, reason)) => ledger.holds(own, (by, *reason), true),
                None => {
                    ledger.certify_bound(own);
                    Ok(())
                }
            })?,
            Err(why) if self.present == Some(id) => {
                search = self.set_aside(id, 0);
                self.cannot_check(&entry, why, ledger);
            }
            // A bounded pass or a second search has its properties in hand, unless it was the first.
            Err(_) if entry.proof.is_some() && self.depth.is_some() => {}
            Err(why) => {
                let mut entry = entry;
                entry.properties.retain(|&own| self.standing(own) == Standing::Closed);
                self.cannot_check(&entry, why, ledger);
            }
        }
        let is_done = result.is_err() || self.dockets[&id].entries.is_empty();
        if is_done && self.present != Some(id) {
            self.dockets.remove(&id).into_iter().for_each(|own| schedule.dismiss(own.checker));
        }
        Ok(search)
    }

    /// Hears that a docket's first claim takes long.
    pub(super) fn hear_overdue(&mut self, id: usize) -> Sequel {
        self.bounding.take_if(|own| *own == id);
        let Some(docket) = self.dockets.get(&id).filter(|_| self.present == Some(id)) else {
            return Sequel::GoesOn;
        };
        // With a depth, a bounded pass may settle the first claim's own properties sooner.
        let first = usize::from(self.depth.is_none());
        if docket.entries.iter().skip(first).all(|entry| entry.properties.is_empty()) {
            return Sequel::GoesOn;
        }
        let slow = docket.entries[0].properties.iter();
        self.waiting.extend(slow.map(|&own| (own, Standing::Closed)));
        self.set_aside(id, first)
    }

    /// Stops waiting for a docket's claims, from the one in this place on.
    fn set_aside(&mut self, id: usize, first: usize) -> Sequel {
        stress::note(Mechanism::DocketSetAside);
        self.present = None;
        let behind = self.dockets[&id].entries.iter().skip(first).flat_map(|own| &own.properties);
        for property in Vec::from_iter(behind.copied()) {
            match self.depth {
                Some(_) => self.await_bound(property),
                None => _ = self.waiting.remove(&property),
            }
        }
        Sequel::BeginsAgain
    }

    fn cannot_check(&mut self, entry: &Entry, why: &str, ledger: &mut Ledger) {
        for &property in &entry.properties {
            match (self.depth, &entry.proof) {
                (Some(_), Some(_)) => self.await_bound(property),
                _ => ledger.give_up(property, &entry.doubt(why)),
            }
        }
    }

    /// Says of each property that still waits why it has no verdict.
    pub(super) fn close(self, ledger: &mut Ledger) {
        for entry in self.dockets.values().flat_map(|docket| &docket.entries) {
            let doubt = entry.doubt("the check was stopped before its end");
            entry.properties.iter().for_each(|&property| ledger.give_up(property, &doubt));
        }
        self.doubts.iter().for_each(|(&property, doubt)| ledger.give_up(property, doubt));
    }
}
