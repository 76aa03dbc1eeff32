//! The terms, their rules and the rewriting against the interpreter.

use std::collections::BTreeMap;

use fastrand::Rng;
use num_bigint::{BigInt, BigUint};

use super::number::Divider;
use super::polynomial::Rule;
use super::steps::{Start, Steps};
use super::terms::{Terms, Word};
use crate::circuit::{Lit, Simulation};
use crate::format::btor2::samples::{ONE_BIT, SAME_WIDTH, Text, pick};
use crate::sat::Effort;
use crate::word::{Frame, Graph, Interpreter};

/// Mostly sums and products of extended and cut words, whose ranges the circuits make use of.
fn expressions(rng: &mut Rng, widths: [usize; 3]) -> Text {
    let mut text = Text::default();
    let mut words = Vec::from(widths.map(|width| (text.op("input", width, &[]), width)));
    for _ in 0..12 {
        let operands = [pick(rng, &words), pick(rng, &words)];
        let width = (operands[0].1.max(operands[1].1) + rng.usize(..4)).min(3 * widths[0]);
        let [a, b] = operands.map(|(word, own)| match rng.u8(..12) {
            0 => text.constant(&Vec::from_iter((0..width).map(|_| rng.bool()))),
            _ if own > width => text.op("slice", width, &[word, width as i64 - 1, 0]),
            _ => text.op(pick(rng, &["uext", "sext"]), width, &[word, (width - own) as i64]),
        });
        let lowest = rng.usize(..width);
        words.push(match rng.u8(..12) {
            0 => (text.op(pick(rng, &SAME_WIDTH), width, &[a, b]), width),
            1 => (text.op(pick(rng, &ONE_BIT), 1, &[a, b]), 1),
            2 => (text.op(pick(rng, &["neg", "inc", "dec", "not"]), width, &[a]), width),
            3 => {
                let kept = width - lowest;
                (text.op("slice", kept, &[a, width as i64 - 1, lowest as i64]), kept)
            }
            4 => {
                let select = text.op("redxor", 1, &[pick(rng, &words).0]);
                (text.op("ite", width, &[select, a, b]), width)
            }
            5 => {
                let [quotient, remainder] = pick(rng, &[["udiv", "urem"], ["sdiv", "srem"]])
                    .map(|keyword| text.op(keyword, width, &[a, b]));
                let most = text.op("mul", width, &[quotient, b]);
                text.op("ult", 1, &[remainder, b]);
                text.op("add", width, &[most, remainder]);
                (pick(rng, &[quotient, remainder]), width)
            }
            6 => (text.op("concat", 2 * width, &[a, b]), 2 * width),
            _ => (text.op(pick(rng, &["add", "add", "sub", "mul"]), width, &[a, b]), width),
        });
    }
    text
}

fn terms_of(graph: &Graph, divider: Divider) -> (Terms, Vec<Word>) {
    let mut terms = Terms::new(2, divider, &Effort::polling(|_| true));
    let mut steps = Steps::assuming((graph, Start::Reset), &mut terms, &[], &[]).unwrap().unwrap();
    let words = graph.ids().map(|id| steps.at(&mut terms, 0, id).unwrap()).collect();
    (terms, words)
}

/// Checks every word, every rule and every equality that the rewriting finds, in each of the runs.
/// Returns how many rules there were, and how many equalities of different gates.
fn compare(text: &Text, divider: Divider, runs: &[[BigUint; 3]]) -> [usize; 2] {
    let graph = text.model();
    let (mut terms, words) = terms_of(&graph, divider);
    let mut equal = Vec::new();
    for (at, a) in words.iter().enumerate() {
        for b in words[..at].iter().filter(|b| a.len() == b.len() && *b != a && a.len() < 10) {
            equal.extend(terms.are_equal([a, b], &|_| None).unwrap().then_some([a, b]));
        }
    }
    let mut simulation = Simulation::new(&terms.aig);
    for values in runs {
        let forced = BTreeMap::from_iter(graph.inputs.iter().copied().zip(values.clone()));
        for (id, value) in &forced {
            let bits = Vec::from_iter((0..graph.width(*id) as u64).map(|at| value.bit(at)));
            simulation.set(words[id.index()].iter().copied(), &bits);
        }
        simulation.evaluate(&terms.aig);
        let mut oracle = Interpreter::new(&graph);
        oracle.advance_forcing(&Frame::default(), &forced);
        let bit = |lit: Lit| u8::from(simulation.value(lit));
        let number =
            |word: &[Lit]| word.iter().rfold(BigUint::ZERO, |sum, &own| sum * 2u8 + bit(own));
        for id in graph.ids() {
            let (line, text) = (graph[id].line, &text.text);
            assert_eq!(
                number(&words[id.index()]),
                oracle[id].word,
                "line {line}, {values:?}\n{text}"
            );
        }
        for (node, rule) in &terms.arithmetic.rules {
            let Rule::Equals(sum) = rule else { continue };
            let present =
                sum.iter().filter(|(_, factors)| factors.iter().all(|&own| bit(own) == 1));
            let sum: BigInt = present.map(|(coefficient, _)| coefficient).sum();
            assert_eq!(sum, bit(node.lit()).into(), "a rule, {values:?}\n{}", text.text);
        }
        equal.iter().for_each(|[a, b]| assert_eq!(number(a), number(b), "{}", text.text));
    }
    [terms.arithmetic.rules.len(), equal.len()]
}

#[test]
fn words_rules_and_equalities_are_true_at_every_small_operand() {
    let (rng, mut counts) = (&mut Rng::with_seed(1), [0; 2]);
    for round in 0..400 {
        let widths = pick(rng, &[[3, 2, 1], [2, 2, 2], [3, 3, 1], [4, 2, 1]]);
        let all = (0..1u32 << widths.iter().sum::<usize>()).map(|mut bits| {
            widths.map(|width| {
                let own = bits % (1 << width);
                bits >>= width;
                own.into()
            })
        });
        let divider = [Divider::Restoring, Divider::NonRestoring][round % 2];
        let found = compare(&expressions(rng, widths), divider, &Vec::from_iter(all));
        counts = [0, 1].map(|at| counts[at] + found[at]);
    }
    assert!(counts[0] > 1000 && counts[1] > 20, "{counts:?}");
}

#[test]
fn words_and_rules_are_true_at_random_large_operands() {
    let rng = &mut Rng::with_seed(2);
    for round in 0..16 {
        let widths = [rng.usize(20..=33), rng.usize(8..=33), rng.usize(1..=33)];
        let mut edgy = |width: usize| {
            let low = rng.u64(..) >> rng.u32(..64);
            BigUint::from(pick(rng, &[low, !low, low ^ 1 << (width - 1)]) % (1 << width))
        };
        let runs = Vec::from_iter((0..30).map(|_| widths.map(&mut edgy)));
        let divider = [Divider::Restoring, Divider::NonRestoring][round % 2];
        compare(&expressions(rng, widths), divider, &runs);
    }
}

/// The upper half of a product, from two half products of which one has its lower half dropped.
#[test]
fn an_upper_part_is_proved_together_with_the_bits_that_were_dropped() {
    for (shift, is_true) in [(8, true), (7, false)] {
        let mut text = Text::default();
        let [a, b] = [(); 2].map(|()| text.op("input", 16, &[]));
        let mut part = |word, upper: i64, lowest: i64, width: usize| {
            let own = (upper - lowest + 1) as usize;
            let slice = text.op("slice", own, &[word, upper, lowest]);
            text.op("uext", width, &[slice, (width - own) as i64])
        };
        let [a32, b32, a24] = [part(a, 15, 0, 32), part(b, 15, 0, 32), part(a, 15, 0, 24)];
        let halves = [part(b, 7, 0, 24), part(b, 15, 8, 24)];
        let [low, high] = halves.map(|half| text.op("mul", 24, &[a24, half]));
        let carried = text.op("slice", 16, &[low, shift + 15, shift]);
        let carried = text.op("uext", 24, &[carried, 8]);
        let (sum, whole) = (text.op("add", 24, &[high, carried]), text.op("mul", 32, &[a32, b32]));
        text.op("slice", 16, &[sum, 23, 8]);
        text.op("slice", 16, &[whole, 31, 16]);
        let (mut terms, words) = terms_of(&text.model(), Divider::Restoring);
        let [.., own, wanted] = &words[..] else { unreachable!() };
        let [own, wanted] = terms.completed([own, wanted]).unwrap().unwrap();
        assert_eq!(terms.are_equal([&own, &wanted], &|_| None).unwrap(), is_true);
    }
}
