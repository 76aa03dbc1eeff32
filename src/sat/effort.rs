//! Counting work, and stopping it.
//!
//! Every long loop reports its work here. A unit is about one clause visited during propagation,
//! some ten nanoseconds. Budgets and schedules count these units rather than time, so that a run
//! can be repeated.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::stress::{shaken, shrunk};

/// Work between two looks at the outside world: about a third of a millisecond. That is rare enough
/// to cost nothing, and often enough to stop at once.
const POLL_INTERVAL: u64 = 1 << 15;

/// A switch that ends a running check from another thread. Clones share the switch.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A switch that is off.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks everything that was given this switch to stop soon.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The work was cancelled, or its budget ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stopped;

/// The work meter of one thread. Clones share the count.
#[derive(Clone)]
pub(crate) struct Effort(Rc<Meter>);

struct Meter {
    spent: Cell<u64>,
    limit: Cell<u64>,
    next_poll: Cell<u64>,
    stopped: Cell<bool>,
    may_go_on: Box<dyn Fn(u64) -> bool>,
    /// Whether each piece of work that is under way has lost its use, the outermost first.
    is_moot: RefCell<Vec<Box<dyn Fn() -> bool>>>,
    /// The outermost of them that had, when they were last asked.
    first_moot: Cell<Option<usize>>,
}

impl Effort {
    /// A meter that asks `may_go_on` now and then, with the work done so far. The call may block,
    /// which is how the portfolio suspends an engine.
    pub(crate) fn polling(may_go_on: impl Fn(u64) -> bool + 'static) -> Self {
        Self(Rc::new(Meter {
            spent: Cell::new(0),
            limit: Cell::new(u64::MAX),
            next_poll: Cell::new(0),
            stopped: Cell::new(false),
            may_go_on: Box::new(may_go_on),
            is_moot: RefCell::default(),
            first_moot: Cell::new(None),
        }))
    }

    pub(crate) fn until(cancel: &Cancel) -> Self {
        let cancel = cancel.clone();
        Self::polling(move |_| !cancel.is_cancelled())
    }

    pub(crate) fn spent(&self) -> u64 {
        self.0.spent.get()
    }

    pub(crate) fn spend(&self, work: u64) -> Result<(), Stopped> {
        let meter = &*self.0;
        let spent = meter.spent.get() + work;
        meter.spent.set(spent);
        if spent >= meter.next_poll.get() && !meter.stopped.get() {
            meter.next_poll.set(spent + shrunk(POLL_INTERVAL));
            meter.stopped.set(!(meter.may_go_on)(spent));
            meter.first_moot.set(meter.is_moot.borrow().iter().position(|is_moot| is_moot()));
        }
        let is_moot = meter.first_moot.get().is_some();
        let is_over = meter.stopped.get() || is_moot || spent > meter.limit.get();
        if is_over { Err(Stopped) } else { Ok(()) }
    }

    /// Stops the work for good, so that no budget takes this for its own end.
    pub(crate) fn stop(&self) -> Stopped {
        self.0.stopped.set(true);
        Stopped
    }

    /// Runs `work` with a budget. `Ok(None)` means that this budget ran out, and no outer one.
    pub(crate) fn within<T>(
        &self,
        budget: u64,
        work: impl FnOnce() -> Result<T, Stopped>,
    ) -> Result<Option<T>, Stopped> {
        let outer = self.0.limit.get();
        self.0.limit.set(outer.min(self.spent().saturating_add(shaken(budget))));
        let result = work();
        self.0.limit.set(outer);
        self.settle(result)
    }

    /// Runs `work` until `is_moot` says that it has lost its use, which gives `Ok(None)`.
    pub(crate) fn unless<T>(
        &self,
        is_moot: impl Fn() -> bool + 'static,
        work: impl FnOnce() -> Result<T, Stopped>,
    ) -> Result<Option<T>, Stopped> {
        let meter = &*self.0;
        let outer = meter.is_moot.borrow().len();
        meter.is_moot.borrow_mut().push(Box::new(is_moot));
        let result = work();
        meter.is_moot.borrow_mut().truncate(outer);
        meter.first_moot.set(meter.first_moot.get().filter(|&piece| piece < outer));
        self.settle(result)
    }

    /// After a piece of work: a stop that was not its own is passed on.
    fn settle<T>(&self, result: Result<T, Stopped>) -> Result<Option<T>, Stopped> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Stopped) => self.spend(0).map(|()| None),
        }
    }
}
