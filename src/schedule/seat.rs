//! A worker's place at a target: its share of the time, and the task that fills it at present.

use super::lineup::{Row, Trait};
use super::policy::{self, Lead};
use super::pool::{Pool, TaskId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Occupant {
    /// A task is made when the seat is first given a slice, so one that never is costs nothing.
    Nobody,
    Task(TaskId),
    Ended,
    /// Its memory was needed. It is not replaced.
    Dropped,
}

pub(super) struct Seat {
    /// `None` for the passes that simplify the target.
    pub(super) row: Option<Row>,
    /// 0 for a worker of the line-up. It is added to the seed.
    pub(super) variant: usize,
    pub(super) occupant: Occupant,
    pub(super) weight: f64,
    /// What its weight is multiplied by since its last milestone.
    pub(super) promise: f64,
    /// After how much work in all that promise has fallen to half.
    pub(super) patience: f64,
    /// What its last milestone makes it.
    pub(super) lead: Option<Lead>,
    /// The work of the run when it was put aside, if that was since then.
    pub(super) put_aside_at: Option<u64>,
    /// Time used, divided by the weight. The seat with the least has the next slice.
    pub(super) served: f64,
    pub(super) bytes: u64,
    pub(super) used: u64,
    used_at_progress: u64,
}

impl Seat {
    pub(super) fn new(row: Option<Row>, weight: f64) -> Self {
        Self {
            row,
            variant: 0,
            occupant: Occupant::Nobody,
            weight,
            promise: 1.0,
            patience: f64::INFINITY,
            lead: None,
            put_aside_at: None,
            served: 0.0,
            bytes: 0,
            used: 0,
            used_at_progress: 0,
        }
    }

    pub(super) fn task(&self) -> Option<TaskId> {
        if let Occupant::Task(task) = self.occupant { Some(task) } else { None }
    }

    pub(super) fn is_over(&self) -> bool {
        matches!(self.occupant, Occupant::Ended | Occupant::Dropped)
    }

    pub(super) fn is_running(&self, pool: &Pool) -> bool {
        self.task().is_some_and(|task| pool.is_running(task))
    }

    /// Its share of the time at present.
    pub(super) fn share(&self) -> f64 {
        self.weight * self.present_promise()
    }

    pub(super) fn present_promise(&self) -> f64 {
        self.promise / (1.0 + self.used as f64 / self.patience)
    }

    /// Whether it can settle something by itself, given time.
    pub(super) fn is_needed(&self) -> bool {
        !self.is_over() && self.row.is_some_and(|row| !row.has(Trait::Endless))
    }

    /// Stops the task, if there is one.
    pub(super) fn vacate(&mut self, pool: &mut Pool, next: Occupant) {
        self.task().into_iter().for_each(|task| pool.stop(task));
        self.leave(next);
    }

    pub(super) fn leave(&mut self, next: Occupant) {
        (self.occupant, self.bytes, self.promise) = (next, 0, 1.0);
    }

    /// Leaves it for a new task, which starts only once the others have had as long again.
    pub(super) fn put_aside(&mut self, work: u64) {
        self.leave(Occupant::Nobody);
        self.put_aside_at = Some(work);
        self.save_up(self.used);
    }

    /// One slice before the others start, each of which costs a thread and a solver.
    pub(super) fn give_head_start(&mut self) {
        self.served -= policy::SLICE as f64 / self.weight;
    }

    /// Starts the worker only once its share has come to this much work.
    pub(super) fn save_up(&mut self, work: u64) {
        self.served += work as f64 / self.weight;
    }

    pub(super) fn slice(&self) -> u64 {
        policy::slice(self.used)
    }

    pub(super) fn note_progress(&mut self, bytes: u64) {
        (self.bytes, self.used_at_progress) = (bytes, self.used);
    }

    /// `grown` is how much the process has grown while the worker ran, and `all` the work of the run.
    pub(super) fn charge(&mut self, used: u64, grown: u64, all: u64) {
        self.used += used;
        let stalling = if policy::is_stalled(self.used, self.used_at_progress) { 2.0 } else { 1.0 };
        let burden = policy::burden(self.bytes.max(grown), self.weight, all);
        self.served += used as f64 * stalling * burden / self.share();
    }
}
