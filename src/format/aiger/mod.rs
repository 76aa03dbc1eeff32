//! AIGER 1.9: models in ASCII and binary, and witnesses.

mod build;
mod cursor;
mod parse;
mod symbols;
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

pub(crate) use symbols::{Names, Symbols};
pub use write::Style;
pub(crate) use write::write;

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
    /// What a file of this system has, but for the numbers of its signals.
    pub(crate) fn of(system: System, symbols: Symbols) -> Self {
        Self { system, symbols, ..Self::default() }
    }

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
    let mut model = build::build(&input.name, file)?;
    let registers = registers(&model.system, &model.symbols.latches);
    model.system.infer_structure(registers);
    Ok(model)
}

/// The latches that are named as the bits of one word, such as `count[3]`.
fn registers(system: &System, names: &Names) -> Vec<Vec<Lit>> {
    let mut words: BTreeMap<&str, BTreeMap<u32, Lit>> = BTreeMap::new();
    for (&position, name) in names {
        // Yosys lists all the names of a bit.
        if let Some((word, index)) = name.split(' ').next().and_then(bit_of_word) {
            words.entry(word).or_default().insert(index, system.latches[position].lit);
        }
    }
    let words = words.into_values().filter(|bits| bits.len() > 1);
    let mut registers = Vec::from_iter(words.map(|bits| Vec::from_iter(bits.into_values())));
    registers.sort_unstable();
    registers
}

/// The word and the index of a name such as `count[3]`.
pub(crate) fn bit_of_word(name: &str) -> Option<(&str, u32)> {
    let (word, index) = name.strip_suffix(']')?.rsplit_once('[')?;
    Some((word, index.parse().ok()?))
}
