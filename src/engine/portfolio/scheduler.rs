//! Shares a number of cores among more workers, in slices that resume.
//!
//! Each worker is a thread that runs only while it holds one of the turns. When its slice is over,
//! the turn goes to whoever has had the least for its weight. With one turn, slices are counted in
//! work and only one thread ever runs, so the whole race repeats exactly, unless memory runs short.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::memory::{Gauge, resident_bytes};
use crate::sat::{Cancel, Effort};

/// A slice, in units of work. The first ones are shorter, so that every worker starts soon.
const SLICE: u64 = 1_500_000;
const FIRST_SLICE: u64 = 100_000;
const NANOSECONDS_PER_UNIT: u64 = 10;
/// A worker that holds this many bytes has half its weight.
const HEAVY_BYTES: f64 = 150e6;
/// A worker has half its weight once this much of its time, and most of it, went without progress.
const PATIENCE: u64 = 300_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Waiting,
    Running,
    Done,
}

/// A worker's standing in the race.
#[derive(Clone, Copy)]
pub(super) struct Share {
    pub(super) weight: f64,
    /// It is not dropped when the process grows, and does not go on alone once others have been.
    pub(super) is_extra: bool,
}

struct Seat {
    status: Status,
    weight: f64,
    is_extra: bool,
    /// What the worker itself says its weight should be multiplied by at present.
    promise: f64,
    /// Time used, divided by the weight.
    served: f64,
    used: u64,
    used_at_progress: u64,
    bytes: u64,
    /// It must stop, because its memory is needed.
    is_dropped: bool,
    /// The worker's work, and the clock, when it was last charged.
    charged: (u64, Instant),
}

struct State {
    seats: Vec<Seat>,
    budget: u64,
    over: bool,
    gauge: Option<Gauge>,
}

pub(super) struct Scheduler {
    state: Mutex<State>,
    wake: Vec<Condvar>,
    turns: usize,
    cancel: Cancel,
}

impl Scheduler {
    /// The race is over once the workers together have used `budget`. Workers are dropped
    /// while the process holds more bytes than `ceiling`.
    pub(super) fn new(
        shares: &[Share],
        turns: usize,
        budget: u64,
        ceiling: Option<u64>,
        cancel: &Cancel,
    ) -> Self {
        let seat = |(place, &Share { weight, is_extra }): (usize, &Share)| Seat {
            status: if place < turns { Status::Running } else { Status::Waiting },
            weight,
            is_extra,
            promise: 1.0,
            served: 0.0,
            used: 0,
            used_at_progress: 0,
            bytes: 0,
            is_dropped: false,
            charged: (0, Instant::now()),
        };
        Self {
            state: Mutex::new(State {
                seats: shares.iter().enumerate().map(seat).collect(),
                budget,
                over: false,
                gauge: ceiling.map(|ceiling| Gauge::new(shares.len(), resident_bytes(), ceiling)),
            }),
            wake: shares.iter().map(|_| Condvar::new()).collect(),
            turns,
            cancel: cancel.clone(),
        }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Blocks until the worker's first turn. False if the race is over.
    pub(super) fn enter(&self, worker: usize) -> bool {
        self.await_turn(self.lock(), worker)
    }

    /// The meter of a worker, which suspends it when its slice is over.
    pub(super) fn meter(self: &Arc<Self>, worker: usize) -> Effort {
        let scheduler = Arc::clone(self);
        Effort::polling(move |work| scheduler.may_go_on(worker, work))
    }

    /// Called as the worker works, and blocks while others have their turn. False if the race is
    /// over.
    fn may_go_on(&self, worker: usize, work: u64) -> bool {
        let mut state = self.lock();
        let seat = &mut state.seats[worker];
        let used = match self.turns {
            1 => work - seat.charged.0,
            _ => seat.charged.1.elapsed().as_nanos() as u64 / NANOSECONDS_PER_UNIT,
        };
        if used >= seat.used.clamp(FIRST_SLICE, SLICE) {
            seat.charge(used, work);
            state.budget = state.budget.saturating_sub(used);
            state.watch_memory();
            state.seats[worker].status = Status::Waiting;
            self.pass_turn(&mut state);
        }
        if state.budget == 0 || self.cancel.is_cancelled() {
            self.end(&mut state);
        }
        state.seats[worker].status == Status::Running && state.wants(worker)
            || self.await_turn(state, worker)
    }

    /// Notes that the worker has got somewhere, and how much memory it holds. Returns false if the
    /// workers together hold more than `limit`, and this one holds the most.
    pub(super) fn note_progress(&self, worker: usize, bytes: u64, limit: u64) -> bool {
        let seats = &mut self.lock().seats;
        seats[worker].used_at_progress = seats[worker].used;
        seats[worker].bytes = bytes;
        seats[worker].is_dropped |= seats.iter().map(|seat| seat.bytes).sum::<u64>() > limit
            && seats.iter().all(|seat| seat.bytes <= bytes);
        !seats[worker].is_dropped
    }

    pub(super) fn was_dropped(&self, worker: usize) -> bool {
        self.lock().seats[worker].is_dropped
    }

    pub(super) fn set_promise(&self, worker: usize, promise: f64) {
        self.lock().seats[worker].promise = promise;
    }

    pub(super) fn leave(&self, worker: usize) {
        let mut state = self.lock();
        state.seats[worker].bytes = 0;
        if std::mem::replace(&mut state.seats[worker].status, Status::Done) == Status::Running {
            self.pass_turn(&mut state);
        }
        if state.seats.iter().any(|seat| seat.is_dropped)
            && !state.seats.iter().any(Seat::is_needed)
        {
            self.end(&mut state);
        }
    }

    /// Ends the race, and says whether this call is the one that did.
    pub(super) fn finish(&self) -> bool {
        self.end(&mut self.lock())
    }

    /// Ends the race as if its budget were used up.
    pub(super) fn exhaust(&self) {
        let mut state = self.lock();
        state.budget = 0;
        self.end(&mut state);
    }

    /// Whether the race ended because its budget was used up.
    pub(super) fn ran_out(&self) -> bool {
        self.lock().budget == 0
    }

    fn end(&self, state: &mut State) -> bool {
        self.wake.iter().for_each(Condvar::notify_one);
        !std::mem::replace(&mut state.over, true)
    }

    fn pass_turn(&self, state: &mut State) {
        let waiting =
            state.seats.iter_mut().enumerate().filter(|(_, seat)| seat.status == Status::Waiting);
        if let Some((worker, seat)) = waiting.min_by(|(_, a), (_, b)| a.served.total_cmp(&b.served))
        {
            seat.status = Status::Running;
            self.wake[worker].notify_one();
        }
    }

    fn await_turn(&self, state: MutexGuard<State>, worker: usize) -> bool {
        let must_wait =
            |state: &mut State| !state.over && state.seats[worker].status == Status::Waiting;
        let mut state =
            self.wake[worker].wait_while(state, must_wait).unwrap_or_else(PoisonError::into_inner);
        state.seats[worker].charged.1 = Instant::now();
        state.wants(worker)
    }
}

impl State {
    fn wants(&self, worker: usize) -> bool {
        !self.over && !self.seats[worker].is_dropped
    }

    fn watch_memory(&mut self) {
        let Self { seats, gauge: Some(gauge), .. } = self else { return };
        let those = |test: fn(&Seat) -> bool| -> Vec<usize> {
            (0..seats.len()).filter(|&worker| test(&seats[worker])).collect()
        };
        let running = those(|seat| seat.status == Status::Running);
        let live = those(|seat| seat.is_needed() && !seat.is_dropped);
        if let Some(largest) = gauge.note(resident_bytes(), &running, &live) {
            // It has the next turn, in which it frees what it holds.
            (seats[largest].is_dropped, seats[largest].served) = (true, f64::NEG_INFINITY);
        }
    }
}

impl Seat {
    fn is_needed(&self) -> bool {
        self.status != Status::Done && !self.is_extra
    }

    fn charge(&mut self, used: u64, work: u64) {
        self.used += used;
        let idle = self.used - self.used_at_progress;
        let stalling = if idle > PATIENCE.max(3 * self.used_at_progress) { 2.0 } else { 1.0 };
        let heaviness = 1.0 + (self.bytes as f64 / HEAVY_BYTES).powi(3);
        self.served += used as f64 * stalling * heaviness / (self.weight * self.promise);
        self.charged = (work, Instant::now());
    }
}
