//! Work on a thread of its own, whose messages the caller reads.
//!
//! The caller never waits for that thread to end: freeing a large solver can take seconds.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crate::{Cancel, Error};

const CANCEL_POLL_INTERVAL: Duration = Duration::from_millis(10);

/// Running work. Dropping it cancels the work.
pub(super) struct Background<T> {
    messages: Receiver<T>,
    own_cancel: Cancel,
    thread: Option<JoinHandle<()>>,
}

/// Sends the work's messages. Those that nobody waits for any more are dropped.
pub(super) struct Outbox<T>(Sender<T>);

impl<T> Outbox<T> {
    pub(super) fn send(&self, message: T) {
        self.0.send(message).ok();
    }
}

impl<T: Send + 'static> Background<T> {
    pub(super) fn start(
        work: impl FnOnce(&Outbox<T>, &Cancel) + Send + 'static,
    ) -> Result<Self, Error> {
        let (sender, messages) = mpsc::channel();
        let own_cancel = Cancel::new();
        let cancel = own_cancel.clone();
        let thread = thread::Builder::new()
            .spawn(move || work(&Outbox(sender), &cancel))
            .map_err(|cause| Error::internal(format!("cannot start a thread: {cause}")))?;
        Ok(Self { messages, own_cancel, thread: Some(thread) })
    }

    /// The next message. `None` once the work has ended, or `cancel` is on and none is waiting.
    pub(super) fn next(&mut self, cancel: &Cancel) -> Option<T> {
        while !cancel.is_cancelled() {
            match self.messages.recv_timeout(CANCEL_POLL_INTERVAL) {
                Err(RecvTimeoutError::Timeout) => {}
                received => return received.ok(),
            }
        }
        self.own_cancel.cancel();
        self.messages.try_recv().ok()
    }

    /// After `next` has returned `None`: whether the work ended in a panic.
    pub(super) fn has_panicked(&mut self) -> bool {
        !self.own_cancel.is_cancelled() && self.thread.take().is_some_and(|t| t.join().is_err())
    }
}

impl<T> Drop for Background<T> {
    fn drop(&mut self) {
        self.own_cancel.cancel();
    }
}
