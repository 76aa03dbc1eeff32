//! Circuits are small: equal terms become one signal, and what is not needed is not made.

use super::blast;
use crate::circuit::Lit;
use crate::format::btor2::samples::Text;

/// A model with two inputs of 32 bits.
fn two_words() -> (Text, i64, i64) {
    let mut text = Text::default();
    let (a, b) = (text.op("input", 32, &[]), text.op("input", 32, &[]));
    (text, a, b)
}

fn gates(text: &Text) -> usize {
    let blasted = blast(text);
    let system = blasted.system();
    let needed = system.aig.cone(system.next_state());
    system.aig.gates().filter(|(gate, _)| needed[gate.index()]).count()
}

#[test]
fn equal_terms_fold_without_a_solver() {
    let (mut text, a, b) = two_words();
    let (two, flag) = (text.op("constd", 32, &[2]), text.op("input", 1, &[]));
    let (once, chosen) = (text.op("inc", 32, &[a]), text.op("ite", 32, &[flag, a, b]));
    let pairs = [
        [text.op("mul", 32, &[a, b]), text.op("mul", 32, &[b, a])],
        [text.op("add", 32, &[a, b]), text.op("add", 32, &[b, a])],
        [text.op("inc", 32, &[once]), text.op("add", 32, &[two, a])],
        [text.op("dec", 32, &[once]), a],
        [text.op("ite", 32, &[flag, chosen, two]), text.op("ite", 32, &[flag, a, two])],
    ];
    for pair in pairs {
        let differ = text.op("neq", 1, &pair);
        text.line(format!("bad {differ}"));
    }
    assert_eq!(blast(&text).system().bads, [Lit::FALSE; 5]);
}

#[test]
fn a_comparison_shares_the_carries_of_a_difference() {
    let (mut text, a, b) = two_words();
    text.observe("sub", 32, &[a, b]);
    let alone = gates(&text);
    for keyword in ["ult", "ugte", "usubo", "slt", "ssubo"] {
        text.observe(keyword, 1, &[a, b]);
    }
    assert!(gates(&text) <= alone + 16);
}

#[test]
fn a_shifter_has_a_stage_for_each_bit_of_the_amount() {
    let (mut text, a, b) = two_words();
    text.observe("sra", 32, &[a, b]);
    assert!(gates(&text) <= 32 * 3 * 7);
}

#[test]
fn only_the_cone_is_encoded() {
    let (mut text, a, b) = two_words();
    text.op("mul", 32, &[a, b]);
    assert_eq!(blast(&text).system().aig.len(), 1);
}

#[test]
fn a_masked_write_needs_no_read_port() {
    let cost = |masked: bool| {
        let (mut text, data, mask) = two_words();
        let (index, element) = (text.sort(4), text.sort(32));
        let sort = text.line(format!("sort array {index} {element}"));
        let (memory, address) = (text.typed("state", sort, &[]), text.op("input", 4, &[]));
        let old = text.op("read", 32, &[memory, address]);
        let parts = [text.op("and", 32, &[data, mask]), text.op("and", 32, &[old, -mask])];
        let value = if masked { text.op("or", 32, &parts) } else { data };
        let written = text.typed("write", sort, &[memory, address, value]);
        text.typed("next", sort, &[memory, written]);
        gates(&text)
    };
    assert_eq!(cost(true), cost(false) + 16 * 32);
}

#[test]
fn a_partly_initialised_memory_needs_no_inputs() {
    let mut text = Text::default();
    let (bit, one) = (text.sort(1), text.op("one", 1, &[]));
    let sort = text.line(format!("sort array {bit} {bit}"));
    let blank = text.typed("state", sort, &[]);
    let content = text.typed("write", sort, &[blank, one, one]);
    let memory = text.typed("state", sort, &[]);
    text.typed("init", sort, &[memory, content]);
    text.typed("next", sort, &[memory, memory]);
    let blasted = blast(&text);
    let resets = Vec::from_iter(blasted.system().latches.iter().map(|latch| latch.reset));
    assert_eq!((blasted.system().inputs.len(), resets), (0, vec![None, Some(Lit::TRUE)]));
}
