//! The reader against the `aiger` crate, and the writer against the reader.

use std::collections::BTreeMap;
use std::fmt::Write;

use ::aiger::{Aiger as Record, Literal, Reader, Symbol};
use fastrand::Rng;

use super::{Aiger, Style, read, write};
use crate::circuit::{Lit, Simulation, System};
use crate::format::Limits;
use crate::format::text::Input;

fn parse(bytes: &[u8]) -> Aiger {
    read(&Input { name: "test".to_owned(), bytes: bytes.into() }, &Limits::default()).unwrap()
}

/// A file with gaps in its numbering and its gates in any order. Version 1.9 adds every kind of
/// reset, bad signals and constraints, none of which the `aiger` crate reads.
fn random_file(rng: &mut Rng, version_1_9: bool) -> String {
    let [inputs, latches, outputs, gates] = [4, 4, 4, 200].map(|most| rng.usize(..=most));
    let max_variable = inputs + latches + gates + rng.usize(..3);
    let mut literals = Vec::from_iter((0..=max_variable).map(|variable| 2 * variable));
    rng.shuffle(&mut literals[1..]);
    let defined = 1 + inputs + latches + gates;
    let below = |rng: &mut Rng, end: usize| literals[rng.usize(..end)] + rng.usize(..2);
    let extra = if version_1_9 { " 2 1" } else { "" };
    let mut text = format!("aag {max_variable} {inputs} {latches} {outputs} {gates}{extra}\n");
    (1..=inputs).for_each(|input| writeln!(text, "{}", literals[input]).unwrap());
    for (latch, &own) in literals.iter().enumerate().skip(1 + inputs).take(latches) {
        let reset = if rng.bool() { own } else { below(rng, latch) };
        let reset = if version_1_9 { format!(" {reset}") } else { String::new() };
        writeln!(text, "{own} {}{reset}", below(rng, defined)).unwrap();
    }
    for _ in 0..outputs + 3 * usize::from(version_1_9) {
        writeln!(text, "{}", below(rng, defined)).unwrap();
    }
    let row = |gate| format!("{} {} {}\n", literals[gate], below(rng, gate), below(rng, gate));
    let mut rows = Vec::from_iter((defined - gates..defined).map(row));
    rng.shuffle(&mut rows);
    text.extend(rows);
    for (letter, count) in [('i', inputs), ('l', latches), ('o', outputs)] {
        (1..count).for_each(|at| writeln!(text, "{letter}{at} name{}", rng.u8(..)).unwrap());
    }
    text + "c\nsome words\n"
}

/// The values of all signals, for leaves that depend on their position alone.
fn simulate(system: &System) -> Simulation {
    let (mut simulation, mut rng) = (Simulation::new(&system.aig), Rng::with_seed(0));
    for leaf in system.inputs.iter().copied().chain(system.state()) {
        simulation.set_lanes(leaf, rng.u64(..));
    }
    simulation.evaluate(&system.aig);
    simulation
}

#[test]
fn the_aiger_crate_reads_the_same_circuit() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..500 {
        let text = random_file(rng, false);
        let ours = parse(text.as_bytes());
        let simulation = simulate(&ours.system);
        let signal = |literal: Literal| ours.signal(literal.0 as u32).unwrap();
        let (mut inputs, mut latches, mut outputs) = (Vec::new(), Vec::new(), Vec::new());
        let mut names = [(); 3].map(|()| BTreeMap::new());
        for record in Reader::from_reader(text.as_bytes()).unwrap().records() {
            match record.unwrap() {
                Record::Input(literal) => inputs.push(signal(literal)),
                Record::Latch { output, input } => latches.push((signal(output), signal(input))),
                Record::Output(literal) => outputs.push(signal(literal)),
                Record::AndGate { output, inputs } => {
                    assert_eq!(
                        simulation.lanes(signal(output)),
                        simulation.all(&inputs.map(signal))
                    );
                }
                Record::Symbol { type_spec, position, symbol } => {
                    let sections = [Symbol::Input, Symbol::Latch, Symbol::Output];
                    let section = sections.iter().position(|kind| *kind == type_spec).unwrap();
                    names[section].insert(position, symbol);
                }
            }
        }
        let Aiger { system, symbols, .. } = &ours;
        assert_eq!((&inputs, &outputs), (&system.inputs, &system.bads));
        assert_eq!(latches, Vec::from_iter(system.state().zip(system.next_state())));
        assert!(system.latches.iter().all(|latch| latch.reset == Some(Lit::FALSE)));
        assert_eq!(names.each_ref(), [&symbols.inputs, &symbols.latches, &symbols.bads]);
    }
}

#[test]
fn a_written_file_reads_back_as_the_same_system() {
    let behaviour = |Aiger { system, symbols, .. }: &Aiger| {
        let simulation = simulate(system);
        let latches = system.latches.iter().flat_map(|latch| [Some(latch.next), latch.reset]);
        let roots = system.bads.iter().chain(&system.constraints).copied().map(Some);
        let values = Vec::from_iter(latches.chain(roots).map(|l| l.map(|l| simulation.lanes(l))));
        (values, symbols.inputs.clone(), symbols.latches.clone(), symbols.comments.clone())
    };
    let rng = &mut Rng::with_seed(2);
    for style in [Style::Ascii, Style::Binary].repeat(250) {
        let (model, mut bytes) = (parse(random_file(rng, true).as_bytes()), Vec::new());
        write(&mut bytes, &model.system, &model.symbols, style).unwrap();
        assert_eq!(behaviour(&parse(&bytes)), behaviour(&model));
    }
}
