//! The diameter of a model: the least number of steps that reaches every reachable state.

use super::background::Background;
use super::{Options, Progress, property_ids};
use crate::model::Precision;
use crate::{Cancel, Error, Model, engine};

/// What is known of a diameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Diameter {
    /// Every reachable state is reached within this many steps, and some state in no fewer.
    Exactly(usize),
    /// The search ended early. Some state is reached in no fewer than this many steps.
    AtLeast(usize),
}

/// Finds the diameter of the whole design, or, if `options.properties` names some, of their cone.
///
/// With diameter d, a check of depth d + 1 is a full proof. Of the other options, those that say
/// how to search apply: `jobs`, `seed`, `memory`, `simplify`, `pushing` and `plugs`.
///
/// # Errors
/// The model has no such property, or is too large to encode, or the search shows a fault of its
/// own.
pub fn diameter(
    model: &Model,
    options: &Options,
    cancel: &Cancel,
    mut progress: impl FnMut(Progress<'_>),
) -> Result<Diameter, Error> {
    let selected = property_ids(&model.select(&options.properties)?);
    let cone_of = (!options.properties.is_empty()).then_some(selected);
    let encoding = model.encode(cone_of.as_deref(), Precision::Full)?;
    if let Some(why) = encoding.inexact() {
        progress(Progress::Warning(&format!("the diameter cannot be found: {why}")));
        return Ok(Diameter::AtLeast(0));
    }
    let settings = options.settings();
    let mut search = Background::start(move |outbox, cancel| {
        let at_least = |bound| outbox.send(Ok(Diameter::AtLeast(bound)));
        let system = encoding.system();
        let found = engine::diameter(system, cone_of.as_deref(), &settings, cancel, &at_least);
        if let Some(found) = found.transpose() {
            outbox.send(found.map(Diameter::Exactly));
        }
    })?;
    let mut bound = 0;
    while let Some(news) = search.next(cancel, |text| progress(Progress::Warning(text)))? {
        match news? {
            Diameter::Exactly(steps) if steps < bound => {
                let cause = format!("the diameter is found to be {steps}, and at least {bound}");
                return Err(Error::internal(cause));
            }
            Diameter::AtLeast(steps) => bound = bound.max(steps),
            exact => return Ok(exact),
        }
        progress(Progress::DiameterAtLeast(bound));
    }
    Ok(Diameter::AtLeast(bound))
}
