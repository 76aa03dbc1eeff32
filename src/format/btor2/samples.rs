//! Writes BTOR2 models for the tests, some of them at random.

use std::collections::BTreeMap;
use std::fmt::Display;

use fastrand::Rng;

use crate::format::Limits;
use crate::format::text::Input;
use crate::word::Graph;

pub(crate) const SAME_WIDTH: [&str; 19] = [
    "and", "nand", "nor", "or", "xnor", "xor", "rol", "ror", "sll", "sra", "srl", "add", "sub",
    "mul", "udiv", "urem", "sdiv", "srem", "smod",
];
pub(crate) const ONE_BIT: [&str; 18] = [
    "eq", "neq", "ugt", "ugte", "ult", "ulte", "sgt", "sgte", "slt", "slte", "uaddo", "saddo",
    "usubo", "ssubo", "umulo", "smulo", "udivo", "sdivo",
];

#[derive(Default)]
pub(crate) struct Text {
    pub(crate) text: String,
    lines: i64,
    sorts: BTreeMap<usize, i64>,
}

pub(crate) fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

impl Text {
    pub(crate) fn line(&mut self, content: impl Display) -> i64 {
        self.lines += 1;
        self.text += &format!("{} {content}\n", self.lines);
        self.lines
    }

    pub(crate) fn sort(&mut self, width: usize) -> i64 {
        if !self.sorts.contains_key(&width) {
            let id = self.line(format!("sort bitvec {width}"));
            self.sorts.insert(width, id);
        }
        self.sorts[&width]
    }

    pub(crate) fn typed(&mut self, keyword: &str, sort: i64, arguments: &[i64]) -> i64 {
        let arguments: String = arguments.iter().map(|argument| format!(" {argument}")).collect();
        self.line(format!("{keyword} {sort}{arguments}"))
    }

    pub(crate) fn op(&mut self, keyword: &str, width: usize, arguments: &[i64]) -> i64 {
        let sort = self.sort(width);
        self.typed(keyword, sort, arguments)
    }

    pub(crate) fn constant(&mut self, bits: &[bool]) -> i64 {
        let digits: String = bits.iter().rev().map(|&bit| if bit { '1' } else { '0' }).collect();
        let sort = self.sort(bits.len());
        self.line(format!("const {sort} {digits}"))
    }

    /// Adds an operator, and a state that shows its result one step later.
    pub(crate) fn observe(&mut self, keyword: &str, width: usize, arguments: &[i64]) -> i64 {
        let (result, state) = (self.op(keyword, width, arguments), self.op("state", width, &[]));
        self.op("next", width, &[state, result]);
        result
    }

    pub(crate) fn model(&self) -> Graph {
        let input = Input { name: "test".to_owned(), bytes: self.text.clone().into() };
        super::read(&input, &Limits::default()).unwrap()
    }
}

/// A model with arrays of two-bit words. Only the addresses 0 to 3 are ever used, so that its
/// verdict is the same for every address width from 3 up.
pub(crate) fn array_model(seed: u64, index_width: usize) -> Text {
    let (rng, mut text) = (&mut Rng::with_seed(seed), Text::default());
    let (index, element) = (text.sort(index_width), text.sort(2));
    let array = text.line(format!("sort array {index} {element}"));
    let mut words =
        vec![text.op("input", 2, &[]), text.op("input", 2, &[]), text.op("one", 2, &[])];
    let mut flags = vec![text.op("input", 1, &[])];
    let mut arrays = Vec::from_iter((rng.u8(..5) == 0).then(|| text.typed("input", array, &[])));
    let mut states = Vec::new();
    for round in 0..14 {
        let [a, b] = [(); 2].map(|()| pick(rng, &words) * pick(rng, &[1, 1, -1]));
        let flag = pick(rng, &flags);
        let address = text.op("uext", index_width, &[a, index_width as i64 - 2]);
        if round == 0 || rng.u8(..4) == 0 {
            let sort = if round == 0 || rng.bool() { array } else { element };
            let init = match rng.u8(..8) {
                0 => None,
                1 if sort == array && !arrays.is_empty() => Some(pick(rng, &arrays)),
                2 => Some(b),
                3 if sort == array => {
                    let (blank, at) =
                        (text.typed("state", array, &[]), text.op("one", index_width, &[]));
                    Some(text.typed(
                        "write",
                        array,
                        &[blank, pick(rng, &[at, at, address]), words[2]],
                    ))
                }
                _ => Some(text.op("zero", 2, &[])),
            };
            let state = text.typed("state", sort, &[]);
            init.map(|init| text.typed("init", sort, &[state, init]));
            if sort == array { &mut arrays } else { &mut words }.push(state);
            states.push((sort, state));
            continue;
        }
        let [left, right] = [arrays[arrays.len() - 1], pick(rng, &arrays)];
        match rng.u8(..9) {
            0 | 1 => arrays.push(text.typed("write", array, &[right, address, b])),
            2 => arrays.push(text.typed("ite", array, &[flag, left, right])),
            3 | 4 => words.push(text.op("read", 2, &[right, address])),
            5 => words.push(text.op("ite", 2, &[flag, a, b])),
            6 => flags.push(text.op(pick(rng, &["eq", "neq"]), 1, &[left, right])),
            7 => flags.push(text.op("ult", 1, &[a, b])),
            _ => {
                // A masked write, as Yosys spells it.
                let (old, mask) = (text.op("read", 2, &[left, address]), pick(rng, &words));
                let parts = [text.op("and", 2, &[b, mask]), text.op("and", 2, &[old, -mask])];
                let merged = text.op("or", 2, &parts);
                let written = text.typed("write", array, &[left, address, merged]);
                arrays.push(text.typed("ite", array, &[flag, written, left]));
            }
        }
    }
    for (sort, state) in states {
        let next = pick(rng, if sort == array { &arrays } else { &words });
        (rng.u8(..8) > 0).then(|| text.typed("next", sort, &[state, next]));
    }
    if rng.u8(..3) == 0 {
        text.line(format!("constraint {}", pick(rng, &flags) * pick(rng, &[1, -1])));
    }
    let address = text.op("uext", index_width, &[pick(rng, &words), index_width as i64 - 2]);
    let cell = text.op("read", 2, &[pick(rng, &arrays), address]);
    let full = text.op("redand", 1, &[pick(rng, &[cell, cell, words[words.len() - 1]])]);
    let bad = text.op("and", 1, &[full, flags[flags.len() - 1] * pick(rng, &[1, -1])]);
    text.line(format!("bad {bad}"));
    text
}
