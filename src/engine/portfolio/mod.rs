//! The race of several workers on one system. The first answer stops the rest.

mod board;
mod context;
mod lineup;
mod memory;
mod scheduler;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, mpsc};
use std::thread;

pub(super) use self::board::Board;
pub(super) use self::context::{Answer, Context, Outcome, Progress, Verdict};
pub(super) use self::lineup::{Worker, diameter_workers, workers};
#[cfg(test)]
pub(super) use self::lineup::{extra, worker};
pub(crate) use self::memory::resident_bytes;
use self::scheduler::{Scheduler, Share};
use super::{Engine, Settings};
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
    /// Cancelled, or the depth is covered, or every worker has given up.
    Over,
}

impl Race<'_> {
    /// Runs the workers. `accept` gets the answer at once, while the others are still stopping.
    pub(super) fn run<T>(
        &self,
        workers: &[Worker],
        accept: impl FnOnce(Engine, Answer) -> T,
    ) -> Finish<T> {
        let mut shares: Vec<Share> = workers.iter().map(|worker| worker.share).collect();
        let weight = shares.iter().map(|share| share.weight).sum();
        shares.extend(self.errand.map(|_| Share { weight, is_extra: true }));
        let Settings { jobs, memory, memory_of_others, .. } = *self.settings;
        let ceiling = memory.map(|bytes| bytes.saturating_add(memory_of_others));
        let scheduler =
            Arc::new(Scheduler::new(&shares, jobs.max(1), self.budget, ceiling, self.cancel));
        let (sender, answers) = mpsc::channel();
        thread::scope(|scope| {
            for (seat, worker) in workers.iter().enumerate() {
                let (sender, shared) = (sender.clone(), &scheduler);
                let body = move || {
                    if let Some(answer) = self.work(worker, seat, shared)
                        && shared.finish()
                    {
                        sender.send((worker.engine, answer)).ok();
                    }
                    shared.leave(seat);
                };
                if let Err(error) =
                    thread::Builder::new().name(worker.engine.to_string()).spawn_scoped(scope, body)
                {
                    self.warn(worker, &format!("its thread could not start: {error}"));
                    scheduler.leave(seat);
                }
            }
            drop(sender);
            if let Some(errand) = self.errand {
                let body = || Self::run_errand(errand, workers.len(), &scheduler);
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

    fn run_errand(errand: Errand, seat: usize, scheduler: &Arc<Scheduler>) {
        if scheduler.enter(seat)
            && catch_unwind(AssertUnwindSafe(|| errand(&scheduler.meter(seat)))).unwrap_or(true)
        {
            scheduler.exhaust();
        }
        scheduler.leave(seat);
    }

    fn work(&self, worker: &Worker, seat: usize, scheduler: &Arc<Scheduler>) -> Option<Answer> {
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
        let mut answer = match catch_unwind(AssertUnwindSafe(|| (worker.run)(&context))) {
            Ok(Ok(answer)) => answer,
            Ok(Err(Stopped)) => {
                if scheduler.was_dropped(seat) {
                    self.warn(worker, "it ran out of memory");
                }
                return None;
            }
            Err(panic) => {
                let text = panic.downcast_ref::<String>().map(String::as_str);
                self.warn(
                    worker,
                    text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("it panicked"),
                );
                return None;
            }
        };
        if let Verdict::Fails(traces) = &mut answer.verdict {
            traces.retain(|trace| trace.inputs.len() <= context.depth());
            traces.first()?;
        }
        Some(answer)
    }

    fn warn(&self, worker: &Worker, cause: &str) {
        (self.listener)(Progress::Warning(format!("{} was dropped: {cause}", worker.engine)));
    }
}
