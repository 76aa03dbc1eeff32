//! What a check found, and the certificate that is made of its proofs.
//!
//! A [`Certificate`] exists only after it has passed every check that `verify` makes.

use std::io;
use std::sync::Arc;

use super::live;
use super::proofs::Proofs;
use crate::certify::{self, Flaw};
use crate::circuit::{Lit, Proof, PropertyId, System};
use crate::format::Report;
use crate::format::aiger::{self, Style, Symbols};
use crate::model::{Encoding, Invariants, Model, Witness};
use crate::sat::Effort;
use crate::word::Facts;
use crate::{Cancel, Error};

/// What a check found.
#[derive(Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The verdicts.
    pub report: Report,
    /// A replayed run for each property that fails, in the order in which they were found.
    pub witnesses: Vec<Witness>,
    pub(super) model: Model,
    pub(super) encoding: Option<Arc<Encoding>>,
    pub(super) proofs: Proofs,
    pub(super) invariants: Invariants,
    /// Those that the search began with.
    pub(crate) candidates: Vec<Arc<Facts>>,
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
