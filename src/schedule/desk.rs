//! The two ends of the way to a checker's task.

use std::sync::mpsc::{Receiver, Sender, TryRecvError};

use super::pool::{Line, Message, TaskId};
use crate::sat::Effort;
use crate::worker::Event;

/// The way to a checker's task, which ends when this is dropped.
pub(crate) struct Checker<C> {
    pub(crate) task: TaskId,
    pub(super) claims: Sender<C>,
}

/// What a checker's task is given.
pub(crate) struct Desk<'a, C> {
    pub(crate) effort: &'a Effort,
    pub(super) line: &'a Line,
    pub(super) claims: Receiver<C>,
}

/// What the scheduler knows of a checker.
#[derive(Default)]
pub(super) struct Backlog {
    pub(super) claims: usize,
    /// The work that is left before the first of them is overdue.
    pub(super) patience: u64,
}

impl<C> Desk<'_, C> {
    /// Waits for a claim. Each must be answered with [`Event::Checked`], or end the task.
    pub(crate) fn next(&self) -> Option<C> {
        loop {
            match self.claims.try_recv() {
                Err(TryRecvError::Empty) if self.line.pause() => {}
                received => return received.ok(),
            }
        }
    }

    pub(crate) fn say(&self, event: Event) {
        self.line.send(Message::Event(event));
    }
}
