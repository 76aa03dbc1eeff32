//! The checks that an earlier report must pass before anything in it is taken over.

use crate::format::text::Input;
use crate::format::{PropertyReport, Report};
use crate::{Error, Model, Witness};

pub(super) fn refuse_foreign(earlier: &Report, present: &Report) -> Result<(), Error> {
    let (Some(theirs), Some(ours)) = (&earlier.model, &present.model) else { return Ok(()) };
    let cause = if theirs.sha256 != ours.sha256 {
        format!("it is about another model ({}, SHA-256 {})", theirs.path, theirs.sha256)
    } else if earlier.live != present.live {
        "only one of it and this run is about justice properties".to_owned()
    } else if earlier.skip != present.skip {
        format!("it skips {} steps, and this run skips {}", earlier.skip, present.skip)
    } else {
        return Ok(());
    };
    Err(Error::ForeignReport { file: ours.path.clone(), cause })
}

/// The stored witness of a property, if it does make that property fail in the stated step.
pub(super) fn replay_stored(
    report: &Report,
    property: &PropertyReport,
    model: &Model,
) -> Option<Witness> {
    let bytes = report.witnesses.get(&property.index)?.clone().into_bytes();
    // The property may fail earlier too, in a step that was skipped.
    let (input, step) = (Input { name: String::new(), bytes }, property.step?);
    let witnesses = model.check_witnesses_from(&input, step).ok()?.ok()?;
    let fits = |witness: &Witness| {
        (witness.property(), witness.step()) == (property.index, step)
            && witness.loop_start().is_some() == report.live
    };
    witnesses.into_iter().find(fits)
}
