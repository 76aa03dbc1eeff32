//! Watches a proof for the moment at which it is stuck, and finds the trace that breaks induction.

use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::thread;
use std::time::{Duration, Instant};

use proveprop::{Cancel, Cause, Invariants, Model, Report, WorkerName};

use crate::cli::START;

/// Nothing must have been decided for this long.
const MOMENT: Duration = Duration::from_secs(1);
/// The search repeats about the work that induction took to fail. So that this costs a job little,
/// it begins only after so many times as long, unless the user wants no more than the trace.
const PATIENCE: u32 = 4;
/// If the invariants leave no trace, a proof is near. It is awaited for this long.
const GRACE: Duration = Duration::from_secs(10);

pub(super) struct Stuck {
    model: Model,
    /// What the engines have found so far.
    pub(super) invariants: Invariants,
    pub(super) steps: usize,
    /// Whether the check is to end with the trace.
    is_last: bool,
    /// Whether the trace waits for the base case, since a true failure says more.
    awaits_base: bool,
    cancel: Cancel,
    /// How long after the start induction failed.
    failed_after: Option<Duration>,
    /// When to search, if there is news since the last search.
    due: Option<Instant>,
    /// When to end a check whose search found no trace.
    ends_at: Option<Instant>,
    search: Option<Receiver<Option<Cause>>>,
}

impl Stuck {
    pub(super) fn new(
        model: Model,
        steps: usize,
        is_last: bool,
        workers: &[WorkerName],
        cancel: &Cancel,
    ) -> Self {
        let awaits_base = is_last && (workers.is_empty() || workers.contains(&WorkerName::Bmc));
        let cancel = cancel.clone();
        Self {
            model,
            invariants: Invariants::default(),
            steps,
            is_last,
            awaits_base,
            cancel,
            failed_after: None,
            due: None,
            ends_at: None,
            search: None,
        }
    }

    pub(super) fn induction_failed(&mut self) {
        if self.failed_after.is_none() {
            self.failed_after = Some(START.elapsed());
            self.decided();
        }
    }

    /// A verdict outdates the trace.
    pub(super) fn decided(&mut self) {
        self.ends_at = None;
        let patience = if self.is_last { 0 } else { PATIENCE };
        self.due = self.failed_after.map(|time| Instant::now() + MOMENT.max(time * patience));
    }

    /// Starts a search if one is due, and gives the trace of one that has ended.
    pub(super) fn poll(&mut self, report: &Report) -> Option<Cause> {
        if let Some(search) = &self.search {
            let result = search.try_recv();
            if matches!(result, Err(TryRecvError::Empty)) {
                return None;
            }
            self.search = None;
            let trace = result.ok().flatten().filter(|_| self.due.is_none());
            self.ends_at = self.due.is_none().then(|| Instant::now() + GRACE);
            return trace;
        }
        if self.ends_at.is_some_and(|end| end <= Instant::now()) {
            self.end();
        }

        let has_base = crate::cli::summary::safe_steps(report).is_some_and(|s| s >= self.steps);
        self.due.take_if(|due| *due <= Instant::now() && (has_base || !self.awaits_base))?;
        let (sender, result) = mpsc::channel();
        let (model, report, steps, cancel) =
            (self.model.clone(), report.clone(), self.steps, self.cancel.clone());
        let invariants = self.invariants.clone();
        let search = move || {
            let trace =
                proveprop::induction_trace_with(&model, &report, &invariants, steps, &cancel)
                    .ok()??;
            Some(proveprop::induction_cause(&model, &trace, &cancel))
        };
        thread::Builder::new().spawn(move || sender.send(search()).ok()).ok()?;
        self.search = Some(result);
        None
    }

    /// Ends the check, if that was asked for.
    pub(super) fn end(&self) {
        if self.is_last {
            self.cancel.cancel();
        }
    }
}
