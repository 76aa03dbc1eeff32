//! Runs a command's work under a watch on time, memory and signals.
//!
//! The process ends within a second of a reason to stop, whatever the work is doing. First the work
//! is cancelled, and may end by itself. If it does not, it is given up with what is known so far.
//! If even that hangs, say on a pipe that nobody reads, the process ends without another word.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use proveprop::{Cancel, Stop};
use signal_hook::consts::{SIGABRT, SIGINT, SIGTERM, SIGXCPU, SIGXFSZ};

use super::status::{Failure, Status};
use super::{machine, output, summary};

const WATCH_INTERVAL: Duration = Duration::from_millis(10);
const TICK_INTERVAL: Duration = Duration::from_millis(50);
const TIME_TO_END_BY_ITSELF: Duration = Duration::from_millis(250);
const TIME_TO_GIVE_UP: Duration = Duration::from_millis(850);
/// Address space that is freed when the run must stop, so that the answer can still be written.
const RESERVE_BYTES: usize = 8 << 20;

/// What a run may use.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    pub(crate) deadline: Option<Instant>,
    pub(crate) memory: Option<u64>,
}

/// Tells the work when and why to stop.
#[derive(Debug, Default)]
pub(crate) struct Watch {
    pub(crate) cancel: Cancel,
    stop: OnceLock<(Stop, Instant)>,
    concluded: AtomicBool,
}

impl Watch {
    pub(crate) fn stopped(&self) -> Option<Stop> {
        self.stop.get().map(|&(reason, _)| reason)
    }

    /// Gives the job's one answer. If the other thread has begun to give it, this one waits for
    /// the end of the process.
    pub(crate) fn conclude<T>(&self, answer: impl FnOnce() -> T) -> T {
        while self.concluded.swap(true, Ordering::Relaxed) {
            thread::park();
        }
        answer()
    }

    /// Concludes a job that has no partial answer to give.
    pub(crate) fn conclude_unknown(&self) -> Result<Status, Failure> {
        let why = self.stopped().map_or("stopped early", summary::why_stopped);
        self.conclude(|| output::say(format_args!("unknown: {why}")));
        Ok(Status::GAVE_UP)
    }

    fn stopped_for(&self, time: Duration) -> bool {
        self.stop.get().is_some_and(|(_, since)| since.elapsed() >= time)
    }
}

/// A command's work. The three methods are called from two threads at once.
pub(crate) trait Job: Send + Sync + 'static {
    fn work(&self, watch: &Watch) -> Result<Status, Failure>;

    /// Called many times a second while the work runs. An error makes the job give up.
    fn tick(&self) -> Result<(), Failure> {
        Ok(())
    }

    /// Gives the answer that is known so far, without waiting for the work.
    fn give_up(&self, watch: &Watch) -> Result<Status, Failure>;
}

/// Runs the job, and returns as soon as its status is known. Its threads may still be running.
pub(crate) fn supervise(job: impl Job, budget: Budget) -> Result<Status, Failure> {
    let system_fault = |error| Failure::Message(format!("cannot start: {error}"));
    let signals = Signals::catch().map_err(system_fault)?;
    let shared = Arc::new((job, Watch::default()));
    let (sender, results) = mpsc::channel();
    for task in [work, tick] {
        let (shared, sender) = (Arc::clone(&shared), sender.clone());
        let run = move || {
            let result = catch_unwind(AssertUnwindSafe(|| task(&shared.0, &shared.1)));
            let crashed =
                || Failure::Message("internal error: please report the lines above".into());
            sender.send(result.unwrap_or_else(|_| Err(crashed())))
        };
        thread::Builder::new().spawn(run).map_err(system_fault)?;
    }

    let watch = &shared.1;
    let mut reserve = std::hint::black_box(Vec::<u8>::with_capacity(RESERVE_BYTES));
    while !watch.stopped_for(TIME_TO_GIVE_UP) {
        if let Ok(result) = results.recv_timeout(WATCH_INTERVAL) {
            return result;
        }
        if let Some(reason) = signals.reason().or_else(|| budget.exceeded()) {
            reserve.shrink_to_fit();
            watch.stop.get_or_init(|| (reason, Instant::now()));
            watch.cancel.cancel();
        }
    }
    Ok(Status::GAVE_UP)
}

fn work(job: &impl Job, watch: &Watch) -> Result<Status, Failure> {
    job.work(watch)
}

fn tick(job: &impl Job, watch: &Watch) -> Result<Status, Failure> {
    loop {
        thread::sleep(TICK_INTERVAL);
        match watch.stopped() {
            Some(_) if watch.stopped_for(TIME_TO_END_BY_ITSELF) => return job.give_up(watch),
            Some(_) => {}
            None => {
                if let Err(failure) = job.tick() {
                    // The work is not cancelled, or it could end with a status that hides this.
                    watch.stop.get_or_init(|| (Stop::Error, Instant::now()));
                    job.give_up(watch).ok();
                    return Err(failure);
                }
            }
        }
    }
}

impl Budget {
    fn exceeded(&self) -> Option<Stop> {
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Some(Stop::Timeout);
        }
        self.memory.filter(|&limit| machine::memory_in_use() > limit).map(|_| Stop::Memory)
    }
}

struct Signals {
    asked_to_end: Arc<AtomicBool>,
    aborted: Arc<AtomicBool>,
}

impl Signals {
    fn catch() -> std::io::Result<Self> {
        let (asked_to_end, aborted) = (Arc::default(), Arc::<AtomicBool>::default());
        for signal in [SIGINT, SIGTERM, SIGXCPU] {
            signal_hook::flag::register(signal, Arc::clone(&asked_to_end))?;
        }
        // Past `ulimit -f` a write then fails with an error, instead of ending the process.
        signal_hook::flag::register(SIGXFSZ, Arc::default())?;

        // Rust and C++ both abort when an allocation fails. Holding that thread back gives the
        // others time to save the verdicts and end the process.
        let flag = Arc::clone(&aborted);
        let hold_back = move || {
            flag.store(true, Ordering::Relaxed);
            thread::sleep(2 * TIME_TO_GIVE_UP);
        };
        // SAFETY: an atomic store and a sleep are both safe in a signal handler.
        #[allow(unsafe_code)]
        unsafe { signal_hook::low_level::register(SIGABRT, hold_back) }?;
        Ok(Self { asked_to_end, aborted })
    }

    fn reason(&self) -> Option<Stop> {
        if self.aborted.load(Ordering::Relaxed) {
            return Some(Stop::Aborted);
        }
        self.asked_to_end.load(Ordering::Relaxed).then_some(Stop::Signal)
    }
}
