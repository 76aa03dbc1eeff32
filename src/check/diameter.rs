//! The diameter of a model: the least number of steps that reaches every reachable state.

use std::sync::Arc;

use super::Progress;
use crate::circuit::PropertyId;
use crate::model::Precision;
use crate::schedule::{Encode, Question, Record, Schedule};
use crate::worker::{Answer, Claim, Event, Reason, Standing};
use crate::{Cancel, Error, Model, Options};

/// The encoding on which abstractions are tried.
const ABSTRACTED: usize = 1;
/// They share the time from about 0.3 s on, by when most diameters are known that ever will be.
const ABSTRACTION_DELAY: u64 = 30_000_000;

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
/// With diameter d, a check of depth d + 1 is a full proof. A search that lasts also looks for the
/// diameter of an abstraction, which [`Progress::AbstractDiameter`] gives. Of the other options, those that say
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
    let cone_of = (!options.properties.is_empty()).then(|| selected.clone());
    let encoding = model.encode(cone_of.as_deref(), Precision::Full)?;
    if let Some(why) = encoding.inexact() {
        progress(Progress::Warning(&format!("the diameter cannot be found: {why}")));
        return Ok(Diameter::AtLeast(0));
    }
    let mut schedule = Schedule::new(options, Question::Diameter(cone_of))?;
    let system = Arc::new(encoding.system().clone());
    let encode = |system: Arc<_>| -> Encode { Box::new(move |_| Some(system)) };
    schedule.add(0, 0, encode(Arc::clone(&system)));
    if !model.is_live() && !selected.is_empty() {
        schedule.ask(
            Question::Safety(selected.clone()),
            ABSTRACTED,
            ABSTRACTION_DELAY,
            encode(system),
        );
    }
    let (mut bound, mut abstractions) = (0, Abstractions { open: selected, diameter: 0 });
    while let Some((speaker, event)) = schedule.next(&abstractions, cancel) {
        match event {
            Event::Answer(answer) if speaker.encoding == ABSTRACTED => {
                abstractions.note(&answer).map(Progress::AbstractDiameter).map(&mut progress);
            }
            Event::DiameterAtLeast(_) if speaker.encoding == ABSTRACTED => {}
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

/// The properties that no abstraction has proved yet, and the largest diameter of those that have.
struct Abstractions {
    open: Vec<PropertyId>,
    diameter: usize,
}

impl Abstractions {
    /// Returns the diameter when the last property is proved. Any other answer ends the search.
    fn note(&mut self, answer: &Answer) -> Option<usize> {
        match answer.claim {
            _ if self.open.is_empty() => return None,
            Claim::Holds(Reason::Simplified, _) => {}
            Claim::Holds(Reason::Diameter(steps) | Reason::AbstractDiameter(steps), _) => {
                self.diameter = self.diameter.max(steps);
            }
            _ => {
                self.open.clear();
                return None;
            }
        }
        self.open.retain(|property| !answer.properties.contains(property));
        self.open.is_empty().then_some(self.diameter)
    }
}

impl Record for Abstractions {
    fn standing(&self, property: PropertyId) -> Standing {
        if self.open.binary_search(&property).is_ok() { Standing::Open } else { Standing::Closed }
    }

    fn safe_steps(&self, _: PropertyId) -> usize {
        0
    }
}

fn property_ids(indices: &[usize]) -> Vec<PropertyId> {
    indices.iter().copied().map(PropertyId).collect()
}
