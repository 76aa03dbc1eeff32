//! The free values of a run, by the design's own nodes, so that it passes from model to model.

use std::collections::BTreeMap;
use std::fmt::Write;

use rustc_hash::FxHashMap;

use crate::rtl::design::netlist::{Bit, NodeId};
use crate::rtl::design::{Design, Edge};
use crate::rtl::model::{Form, Model, Variable};
use crate::rtl::{Error, Result};

/// What it leaves out is 0, but for a clock, which is between its edges.
#[derive(Clone, Debug, Default)]
pub(crate) struct Run {
    /// Steps beyond those that were read repeat the last inputs.
    pub(crate) steps: usize,
    inputs: FxHashMap<NodeId, Vec<Bits>>,
    first: FxHashMap<NodeId, Contents>,
}

/// From the least significant.
type Bits = Vec<bool>;

/// The first value of a register, in cell 0, or of a memory.
#[derive(Clone, Debug, Default)]
struct Contents {
    cells: BTreeMap<usize, Bits>,
    /// The value of all other cells.
    rest: Option<Bits>,
}

fn parse(digits: &str) -> Bits {
    digits.bytes().rev().map(|digit| digit == b'1').collect()
}

pub(super) fn digit(bit: bool) -> char {
    if bit { '1' } else { '0' }
}

pub(super) fn binary(bits: &[bool]) -> String {
    bits.iter().rev().copied().map(digit).collect()
}

impl Run {
    /// Reads a witness that `check` wrote for a model.
    pub(crate) fn read(design: &Design, model: &Model, witness: &str) -> Result<Self> {
        let mut run = Self::default();
        let lines = witness.lines().skip(2).take_while(|&line| line != ".");
        let understood = match model.form {
            Form::Aiger => lines.skip(1).try_for_each(|line| run.take_row(design, model, line)),
            Form::Btor => run.take_frames(design, model, lines),
        };
        let misfit = || Error::DoesNotReplay("the witness does not fit the model".into());
        understood.filter(|()| run.steps > 0).map(|()| run).ok_or_else(misfit)
    }

    fn take_row(&mut self, design: &Design, model: &Model, mut row: &str) -> Option<()> {
        self.steps += 1;
        for variable in &model.inputs {
            let digits;
            (digits, row) = row.split_at_checked(variable.bits(design).len())?;
            self.set(design, variable, digits.bytes().map(|digit| digit == b'1').collect())?;
        }
        row.is_empty().then_some(())
    }

    fn take_frames<'a>(
        &mut self,
        design: &Design,
        model: &Model,
        lines: impl Iterator<Item = &'a str>,
    ) -> Option<()> {
        let mut in_states = false;
        for line in lines {
            if let Some(step) = line.strip_prefix(['#', '@']) {
                (in_states, self.steps) = (line.starts_with('#'), step.parse::<usize>().ok()? + 1);
                continue;
            }
            let mut words = line.split(' ');
            let (position, first): (usize, _) = (words.next()?.parse().ok()?, words.next()?);
            let variable = match in_states {
                true => model.states.get(position)?.as_ref()?,
                false => model.inputs.get(position)?,
            };
            match (variable, first.trim_matches(['[', ']'])) {
                (Variable::Contents(_), _) if self.steps > 1 => {}
                (&Variable::Contents(node), index) => {
                    let (contents, word) = (self.first.entry(node).or_default(), words.next()?);
                    match usize::from_str_radix(index, 2) {
                        Ok(cell) => _ = contents.cells.insert(cell, parse(word)),
                        Err(_) => {
                            *contents = Contents { rest: Some(parse(word)), ..Contents::default() }
                        }
                    }
                }
                (_, digits) => self.set(design, variable, parse(digits))?,
            }
        }
        Some(())
    }

    /// Takes a word of the last step so far.
    fn set(&mut self, design: &Design, variable: &Variable, value: Bits) -> Option<()> {
        if value.len() != variable.bits(design).len() {
            return None;
        }
        match *variable {
            Variable::Input(node) => self.inputs.entry(node).or_default().push(value),
            Variable::First { node, cell, ref bits } if self.steps == 1 => {
                let cells = &mut self.first.entry(node).or_default().cells;
                let word =
                    cells.entry(cell).or_insert_with(|| vec![false; design.word_width(node)]);
                word[bits.clone()].copy_from_slice(&value);
            }
            _ => {}
        }
        Some(())
    }

    /// The registers and memories that it gives first values.
    pub(crate) fn started(&self) -> impl Iterator<Item = NodeId> {
        self.first.keys().copied()
    }

    /// The first value of a cell's bits, as far as the design leaves them free.
    pub(super) fn first(&self, design: &Design, node: NodeId, cell: usize) -> Bits {
        let given = self.first.get(&node).and_then(|c| c.cells.get(&cell).or(c.rest.as_ref()));
        given.cloned().unwrap_or_else(|| vec![false; design.word_width(node)])
    }

    fn value(&self, design: &Design, variable: &Variable, step: usize) -> Bits {
        match *variable {
            Variable::First { node, cell, ref bits } => {
                self.first(design, node, cell)[bits.clone()].to_vec()
            }
            Variable::Contents(node) => self.first(design, node, usize::MAX),
            Variable::Input(node) => match self.inputs.get(&node) {
                Some(steps) => steps[step.min(steps.len() - 1)].clone(),
                None => {
                    let idles_high = |bit: Bit| design.edge_of(bit) == Some(Edge::Negedge);
                    design.netlist.result(node).into_iter().map(idles_high).collect()
                }
            },
        }
    }

    /// The run as a witness that a model's property fails.
    pub(crate) fn witness(&self, design: &Design, model: &Model, property: usize) -> String {
        let property = &format!("{}{property}", if model.is_live { 'j' } else { 'b' });
        match model.form {
            Form::Aiger => self.aiger_witness(design, model, property),
            Form::Btor => self.btor_witness(design, model, property),
        }
    }

    fn aiger_witness(&self, design: &Design, model: &Model, property: &str) -> String {
        let mut text = format!("1\n{property}\n{}\n", "0".repeat(model.latches));
        for step in 0..self.steps {
            let bits = model.inputs.iter().flat_map(|variable| self.value(design, variable, step));
            text.extend(bits.map(digit).chain(['\n']));
        }
        text + ".\n"
    }

    fn btor_witness(&self, design: &Design, model: &Model, property: &str) -> String {
        let mut text = format!("sat\n{property}\n#0\n");
        for (position, variable) in model.states.iter().enumerate() {
            let Some(variable) = variable else { continue };
            let value = binary(&self.value(design, variable, 0));
            let &Variable::Contents(node) = variable else {
                let _ = writeln!(text, "{position} {value}");
                continue;
            };
            let _ = writeln!(text, "{position} [*] {value}");
            let digits = design.memory_at(node).map_or(0, |memory| memory.index_width);
            for (cell, word) in self.first.get(&node).iter().flat_map(|given| &given.cells) {
                let _ = writeln!(text, "{position} [{cell:0digits$b}] {}", binary(word));
            }
        }
        for step in 0..self.steps {
            let _ = writeln!(text, "@{step}");
            for (position, variable) in model.inputs.iter().enumerate() {
                let _ =
                    writeln!(text, "{position} {}", binary(&self.value(design, variable, step)));
            }
        }
        text + ".\n"
    }
}
