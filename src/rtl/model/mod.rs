//! The model of some statements of a design, as BTOR2 or as AIGER.
//!
//! It holds the cones of those statements and of all constraints. Each statement is a property of
//! its own, even if it is constant or has a twin.

mod lines;
mod maps;
mod storage;
mod writer;

use std::ops::Range;

use proveprop::{AigerStyle, Limits};
use serde::{Deserialize, Serialize};

pub(super) use self::lines::Id;
pub(super) use self::writer::Writer;
use super::Result;
use super::design::netlist::NodeId;
use super::design::{Design, Kind, dotted};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Form {
    /// Memories are arrays.
    Btor,
    /// Memories are registers. Every register starts at 0 and free first values are inputs, as
    /// Yosys's tools expect of AIGER.
    Aiger,
}

/// What an input of a model, or a state with no first value, stands for.
#[derive(Clone, Debug)]
pub(super) enum Variable {
    /// An input of the design, in every step.
    Input(NodeId),
    /// Some bits of a register, whose one cell is 0, or of a cell of a memory, in step 0.
    First { node: NodeId, cell: usize, bits: Range<usize> },
    /// All cells of a memory in step 0.
    Contents(NodeId),
}

#[derive(Debug)]
pub(crate) struct Model {
    pub(crate) form: Form,
    /// Whether its properties are justice properties.
    pub(super) is_live: bool,
    /// BTOR2 in either form. That of an AIGER model has no arrays.
    text: String,
    pub(super) inputs: Vec<Variable>,
    pub(super) states: Vec<Option<Variable>>,
    /// The bits of the states that are no arrays.
    pub(super) latches: usize,
    /// The bits of the memories that the model holds.
    pub(crate) memory_bits: usize,
    /// For each property, the position of its statement.
    pub(crate) properties: Vec<usize>,
}

impl Model {
    /// The model in which the assertions fail, or the goals are met.
    pub(crate) fn new(design: &Design, kind: Kind, form: Form) -> Result<Self> {
        let (mut writer, is_live) = (Writer::new(design, form).with_symbols(), kind == Kind::Live);
        let mut properties: Vec<usize> = design.all(kind).map(|(position, _)| position).collect();
        // The order of the cells in the file changes with Yosys's version.
        properties.sort_by_key(|&position| &design.statements[position].path);
        for statement in properties.iter().map(|&position| &design.statements[position]) {
            let signal = writer.word(&[statement.signal])?;
            writer.root(
                if is_live { "justice 1" } else { "bad" },
                signal,
                &dotted(&statement.path),
            );
        }
        for (_, statement) in design.all(Kind::Fair).filter(|_| is_live) {
            let signal = writer.word(&[statement.signal])?;
            writer.root("fair", signal, &dotted(&statement.path));
        }
        writer.constrain()?;
        writer.connect()?;
        if form == Form::Btor {
            for wire in design.wires.iter().filter(|wire| wire.is_in_source()) {
                if writer.has(&wire.bits) {
                    let word = writer.word(&wire.bits)?;
                    writer.root("output", word, &dotted(&wire.path));
                }
            }
        }
        Ok(Self { properties, is_live, ..writer.finish()? })
    }

    /// The model as the library has it. Its limits are for the files that `check` is given.
    pub(super) fn read(&self, name: &str) -> Result<proveprop::Model> {
        let mut limits = Limits::default();
        (limits.max_width, limits.max_gates, limits.max_bytes) = (u64::MAX, u64::MAX, u64::MAX);
        // A design may have nothing to check, but an empty file is refused.
        let text = if self.text.is_empty() { "1 sort bitvec 1\n" } else { &self.text };
        Ok(proveprop::Model::from_reader(name, text.as_bytes(), &limits)?)
    }

    /// The model's file, which messages call `name`.
    pub(crate) fn file(&self, name: &str) -> Result<Vec<u8>> {
        Ok(match self.form {
            Form::Btor => self.text.clone().into_bytes(),
            Form::Aiger => self.read(name)?.to_aiger(&[], AigerStyle::Binary)?,
        })
    }
}

impl Variable {
    fn node(&self) -> NodeId {
        let (Self::Input(node) | Self::First { node, .. } | Self::Contents(node)) = *self;
        node
    }

    /// Its bits within the input, the register or the cell.
    pub(super) fn bits(&self, design: &Design) -> Range<usize> {
        match self {
            Self::First { bits, .. } => bits.clone(),
            _ => 0..design.word_width(self.node()),
        }
    }
}
