//! Checking a model: from the engines' claims to verdicts.
//!
//! A failure becomes a verdict only after its trace has been replayed on the model as it was read,
//! and, on request, a proof or a bounded pass only after it has been checked. The caller hears of each verdict as it
//! is reached, on its own thread.

mod audit;
mod diameter;
mod encodings;
mod explain;
mod helpers;
mod judge;
mod ledger;
mod live;
mod merge;
mod outcome;
mod progress;
mod proofs;
mod resume;
mod skip;

use crate::cache::Keeper;
use crate::circuit::PropertyId;
use crate::format::Verdict;
use crate::model::{Encoding, Model, Precision, Witness};
use crate::{Cancel, Error, Options, engine};
use judge::Gathered;
use ledger::Ledger;
pub use outcome::{Certificate, Outcome};
pub use progress::Progress;

pub use diameter::{Diameter, diameter};
pub use helpers::Helpers;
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
    let mut selected = model.select(&options.properties)?;
    selected.retain(|&index| options.shard.is_none_or(|shard| shard.contains(index)));
    let keeper = options.cache.as_ref().map(|cache| Keeper::new(cache, model, options, &selected));
    let mut recalled = keeper.as_ref().map(Keeper::recall).unwrap_or_default();
    for (_, witness) in recalled.properties.values_mut() {
        let stilled = |own: Witness| {
            if options.still_inputs && !model.is_live() { own.stilled(1) } else { own }
        };
        *witness = witness.take().map(|own| model.for_file(stilled(own))).transpose()?;
    }
    let mut search = options.clone();
    search.candidates.append(&mut recalled.candidates);
    let mut ledger = Ledger::open(model.on_file(), options, (&selected, recalled), &mut progress)?;
    let (mut gathered, mut encoding) = (Gathered::default(), None);
    let is_open = options.keep_proofs || !ledger.is_settled();
    // A pass from the cache may be vacuous too.
    if is_open || ledger.has_cached() && !ledger.has_stopped_at_a_failure() {
        let last = match is_open {
            true => judge::run(model, &search, cancel, &mut ledger, &mut gathered)?,
            // Fairness is encoded only beside some justice property.
            false if model.is_live() => {
                model.encode(Some(&[PropertyId(selected[0])]), Precision::Full)?.into()
            }
            false => model.encode(Some(&[]), Precision::Abstract)?.into(),
        };
        warn_of_dead_end(&last, options, cancel, &mut ledger)?;
        if model.is_live() && ledger.has(Verdict::Holds) && !ledger.has(Verdict::Fails) {
            live::warn_of_unfairness(last.system(), cancel, &mut ledger);
        }
        encoding = Some(last);
    }
    let Gathered { proofs, invariants, witnesses } = gathered;
    if let Some((keeper, cache)) = keeper.zip(options.cache.as_ref())
        && let Err(cause) = keeper.keep(ledger.report(), &witnesses, &invariants)
    {
        ledger.warn(&format!("{}: cannot write to the cache: {cause}", cache.folder.display()));
    }
    let (report, witnesses) = ledger.close(cancel);
    let candidates = search.candidates;
    Ok(Outcome {
        report,
        witnesses,
        model: model.clone(),
        encoding,
        proofs,
        invariants,
        candidates,
    })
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
