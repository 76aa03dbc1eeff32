//! Tasks as threads that run only when they are given a slice, and the cores that they run on.
//!
//! A task is suspended inside its [`Effort`], with its solvers and its stack as they are. With one
//! core a slice is counted in work and only one thread ever runs, so a run repeats exactly.

use std::cell::Cell;
use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};
use std::{io, thread};

use super::crash::Crash;
use super::group::Group;
use crate::options::{Options, Tokens};
use crate::sat::{Cancel, Effort};
use crate::stress::{self};
use crate::worker::Event;

/// Slices of time and of work share their figures.
const NANOSECONDS_PER_UNIT: u64 = 1_000_000_000 / super::policy::SECOND;
/// Short enough for a cancelled check to end with no delay that a person would notice.
const CANCEL_POLL_INTERVAL: Duration = Duration::from_millis(10);

pub(super) type TaskId = usize;

pub(super) fn seconds(work: u64) -> f64 {
    (work * NANOSECONDS_PER_UNIT) as f64 / 1e9
}

#[expect(clippy::large_enum_variant, reason = "an answer is moved only a few times")]
pub(super) enum Message {
    Event(Event),
    /// The result of encoding or of simplifying.
    Made(Vec<Group>),
    /// The task has used this much, and waits for its next slice.
    Paused(u64),
    Ended(u64, Option<Crash>),
}

/// A task's end of its line to the pool.
pub(super) struct Line {
    id: TaskId,
    outbox: Sender<(TaskId, Message)>,
    slices: Receiver<u64>,
    stop: Cancel,
    counts_work: bool,
    slice: Cell<u64>,
    work: Cell<u64>,
    /// The work and the clock when the slice began.
    began: Cell<(u64, Instant)>,
}

impl Line {
    /// Says whether the task is still wanted.
    pub(super) fn send(&self, message: Message) -> bool {
        if !self.counts_work && matches!(message, Message::Event(_)) {
            stress::dawdle();
        }
        self.outbox.send((self.id, message)).is_ok() && !self.stop.is_cancelled()
    }

    /// Ends the slice, and blocks until the next. Says whether the task is still wanted.
    pub(super) fn pause(&self) -> bool {
        self.send(Message::Paused(self.used()));
        self.await_slice()
    }

    fn await_slice(&self) -> bool {
        let slice = self.slices.recv();
        self.began.set((self.work.get(), Instant::now()));
        slice.map(|slice| self.slice.set(slice)).is_ok() && !self.stop.is_cancelled()
    }

    fn used(&self) -> u64 {
        let (work, clock) = self.began.get();
        match self.counts_work {
            true => self.work.get() - work,
            false => clock.elapsed().as_nanos() as u64 / NANOSECONDS_PER_UNIT,
        }
    }

    fn may_go_on(&self, work: u64) -> bool {
        self.work.set(work);
        !self.stop.is_cancelled() && (self.used() < self.slice.get() || self.pause())
    }
}

struct Thread {
    slices: Sender<u64>,
    stop: Cancel,
    is_running: bool,
}

/// Dropping the pool stops every task without waiting: freeing a large solver can take seconds.
pub(super) struct Pool {
    threads: BTreeMap<TaskId, Thread>,
    /// Stopped tasks that need one more slice, in which to free what they hold.
    ending: VecDeque<TaskId>,
    inbox: Receiver<(TaskId, Message)>,
    outbox: Sender<(TaskId, Message)>,
    started: usize,
    running: usize,
    jobs: usize,
    tokens: Option<Arc<dyn Tokens>>,
    tokens_held: usize,
}

impl Pool {
    pub(super) fn new(options: &Options) -> Self {
        let (outbox, inbox) = mpsc::channel();
        let (jobs, tokens) = (options.jobs.max(1), options.tokens.clone());
        let (threads, ending) = Default::default();
        Self {
            threads,
            ending,
            inbox,
            outbox,
            started: 0,
            running: 0,
            jobs,
            tokens,
            tokens_held: 0,
        }
    }

    /// The task that the next call of `start` makes.
    pub(super) fn next_id(&self) -> TaskId {
        self.started
    }

    /// Makes a task, which waits for its first slice.
    pub(super) fn start(
        &mut self,
        body: impl FnOnce(&Line, &Effort) + Send + 'static,
    ) -> io::Result<TaskId> {
        let (id, outbox, counts_work) = (self.started, self.outbox.clone(), self.jobs == 1);
        let ((sender, slices), stop) = (mpsc::channel(), Cancel::new());
        let thread = Thread { slices: sender, stop: stop.clone(), is_running: false };
        thread::Builder::new().spawn(stress::inherited(move || {
            let (slice, work, began) = (Cell::new(0), Cell::new(0), Cell::new((0, Instant::now())));
            let line = Rc::new(Line { id, outbox, slices, stop, counts_work, slice, work, began });
            let meter = Rc::clone(&line);
            let effort = Effort::polling(move |work| meter.may_go_on(work));
            let run = || line.await_slice().then(|| body(&line, &effort));
            let crash = Crash::catch(run).err();
            line.work.set(effort.spent());
            line.send(Message::Ended(line.used(), crash));
        }))?;
        self.threads.insert(id, thread);
        self.started += 1;
        Ok(id)
    }

    pub(super) fn resume(&mut self, id: TaskId, slice: u64) {
        if let Some(thread) = self.threads.get_mut(&id) {
            thread.is_running = true;
            thread.slices.send(slice).ok();
            self.running += 1;
        }
    }

    /// Gives a core to a task that was stopped, if there is one.
    pub(super) fn resume_ending(&mut self) -> bool {
        self.ending.pop_front().map(|id| self.resume(id, 0)).is_some()
    }

    pub(super) fn stop(&mut self, id: TaskId) {
        if let Some(thread) = self.threads.get(&id).filter(|thread| !thread.stop.is_cancelled()) {
            thread.stop.cancel();
            self.ending.extend((!thread.is_running).then_some(id));
        }
    }

    pub(super) fn is_running(&self, id: TaskId) -> bool {
        self.threads.get(&id).is_some_and(|thread| thread.is_running)
    }

    pub(super) fn is_stopped(&self, id: TaskId) -> bool {
        self.threads.get(&id).is_none_or(|thread| thread.stop.is_cancelled())
    }

    pub(super) fn is_idle(&self) -> bool {
        self.running == 0
    }

    /// Whether one more task may run. That may take a token.
    pub(super) fn find_core(&mut self) -> bool {
        match &self.tokens {
            _ if self.running >= self.jobs => false,
            Some(tokens) if self.running > self.tokens_held => {
                tokens.take().then(|| self.tokens_held += 1).is_some()
            }
            _ => true,
        }
    }

    /// Gives back the tokens that no running task needs.
    pub(super) fn give_back_tokens(&mut self) {
        while self.tokens_held > self.running.saturating_sub(1) {
            self.tokens.iter().for_each(|tokens| tokens.give_back());
            self.tokens_held -= 1;
        }
    }

    /// The next message; `None` if `cancel` is on and none is waiting.
    pub(super) fn receive(&mut self, cancel: &Cancel) -> Option<(TaskId, Message)> {
        let (id, message) = loop {
            if cancel.is_cancelled() {
                self.threads.values().for_each(|thread| thread.stop.cancel());
                break self.inbox.try_recv().ok()?;
            }
            if let Ok(received) = self.inbox.recv_timeout(CANCEL_POLL_INTERVAL) {
                break received;
            }
        };
        match (&message, self.threads.get_mut(&id)) {
            (Message::Paused(_), Some(thread)) => {
                thread.is_running = false;
                self.ending.extend(thread.stop.is_cancelled().then_some(id));
            }
            (Message::Ended(..), _) => drop(self.threads.remove(&id)),
            _ => return Some((id, message)),
        }
        self.running -= 1;
        Some((id, message))
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.threads.values().for_each(|thread| thread.stop.cancel());
        self.running = 0;
        self.give_back_tokens();
    }
}
