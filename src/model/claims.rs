//! Runs that files claim to be failures of a model.

use super::witness::{Steps, Witness};
use super::{Design, Model};
use crate::certify::{self, Fault};
use crate::circuit::{PropertyId, Trace};
use crate::error::{Error, Place};
use crate::format::text::Input;
use crate::format::waveform::Playback;
use crate::format::{Waveform, aiger, btor2};

impl Model {
    /// Runs a BTOR2 model on the first witness in a text, which messages call `name`.
    ///
    /// Values that the witness leaves out are zero. No property need fail and no constraint hold.
    pub fn waveform(&self, name: &str, witness: &str) -> Result<Waveform, Error> {
        let Design::Words(model) = &self.design else {
            let cause = "only a BTOR2 model can be run on a witness that is not checked";
            return Err(Error::unsupported(self.name(), Place::File, cause));
        };
        let input = Input { name: name.to_owned(), bytes: witness.into() };
        match btor2::witness::read(&input, model)?.first() {
            Some(claim) => Ok(Playback::of_words(model, &claim.run, None).record()),
            None => Err(input.malformed(Place::File, Fault::Empty.to_string())),
        }
    }

    /// Reads the witnesses in a file, of this or another tool, and replays each claim. A valid one
    /// is cut at its first failing step. The outer error is a file that cannot be parsed.
    pub(crate) fn check_witnesses(
        &self,
        input: &Input,
    ) -> Result<Result<Vec<Witness>, Fault>, Error> {
        self.check_witnesses_from(input, 0)
    }

    /// The same, where a failure before step `from` does not count.
    pub(crate) fn check_witnesses_from(
        &self,
        input: &Input,
        from: usize,
    ) -> Result<Result<Vec<Witness>, Fault>, Error> {
        let mut checked = Vec::new();
        let mut check = |steps: Steps, properties: &[PropertyId], justice: &[PropertyId]| {
            checked.extend(properties.iter().map(|&own| steps.failure(own, from)));
            checked.extend(justice.iter().map(|&own| steps.clone().lasso(own)));
        };
        match &self.design {
            Design::Bits(model) => {
                for claim in aiger::witness::read(input)? {
                    let first = claim.inputs.first().map_or(&[][..], Vec::as_slice);
                    let start = certify::complete_start(&model.system, &claim.start, first);
                    let trace = Trace { start, inputs: claim.inputs };
                    check(Steps::Bits(model.clone(), trace), &claim.properties, &claim.justice);
                }
            }
            Design::Words(model) => {
                for claim in btor2::witness::read(input, model)? {
                    check(
                        Steps::Words(model.clone(), claim.run),
                        &claim.properties,
                        &claim.justice,
                    );
                }
            }
        }
        Ok(if checked.is_empty() { Err(Fault::Empty) } else { checked.into_iter().collect() })
    }
}
