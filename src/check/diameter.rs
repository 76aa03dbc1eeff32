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
/// The model has no such property, or is too large to encode.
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
        let at_least = |bound| outbox.send(Diameter::AtLeast(bound));
        let system = encoding.system();
        if let Some(found) =
            engine::diameter(system, cone_of.as_deref(), &settings, cancel, &at_least)
        {
            outbox.send(Diameter::Exactly(found));
        }
    })?;
    let mut bound = 0;
    while let Some(news) = search.next(cancel) {
        match news {
            Diameter::Exactly(_) => return Ok(news),
            Diameter::AtLeast(steps) => bound = bound.max(steps),
        }
        progress(Progress::DiameterAtLeast(bound));
    }
    if search.has_panicked() {
        progress(Progress::Warning("the search stopped on an internal error"));
    }
    Ok(Diameter::AtLeast(bound))
}
