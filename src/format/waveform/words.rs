//! The waveform of a run of a model of words.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigUint;

use super::playback::Playback;
use super::signal::Signal;
use crate::circuit::PropertyId;
use crate::format::text::binary;
use crate::word::{Graph, Interpreter, NodeId, Op, Run};

impl<'a> Playback<'a> {
    pub(crate) fn of_words(model: &'a Graph, run: &'a Run, property: Option<PropertyId>) -> Self {
        let addresses = addresses(model, run);
        let nodes = model.ids().filter_map(|id| Some((id, model.name(id)?)));
        let outputs = model.outputs.iter().enumerate().filter_map(|(position, output)| {
            match (output.symbol.as_deref(), model.name(output.node)) {
                (Some(symbol), name) if name.as_deref() != Some(symbol) => Some(symbol.to_owned()),
                (None, None) => Some(format!("output{position}")),
                _ => None,
            }
            .map(|name| (output.node, name))
        });
        let mut sources = Vec::new();
        for (id, name) in nodes.chain(outputs) {
            let signal = Signal::new(name, model[id].sort.width(), model.state(id).is_some());
            if !model[id].sort.is_array() {
                sources.push((signal, id, None));
                continue;
            }
            for address in addresses.get(&model.memory(id)).into_iter().flatten() {
                let cell = Signal { address: Some(address.to_string()), ..signal.clone() };
                sources.push((cell, id, Some(address.clone())));
            }
        }
        let design = sources.len();
        sources.extend(property.map(|PropertyId(property)| {
            let bad = &model.bads[property];
            (Signal::failure(property, bad.symbol.as_deref()), bad.node, None)
        }));

        let signals = sources.iter().map(|(signal, ..)| signal.clone()).collect();
        Self::new(run.steps(), (signals, design), move |view| {
            let (mut values, mut shown) =
                (Interpreter::new(model), vec![String::new(); sources.len()]);
            for (step, frame) in run.frames().enumerate() {
                values.advance(&frame);
                for ((signal, id, address), shown) in sources.iter().zip(&mut shown) {
                    if values.changed(*id) {
                        *shown = binary(values[*id].word_or_cell(address.as_ref()), signal.width);
                    }
                }
                view(step, &shown)?;
            }
            Ok(())
        })
    }
}

/// For each memory, the addresses that the run sets, reads or writes.
fn addresses(model: &Graph, steps: &Run) -> BTreeMap<NodeId, BTreeSet<BigUint>> {
    let mut addresses: BTreeMap<NodeId, BTreeSet<BigUint>> = BTreeMap::new();
    let accesses = model.nodes.iter().filter_map(|node| match node.op {
        Op::Read(array, address) | Op::Write(array, address, _) => Some((array, address)),
        _ => None,
    });
    let accesses: Vec<_> = accesses.collect();
    let mut run = Interpreter::new(model);
    for frame in steps.frames() {
        let states = frame.states.iter().map(|(&at, given)| (model.states[at].node, given));
        let inputs = frame.inputs.iter().map(|(&at, given)| (model.inputs[at], given));
        for (id, given) in states.chain(inputs).filter(|(_, given)| !given.cells.is_empty()) {
            addresses.entry(model.memory(id)).or_default().extend(given.cells.keys().cloned());
        }
        if !accesses.is_empty() {
            run.advance(&frame);
        }
        for &(array, address) in accesses.iter().filter(|&&(_, address)| run.changed(address)) {
            addresses.entry(model.memory(array)).or_default().insert(run[address].word.clone());
        }
    }
    addresses
}
