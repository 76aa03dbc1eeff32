//! The diameter of a model: the least number of steps that reaches every reachable state.

use std::sync::Arc;

use super::{Progress, property_ids};
use crate::circuit::PropertyId;
use crate::model::Precision;
use crate::schedule::{Question, Record, Schedule};
use crate::worker::{Answer, Claim, Event, Reason, Standing};
use crate::{Cancel, Error, Model, Options};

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
    if model.is_live() && !options.properties.is_empty() {
        return Err(Error::request(
            "the diameter is found for the cones of safety properties only",
        ));
    }
    let selected = property_ids(&model.select(&options.properties)?);
    let cone_of = (!options.properties.is_empty()).then_some(selected);
    let encoding = model.encode(cone_of.as_deref(), Precision::Full)?;
    if let Some(why) = encoding.inexact() {
        progress(Progress::Warning(&format!("the diameter cannot be found: {why}")));
        return Ok(Diameter::AtLeast(0));
    }
    let mut schedule = Schedule::new(options, Question::Diameter(cone_of))?;
    schedule.add(0, 0, Box::new(move |_| Some(Arc::new(encoding.system().clone()))));
    let mut bound = 0;
    while let Some((speaker, event)) = schedule.next(&NoProperties, cancel) {
        match event {
            Event::Answer(Answer { claim: Claim::Holds(Reason::Diameter(steps), _), .. }) => {
                let cause = format!("the diameter is found to be {steps}, and at least {bound}");
                return if steps < bound {
                    Err(Error::internal(cause))
                } else {
                    Ok(Diameter::Exactly(steps))
                };
            }
            Event::DiameterAtLeast(steps) => {
                bound = bound.max(steps);
                progress(Progress::DiameterAtLeast(bound));
            }
            Event::Warning(text) => progress(Progress::Warning(&format!("{speaker} {text}"))),
            Event::Fault { cause, .. } => {
                return Err(Error::internal(format!("{speaker} {cause}")));
            }
            _ => {}
        }
    }
    Ok(Diameter::AtLeast(bound))
}

struct NoProperties;

impl Record for NoProperties {
    fn standing(&self, _: PropertyId) -> Standing {
        Standing::Closed
    }

    fn safe_steps(&self, _: PropertyId) -> usize {
        0
    }
}
