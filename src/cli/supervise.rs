//! Runs a command's work under a watch on time, memory and signals.
//!
//! The process ends soon after a reason to stop, whatever the work is doing. First the work is
//! cancelled, and may end by itself. If it does not, it is given up with what is known so far. That
//! answer is saved and printed whole, however long it is, except to a [stream] that nobody reads.
//! If even so nothing is written for a long time, the process ends without another word.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use proveprop::{Cancel, Stop};
use signal_hook::consts::{SIGABRT, SIGINT, SIGTERM, SIGXCPU, SIGXFSZ};

use super::status::{Failure, Status};
use super::{machine, output, stream, summary};

const WATCH_INTERVAL: Duration = Duration::from_millis(10);
const TICK_INTERVAL: Duration = Duration::from_millis(50);
const TIME_TO_END_BY_ITSELF: Duration = Duration::from_millis(250);
/// A stopped run that writes nothing for this long is taken to hang, say on a lost file server.
const LONGEST_SILENCE: Duration = Duration::from_secs(60);
/// The same after a thread has aborted, which may hold a lock that the answer needs.
const LONGEST_SILENCE_AFTER_ABORT: Duration = Duration::from_secs(5);
/// How long the supervising thread waits for the others, if it aborts itself.
const TIME_TO_ABORT: Duration = Duration::from_millis(1700);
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

    fn stop(&self, reason: Stop) {
        self.stop.get_or_init(|| (reason, Instant::now()));
        stream::lose_patience();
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
    let signals = Signals::catch().map_err(cannot_start)?;
    let shared = Arc::new((job, Watch::default()));
    let (sender, results) = mpsc::channel();
    for task in [work, tick] {
        let (shared, sender) = (Arc::clone(&shared), sender.clone());
        let run = move || sender.send(catch_crash(|| task(&shared.0, &shared.1)));
        thread::Builder::new().spawn(run).map_err(cannot_start)?;
    }

    let watch = &shared.1;
    let mut reserve = std::hint::black_box(Vec::<u8>::with_capacity(RESERVE_BYTES));
    let (mut written, mut last_progress) = (0, Instant::now());
    while last_progress.elapsed() < signals.longest_silence() {
        match results.recv_timeout(WATCH_INTERVAL) {
            Ok(Ok(_)) if stream::has_abandoned() => {
                output::say("warning: some output was dropped, because nobody read it");
                break;
            }
            Ok(result) => return result,
            Err(_) => {}
        }
        let before = std::mem::replace(&mut written, stream::bytes_written());
        if watch.stopped().is_none() || written > before {
            last_progress = Instant::now();
        }
        if let Some(reason) = signals.reason().or_else(|| budget.exceeded()) {
            reserve.shrink_to_fit();
            watch.stop(reason);
            watch.cancel.cancel();
        }
    }
    Ok(Status::GAVE_UP)
}

pub(crate) fn cannot_start(error: std::io::Error) -> Failure {
    Failure::Message(format!("cannot start: {error}"))
}

/// Cancels a search after some time, and leaves it behind if it then does not end at once.
pub(crate) fn within<T: Send + 'static>(
    time: Duration,
    outer: &Cancel,
    search: impl FnOnce(&Cancel) -> T + Send + 'static,
) -> Option<T> {
    let (start, cancel, (sender, result)) = (Instant::now(), Cancel::new(), mpsc::channel());
    let own = cancel.clone();
    thread::Builder::new().spawn(move || sender.send(search(&own)).ok()).ok()?;
    while start.elapsed() < time && !outer.is_cancelled() {
        match result.recv_timeout(WATCH_INTERVAL) {
            Err(mpsc::RecvTimeoutError::Timeout) => {}
            ended => return ended.ok(),
        }
    }
    cancel.cancel();
    result.recv_timeout(2 * WATCH_INTERVAL).ok()
}

/// Does some work that ends soon when it is cancelled, and cancels it at the deadline if there is one.
pub(crate) fn until<T>(
    deadline: Option<Instant>,
    outer: &Cancel,
    work: impl FnOnce(&Cancel) -> T,
) -> Result<T, Failure> {
    let (Some(deadline), cancel) = (deadline, Cancel::new()) else { return Ok(work(outer)) };
    let (own, outer) = (cancel.clone(), outer.clone());
    let watch = move || {
        while Instant::now() < deadline && !outer.is_cancelled() && !own.is_cancelled() {
            thread::sleep(WATCH_INTERVAL);
        }
        own.cancel();
    };
    thread::Builder::new().spawn(watch).map_err(cannot_start)?;
    let result = work(&cancel);
    cancel.cancel();
    Ok(result)
}

/// Turns a panic into an error.
pub(crate) fn catch_crash<T>(task: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    let crashed = |_| Err(Failure::Message("internal error: please report the lines above".into()));
    catch_unwind(AssertUnwindSafe(task)).unwrap_or_else(crashed)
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
                if let Err(failure) = catch_crash(|| job.tick()) {
                    // The work is not cancelled, or it could end with a status that hides this.
                    watch.stop(Stop::Error);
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
        let (flag, supervisor) = (Arc::clone(&aborted), this_thread());
        let hold_back = move || {
            flag.store(true, Ordering::Relaxed);
            thread::sleep(TIME_TO_ABORT);
            while this_thread() != supervisor {
                thread::sleep(TIME_TO_ABORT);
            }
        };
        // SAFETY: an atomic store, a sleep and `pthread_self` are all safe in a signal handler.
        #[allow(unsafe_code)]
        unsafe { signal_hook::low_level::register(SIGABRT, hold_back) }?;
        Ok(Self { asked_to_end, aborted })
    }

    fn longest_silence(&self) -> Duration {
        match self.reason() {
            Some(Stop::Aborted) => LONGEST_SILENCE_AFTER_ABORT,
            _ => LONGEST_SILENCE,
        }
    }

    fn reason(&self) -> Option<Stop> {
        if self.aborted.load(Ordering::Relaxed) {
            return Some(Stop::Aborted);
        }
        self.asked_to_end.load(Ordering::Relaxed).then_some(Stop::Signal)
    }
}

/// Unlike `thread::current`, this never allocates.
fn this_thread() -> libc::pthread_t {
    // SAFETY: the call has no arguments, and cannot fail.
    #[allow(unsafe_code)]
    unsafe {
        libc::pthread_self()
    }
}
