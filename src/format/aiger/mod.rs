//! AIGER 1.9: models in ASCII and binary, and witnesses.

mod build;
mod cursor;
mod parse;
#[cfg(test)]
mod tests;
pub(crate) mod witness;
mod write;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Limits;
use super::text::Input;
use crate::circuit::{Lit, System};
use crate::error::Error;

pub use write::Style;
pub(crate) use write::write;

/// The names of one section of a file, by position in that section.
pub(crate) type Names = BTreeMap<usize, String>;

/// The symbol table and the comments of a file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Symbols {
    pub(crate) inputs: Names,
    pub(crate) latches: Names,
    pub(crate) outputs: Names,
    /// The names of the system's bad signals, also where those are the file's outputs.
    pub(crate) bads: Names,
    pub(crate) constraints: Names,
    pub(crate) justice: Names,
    pub(crate) comments: Vec<String>,
}

/// A file as it was read. Inputs, latches, bad signals and constraints keep the file's order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Aiger {
    pub(crate) system: System,
    pub(crate) outputs: Vec<Lit>,
    pub(crate) symbols: Symbols,
    numbering: Numbering,
    /// The signal of each definition of the file, after the constant.
    signals: Vec<Lit>,
}

impl Aiger {
    /// The signal that a literal of the file stands for, if the file defines it.
    pub(crate) fn signal(&self, literal: u32) -> Option<Lit> {
        let signal = self.signals.get(self.numbering.position(literal)?)?;
        Some(signal.negate_if(literal & 1 == 1))
    }
}

/// Where each variable of a file comes in the order constant, inputs, latches, gates.
#[derive(Clone, Debug, Default)]
enum Numbering {
    /// The variables are numbered in that order, as in every binary file.
    #[default]
    InOrder,
    Table(FxHashMap<u32, u32>),
}

impl Numbering {
    fn position(&self, literal: u32) -> Option<usize> {
        match self {
            Self::InOrder => Some(literal as usize / 2),
            Self::Table(table) => table.get(&(literal / 2)).map(|&position| position as usize),
        }
    }
}

/// Whether the input starts as a binary file does.
pub(crate) fn is_binary(input: &Input) -> bool {
    matches!(input.bytes.as_slice(), [b'a', b'i', b'g', b' ' | b'\t', ..])
}

/// Reads a model. Its outputs are its properties if it has no bad and no justice section.
pub(crate) fn read(input: &Input, limits: &Limits) -> Result<Aiger, Error> {
    let file = if is_binary(input) {
        parse::parse(&input.name, &input.bytes, limits)?
    } else {
        parse::parse(&input.name, input.text()?.as_bytes(), limits)?
    };
    build::build(&input.name, file)
}
