//! Checking a model: from the engines' claims to verdicts.
//!
//! A failure becomes a verdict only after its trace has been replayed on the model as it was read,
//! and, on request, a proof or a bounded pass only after it has been checked. The caller hears of each verdict as it
//! is reached, on its own thread.

mod audit;
mod diameter;
mod encodings;
mod explain;
mod judge;
mod ledger;
mod live;
mod merge;
mod outcome;
mod progress;
mod proofs;
mod resume;
mod skip;

use crate::format::Verdict;
use crate::model::{Encoding, Model};
use crate::{Cancel, Error, Options, engine};
use ledger::Ledger;
pub use outcome::{Certificate, Outcome};
pub use progress::Progress;
use proofs::Proofs;

pub use diameter::{Diameter, diameter};
pub use merge::merge;

/// Without a depth, a dead end is looked for in this many steps.
const DEAD_END_HORIZON: usize = 4096;

/// Checks the properties of a model.
///
/// This returns as soon as the answer is settled or `cancel` is switched on. The engines' threads
/// have been told to stop by then, and free their memory in the background.
///
/// # Errors
/// The options do not fit the model, the model is too large to encode, or the engines show a fault
/// of their own: one crashes, two contradict each other, or a trace or a proof does not check.
pub fn check(
    model: &Model,
    options: &Options,
    cancel: &Cancel,
    mut progress: impl FnMut(Progress<'_>),
) -> Result<Outcome, Error> {
    if model.is_live() {
        live::refuse_misfits(options)?;
    }
    let mut ledger = Ledger::open(model.on_file(), options, &mut progress)?;
    let mut proofs = Proofs::default();
    let mut encoding = None;
    if options.keep_proofs || !ledger.is_settled() {
        let last = judge::run(model, options, cancel, &mut ledger, &mut proofs)?;
        warn_of_dead_end(&last, options, cancel, &mut ledger)?;
        if model.is_live() && ledger.has(Verdict::Holds) && !ledger.has(Verdict::Fails) {
            live::warn_of_unfairness(last.system(), cancel, &mut ledger);
        }
        encoding = Some(last);
    }
    let (report, witnesses) = ledger.close(cancel);
    Ok(Outcome { report, witnesses, model: model.clone(), encoding, proofs })
}

/// A pass is worth little if the constraints leave no trace to fail on.
fn warn_of_dead_end(
    encoding: &Encoding,
    options: &Options,
    cancel: &Cancel,
    ledger: &mut Ledger,
) -> Result<(), Error> {
    let passed = ledger.has(Verdict::Holds) || ledger.has(Verdict::Bounded);
    let system = encoding.system();
    if passed && !ledger.has_stopped_at_a_failure() && !system.constraints.is_empty() {
        let steps = options.depth.unwrap_or(DEAD_END_HORIZON);
        let found = engine::dead_end(system, steps, cancel).or(ledger.proved_dead_end);
        #[cfg(test)]
        let found = options.planted.dead_end.or(found);
        if let Some(step) = found {
            if let Some(last) = ledger.last_failing_step().filter(|&last| last >= step) {
                let cause =
                    format!("no trace is found to reach step {step}, but one fails in step {last}");
                return Err(Error::internal(cause));
            }
            ledger.dead_end(step);
        }
    }
    Ok(())
}
