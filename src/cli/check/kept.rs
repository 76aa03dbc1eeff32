//! What a report that is resumed in place knows beyond the present run.
//!
//! A run may do a stored proof again, look less deep, or be asked about fewer properties. Its
//! answer is then its own, but the file keeps whichever of the two knows more of each property.

use std::borrow::Cow;

use proveprop::{PropertyReport, Report, Verdict};

/// Entries of the earlier report, each with its witness if it fails.
#[derive(Default)]
pub(super) struct Kept(Vec<(PropertyReport, Option<String>)>);

impl Kept {
    /// All of `earlier` that the run has not taken over at its start.
    pub(super) fn new(earlier: &Report, start: &Report) -> Self {
        let adds = |stored: &&PropertyReport| match start.property(stored.index) {
            Some(own) => better(stored, own, start.depth).is_some(),
            None => stored.verdict != Verdict::Unknown || stored.steps_checked > 0,
        };
        let keep = |stored: &PropertyReport| {
            let mut entry = stored.clone();
            entry.resumed = stored.verdict != Verdict::Unknown;
            (entry, earlier.witnesses.get(&stored.index).cloned())
        };
        let believed = earlier.properties.iter().filter(|own| !earlier.lacks_base_case(own));
        Self(believed.filter(adds).map(keep).collect())
    }

    /// The report to save in place of the earlier one.
    pub(super) fn added_to<'a>(&self, report: &'a Report) -> Cow<'a, Report> {
        if self.0.is_empty() {
            return Cow::Borrowed(report);
        }
        let (mut whole, mut unasked) = (report.clone(), Vec::new());
        for (stored, witness) in &self.0 {
            match whole.property_mut(stored.index) {
                None => unasked.push(stored.clone()),
                Some(own) => match better(stored, own, report.depth) {
                    Some(entry) => *own = entry,
                    None => continue,
                },
            }
            if whole.property(stored.index).is_none_or(|own| own.verdict == Verdict::Fails) {
                whole.witnesses.extend(witness.clone().map(|text| (stored.index, text)));
            }
        }
        whole.properties.append(&mut unasked);
        whole.properties.sort_by_key(|property| property.index);
        whole.sum_up();
        Cow::Owned(whole)
    }
}

/// The entry that joins the two, if it says more than the run's own.
fn better(
    stored: &PropertyReport,
    own: &PropertyReport,
    depth: Option<usize>,
) -> Option<PropertyReport> {
    let is_stronger = match (stored.verdict, own.verdict) {
        (_, Verdict::Fails) => return None,
        (_, Verdict::Holds) => stored.certified && !own.certified,
        (Verdict::Holds, _) => true,
        // One within the depth was not taken over only because its witness does not replay.
        (Verdict::Fails, _) => depth.is_some_and(|depth| stored.step >= Some(depth)),
        _ => false,
    };
    (is_stronger || stored.steps_checked > own.steps_checked).then(|| {
        let mut entry = if is_stronger { stored } else { own }.clone();
        entry.steps_checked = stored.steps_checked.max(own.steps_checked);
        entry
    })
}
