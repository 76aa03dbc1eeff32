//! Takes many properties through simplification and the races, and reports each verdict.
//!
//! Properties with overlapping cones form a group, which is simplified once. Each round tries every
//! cluster of like cones as a whole and then in parts, within a budget that grows from round to
//! round, so that no hard property starves the others. The last open property has no budget.

mod attempt;
mod groups;
mod knowledge;

use std::sync::OnceLock;

use self::groups::Group;
use self::knowledge::Knowledge;
use super::{Engine, Event, Observer, Settings};
use crate::circuit::{Lit, PropertyId, System};
use crate::sat::{Cancel, Effort, Stopped};
use crate::simplify::Simplified;

/// The work for one attempt in the first round, and its growth from round to round.
const FIRST_BUDGET: u64 = 30_000_000;
const GROWTH: u64 = 6;
/// A cone of this many nodes gets the budget once more.
const NODES_PER_BUDGET: usize = 8_000;
/// The work that each thorough pass may take.
const PASS_BUDGET: u64 = 60_000_000;

struct Driver<'a> {
    original: &'a System,
    settings: &'a Settings,
    cancel: &'a Cancel,
    observer: Observer<'a>,
    effort: Effort,
    knowledge: Knowledge,
    /// How many properties are still open, in all groups.
    open: usize,
    last_winner: Option<Engine>,
}

/// Decides the properties, and tells the observer as it goes. Returns when all are decided or
/// covered to the depth, at the first failure unless told to keep going, when cancelled, or when
/// every engine has given up.
pub(crate) fn check(
    system: &System,
    properties: &[PropertyId],
    settings: &Settings,
    cancel: &Cancel,
    observer: Observer,
) {
    if settings.depth == Some(0) {
        return;
    }
    let (effort, knowledge) = (Effort::until(cancel), Knowledge::default());
    let mut driver = Driver {
        original: system,
        settings,
        cancel,
        observer,
        effort,
        knowledge,
        open: properties.len(),
        last_winner: None,
    };
    // Stopping early is no error: whatever was found has been reported.
    driver.decide_all(properties).ok();
}

impl Driver<'_> {
    fn decide_all(&mut self, properties: &[PropertyId]) -> Result<(), Stopped> {
        let mut whole = Simplified::cone(self.original, properties, self.settings.proofs);
        if self.settings.simplify {
            whole.simplify_quickly(&self.effort)?;
        }
        let mut groups = groups::by_cone(whole, properties);
        for group in &mut groups {
            self.report_simplified(group);
            self.try_joint_induction(group)?;
        }
        let mut budget = FIRST_BUDGET;
        while self.open > 0 {
            let is_alone = self.open == 1;
            for group in &mut groups {
                self.round(group, budget)?;
            }
            budget = budget.saturating_mul(GROWTH);
            if self.open > 0 && self.settings.patience.is_some_and(|most| is_alone || budget > most)
            {
                (self.observer)(Event::OutOfPatience);
                break;
            }
        }
        Ok(())
    }

    fn patience(&self) -> u64 {
        self.settings.patience.unwrap_or(u64::MAX)
    }

    /// Races the engines beside the thorough passes, so that an easy model never waits for those.
    /// The race starts again on their result, unless it is the last one and they gained little.
    fn simplify_while_racing(&mut self, group: &mut Group) -> Result<(), Stopped> {
        let (settings, observer, is_last) = (self.settings, self.observer, self.open == 1);
        let (before, result) = (group.simplified.clone(), OnceLock::new());
        let simplify = |effort: &Effort| {
            #[cfg(test)]
            settings.planted.in_simplification();
            let mut after = before.clone();
            let finished = after.simplify_thoroughly(PASS_BUDGET, settings.seed, effort).is_ok();
            observer(Event::Activity { engine: None, doing: describe(&after.system) });
            let gained = is_much_smaller(&after.system, &before.system);
            finished && result.set(after).is_ok() && (gained || !is_last)
        };
        let open = self.attempt(group, group.open(), self.patience(), Some(&simplify))?;
        match result.into_inner() {
            Some(simplified) => group.simplified = simplified,
            None if !open.is_empty() => {
                group.simplified.simplify_thoroughly(PASS_BUDGET, settings.seed, &self.effort)?
            }
            None => {}
        }
        self.report_simplified(group);
        Ok(())
    }

    fn round(&mut self, group: &mut Group, budget: u64) -> Result<(), Stopped> {
        let is_first = budget == FIRST_BUDGET;
        if is_first && self.settings.simplify && !group.open().is_empty() {
            self.simplify_while_racing(group)?;
        }
        for cluster in group.clusters() {
            // Such properties help to prove each other, so together they get what they would apart.
            let share = cluster.len().min(if is_first { 4 } else { usize::MAX }) as u64;
            let joint_budget =
                if self.open == 1 { self.patience() } else { budget.saturating_mul(share) };
            let hard = self.attempt(group, cluster, joint_budget, None)?;
            self.attempt_in_parts(group, &hard, budget, is_first)?;
        }
        Ok(())
    }

    /// Tries alone each of some members that were too hard together. Where most may be easy, parts
    /// of a middle size come first.
    fn attempt_in_parts(
        &mut self,
        group: &mut Group,
        hard: &[usize],
        budget: u64,
        maybe_easy: bool,
    ) -> Result<(), Stopped> {
        if hard.len() > 1 {
            for part in
                hard.chunks(if maybe_easy && hard.len() > 8 { hard.len().isqrt() } else { 1 })
            {
                let hard = self.attempt(group, part.to_vec(), budget, None)?;
                self.attempt_in_parts(group, &hard, budget, false)?;
            }
        }
        Ok(())
    }
}

fn is_much_smaller(after: &System, before: &System) -> bool {
    let shrank = |after: usize, before: usize| after < before - before / 20;
    shrank(after.latches.len(), before.latches.len())
        || shrank(after.aig.len(), before.aig.len())
        || after.bads.contains(&Lit::FALSE)
}

fn describe(system: &System) -> String {
    format!(
        "{} inputs, {} latches, {} gates",
        system.inputs.len(),
        system.latches.len(),
        system.aig.gate_count()
    )
}
