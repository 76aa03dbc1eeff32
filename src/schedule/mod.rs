//! One scheduler over one pool of tasks: encoding, simplifying, a worker at a target, and checking.
//!
//! The scheduler has no thread of its own. It acts while its caller waits in [`Schedule::next`],
//! and it learns of verdicts only from the caller's [`Record`], never from a task's claim.
//!
//! [`dispatch`] gives out slices, by the rules of [`policy`], and [`upkeep`] takes in what the tasks say.

mod checkers;
mod crash;
mod desk;
mod dispatch;
mod group;
mod knowledge;
mod leads;
mod lineup;
mod memory;
#[cfg(test)]
mod planted;
mod policy;
mod pool;
mod queue;
mod record;
mod seat;
mod target;
mod task;
#[cfg(test)]
mod tests;
mod upkeep;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fmt;
use std::sync::Arc;

use self::desk::Backlog;
pub(crate) use self::desk::{Checker, Desk};
pub(crate) use self::lineup::engine_of;
use self::lineup::{Aim, Row, Trait};
use self::memory::Gauge;
#[cfg(test)]
pub(crate) use self::planted::Planted;
pub(crate) use self::policy::WORK_BEFORE_WORDS;
use self::pool::{Pool, TaskId};
use self::queue::{Queue, TargetId};
pub(crate) use self::record::Record;
use self::target::Target;
pub(crate) use self::task::Question;
use crate::circuit::System;
use crate::options::{Options, WorkerName};
use crate::sat::Crew;
use crate::worker::Event;
use crate::{Cancel, Error};

/// Builds the system of an encoding, on a task's thread, unless it is not needed after all.
pub(crate) type Encode = Box<dyn FnOnce(&dyn Fn(Event)) -> Option<Arc<System>> + Send>;

/// Who says something.
#[derive(Clone)]
pub(crate) struct Speaker {
    pub(crate) encoding: usize,
    pub(crate) role: Role,
    /// Tells the task from all others that run, for people.
    pub(crate) label: Arc<str>,
    pub(crate) has_ended: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// It encodes or simplifies.
    Simplifier,
    Worker(WorkerName),
    /// It is the checker with this task.
    Checker(TaskId),
}

/// The worker's name, `simplify` or `certify`.
impl fmt::Display for Speaker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.role {
            Role::Worker(worker) => worker.fmt(f),
            Role::Simplifier => f.pad("simplify"),
            Role::Checker(_) => f.pad("certify"),
        }
    }
}

struct Task {
    speaker: Speaker,
    /// `None` for one that encodes, checks or helps.
    target: Option<TargetId>,
    used: u64,
    /// Through which it may be helped.
    crew: Option<Crew>,
    /// The task that it helps.
    lead: Option<TaskId>,
    /// Whether its slice comes from the share of the leads, and not from that of its seat.
    has_extra_slice: bool,
}

impl Task {
    fn new(speaker: Speaker, target: Option<TargetId>) -> Self {
        Self { speaker, target, used: 0, crew: None, lead: None, has_extra_slice: false }
    }

    fn encodes(&self) -> bool {
        self.target.is_none() && self.speaker.role == Role::Simplifier
    }

    fn last_words(self) -> (Speaker, Event) {
        let doing = format!("ends after {:.4} s", pool::seconds(self.used));
        (Speaker { has_ended: true, ..self.speaker }, activity(&doing))
    }
}

fn activity(doing: &str) -> Event {
    Event::Activity { doing: doing.to_owned(), bytes: 0 }
}

pub(crate) struct Schedule {
    options: Arc<Options>,
    question: Question,
    /// The last winner is first, because the properties of one design tend to be alike.
    rows: Vec<Row>,
    pool: Pool,
    tasks: BTreeMap<TaskId, Task>,
    /// Encodings to be made, each once so much work has been done.
    to_encode: Vec<(u64, usize, Question, Encode)>,
    targets: BTreeMap<TargetId, Target>,
    next_target: TargetId,
    /// The targets that hold a system and may have tasks.
    live: BTreeSet<TargetId>,
    queue: Queue,
    checkers: BTreeMap<TaskId, Backlog>,
    news: VecDeque<(Speaker, Event)>,
    /// The targets of which the record or the seats may have changed since they were last looked at.
    stale: BTreeSet<TargetId>,
    /// The work of all tasks so far, that of the checkers, and that of the leads and their helpers.
    work: u64,
    checking: u64,
    leading: u64,
    gauge: Gauge,
    /// The last task that was stopped to keep the process within its allowance.
    put_aside: Option<TaskId>,
    is_short_of_memory: bool,
}

impl Schedule {
    pub(crate) fn new(options: &Options, question: Question) -> Result<Self, Error> {
        let mut options = Options { resume: None, properties: Vec::new(), ..options.clone() };
        let rows = match question {
            Question::Safety(_) | Question::Words(..) => lineup::rows(&options)?,
            Question::Diameter(_) => {
                (options.depth, options.certify, options.keep_proofs) = (None, false, false);
                lineup::for_diameter(&options)
            }
        };
        #[cfg(test)]
        let rows = options.planted.instead_of(rows);
        Ok(Self {
            pool: Pool::new(&options),
            queue: Queue::new(&options),
            gauge: Gauge::new(memory::resident_bytes(&options), options.memory.unwrap_or(u64::MAX)),
            options: Arc::new(options),
            question,
            rows,
            tasks: BTreeMap::new(),
            to_encode: Vec::new(),
            targets: BTreeMap::new(),
            next_target: 0,
            live: BTreeSet::new(),
            news: VecDeque::new(),
            stale: BTreeSet::new(),
            checkers: BTreeMap::new(),
            work: 0,
            checking: 0,
            leading: 0,
            put_aside: None,
            is_short_of_memory: false,
        })
    }

    /// Asks the question of one more encoding, after `delay` more units of work or when nothing else is
    /// left to do.
    pub(crate) fn add(&mut self, encoding: usize, delay: u64, encode: Encode) {
        self.ask(self.question.clone(), encoding, delay, encode);
    }

    /// The same with another question.
    pub(crate) fn ask(&mut self, question: Question, encoding: usize, delay: u64, encode: Encode) {
        let delay = if delay == 0 { 0 } else { self.work + delay };
        let place = self.to_encode.partition_point(|&(other, ..)| other <= delay);
        self.to_encode.insert(place, (delay, encoding, question, encode));
    }

    /// Whether some worker could make use of an encoding with arrays.
    pub(crate) fn can_read_arrays(&self) -> bool {
        self.rows.iter().any(|row| row.has(Trait::ReadsArrays))
    }

    /// The same of the model's words.
    pub(crate) fn can_read_words(&self) -> bool {
        self.rows.iter().any(|row| row.aim == Aim::Words)
    }

    /// Whether so much is done that the encodings should not be begun again: in a job by a lead, and
    /// otherwise by all workers.
    pub(crate) fn is_under_way(&self) -> bool {
        if !policy::is_job(&self.options) {
            return self.work > policy::MOST_WORK_TO_REPEAT;
        }
        self.leading_tasks().iter().any(|task| self.tasks[task].used > policy::MOST_WORK_TO_REPEAT)
    }

    /// Ends all work on an encoding.
    pub(crate) fn withdraw(&mut self, encoding: usize) {
        self.retire_all(|target| target.source.origin.encoding == encoding);
        self.to_encode.retain(|&(_, number, ..)| number != encoding);
        let encoding = |task: &Task| task.encodes() && task.speaker.encoding == encoding;
        self.tasks
            .iter()
            .filter(|(_, task)| encoding(task))
            .for_each(|(&id, _)| self.pool.stop(id));
    }

    /// The last words of the tasks that are left, which end when the schedule is dropped.
    pub(crate) fn close(&mut self) -> impl Iterator<Item = (Speaker, Event)> + use<> {
        std::mem::take(&mut self.tasks).into_values().map(Task::last_words)
    }

    /// Runs the tasks until one has something to say. `None` if no work is left, or if `cancel` is
    /// on and all that was said has been heard.
    pub(crate) fn next(
        &mut self,
        record: &dyn Record,
        cancel: &Cancel,
    ) -> Option<(Speaker, Event)> {
        loop {
            if self.work > self.options.most_work {
                return None;
            }
            if !cancel.is_cancelled() {
                self.dispatch(record);
            }
            if let Some(news) = self.news.pop_front() {
                self.expect_change(&news.1);
                return Some(news);
            }
            if self.pool.is_idle() {
                return None;
            }
            let (task, message) = self.pool.receive(cancel)?;
            self.take_in(task, message, record);
        }
    }
}
