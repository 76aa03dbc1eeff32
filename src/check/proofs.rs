//! The proofs of a check, joined into one.

use crate::circuit::{Proof, PropertyId, System};
use crate::worker::Reason;

/// The proofs so far, in the order in which they came.
#[derive(Debug, Default)]
pub(super) struct Proofs {
    /// All lemmas, over the encoding's own graph.
    pub(super) joined: Option<Proof>,
    pub(super) parts: Vec<Part>,
    /// Why the lemmas are not a whole proof.
    pub(super) gap: Option<String>,
}

/// What one worker proved at one time.
#[derive(Debug)]
pub(super) struct Part {
    pub(super) properties: Vec<PropertyId>,
    pub(super) prover: String,
    pub(super) reason: Reason,
    /// Its lemmas among the joined ones.
    pub(super) lemmas: std::ops::Range<usize>,
}

impl Proofs {
    pub(super) fn add(
        &mut self,
        system: &System,
        proof: &Result<Proof, String>,
        properties: &[PropertyId],
        (prover, reason): (String, Reason),
    ) {
        let joined = self.joined.get_or_insert_with(|| Proof::over(system));
        let first = joined.lemmas.len();
        match proof {
            Ok(proof) => {
                // A strengthened encoding has the same leaves, under other numbers.
                let (inputs, latches) = (joined.inputs.clone(), joined.latches.clone());
                joined.absorb(proof, &inputs, &latches);
            }
            Err(why) => self.gap = Some(why.clone()),
        }
        let lemmas = first..joined.lemmas.len();
        self.parts.push(Part { properties: properties.to_vec(), prover, reason, lemmas });
    }

    /// Drops the lemmas, because the encoding that they speak of has changed.
    pub(super) fn outdate(&mut self) {
        if self.joined.take().is_some() {
            self.parts.iter_mut().for_each(|part| part.lemmas = 0..0);
            self.gap = Some("the abstraction was refined after the first proof".to_owned());
        }
    }

    pub(super) fn proved(&self) -> Vec<PropertyId> {
        let mut proved: Vec<_> = self.parts.iter().flat_map(|part| &part.properties).collect();
        proved.sort_unstable();
        proved.dedup();
        proved.into_iter().copied().collect()
    }
}
