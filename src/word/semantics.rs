//! The meaning of each operator, as SMT-LIB defines it, in arithmetic on unbounded integers.
//!
//! This is the judge of every witness and the oracle of the bit-blaster, so it is kept obvious.

use num_bigint::{BigInt, BigUint, Sign};

use super::operator::{Binary, Unary};

pub(crate) fn power(exponent: usize) -> BigUint {
    BigUint::from(1u8) << exponent
}

pub(crate) fn ones(width: usize) -> BigUint {
    power(width) - 1u8
}

/// The integer that a word means in two's complement.
fn signed(word: &BigUint, width: usize) -> BigInt {
    let value = BigInt::from(word.clone());
    if word.bit(width as u64 - 1) { value - BigInt::from(power(width)) } else { value }
}

/// The word that is congruent to an integer.
fn wrapped(value: BigInt, width: usize) -> BigUint {
    (value & BigInt::from(ones(width))).into_parts().1
}

/// An operator on a word of width `from`, whose result has width `to`.
pub(crate) fn unary(operator: Unary, a: &BigUint, from: usize, to: usize) -> BigUint {
    match operator {
        Unary::Not => a ^ ones(from),
        Unary::Inc => (a + 1u8) & ones(from),
        Unary::Dec => wrapped(signed(a, from) - 1, from),
        Unary::Neg => wrapped(-signed(a, from), from),
        Unary::Redand => (*a == ones(from)).into(),
        Unary::Redor => (*a != BigUint::ZERO).into(),
        Unary::Redxor => (a.count_ones() % 2).into(),
        Unary::Uext => a.clone(),
        Unary::Sext => wrapped(signed(a, from), to),
    }
}

/// An operator on two words, the second of which has this width.
pub(crate) fn binary(operator: Binary, a: &BigUint, b: &BigUint, width: usize) -> BigUint {
    use Binary::*;
    let (x, y) = (|| signed(a, width), || signed(b, width));
    let overflows = |exact: BigInt| (signed(&wrapped(exact.clone(), width), width) != exact).into();
    let shift = || usize::try_from(b).map_or(width, |amount| amount.min(width));
    let turn = || usize::try_from(b % width).unwrap_or_default();
    let by_zero = *b == BigUint::ZERO;
    match operator {
        Iff | Eq => (a == b).into(),
        Neq => (a != b).into(),
        Implies | Ulte => (a <= b).into(),
        Ult | Usubo => (a < b).into(),
        Ugt => (a > b).into(),
        Ugte => (a >= b).into(),
        Slt => (x() < y()).into(),
        Slte => (x() <= y()).into(),
        Sgt => (x() > y()).into(),
        Sgte => (x() >= y()).into(),
        And => a & b,
        Or => a | b,
        Xor => a ^ b,
        Nand => (a & b) ^ ones(width),
        Nor => (a | b) ^ ones(width),
        Xnor => a ^ b ^ ones(width),
        Concat => a << width | b,
        Sll => (a << shift()) & ones(width),
        Srl => a >> shift(),
        Sra => wrapped(x() >> shift(), width),
        Rol => (a << turn() | a >> (width - turn())) & ones(width),
        Ror => (a >> turn() | a << (width - turn())) & ones(width),
        Add => (a + b) & ones(width),
        Sub => wrapped(x() - y(), width),
        Mul => (a * b) & ones(width),
        Udiv if by_zero => ones(width),
        Sdiv if by_zero => {
            wrapped(BigInt::from(if x().sign() == Sign::Minus { 1 } else { -1 }), width)
        }
        Urem | Srem | Smod if by_zero => a.clone(),
        Udiv => a / b,
        Urem => a % b,
        Sdiv => wrapped(x() / y(), width),
        Srem => wrapped(x() % y(), width),
        Smod => wrapped((x() % y() + y()) % y(), width),
        Uaddo => (a + b > ones(width)).into(),
        Umulo => (a * b > ones(width)).into(),
        Saddo => overflows(x() + y()),
        Ssubo => overflows(x() - y()),
        Smulo => overflows(x() * y()),
        Sdivo if !by_zero => overflows(x() / y()),
        Sdivo | Udivo => BigUint::ZERO,
    }
}
