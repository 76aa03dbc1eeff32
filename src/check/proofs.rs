//! The proofs of a check, joined into one, and the certificate that is made of them.
//!
//! A [`Certificate`] exists only after it has passed every check that `verify` makes.

use std::io;

use super::{Outcome, live};
use crate::certify::{self, Flaw};
use crate::circuit::{Lit, Proof, PropertyId, System};
use crate::format::aiger::{self, Style, Symbols};
use crate::model::Encoding;
use crate::sat::Effort;
use crate::worker::Reason;
use crate::{Cancel, Error};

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
                drop(joined.absorb(proof, &system.inputs, &system.state().collect::<Vec<_>>()))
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

    fn proved(&self) -> Vec<PropertyId> {
        let mut proved: Vec<_> = self.parts.iter().flat_map(|part| &part.properties).collect();
        proved.sort_unstable();
        proved.dedup();
        proved.into_iter().copied().collect()
    }
}

/// A witness circuit in Certifaiger's format, which has been checked against its model.
#[derive(Clone, Debug)]
pub struct Certificate {
    circuit: System,
    symbols: Symbols,
    properties: Vec<usize>,
}

impl Certificate {
    /// The indices of the properties that it proves, rising.
    pub fn properties(&self) -> &[usize] {
        &self.properties
    }

    /// Writes it as an AIGER file.
    pub fn write(&self, out: &mut dyn io::Write, style: Style) -> io::Result<()> {
        aiger::write(out, &self.circuit, &self.symbols, style)
    }
}

impl Outcome {
    /// Builds the certificate of all the properties that were proved, and checks it. For BTOR2 it
    /// is about the model that [`Model::to_aiger`](crate::Model::to_aiger) writes.
    ///
    /// # Errors
    /// [`Error::NoProof`] says why there is none. It needs [`Options::keep_proofs`](crate::Options).
    pub fn certificate(&self, cancel: &Cancel) -> Result<Certificate, Error> {
        let encoding = self.proved_encoding()?;
        if let Some(why) = encoding.inexact().or_else(|| self.proofs.gap.clone()) {
            return Err(self.no_proof(why));
        }
        let (system, proved) = (encoding.system(), self.proofs.proved());
        let no_lemmas = Proof::default();
        let (proof, effort) =
            (self.proofs.joined.as_ref().unwrap_or(&no_lemmas), Effort::until(cancel));
        let checked = match proved[..] {
            _ if !self.model.is_live() => self.safety_certificate(system, proof, &proved, &effort),
            [property] => live::certificate(system, proof, property, &effort),
            _ => return Err(self.no_proof("a certificate is about one justice property".into())),
        };
        let circuit = match checked {
            Ok(circuit) => circuit,
            Err(gap @ (Flaw::Stopped | Flaw::NoSignal(_))) => {
                return Err(self.no_proof(gap.to_string()));
            }
            Err(flaw) => return Err(Error::internal(format!("the certificate is wrong: {flaw}"))),
        };
        let kind = if self.model.is_live() { 'j' } else { 'b' };
        let properties: Vec<usize> = proved.iter().map(|property| property.0).collect();
        let names: String = properties.iter().map(|index| format!(" {kind}{index}")).collect();
        let name = self.model.name().replace(char::is_control, " ");
        let comment = format!("WITNESS{names} {name} sha256 {}", self.model.sha256());
        let symbols = Symbols { comments: vec![comment], ..Symbols::default() };
        Ok(Certificate { circuit, symbols, properties })
    }

    fn safety_certificate(
        &self,
        system: &System,
        proof: &Proof,
        proved: &[PropertyId],
        effort: &Effort,
    ) -> Result<System, Flaw> {
        let mut circuit = proof.witness_circuit(system, proved);
        let shared = certify::shared_by_position(system, &circuit);
        certify::check_certificate(system, proved, &circuit, &shared, effort)?;
        // Certifaiger wants a counterpart of each fairness constraint of the model, even where no
        // justice property makes use of them. One that is always met assumes nothing.
        let fairness = self.model.as_aiger().map_or(0, |file| file.system.liveness.fairness.len());
        circuit.liveness.fairness = vec![Lit::TRUE; fairness];
        Ok(circuit)
    }

    /// The encoding that the kept proofs speak of.
    pub(super) fn proved_encoding(&self) -> Result<&Encoding, Error> {
        let proved = !self.proofs.parts.is_empty() || self.report.properties.is_empty();
        let encoding = self.encoding.as_deref().filter(|_| proved);
        encoding.ok_or_else(|| self.no_proof("no property was proved with its proof kept".into()))
    }

    fn no_proof(&self, cause: String) -> Error {
        Error::NoProof { file: self.model.name().to_owned(), cause }
    }
}
