//! Turns the sections of a file into a system.
//!
//! Every literal is defined once, and neither gates nor resets form a cycle.

use rustc_hash::FxHashMap;

use super::parse::{Row, Sections};
use super::{Aiger, Numbering};
use crate::circuit::{Lit, System};
use crate::error::{Error, Place};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    New,
    Open,
    Done,
}

pub(super) fn build(name: &str, mut file: Sections) -> Result<Aiger, Error> {
    let mut model = Aiger {
        numbering: numbering(name, &file)?,
        symbols: std::mem::take(&mut file.symbols),
        signals: vec![Lit::FALSE],
        ..Aiger::default()
    };
    model.signals.extend((0..file.input_count).map(|_| model.system.add_input()));
    model.signals.extend(file.latches.iter().map(|_| model.system.add_latch(None)));
    add_gates(name, &file.gates, &mut model)?;

    let all = |rows: &[Row<1>]| -> Result<Vec<Lit>, Error> {
        rows.iter().map(|&([literal], place)| resolve(name, &model, literal, place)).collect()
    };
    let mut signals = all(&file.liveness)?.into_iter();
    (model.outputs, model.system.bads, model.system.constraints) =
        (all(&file.outputs)?, all(&file.bads)?, all(&file.constraints)?);
    let justice = file.justice_sizes.iter().map(|&size| signals.by_ref().take(size).collect());
    model.system.liveness.justice = justice.collect();
    model.system.liveness.fairness = signals.collect();
    if file.bads.is_empty() && file.justice_sizes.is_empty() {
        model.system.bads = model.outputs.clone();
        model.symbols.bads = model.symbols.outputs.clone();
    }
    for (index, &([latch, next, reset], place)) in file.latches.iter().enumerate() {
        model.system.latches[index].next = resolve(name, &model, next, place)?;
        if reset != latch {
            model.system.latches[index].reset = Some(resolve(name, &model, reset, place)?);
        }
    }
    if let Some(index) = latch_on_reset_cycle(&model.system) {
        let ([latch, ..], place) = file.latches[index];
        let cause = format!("the reset of latch {latch} leads into a cycle of resets");
        return Err(Error::malformed(name, place, cause));
    }
    Ok(model)
}

fn undefined(name: &str, literal: u32, place: Place) -> Error {
    Error::malformed(name, place, format!("literal {literal} is used but never defined"))
}

fn resolve(name: &str, model: &Aiger, literal: u32, place: Place) -> Result<Lit, Error> {
    model.signal(literal).ok_or_else(|| undefined(name, literal, place))
}

fn numbering(name: &str, file: &Sections) -> Result<Numbering, Error> {
    let inputs = file.inputs.iter().map(|&([literal], place)| (literal, place));
    let others = file.latches.iter().chain(&file.gates).map(|&(row, place)| (row[0], place));
    let definitions = inputs.chain(others).zip(1u32..);
    if file.binary || definitions.clone().all(|((literal, _), position)| literal == 2 * position) {
        return Ok(Numbering::InOrder);
    }
    let mut table = FxHashMap::from_iter([(0, 0)]);
    for ((literal, place), position) in definitions {
        let fault = if literal < 2 {
            "is a constant, and cannot be defined"
        } else if literal & 1 == 1 {
            "is negated, and cannot be defined"
        } else if table.insert(literal / 2, position).is_some() {
            "is defined twice"
        } else {
            continue;
        };
        return Err(Error::malformed(name, place, format!("literal {literal} {fault}")));
    }
    Ok(Numbering::Table(table))
}

/// Adds the gates, each after its operands, whatever their order in the file.
fn add_gates(name: &str, gates: &[Row<3>], model: &mut Aiger) -> Result<(), Error> {
    let first = model.signals.len();
    model.signals.resize(first + gates.len(), Lit::FALSE);
    let mut visits = vec![Visit::New; gates.len()];
    let mut path = Vec::new();
    for root in 0..gates.len() {
        path.extend((visits[root] == Visit::New).then_some(root));
        'path: while let Some(&index) = path.last() {
            visits[index] = Visit::Open;
            let ([gate, left, right], place) = gates[index];
            let operands =
                [resolve(name, model, left, place)?, resolve(name, model, right, place)?];
            for operand in [left, right] {
                let position = model.numbering.position(operand);
                let Some(operand) = position.and_then(|at| at.checked_sub(first)) else { continue };
                match visits[operand] {
                    Visit::Done => {}
                    Visit::Open => {
                        let cause = format!("gate {gate} depends on itself through a cycle");
                        return Err(Error::malformed(name, place, cause));
                    }
                    Visit::New => {
                        path.push(operand);
                        continue 'path;
                    }
                }
            }
            model.signals[first + index] = model.system.aig.and(operands[0], operands[1]);
            visits[index] = Visit::Done;
            path.pop();
        }
    }
    Ok(())
}

/// The first latch whose value in step 0 cannot be computed because resets form a cycle.
fn latch_on_reset_cycle(system: &System) -> Option<usize> {
    if !system.has_reset_functions() {
        return None;
    }
    let latches = system.latch_table();
    let mut visits = vec![Visit::New; system.aig.len()];
    for (index, latch) in system.latches.iter().enumerate() {
        let mut path = vec![latch.lit];
        while let Some(&lit) = path.last() {
            visits[lit.index()] = Visit::Open;
            let reset = latches[lit.index()].and_then(|latch| latch.reset);
            let mut operands = system.aig.operands(lit.node()).into_iter().flatten().chain(reset);
            match operands.find(|operand| visits[operand.index()] != Visit::Done) {
                Some(operand) if visits[operand.index()] == Visit::Open => return Some(index),
                Some(operand) => path.push(operand),
                None => {
                    visits[lit.index()] = Visit::Done;
                    path.pop();
                }
            }
        }
    }
    None
}
