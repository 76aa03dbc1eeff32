//! The model of some statements of a design, as BTOR2 or as AIGER.
//!
//! It holds the cones of those statements and of all constraints. Each statement is a property of
//! its own, even if it is constant or has a twin.

mod lines;
mod maps;
mod storage;
mod writer;

use std::iter::repeat_n;
use std::ops::Range;

use proveprop::{AigerStyle, Limits};
use serde::{Deserialize, Serialize};

pub(super) use self::lines::Id;
pub(super) use self::writer::Writer;
use super::Result;
use super::design::netlist::{Bit, NodeId};
use super::design::{Design, Kind, dotted, is_public};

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
    /// The same with the states that have first values.
    all_states: Vec<Option<Variable>>,
    /// The bits of the states that are no arrays.
    pub(super) latches: usize,
    /// The bits of the memories that the model holds.
    pub(crate) memory_bits: usize,
    /// For each property, the position of its statement.
    pub(crate) properties: Vec<usize>,
    /// The registers and memories of the source that it leaves out.
    pub(crate) outside: Vec<String>,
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
        let registers = design.registers.iter().map(|part| &design.wires[part.wire]);
        let registers = registers.filter(|wire| wire.is_in_source() && is_public(&wire.path));
        let is_outside = |bits: &[Bit]| bits.chunks(1).all(|bit| !writer.has(bit));
        let memories = design.memories.iter().filter(|own| is_outside(&[Bit::Of(own.node, 0)]));
        let outside = registers.filter(|wire| is_outside(&wire.bits)).map(|wire| &wire.path);
        let outside =
            outside.chain(memories.map(|own| &own.path)).map(|path| dotted(path)).collect();
        Ok(Self { properties, is_live, outside, ..writer.finish()? })
    }

    /// The same, for a witness that gives every state a first value.
    pub(crate) fn started_anywhere(self) -> Self {
        Self { states: self.all_states.clone(), ..self }
    }

    /// The design's inputs that stand at these positions among those of the model's file.
    pub(crate) fn inputs_at(&self, design: &Design, positions: &[usize]) -> Vec<NodeId> {
        let places = |variable: &Variable| match self.form {
            Form::Btor => 1,
            Form::Aiger => variable.bits(design).len(),
        };
        let all: Vec<&Variable> =
            self.inputs.iter().flat_map(|own| repeat_n(own, places(own))).collect();
        let input = |&at: &usize| all.get(at).filter(|own| matches!(own, Variable::Input(_)));
        positions.iter().filter_map(input).map(|variable| variable.node()).collect()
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
