//! An exact system and the interpreter agree on every state and property in every step.

use fastrand::Rng;
use num_bigint::BigUint;

use super::blast;
use crate::blast::Blasted;
use crate::circuit::{Simulation, Trace};
use crate::format::btor2::samples::{ONE_BIT, SAME_WIDTH, Text, array_model, pick};
use crate::word::Interpreter;

/// A word that is often at an edge: 0, 1, small, or next to the least, the greatest or -1.
fn edgy_word(rng: &mut Rng, width: usize) -> Vec<bool> {
    let random = pick(rng, &[0, 1, 3, 8, width / 2, width.div_ceil(2), width, width]);
    let (fill, flip_sign) = (rng.bool(), rng.u8(..4) == 0);
    let bit = |bit| if bit < random { rng.bool() } else { fill ^ (flip_sign && bit == width - 1) };
    (0..width).map(bit).collect()
}

/// Runs both on random inputs.
fn compare(text: &Text, steps: usize, rng: &mut Rng) {
    let blasted = blast(text);
    assert_eq!(blasted.inexact(), None);
    let Blasted { scope, built, .. } = &blasted;
    let (model, system) = (&scope.model, &built.system);
    let mut simulation = Simulation::new(&system.aig);
    system.state().for_each(|latch| simulation.set_lanes(latch, rng.u64(..)));
    let (mut trace, mut seen) = (Trace::default(), Vec::new());
    for step in 0..steps {
        let inputs = built.input_groups.iter().flat_map(|group| edgy_word(rng, group.count));
        trace.inputs.push(inputs.collect());
        simulation.set(system.inputs.iter().copied(), &trace.inputs[step]);
        if step == 0 {
            simulation.reset(system);
        }
        simulation.evaluate(&system.aig);
        let state: Vec<bool> = system.state().map(|latch| simulation.value(latch)).collect();
        seen.push((state, Vec::from_iter(system.bads.iter().map(|&bad| simulation.value(bad)))));
        simulation.advance(system);
    }
    trace.start = seen[0].0.clone();
    let mut run = Interpreter::new(model);
    for (ref frame, (state, bads)) in blasted.lift(&trace).run.frames().zip(seen) {
        run.advance(frame);
        assert_eq!(Vec::from_iter(model.bads.iter().map(|bad| run[bad.node].is_true())), bads);
        for group in &built.latch_groups {
            let (node, bits) = (&model[group.node], &state[group.first..][..group.count]);
            for (address, cell) in bits.chunks(node.sort.width()).enumerate() {
                let word =
                    cell.iter().rfold(BigUint::ZERO, |word, &bit| word * 2u8 + u8::from(bit));
                let expected = run[group.node].read(&address.into());
                assert_eq!(&word, expected, "the state on line {} of\n{}", node.line, text.text);
            }
        }
    }
}

fn observe_binary_operators(text: &mut Text, width: usize, operands: [i64; 2]) {
    for (keywords, width) in [(&SAME_WIDTH[..], width), (&ONE_BIT, 1), (&["concat"], 2 * width)] {
        keywords.iter().for_each(|keyword| _ = text.observe(keyword, width, &operands));
    }
}

#[test]
fn every_operator_at_widths_1_to_130() {
    let rng = &mut Rng::with_seed(1);
    for width in 1..=130 {
        let mut text = Text::default();
        let [a, b, flag] = [width, width, 1].map(|width| text.op("input", width, &[]));
        observe_binary_operators(&mut text, width, [a, b]);
        for keyword in ["not", "inc", "dec", "neg"] {
            text.observe(keyword, width, &[a]);
        }
        for keyword in ["redand", "redor", "redxor"] {
            text.observe(keyword, 1, &[-a]);
        }
        let (added, lowest) = (rng.usize(..70), rng.usize(..width));
        let highest = rng.usize(lowest..width);
        text.observe("uext", width + added, &[a, added as i64]);
        text.observe("sext", width + added, &[a, added as i64]);
        text.observe("slice", highest - lowest + 1, &[a, highest as i64, lowest as i64]);
        text.observe("ite", width, &[flag, a, -b]);
        let other = text.op("redxor", 1, &[b]);
        text.observe("iff", 1, &[flag, other]);
        text.observe("implies", 1, &[flag, other]);
        compare(&text, if width <= 8 { 400 } else { 60 }, rng);
    }
}

#[test]
fn operands_that_are_constant_extended_or_equal() {
    let rng = &mut Rng::with_seed(2);
    for round in 0..1500 {
        let (width, mut text) =
            (rng.usize(1..=if round % 50 == 0 { 70 } else { 12 }), Text::default());
        let shared = text.op("input", width, &[]);
        let operands = [(); 2].map(|()| {
            let narrow = rng.usize(1..=width);
            let input = text.op("input", narrow, &[]);
            match pick(rng, &["uext", "sext", "const", "shared"]) {
                "const" => text.constant(&edgy_word(rng, width)),
                "shared" => shared * pick(rng, &[1, -1]),
                keyword => text.op(keyword, width, &[input, (width - narrow) as i64]),
            }
        });
        observe_binary_operators(&mut text, width, operands);
        compare(&text, 16, rng);
    }
}

#[test]
fn nested_sums_and_choices_are_rewritten_faithfully() {
    let rng = &mut Rng::with_seed(3);
    for _ in 0..1000 {
        let (width, mut text) = (rng.usize(1..=4), Text::default());
        let mut words = vec![text.op("input", width, &[]), text.op("input", width, &[])];
        let flags = [(); 2].map(|()| text.op("input", 1, &[]));
        for _ in 0..12 {
            let constant = text.constant(&edgy_word(rng, width));
            let [a, b] = [(); 2].map(|()| pick(rng, &words[words.len().saturating_sub(4)..]));
            let operands = pick(rng, &[[a, b], [a, constant], [constant, a]]);
            text.observe("eq", 1, &operands);
            words.push(match pick(rng, &["add", "sub", "inc", "dec", "ite", "ite", "ite"]) {
                keyword @ ("inc" | "dec") => text.observe(keyword, width, &[a]),
                "ite" => {
                    text.observe("ite", width, &[pick(rng, &flags) * pick(rng, &[1, -1]), a, b])
                }
                keyword => text.observe(keyword, width, &operands),
            });
        }
        compare(&text, 16, rng);
    }
}

#[test]
fn expanded_arrays() {
    let rng = &mut Rng::with_seed(4);
    for seed in 0..2000 {
        compare(&array_model(seed, 2 + seed as usize % 2), 8, rng);
    }
}
