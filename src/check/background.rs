//! Work on a thread of its own, whose messages the caller reads.
//!
//! The caller never waits for that thread to end: freeing a large solver can take seconds.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use crate::engine::Crash;
use crate::{Cancel, Error};

const CANCEL_POLL_INTERVAL: Duration = Duration::from_millis(10);

/// Running work. Dropping it cancels the work.
pub(super) struct Background<T> {
    messages: Receiver<Result<T, Crash>>,
    own_cancel: Cancel,
}

/// Sends the work's messages. Those that nobody waits for any more are dropped.
pub(super) struct Outbox<T>(Sender<Result<T, Crash>>);

impl<T> Outbox<T> {
    pub(super) fn send(&self, message: T) {
        self.0.send(Ok(message)).ok();
    }
}

impl<T: Send + 'static> Background<T> {
    pub(super) fn start(
        work: impl FnOnce(&Outbox<T>, &Cancel) + Send + 'static,
    ) -> Result<Self, Error> {
        let (sender, messages) = mpsc::channel();
        let own_cancel = Cancel::new();
        let cancel = own_cancel.clone();
        let outbox = Outbox(sender);
        let run = move || {
            if let Err(crash) = Crash::catch(|| work(&outbox, &cancel)) {
                outbox.0.send(Err(crash)).ok();
            }
        };
        thread::Builder::new()
            .spawn(run)
            .map_err(|cause| Error::internal(format!("cannot start a thread: {cause}")))?;
        Ok(Self { messages, own_cancel })
    }

    /// The next message. `None` once the work has ended, or `cancel` is on and none is waiting.
    /// Work that ran out of memory ends with a warning, and work that crashed with an error.
    pub(super) fn next(
        &mut self,
        cancel: &Cancel,
        warn: impl FnOnce(&str),
    ) -> Result<Option<T>, Error> {
        match self.receive(cancel).transpose() {
            Ok(message) => Ok(message),
            Err(Crash::OutOfMemory) => {
                warn("the engines stopped: they ran out of memory");
                Ok(None)
            }
            Err(Crash::Bug(cause)) => Err(Error::internal(format!("the engines crashed: {cause}"))),
        }
    }

    fn receive(&self, cancel: &Cancel) -> Option<Result<T, Crash>> {
        while !cancel.is_cancelled() {
            match self.messages.recv_timeout(CANCEL_POLL_INTERVAL) {
                Err(RecvTimeoutError::Timeout) => {}
                received => return received.ok(),
            }
        }
        self.own_cancel.cancel();
        self.messages.try_recv().ok()
    }
}

impl<T> Drop for Background<T> {
    fn drop(&mut self) {
        self.own_cancel.cancel();
    }
}
