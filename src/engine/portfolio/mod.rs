//! The race of several workers on one system. The first answer stops the rest.
//!
//! A worker that runs out of memory is dropped, and the others go on. One that crashes otherwise,
//! or contradicts another, ends the race with a fault.

mod board;
mod context;
mod lineup;
mod memory;
mod referee;
mod scheduler;

use std::fmt::Display;
use std::sync::{Arc, mpsc};
use std::thread;

pub(super) use self::board::Board;
pub(super) use self::context::{Answer, Context, Outcome, Progress, Verdict};
pub(super) use self::lineup::{Worker, diameter_workers, workers};
#[cfg(test)]
pub(super) use self::lineup::{extra, worker};
pub(crate) use self::memory::resident_bytes;
use self::referee::Referee;
use self::scheduler::{Scheduler, Share};
use super::{Crash, Engine, Settings};
use crate::circuit::{Lit, System};
use crate::sat::{Cancel, Effort, Stopped};

/// One attempt at a system.
pub(super) struct Race<'a> {
    pub(super) system: &'a System,
    /// True when any property fails.
    pub(super) bad: Lit,
    pub(super) settings: &'a Settings,
    pub(super) board: &'a Board,
    /// The work that all workers may do together.
    pub(super) budget: u64,
    pub(super) cancel: &'a Cancel,
    pub(super) listener: &'a (dyn Fn(Progress) + Sync),
    /// Other work, which gets as much time as all the workers together.
    pub(super) errand: Option<Errand<'a>>,
}

/// Work beside a race. It returns whether the race should be broken off.
pub(super) type Errand<'a> = &'a (dyn Fn(&Effort) -> bool + Sync);

/// How a race ended.
pub(super) enum Finish<T> {
    /// What the caller made of the answer.
    Answered(T),
    /// The budget ran out, or the errand broke the race off.
    Unfinished,
    /// Cancelled, or the depth is covered, or every worker has given up, or there was a fault.
    Over,
}

impl Race<'_> {
    /// Runs the workers. `accept` gets the answer at once, while the others are still stopping.
    pub(super) fn run<T>(
        &self,
        workers: &[Worker],
        accept: impl FnOnce(Engine, Answer) -> T,
    ) -> Finish<T> {
        #[cfg(test)]
        let workers = self.settings.planted.instead_of(workers);
        let mut shares: Vec<Share> = workers.iter().map(|worker| worker.share).collect();
        let weight = shares.iter().map(|share| share.weight).sum();
        shares.extend(self.errand.map(|_| Share { weight, is_extra: true }));
        let Settings { jobs, memory, memory_of_others, .. } = *self.settings;
        let ceiling = memory.map(|bytes| bytes.saturating_add(memory_of_others));
        let scheduler =
            Arc::new(Scheduler::new(&shares, jobs.max(1), self.budget, ceiling, self.cancel));
        let (sender, answers) = mpsc::channel();
        let referee = &Referee::default();
        thread::scope(|scope| {
            for (seat, worker) in workers.iter().enumerate() {
                let (sender, shared) = (sender.clone(), &scheduler);
                let body = move || {
                    if let Some(answer) = self.work(worker, seat, shared, referee)
                        && shared.finish()
                    {
                        sender.send((worker.engine, answer)).ok();
                    }
                    shared.leave(seat);
                };
                if let Err(error) =
                    thread::Builder::new().name(worker.engine.to_string()).spawn_scoped(scope, body)
                {
                    self.warn(worker.engine, &format!("its thread could not start: {error}"));
                    scheduler.leave(seat);
                }
            }
            drop(sender);
            if let Some(errand) = self.errand {
                let body = || self.run_errand(errand, workers.len(), &scheduler);
                if thread::Builder::new()
                    .name("simplify".to_owned())
                    .spawn_scoped(scope, body)
                    .is_err()
                {
                    scheduler.exhaust();
                }
            }
            match answers.recv() {
                Ok((engine, answer)) => Finish::Answered(accept(engine, answer)),
                Err(_) if scheduler.ran_out() => Finish::Unfinished,
                Err(_) => Finish::Over,
            }
        })
    }

    fn run_errand(&self, errand: Errand, seat: usize, scheduler: &Arc<Scheduler>) {
        if scheduler.enter(seat) {
            let breaks_off = Crash::catch(|| errand(&scheduler.meter(seat)));
            if breaks_off.map_err(|crash| self.crashed("simplify", crash, scheduler)) != Ok(false) {
                scheduler.exhaust();
            }
        }
        scheduler.leave(seat);
    }

    fn work(
        &self,
        worker: &Worker,
        seat: usize,
        scheduler: &Arc<Scheduler>,
        referee: &Referee,
    ) -> Option<Answer> {
        if !scheduler.enter(seat) {
            return None;
        }
        let effort = scheduler.meter(seat);
        let Self { system, bad, settings, board, .. } = *self;
        let context = Context {
            system,
            bad,
            settings,
            board,
            effort,
            engine: worker.engine,
            race: self,
            scheduler,
            seat,
        };
        let outcome = Crash::catch(|| (worker.run)(&context));
        let answer = match outcome {
            Ok(Ok(answer)) => Some(answer),
            Ok(Err(Stopped)) if !scheduler.was_dropped(seat) => None,
            _ => {
                let crash = outcome.err().unwrap_or(Crash::OutOfMemory);
                self.crashed(worker.engine, crash, scheduler);
                None
            }
        };
        answer.iter().for_each(|answer| referee.hear(worker.engine, &answer.verdict));
        if let Some(cause) = referee.contradiction(board) {
            self.fault(cause, scheduler);
            return None;
        }
        let mut answer = answer?;
        if let Verdict::Fails(traces) = &mut answer.verdict {
            if traces.is_empty() {
                self.fault(format!("{} claims a failure with no trace", worker.engine), scheduler);
            }
            traces.retain(|trace| trace.inputs.len() <= context.depth());
            traces.first()?;
        }
        Some(answer)
    }

    fn crashed(&self, who: impl Display, crash: Crash, scheduler: &Scheduler) {
        match crash {
            Crash::OutOfMemory => self.warn(who, "it ran out of memory"),
            Crash::Bug(cause) => self.fault(format!("{who} crashed: {cause}"), scheduler),
        }
    }

    fn fault(&self, cause: String, scheduler: &Scheduler) {
        (self.listener)(Progress::Fault(cause));
        scheduler.finish();
    }

    fn warn(&self, who: impl Display, cause: &str) {
        (self.listener)(Progress::Warning(format!("{who} was dropped: {cause}")));
    }
}
