//! Adders, multipliers and dividers that know the range of each result.
//!
//! A sum that cannot overflow is made only as wide as it needs, and its top bit gets a rule which
//! says that no carry is lost. So it is still the same polynomial after it has been extended.

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::polynomial::{Rule, weighted};
use crate::circuit::arithmetic::{self as circuits, not, resize, sign};
use crate::circuit::{Aig, Lit, Node};

/// The circuit that stands for a division. A design's own divider shares inner signals with one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Divider {
    #[default]
    Restoring,
    NonRestoring,
}

/// The least and the greatest value.
type Range = [BigInt; 2];

/// A word as an integer.
#[derive(Clone)]
struct Number {
    /// With no extension.
    bits: Vec<Lit>,
    is_signed: bool,
    range: Range,
}

#[derive(Default)]
pub(super) struct Arithmetic {
    pub(super) rules: FxHashMap<Node, Rule>,
    pub(super) divider: Divider,
    /// By their bits from the lowest that is not 0, and by whether those have a sign.
    ranges: FxHashMap<(Vec<Lit>, bool), Range>,
}

impl Number {
    fn extended(&self, width: usize) -> Vec<Lit> {
        resize(&self.bits, width, if self.is_signed { sign(&self.bits) } else { Lit::FALSE })
    }

    /// The weight of the top bit of any extension, over that of its place.
    fn top_sign(&self) -> i32 {
        if self.is_signed { -1 } else { 1 }
    }
}

/// The fewest bits that say a word, and the number of zeros below them.
fn core(word: &[Lit], is_signed: bool) -> (&[Lit], usize) {
    let width =
        if is_signed { circuits::signed_width(word) } else { circuits::unsigned_width(word) };
    let zeros =
        word[..width.saturating_sub(1)].iter().take_while(|&&bit| bit == Lit::FALSE).count();
    (&word[zeros..width], zeros)
}

fn width_for([least, most]: &Range) -> usize {
    let is_signed = *least < BigInt::ZERO;
    let magnitude =
        |value: &BigInt| if *value < BigInt::ZERO { !value } else { value.clone() }.bits();
    (magnitude(least).max(magnitude(most)) as usize + usize::from(is_signed)).max(1)
}

impl Arithmetic {
    /// Either reading of a word is right modulo its own width. This is the one with the smaller range.
    fn number(&self, word: &[Lit]) -> Number {
        let known = |is_signed| {
            let (bits, zeros) = core(word, is_signed);
            let range =
                self.ranges.get(&(bits.to_vec(), is_signed))?.clone().map(|end| end << zeros);
            Some(Number { bits: word[..zeros + bits.len()].to_vec(), is_signed, range })
        };
        known(true).or_else(|| known(false)).unwrap_or_else(|| {
            let is_signed = sign(word) != Lit::FALSE && circuits::signed_width(word) < word.len();
            let (bits, zeros) = core(word, is_signed);
            let (bits, mut range) = (word[..zeros + bits.len()].to_vec(), Range::default());
            for (at, &bit) in bits.iter().enumerate().filter(|&(_, &bit)| bit != Lit::FALSE) {
                let is_negative = is_signed && at + 1 == bits.len();
                let weight = BigInt::from(if is_negative { -1 } else { 1 }) << at;
                range[usize::from(is_negative)] +=
                    if bit == Lit::TRUE { &weight } else { &BigInt::ZERO };
                range[usize::from(!is_negative)] += weight;
            }
            Number { bits, is_signed, range }
        })
    }

    /// Notes that a word is in this range, read with a sign if the range has negative numbers.
    fn note(&mut self, word: &[Lit], range: Range) {
        let is_signed = range[0] < BigInt::ZERO;
        let (bits, zeros) = core(word, is_signed);
        if width_for(&range) <= word.len() && !circuits::is_constant(bits) {
            self.ranges.entry((bits.to_vec(), is_signed)).or_insert(range.map(|end| end >> zeros));
        }
    }

    pub(super) fn choose(&mut self, aig: &mut Aig, select: Lit, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
        let ([a_least, a_most], [b_least, b_most]) = (self.number(a).range, self.number(b).range);
        let word = circuits::mux(aig, select, a, b);
        self.note(&word, [a_least.min(b_least), a_most.max(b_most)]);
        word
    }

    pub(super) fn add(&mut self, aig: &mut Aig, a: &[Lit], b: &[Lit], subtracts: bool) -> Vec<Lit> {
        let (x, y) = (self.number(a), self.number(b));
        let ([x_least, x_most], [y_least, y_most]) = (&x.range, &y.range);
        let range = match subtracts {
            true => [x_least - y_most, x_most - y_least],
            false => [x_least + y_least, x_most + y_most],
        };
        let width = width_for(&range).max(x.bits.len()).max(y.bits.len());
        let is_exact = width <= a.len();
        let (left, right) = (x.extended(width.min(a.len())), y.extended(width.min(a.len())));
        let (addend, carry) =
            (if subtracts { not(&right) } else { right.clone() }, Lit::constant(subtracts));
        let bits = circuits::add(aig, &left, &addend, carry);
        if !is_exact {
            return bits;
        }
        let sum = Number { bits, is_signed: range[0] < BigInt::ZERO, range };
        let top = width - 1;
        let carry = circuits::carry_out(aig, &left[..top], &addend[..top], carry);
        let terms = [
            (x.top_sign(), left[top]),
            (if subtracts { -y.top_sign() } else { y.top_sign() }, right[top]),
            (-i32::from(subtracts), Lit::TRUE),
            (1, carry),
        ];
        let terms = terms.map(|(weight, bit)| (BigInt::from(weight * sum.top_sign()), vec![bit]));
        self.define(aig, sum.bits[top], terms.into());
        let word = sum.extended(a.len());
        self.note(&word, sum.range);
        word
    }

    /// Notes what a gate equals, if that speaks of earlier signals only, or of those that stay.
    pub(super) fn define(&mut self, aig: &Aig, bit: Lit, mut sum: Vec<(BigInt, Vec<Lit>)>) {
        let is_below = |own: &Lit| {
            own.node() < bit.node() || matches!(self.rules.get(&own.node()), Some(Rule::Stays))
        };
        if aig.operands(bit.node()).is_none() || !sum.iter().flat_map(|own| &own.1).all(is_below) {
            return;
        }
        if bit.is_negated() {
            sum.iter_mut().for_each(|(coefficient, _)| *coefficient = -&*coefficient);
            sum.push((1.into(), Vec::new()));
        }
        self.rules.entry(bit.node()).or_insert(Rule::Equals(sum));
    }

    pub(super) fn negate(&mut self, aig: &mut Aig, a: &[Lit]) -> Vec<Lit> {
        self.add(aig, &vec![Lit::FALSE; a.len()], a, true)
    }

    pub(super) fn negate_if(&mut self, aig: &mut Aig, select: Lit, a: &[Lit]) -> Vec<Lit> {
        let negated = self.negate(aig, a);
        self.choose(aig, select, &negated, a)
    }

    pub(super) fn multiply(&mut self, aig: &mut Aig, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
        let ([least, most], zero) = (self.number(a).range, vec![Lit::FALSE; a.len()]);
        let mut product = zero.clone();
        for (shift, bit, subtracts) in circuits::product_rows(b) {
            let bits = a[..a.len() - shift].iter().map(|&own| aig.and(own, bit));
            let row = Vec::from_iter(zero[..shift].iter().copied().chain(bits));
            self.note(
                &row,
                [least.clone().min(BigInt::ZERO) << shift, most.clone().max(BigInt::ZERO) << shift],
            );
            product = self.add(aig, &product, &row, subtracts);
        }
        product
    }

    /// The quotient and the remainder. To the rewriting they are variables, which make the dividend.
    pub(super) fn divide(&mut self, aig: &mut Aig, a: &[Lit], b: &[Lit]) -> [Vec<Lit>; 2] {
        let first = aig.len();
        let (quotient, remainder) = match self.divider {
            Divider::NonRestoring if !circuits::is_constant(b) => without_restoring(aig, a, b),
            _ => circuits::divide(aig, a, b),
        };
        let is_new = |bit: &&Lit| bit.index() >= first;
        let others = Vec::from_iter(quotient.iter().chain(&remainder[1..]).filter(is_new));
        if is_new(&&remainder[0]) && others.iter().all(|bit| bit.node() != remainder[0].node()) {
            self.rules.extend(others.into_iter().map(|bit| (bit.node(), Rule::Stays)));
            let times = |(weight, factor): (BigInt, Vec<Lit>)| {
                weighted(b, 1).map(move |(own, bit)| (own * &weight, [&factor[..], &bit].concat()))
            };
            let sum = weighted(a, 1).chain(weighted(&remainder, -1).skip(1));
            self.define(
                aig,
                remainder[0],
                sum.chain(weighted(&quotient, -1).flat_map(times)).collect(),
            );
        }
        [quotient, remainder]
    }
}

/// Long division that lets the remainder go below zero, and then adds the divisor in the next row.
fn without_restoring(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> (Vec<Lit>, Vec<Lit>) {
    let width = circuits::unsigned_width(a).max(circuits::unsigned_width(b));
    let divisor = resize(b, width + 1, Lit::FALSE);
    let mut quotient = vec![circuits::is_zero(aig, b); a.len()];
    let mut rest = vec![Lit::FALSE; width + 1];
    for at in (0..width).rev() {
        let subtracts = !sign(&rest);
        let addend = Vec::from_iter(divisor.iter().map(|&bit| aig.xor(bit, subtracts)));
        rest = circuits::add(aig, &[&[a[at]], &rest[..width]].concat(), &addend, subtracts);
        quotient[at] = !sign(&rest);
    }
    let back = Vec::from_iter(divisor.iter().map(|&bit| aig.and(bit, sign(&rest))));
    let remainder = circuits::add(aig, &rest[..width], &back[..width], Lit::FALSE);
    (quotient, resize(&remainder, a.len(), Lit::FALSE))
}
