//! The predicates that lemmas about words may use: the model's own comparisons, and relations that
//! hold in many simulated states.

use crate::circuit::{Aig, Lit, System, arithmetic};
use crate::engine::random;
use crate::sat::Stopped;
use crate::worker::Context;

/// Of each of the two kinds. Every query has them all, twice.
const MOST_PREDICATES: usize = 100;
/// Relations are tried among this many words, in cubic time.
const MOST_WORDS: usize = 40;
/// Among so few, all are kept: random inputs may never leave a program's first loop.
const FEW_WORDS: usize = 6;
const SAMPLES: usize = 256;

/// A relation between words, by position.
#[derive(Clone, Copy)]
enum Relation {
    Is(usize, u64),
    AtMost(usize, u64),
    IsNegative(usize),
    Less(usize, usize),
    SignedLess(usize, usize),
    /// The first and a constant make the second.
    Offset(usize, u64, usize),
    /// The first two make the third.
    Sum(usize, usize, usize),
}

pub(super) fn choose(
    context: &Context,
    words: &[&[Lit]],
    aig: &mut Aig,
) -> Result<Vec<Lit>, Stopped> {
    let mut predicates = comparisons(context.system, words);
    let words: Vec<&[Lit]> =
        words.iter().copied().filter(|word| word.len() <= 64).take(MOST_WORDS).collect();
    if !words.is_empty() {
        let values = random::sample(context, &words, SAMPLES)?;
        context.effort.spend((SAMPLES * words.len().pow(3) / 4) as u64)?;
        let relations = relations(&words, &values);
        predicates.extend(relations.into_iter().map(|relation| relation.signal(&words, aig)));
    }
    predicates.iter_mut().for_each(|predicate| *predicate = predicate.positive());
    predicates.retain(|predicate| !predicate.is_constant());
    predicates.sort_unstable();
    predicates.dedup();
    Ok(predicates)
}

/// The model's comparisons that read these words alone.
fn comparisons(system: &System, words: &[&[Lit]]) -> Vec<Lit> {
    let of_words = system.aig.reads_only(words.concat());
    let all = system.structure.comparisons.iter().copied();
    all.filter(|lit| of_words[lit.index()]).take(MOST_PREDICATES).collect()
}

/// The relations that hold most often, given the values of each word in some states.
fn relations(words: &[&[Lit]], values: &[Vec<u64>]) -> Vec<Relation> {
    let (is_few, width) = (words.len() <= FEW_WORDS, |word: usize| words[word].len());
    let mask =
        |some: &[usize]| some.iter().map(|&word| u64::MAX >> (64 - width(word))).min().unwrap_or(0);
    let varies =
        |&word: &usize| is_few || values[word].iter().any(|&value| value != values[word][0]);
    let varying: Vec<usize> = (0..words.len()).filter(varies).collect();
    let mut ranked = Vec::new();
    // An equation that holds in a quarter of the states is no accident. An order must hold in all.
    let mut offer = |relation, least: usize, holds: &dyn Fn(usize) -> bool| {
        let count = (0..SAMPLES).filter(|&sample| holds(sample)).count();
        ranked.extend((is_few || count >= least).then_some((count, relation)));
    };
    for &a in &varying {
        let (x, negative) = (&values[a], 1 << (width(a) - 1));
        offer(Relation::Is(a, 0), SAMPLES / 4, &|at| x[at] == 0);
        offer(Relation::IsNegative(a), SAMPLES, &|at| x[at] < negative);
        let most = x.iter().copied().max().unwrap_or(0);
        if x.iter().filter(|&&value| value == most).count() > SAMPLES / 32 {
            offer(Relation::AtMost(a, most), 0, &|_| true);
        }
        let is_near = |&&b: &&usize| b != a && width(a).abs_diff(width(b)) <= 1;
        for &b in varying.iter().filter(is_near) {
            let (y, bits) = (&values[b], mask(&[a, b]));
            offer(Relation::Less(a, b), SAMPLES, &|at| x[at] >= y[at]);
            if width(a) == width(b) {
                offer(Relation::SignedLess(a, b), SAMPLES, &|at| {
                    x[at] ^ negative >= y[at] ^ negative
                });
            }
            if a > b {
                continue;
            }
            let offset = |at: usize| y[at].wrapping_sub(x[at]) & bits;
            for by in [0, commonest((0..SAMPLES).map(offset))] {
                offer(Relation::Offset(a, by, b), SAMPLES / 4, &|at| offset(at) == by);
            }
            for &c in varying.iter().filter(is_near).filter(|&&c| c != b) {
                let (z, bits) = (&values[c], mask(&[a, b, c]));
                let holds = |at: usize| (x[at].wrapping_add(y[at]) ^ z[at]) & bits == 0;
                offer(Relation::Sum(a, b, c), 3 * SAMPLES / 4, &holds);
            }
        }
    }
    ranked.sort_by_key(|&(count, _)| std::cmp::Reverse(count));
    ranked.into_iter().map(|(_, relation)| relation).take(MOST_PREDICATES).collect()
}

/// The value that a quarter of them have, or else 0.
fn commonest(values: impl Iterator<Item = u64>) -> u64 {
    let mut values: Vec<u64> = values.collect();
    values.sort_unstable();
    let longest = values.chunk_by(|a, b| a == b).max_by_key(|run| run.len());
    longest.filter(|run| 4 * run.len() >= values.len()).map_or(0, |run| run[0])
}

impl Relation {
    fn signal(self, words: &[&[Lit]], aig: &mut Aig) -> Lit {
        let number = |value: u64, like: usize| -> Vec<Lit> {
            (0..words[like].len()).map(|bit| Lit::constant(value >> bit & 1 == 1)).collect()
        };
        let makes = |aig: &mut Aig, a: &[Lit], b: &[Lit], sum: &[Lit]| {
            let width = a.len().min(b.len()).min(sum.len());
            let own = arithmetic::add(aig, &a[..width], &b[..width], Lit::FALSE);
            aig.all_equal(&own, &sum[..width])
        };
        match self {
            Self::Is(a, value) => aig.all_equal(words[a], &number(value, a)),
            Self::AtMost(a, value) => !arithmetic::less(aig, &number(value, a), words[a]),
            Self::IsNegative(a) => arithmetic::sign(words[a]),
            Self::Less(a, b) => {
                let width = words[a].len().max(words[b].len());
                let [a, b] = [a, b].map(|word| arithmetic::resize(words[word], width, Lit::FALSE));
                arithmetic::less(aig, &a, &b)
            }
            Self::SignedLess(a, b) => arithmetic::signed_less(aig, words[a], words[b]),
            Self::Offset(a, by, b) => makes(aig, words[a], &number(by, a), words[b]),
            Self::Sum(a, b, c) => makes(aig, words[a], words[b], words[c]),
        }
    }
}
