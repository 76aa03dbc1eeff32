//! Tasks that check claims, each in the order in which it is given them.
//!
//! Together they come first until they have had half the time. So a claim is mostly checked at
//! once, and one that is hard to check starves neither the search nor another checker.

use std::sync::mpsc::{self};

use super::desk::{Backlog, Checker, Desk};
use super::policy::{SECOND, SLICE, slice};
use super::pool::TaskId;
use super::{Role, Schedule, Speaker};
use crate::stress::shrunk;
use crate::worker::Event;

/// A check is overdue once it has taken this much work, and as much as all before it.
const PATIENCE: u64 = SECOND;

impl Schedule {
    /// `None` if its thread could not start.
    pub(crate) fn add_checker<C: Send + 'static>(
        &mut self,
        body: impl FnOnce(&Desk<C>) + Send + 'static,
    ) -> Option<Checker<C>> {
        let ((sender, claims), task) = (mpsc::channel(), self.pool.next_id());
        let label = match self.checkers.len() {
            0 => "certify".to_owned(),
            _ => format!("certify/{task}"),
        };
        let speaker = Speaker {
            encoding: 0,
            role: Role::Checker(task),
            label: label.into(),
            has_ended: false,
        };
        self.start(speaker, None, move |line, effort| body(&Desk { effort, line, claims }))?;
        self.checkers.insert(task, Backlog::default());
        Some(Checker { task, claims: sender })
    }

    pub(crate) fn submit<C>(&mut self, checker: &Checker<C>, claim: C) {
        let patience = self.patience();
        if let Some(backlog) = self.checkers.get_mut(&checker.task) {
            checker.claims.send(claim).ok();
            backlog.patience = if backlog.claims == 0 { patience } else { backlog.patience };
            backlog.claims += 1;
        }
    }

    pub(crate) fn dismiss<C>(&mut self, checker: Checker<C>) {
        self.pool.stop(checker.task);
    }

    fn patience(&self) -> u64 {
        shrunk(PATIENCE).max(self.work)
    }

    pub(super) fn note_checked(&mut self, task: TaskId) {
        let patience = self.patience();
        self.checkers
            .entry(task)
            .and_modify(|own| *own = Backlog { claims: own.claims - 1, patience });
    }

    pub(super) fn charge_checker(&mut self, task: TaskId, used: u64) {
        let Some(backlog) = self.checkers.get_mut(&task) else { return };
        self.checking += used;
        backlog.patience = backlog.patience.saturating_sub(used);
        if backlog.patience == 0 && backlog.claims > 0 {
            self.news.push_back((self.tasks[&task].speaker.clone(), Event::Overdue));
        }
    }

    pub(super) fn are_checkers_due(&self) -> bool {
        2 * self.checking <= self.work
    }

    /// Gives a slice to the waiting checker that has had least, if there is one.
    pub(super) fn resume_checker(&mut self) -> bool {
        let busy =
            self.checkers.iter().filter(|(_, backlog)| backlog.claims > 0).map(|(&id, _)| id);
        let waiting = busy.filter(|&id| !self.pool.is_running(id));
        let next = waiting.min_by_key(|id| self.tasks[id].used);
        next.map(|id| self.pool.resume(id, slice(SLICE))).is_some()
    }
}
