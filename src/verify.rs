//! Checks evidence about a model, from this tool or another, with none of the engines' code.
//!
//! Evidence is a witness of a failure, or a certificate: a witness circuit in Certifaiger's format.

use std::io::{self, Read};
use std::path::Path;

use crate::certify::{self, Flaw, Shared};
use crate::circuit::{Lit, Liveness, PropertyId, System};
use crate::format::aiger::{self, Aiger, Style, Symbols};
use crate::format::text::Input;
use crate::format::{Format, sniff};
use crate::model::Encoding;
use crate::model::Precision;
use crate::sat::Effort;
use crate::{Cancel, Error, Limits, Model, Place, Witness};

/// A witness or a certificate that has been read, and not yet checked.
#[derive(Clone, Debug)]
pub struct Evidence {
    input: Input,
    limits: Limits,
}

/// What checking evidence showed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verification {
    /// Every failure that it claims is real. Each witness is cut at its first failing step.
    Fails(Vec<Witness>),
    /// It proves that the properties hold.
    Holds,
    /// It shows nothing. The text says which check failed, and where.
    Invalid(String),
    /// The check was cancelled.
    Stopped,
}

impl Evidence {
    /// Reads a file, gzipped or not. The path `-` is standard input.
    pub fn read(path: impl AsRef<Path>, limits: &Limits) -> Result<Self, Error> {
        Ok(Self { input: Input::read(path.as_ref(), limits)?, limits: *limits })
    }

    /// Reads from a stream or a byte slice. Messages call it `name`.
    pub fn from_reader(name: &str, reader: impl Read, limits: &Limits) -> Result<Self, Error> {
        Ok(Self { input: Input::from_reader(name, reader, limits)?, limits: *limits })
    }

    /// Checks the evidence. A certificate must prove all the given properties, and a witness must
    /// make one of them fail. No properties means all of the model's.
    ///
    /// # Errors
    /// The evidence cannot be parsed, or the model has no such property.
    pub fn verify(
        &self,
        model: &Model,
        properties: &[usize],
        cancel: &Cancel,
    ) -> Result<Verification, Error> {
        let (asks_all, properties) = (properties.is_empty(), model.select(properties)?);
        if aiger::is_binary(&self.input) || self.input.text()?.trim_start().starts_with("aag") {
            return self.verify_certificate(model, &properties, cancel);
        }
        if matches!(sniff(&self.input), Ok(Format::Btor2)) {
            return self.verify_word_certificate(model, &properties, cancel);
        }
        let is_asked = |witness: &Witness| {
            let is_same_kind = witness.loop_start().is_some() == model.is_live();
            asks_all || is_same_kind && properties.binary_search(&witness.property()).is_ok()
        };
        Ok(match model.check_witnesses(&self.input)? {
            Ok(witnesses) if witnesses.iter().any(is_asked) => Verification::Fails(witnesses),
            Ok(_) => Verification::Invalid("the witness is about other properties".to_owned()),
            Err(fault) => Verification::Invalid(fault.to_string()),
        })
    }

    fn verify_certificate(
        &self,
        model: &Model,
        properties: &[usize],
        cancel: &Cancel,
    ) -> Result<Verification, Error> {
        let mut certificate = aiger::read(&self.input, &self.limits)?;
        let exported;
        let circuit = match model.as_aiger() {
            Some(circuit) => circuit,
            None => {
                let encoding = model.exact_encoding()?;
                exported =
                    Model::from_system(model.name(), encoding.system(), &Symbols::default())?;
                exported.as_aiger().ok_or_else(|| Error::internal("an export is not AIGER"))?
            }
        };
        let shared = self.mapping(circuit, &certificate)?;
        if model.is_live() {
            certificate.system.liveness.interventions = self.interventions(&certificate)?;
        }
        Ok(judge(
            (&circuit.system, model.is_live()),
            properties,
            &certificate.system,
            &shared,
            cancel,
        ))
    }

    /// A BTOR2 certificate shares the model's inputs and states by position. Both are bit-blasted.
    fn verify_word_certificate(
        &self,
        model: &Model,
        properties: &[usize],
        cancel: &Cancel,
    ) -> Result<Verification, Error> {
        let certificate = Model::from_input(&self.input, &self.limits)?.exact_encoding()?;
        let encoding = model.exact_encoding()?;
        let Some(pairs) = certificate.common_leaves(&encoding) else {
            return Ok(Verification::Invalid("it is BTOR2, and the model is not".to_owned()));
        };
        let shared: Vec<Shared> =
            pairs.into_iter().map(|(certificate, model)| Shared { certificate, model }).collect();
        Ok(judge(
            (encoding.system(), model.is_live()),
            properties,
            certificate.system(),
            &shared,
            cancel,
        ))
    }

    /// What the certificate shares with the model: by its `MAPPING` comment, else by symbols of
    /// the form `= LITERAL`, else by position.
    fn mapping(&self, model: &Aiger, certificate: &Aiger) -> Result<Vec<Shared>, Error> {
        let shared = match self.pairs(certificate, "MAPPING", '=', (model, "the model"))? {
            Some(pairs) => pairs
                .into_iter()
                .map(|(certificate, model)| Shared { certificate, model })
                .collect(),
            None => certify::shared_by_position(&model.system, &certificate.system),
        };
        Ok(shared)
    }

    /// What stands for a signal in a second state: by the `INTERVENTION` comment, else by symbols of
    /// the form `< LITERAL`, else each latch's next value.
    fn interventions(&self, certificate: &Aiger) -> Result<Vec<(Lit, Lit)>, Error> {
        let given =
            self.pairs(certificate, "INTERVENTION", '<', (certificate, "the certificate"))?;
        Ok(given.unwrap_or_else(|| {
            certificate.system.state().zip(certificate.system.next_state()).collect()
        }))
    }

    /// Signals of the certificate, each with one of `other`, from a comment or else from symbols.
    fn pairs(
        &self,
        certificate: &Aiger,
        heading: &str,
        mark: char,
        other: (&Aiger, &str),
    ) -> Result<Option<Vec<(Lit, Lit)>>, Error> {
        let broken = |cause: String| self.input.malformed(Place::File, cause);
        let signal = |(file, whose): (&Aiger, &str), literal: u32| {
            let name = heading.to_lowercase();
            let cause =
                || broken(format!("its {name} names literal {literal}, which {whose} lacks"));
            file.signal(literal).ok_or_else(cause)
        };
        let Symbols { inputs, latches, comments, .. } = &certificate.symbols;
        let (mut pairs, mut lines) = (Vec::new(), comments.iter());
        if let Some(count) =
            lines.find_map(|line| leading_number(line.strip_prefix(heading)?.strip_prefix(' ')?))
        {
            for _ in 0..count {
                let mut numbers = lines.next().into_iter().flat_map(|line| line.split_whitespace());
                let mut number = || numbers.next().and_then(leading_number);
                let (Some(own), Some(theirs)) = (number(), number()) else {
                    return Err(broken(format!("its {heading} lacks some of its {count} pairs")));
                };
                pairs
                    .push((signal((certificate, "the certificate"), own)?, signal(other, theirs)?));
            }
            return Ok(Some(pairs));
        }
        let own = &certificate.system;
        let named_inputs = inputs.iter().map(|(&place, name)| (own.inputs[place], name));
        let named_latches = latches.iter().map(|(&place, name)| (own.latches[place].lit, name));
        for (own, name) in named_inputs.chain(named_latches) {
            if let Some(theirs) = name.split_once(mark).and_then(|(_, rest)| leading_number(rest)) {
                pairs.push((own, signal(other, theirs)?));
            }
        }
        Ok((!pairs.is_empty()).then_some(pairs))
    }
}

fn judge(
    (model, is_live): (&System, bool),
    properties: &[usize],
    certificate: &System,
    shared: &[Shared],
    cancel: &Cancel,
) -> Verification {
    let properties: Vec<PropertyId> = properties.iter().copied().map(PropertyId).collect();
    let check = if is_live { certify::check_live_certificate } else { certify::check_certificate };
    match check(model, &properties, certificate, shared, &Effort::until(cancel)) {
        Ok(()) => Verification::Holds,
        Err(Flaw::Stopped) => Verification::Stopped,
        Err(flaw) => Verification::Invalid(flaw.to_string()),
    }
}

fn leading_number(text: &str) -> Option<u32> {
    text.trim_start().split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}

impl Model {
    /// The bit-level model that certificates are about, as an AIGER file. It has only the given
    /// properties, or all if none is given.
    ///
    /// # Errors
    /// The model has no such property, or a memory too large to expand.
    pub fn to_aiger(&self, properties: &[usize], style: Style) -> Result<Vec<u8>, Error> {
        Ok(self.with_aiger(properties, style)?.1)
    }

    /// Its binary AIGER file, and a model that is good for that file's witnesses alone. Reading a
    /// large file back takes as long as making it.
    pub(crate) fn for_aiger_witnesses(&self, name: &str) -> Result<(Self, Vec<u8>), Error> {
        let (bits, file) = self.with_aiger(&[], Style::Binary)?;
        Ok((Self::from_aiger(name, bits), file))
    }

    fn with_aiger(&self, properties: &[usize], style: Style) -> Result<(Aiger, Vec<u8>), Error> {
        let properties = self.select(properties)?;
        let encoding = self.exact_encoding()?;
        let (whole, mut symbols) = (encoding.system(), encoding.symbols());
        let mut system =
            System { bads: Vec::new(), liveness: Liveness::default(), ..whole.clone() };
        let names = properties.iter().map(|&index| self.property_name(index)).enumerate();
        let names = names.filter_map(|(place, name)| Some((place, name?.to_owned()))).collect();
        if self.is_live() {
            system.liveness.justice =
                properties.iter().map(|&index| whole.liveness.justice[index].clone()).collect();
            system.liveness.fairness.clone_from(&whole.liveness.fairness);
            (symbols.bads, symbols.justice) = (Default::default(), names);
        } else {
            system.bads = properties.iter().map(|&index| whole.bads[index]).collect();
            (symbols.bads, symbols.justice) = (names, Default::default());
        }
        let mut bytes = Vec::new();
        aiger::write(&mut bytes, &system, &symbols, style)
            .map_err(|cause: io::Error| Error::internal(cause.to_string()))?;
        Ok((Aiger::of(system, symbols), bytes))
    }

    fn exact_encoding(&self) -> Result<Encoding, Error> {
        let encoding = self.encode(None, Precision::Full)?;
        match encoding.inexact() {
            None => Ok(encoding),
            Some(why) => Err(Error::unsupported(
                self.name(),
                Place::File,
                format!("it has no AIGER form: {why}"),
            )),
        }
    }
}
