//! A model as it was read, whatever its format.
//!
//! The engines see it only through an [`Encoding`], and a [`Witness`] exists only once its run
//! has been replayed on the model itself.

mod claims;
mod encoding;
mod filed;
mod invariants;
mod lasso;
mod still;
mod variants;
mod witness;
mod worded;
mod words;

use std::fmt;
use std::io::Read;
use std::panic::RefUnwindSafe;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use sha2::{Digest, Sha256};

use crate::circuit::System;
use crate::error::{Error, Place};
use crate::format::aiger::{self, Aiger, Style, Symbols};
use crate::format::btor2;
use crate::format::text::Input;
use crate::format::{Format, Limits, sniff};
use crate::word::{Functional, Graph};

pub(crate) use crate::blast::Precision;
pub(crate) use encoding::{Encoding, Replayed, Spurious};
pub use invariants::Invariants;
pub(crate) use witness::Steps;

pub use witness::Witness;

/// A design with its properties. Clones share their data.
#[derive(Clone, Debug)]
pub struct Model {
    name: Arc<str>,
    digest: [u8; 32],
    limits: Limits,
    design: Design,
    /// What is encoded in the design's place.
    functional: Option<Arc<Functional>>,
    /// The design's graph with lemmas as further properties. It is encoded in the design's place.
    strengthened: Option<Arc<Graph>>,
    /// For AIGER, once it has been needed.
    worded: Arc<OnceLock<worded::Worded>>,
    is_reduced: bool,
    is_live: bool,
    filed: Option<Arc<Filed>>,
}

#[derive(Clone, Debug)]
enum Design {
    Bits(Arc<Aiger>),
    Words(Arc<Graph>),
}

pub(crate) type Carry = dyn Fn(&Witness) -> Result<Witness, Error> + Send + Sync + RefUnwindSafe;

/// The model that reports are about in another's place.
struct Filed {
    model: Model,
    carry: Box<Carry>,
}

impl fmt::Debug for Filed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.model.name().fmt(f)
    }
}

impl Model {
    /// Reads an AIGER or BTOR2 file, gzipped or not. The path `-` is standard input.
    pub fn read(path: impl AsRef<Path>, limits: &Limits) -> Result<Self, Error> {
        Self::from_input(&Input::read(path.as_ref(), limits)?, limits)
    }

    /// Reads a model from a stream or a byte slice. Messages call it `name`.
    pub fn from_reader(name: &str, reader: impl Read, limits: &Limits) -> Result<Self, Error> {
        Self::from_input(&Input::from_reader(name, reader, limits)?, limits)
    }

    pub(crate) fn from_input(input: &Input, limits: &Limits) -> Result<Self, Error> {
        let design = match sniff(input)? {
            Format::Aiger => Design::Bits(Arc::new(aiger::read(input, limits)?)),
            Format::Btor2 => Design::Words(Arc::new(btor2::read(input, limits)?)),
        };
        Ok(Self::new(&input.name, &input.bytes, design, limits))
    }

    /// One that has no file.
    pub(crate) fn from_aiger(name: &str, bits: Aiger) -> Self {
        Self::new(name, &[], Design::Bits(Arc::new(bits)), &Limits::default())
    }

    /// A graph that was built, and is printed as `text`.
    pub(crate) fn from_graph(
        (name, text): (&str, &str),
        graph: Arc<Graph>,
        limits: &Limits,
    ) -> Result<Self, Error> {
        let widest = graph.ids().map(|id| graph.width(id)).max().unwrap_or(0);
        limits.check_width(widest as u64, name, Place::File)?;
        limits.check_bytes(text.len() as u64, name)?;
        Ok(Self::new(name, text.as_bytes(), Design::Words(graph), limits))
    }

    fn new(name: &str, file: &[u8], design: Design, limits: &Limits) -> Self {
        let model = Self {
            name: name.into(),
            digest: Sha256::digest(file).into(),
            limits: *limits,
            design,
            functional: None,
            strengthened: None,
            worded: Arc::default(),
            is_reduced: false,
            is_live: false,
            filed: None,
        };
        Self { is_live: model.property_count() == 0 && model.liveness_count() > 0, ..model }
    }

    /// The model that the system is as an AIGER file, so that it gets a file's checks.
    pub(crate) fn from_system(
        name: &str,
        system: &System,
        symbols: &Symbols,
    ) -> Result<Self, Error> {
        let mut input = Input { name: name.to_owned(), bytes: Vec::new() };
        aiger::write(&mut input.bytes, system, symbols, Style::Binary)
            .map_err(|cause| Error::Read { file: name.to_owned(), cause })?;
        Self::from_input(&input, &Limits { max_gates: u64::MAX, ..Limits::default() })
    }

    /// The SHA-256 of the unpacked file, in hexadecimal.
    pub fn sha256(&self) -> String {
        self.digest.iter().map(|byte| format!("{byte:02x}")).collect()
    }

    /// The file with its own numbering, if it is AIGER.
    pub(crate) fn as_aiger(&self) -> Option<&Arc<Aiger>> {
        match &self.design {
            Design::Bits(aiger) => Some(aiger),
            Design::Words(_) => None,
        }
    }

    /// The name of the file that it was read from.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The format that it was read in.
    pub fn format(&self) -> Format {
        match &self.design {
            Design::Bits(_) => Format::Aiger,
            Design::Words(_) => Format::Btor2,
        }
    }

    /// The same design, whose properties are its justice properties. A model that has only those is
    /// read that way.
    pub fn live(&self) -> Self {
        Self { is_live: true, ..self.clone() }
    }

    /// Whether its properties are its justice properties, and not its bad signals.
    pub fn is_live(&self) -> bool {
        self.is_live
    }

    /// The number of properties. They are numbered from 0, in the file's order.
    pub fn property_count(&self) -> usize {
        match &self.design {
            _ if self.is_live => self.liveness_count(),
            Design::Bits(aiger) => aiger.system.bads.len(),
            Design::Words(btor2) => btor2.bads.len(),
        }
    }

    /// The symbol of a property, if the file gives one. Symbols need not be unique.
    pub fn property_name(&self, property: usize) -> Option<&str> {
        match &self.design {
            Design::Bits(aiger) if self.is_live => {
                aiger.symbols.justice.get(&property).map(String::as_str)
            }
            Design::Words(btor2) if self.is_live => btor2.justice_symbols.get(property)?.as_deref(),
            Design::Bits(aiger) => aiger.symbols.bads.get(&property).map(String::as_str),
            Design::Words(btor2) => btor2.bads.get(property)?.symbol.as_deref(),
        }
    }

    /// The number of justice properties.
    pub fn liveness_count(&self) -> usize {
        match &self.design {
            Design::Bits(aiger) => aiger.system.liveness.justice.len(),
            Design::Words(btor2) => btor2.liveness.justice.len(),
        }
    }

    /// The given indices, rising and each once, or those of all properties if none is given.
    pub(crate) fn select(&self, properties: &[usize]) -> Result<Vec<usize>, Error> {
        let count = self.property_count();
        let mut selected = properties.to_vec();
        selected.sort_unstable();
        selected.dedup();
        match selected.last() {
            None => Ok((0..count).collect()),
            Some(&index) if index < count => Ok(selected),
            Some(index) => Err(Error::request(format!(
                "{} has no property {index}: it has {count}, numbered from 0",
                self.name()
            ))),
        }
    }
}
