//! Each operator on words as a circuit, after word-level rewriting.
//!
//! A word is its list of literals, so slices, extensions and constants need no rules of their own.
//! The rules here are those that hashing gates cannot find.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::circuit::arithmetic::{self as circuits, is_constant, not, resize, sign};
use crate::circuit::structure::{self, Operator};
use crate::circuit::{Aig, Lit, Structure};
use crate::word::{Binary, Unary};

/// The bits of a value, least significant first.
pub(super) type Word = Arc<[Lit]>;

/// An upper estimate of the gates for one bit of an adder, or of any other linear operator.
pub(super) const GATES_FOR_A_BIT: u64 = 12;

/// A comparison of fewer bits is plain control.
const LEAST_COMPARED: usize = 3;

/// How the words so far were made, as far as rewriting and the engines need to know.
#[derive(Default)]
pub(crate) struct Words {
    /// Sums with a constant: the other term, and the constant.
    offsets: FxHashMap<Word, (Word, Word)>,
    /// Choices: the condition, the value if it holds, and the value otherwise.
    choices: FxHashMap<Word, (Lit, Word, Word)>,
    /// All but the registers and the elements. A select may come more than once.
    structure: Structure,
}

/// An upper estimate of the gates that an operator takes.
pub(super) fn cost(operator: Binary, a: &[Lit], b: &[Lit]) -> u64 {
    use Binary::*;
    let width = a.len() as u64;
    let rows = match operator {
        Concat => 0,
        Mul | Umulo | Smulo => circuits::product_rows(factors(a, b).1).len() as u64 / 2 + 1,
        Udiv | Urem if is_constant(b) => circuits::unsigned_width(b) as u64 + 2,
        Udiv | Urem => circuits::unsigned_width(a) as u64 + 2,
        Sdiv | Srem | Smod if is_constant(b) => circuits::signed_width(b) as u64 + 6,
        Sdiv | Srem | Smod => width + 6,
        Rol | Ror | Sll | Sra | Srl if !is_constant(b) => 2 * u64::from(width.ilog2() + 1),
        _ => 1,
    };
    GATES_FOR_A_BIT * width * rows
}

/// The factors in one order whichever way they came, the one that gives fewer rows last.
pub(crate) fn factors<'a>(a: &'a [Lit], b: &'a [Lit]) -> (&'a [Lit], &'a [Lit]) {
    let key = |word: &'a [Lit]| (!is_constant(word), circuits::product_rows(word).len(), word);
    if key(a) < key(b) { (b, a) } else { (a, b) }
}

fn constant(width: usize, low: Lit, rest: Lit) -> Word {
    resize(&[low], width, rest).into()
}

impl Words {
    /// Adds what it knows to a system's structure.
    pub(super) fn describe(self, whole: &mut Structure) {
        let Structure { selects, comparisons, operators, .. } = self.structure;
        (whole.comparisons, whole.operators) = (comparisons, operators);
        whole.selects = structure::summed(selects);
    }

    pub(super) fn note_select(&mut self, select: Lit, bits: usize) {
        let bits = u32::try_from(bits).unwrap_or(u32::MAX);
        self.structure.selects.extend((!select.is_constant()).then_some((select.node(), bits)));
    }

    fn comparison(&mut self, result: Lit, operand: &[Lit]) -> Word {
        self.structure.comparisons.extend((operand.len() >= LEAST_COMPARED).then_some(result));
        [result].into()
    }

    /// An operator on one word, whose result has this width.
    pub(crate) fn unary(&mut self, aig: &mut Aig, operator: Unary, a: &Word, width: usize) -> Word {
        match operator {
            Unary::Not => not(a).into(),
            Unary::Inc => self.add(aig, a, &constant(width, Lit::TRUE, Lit::FALSE)),
            Unary::Dec => self.add(aig, a, &constant(width, Lit::TRUE, Lit::TRUE)),
            Unary::Neg => circuits::negate_if(aig, Lit::TRUE, a).into(),
            Unary::Redand => self.comparison(aig.all(a.iter().copied()), a),
            Unary::Redor => self.comparison(aig.any(a.iter().copied()), a),
            Unary::Redxor => [circuits::parity(aig, a)].into(),
            Unary::Uext | Unary::Sext if width == a.len() => a.clone(),
            Unary::Uext => resize(a, width, Lit::FALSE).into(),
            Unary::Sext => resize(a, width, sign(a)).into(),
        }
    }

    pub(crate) fn binary(&mut self, aig: &mut Aig, operator: Binary, a: &Word, b: &Word) -> Word {
        use Binary::*;
        let result = self.circuit(aig, operator, a, b);
        match operator {
            // A mask is one signal many times over.
            And | Nand | Or | Nor | Implies => [a, b].iter().for_each(|word| {
                word.chunk_by(|a, b| a == b).for_each(|run| self.note_select(run[0], run.len()));
            }),
            Sll | Srl | Sra | Rol | Ror => {
                let stages = a.len().next_power_of_two().ilog2() as usize;
                b.iter().take(stages).for_each(|&bit| self.note_select(bit, a.len()));
            }
            _ if operator.is_costly() && !is_constant(a) && !is_constant(b) => {
                let (operands, result) = ([a.to_vec(), b.to_vec()], result.to_vec());
                self.structure.operators.push(Operator { operands, result });
            }
            _ => {}
        }
        result
    }

    fn circuit(&mut self, aig: &mut Aig, operator: Binary, a: &Word, b: &Word) -> Word {
        use Binary::*;
        let mut bitwise = |gate: fn(&mut Aig, Lit, Lit) -> Lit| -> Word {
            let negate = matches!(operator, Nand | Nor | Xnor);
            a.iter().zip(b.iter()).map(|(&a, &b)| gate(aig, a, b).negate_if(negate)).collect()
        };
        let reversed = |word: &[Lit]| word.iter().rev().copied().collect::<Vec<_>>();
        let (left, right) = match operator {
            Mul | Umulo | Smulo => factors(a, b),
            _ => (&a[..], &b[..]),
        };
        let bit = match operator {
            And | Nand => return bitwise(Aig::and),
            Or | Nor => return bitwise(Aig::or),
            Xor | Xnor => return bitwise(Aig::xor),
            Concat => return b.iter().chain(a.iter()).copied().collect(),
            Srl => return circuits::shift_down(aig, a, b, Lit::FALSE).into(),
            Sra => return circuits::shift_down(aig, a, b, sign(a)).into(),
            Sll => return reversed(&circuits::shift_down(aig, &reversed(a), b, Lit::FALSE)).into(),
            Ror => return circuits::rotate_down(aig, a, b).into(),
            Rol => return reversed(&circuits::rotate_down(aig, &reversed(a), b)).into(),
            Add => return self.add(aig, a, b),
            Sub => return self.subtract(aig, a, b),
            Mul => return circuits::multiply(aig, left, right).into(),
            Udiv => return circuits::divide(aig, a, b).0.into(),
            Urem => return circuits::divide(aig, a, b).1.into(),
            Sdiv | Srem | Smod => return signed_division(aig, operator, a, b).into(),
            Iff | Eq => self.equal(aig, a, b),
            Neq => !self.equal(aig, a, b),
            Ult | Usubo => circuits::less(aig, a, b),
            Ugt => circuits::less(aig, b, a),
            Ugte => !circuits::less(aig, a, b),
            Ulte | Implies => !circuits::less(aig, b, a),
            Slt => circuits::signed_less(aig, a, b),
            Sgt => circuits::signed_less(aig, b, a),
            Sgte => !circuits::signed_less(aig, a, b),
            Slte => !circuits::signed_less(aig, b, a),
            Uaddo => circuits::carry_out(aig, a, b, Lit::FALSE),
            Saddo => circuits::signed_overflow(aig, a, b, Lit::FALSE),
            Ssubo => circuits::signed_overflow(aig, a, &not(b), Lit::TRUE),
            Umulo => circuits::product_overflow(aig, left, right),
            Smulo => circuits::signed_product_overflow(aig, left, right),
            Udivo => Lit::FALSE,
            // The least number, divided by -1.
            Sdivo => aig
                .all(not(&a[..a.len() - 1]).into_iter().chain([sign(a)]).chain(b.iter().copied())),
        };
        self.comparison(bit, a)
    }

    /// `then` if the condition holds, else `otherwise`. Nested choices that share a condition or
    /// a value become one.
    pub(super) fn choose(
        &mut self,
        aig: &mut Aig,
        condition: Lit,
        then: &Word,
        otherwise: &Word,
    ) -> Word {
        let (mut condition, mut then, mut otherwise) = (condition, then, otherwise);
        if condition.is_constant() || then == otherwise {
            return if condition == Lit::TRUE { then } else { otherwise }.clone();
        }
        // Each pass looks into `then`, and swaps the two sides for the other.
        for _ in 0..2 {
            if let Some((inner, first, second)) = self.choices.get(then) {
                for (inner, taken, left) in [(*inner, first, second), (!*inner, second, first)] {
                    if inner == condition {
                        then = taken;
                        break;
                    } else if left == otherwise {
                        (condition, then) = (aig.and(condition, inner), taken);
                        break;
                    }
                }
            }
            (condition, then, otherwise) = (!condition, otherwise, then);
        }
        let word: Word = circuits::mux(aig, condition, then, otherwise).into();
        let steered = then.iter().zip(otherwise.iter()).filter(|(a, b)| a != b).count();
        if word.len() > 1 && word != *then && word != *otherwise {
            let choice = (condition, then.clone(), otherwise.clone());
            self.choices.entry(word.clone()).or_insert(choice);
        }
        self.note_select(condition, steered);
        word
    }

    /// A word as a term plus a constant.
    fn split(&self, word: &Word) -> (Word, Word) {
        let zero = || constant(word.len(), Lit::FALSE, Lit::FALSE);
        match self.offsets.get(word) {
            Some(split) => split.clone(),
            None if is_constant(word) => (zero(), word.clone()),
            None => (word.clone(), zero()),
        }
    }

    /// `(x + c) + d` becomes `x + (c + d)`.
    fn add(&mut self, aig: &mut Aig, a: &Word, b: &Word) -> Word {
        let (a, b) = if is_constant(a) { (b, a) } else { (a, b) };
        if !is_constant(b) {
            return circuits::add(aig, a, b, Lit::FALSE).into();
        }
        let (term, offset) = self.split(a);
        let offset: Word = circuits::add(aig, &offset, b, Lit::FALSE).into();
        let sum: Word = circuits::add(aig, &term, &offset, Lit::FALSE).into();
        if sum != term && !is_constant(&sum) {
            self.offsets.entry(sum.clone()).or_insert((term, offset));
        }
        sum
    }

    /// `(x + c) - (x + d)` becomes `c - d`.
    fn subtract(&mut self, aig: &mut Aig, a: &Word, b: &Word) -> Word {
        if is_constant(b) {
            let negated = circuits::negate_if(aig, Lit::TRUE, b).into();
            return self.add(aig, a, &negated);
        }
        match (self.split(a), self.split(b)) {
            ((x, c), (y, d)) if x == y => circuits::subtract(aig, &c, &d).into(),
            _ => circuits::subtract(aig, a, b).into(),
        }
    }

    /// `x + c == d` becomes `x == d - c`, and `x + c == x + d` becomes `c == d`.
    fn equal(&self, aig: &mut Aig, a: &Word, b: &Word) -> Lit {
        let (a, b) = if is_constant(a) { (b, a) } else { (a, b) };
        let ((x, c), (y, d)) = (self.split(a), self.split(b));
        if x == y {
            aig.all_equal(&c, &d)
        } else if is_constant(b) {
            let difference = circuits::subtract(aig, &d, &c);
            aig.all_equal(&x, &difference)
        } else {
            aig.all_equal(a, b)
        }
    }
}

/// `sdiv`, `srem` and `smod`, all from one division of the magnitudes.
fn signed_division(aig: &mut Aig, operator: Binary, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
    let [dividend, divisor] = [a, b].map(|word| circuits::negate_if(aig, sign(word), word));
    let (quotient, remainder) = circuits::divide(aig, &dividend, &divisor);
    let signs_differ = aig.xor(sign(a), sign(b));
    if operator == Binary::Sdiv {
        return circuits::negate_if(aig, signs_differ, &quotient);
    }
    let signed = circuits::negate_if(aig, sign(a), &remainder);
    if operator == Binary::Srem {
        return signed;
    }
    let exact = circuits::is_zero(aig, &remainder);
    let wraps = aig.and(signs_differ, !exact);
    let correction: Vec<Lit> = b.iter().map(|&bit| aig.and(bit, wraps)).collect();
    circuits::add(aig, &signed, &correction, Lit::FALSE)
}
