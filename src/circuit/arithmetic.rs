//! Circuits for arithmetic on words, least significant bit first.
//!
//! Sums, differences, comparisons and overflow tests all use one carry chain, so that hashing
//! shares it among them. Constant bits fold away as the gates are made.

use super::{Aig, Lit};

pub(crate) fn not(a: &[Lit]) -> Vec<Lit> {
    a.iter().map(|&bit| !bit).collect()
}

pub(crate) fn sign(a: &[Lit]) -> Lit {
    a[a.len() - 1]
}

pub(crate) fn is_constant(a: &[Lit]) -> bool {
    a.iter().all(|bit| bit.is_constant())
}

/// The word cut or padded to a width.
pub(crate) fn resize(a: &[Lit], width: usize, padding: Lit) -> Vec<Lit> {
    a.iter().copied().chain(std::iter::repeat(padding)).take(width).collect()
}

/// The width without leading zeros.
pub(crate) fn unsigned_width(a: &[Lit]) -> usize {
    a.iter().rposition(|&bit| bit != Lit::FALSE).map_or(0, |top| top + 1)
}

/// The width without repeats of the sign.
pub(crate) fn signed_width(a: &[Lit]) -> usize {
    a.iter().rposition(|&bit| bit != sign(a)).map_or(1, |top| top + 2)
}

pub(crate) fn mux(aig: &mut Aig, condition: Lit, then: &[Lit], otherwise: &[Lit]) -> Vec<Lit> {
    then.iter().zip(otherwise).map(|(&a, &b)| aig.mux(condition, a, b)).collect()
}

pub(crate) fn is_zero(aig: &mut Aig, a: &[Lit]) -> Lit {
    !aig.any(a.iter().copied())
}

pub(crate) fn parity(aig: &mut Aig, a: &[Lit]) -> Lit {
    let mut level = a.to_vec();
    while level.len() > 1 {
        let pair = |pair: &[Lit]| pair.iter().fold(Lit::FALSE, |sum, &bit| aig.xor(sum, bit));
        level = level.chunks(2).map(pair).collect();
    }
    level[0]
}

/// The majority of three, in a form in which any two that agree decide it by propagation.
fn majority(aig: &mut Aig, a: Lit, b: Lit, carry: Lit) -> Lit {
    match carry {
        Lit::FALSE => aig.and(a, b),
        Lit::TRUE => aig.or(a, b),
        _ => {
            let (both, either) = (aig.and(a, b), aig.or(a, b));
            let passed = aig.and(either, carry);
            aig.or(both, passed)
        }
    }
}

/// The carry out of `a + b + carry`.
pub(crate) fn carry_out(aig: &mut Aig, a: &[Lit], b: &[Lit], carry: Lit) -> Lit {
    a.iter().zip(b).fold(carry, |carry, (&a, &b)| majority(aig, a, b, carry))
}

/// `a + b + carry`.
pub(crate) fn add(aig: &mut Aig, a: &[Lit], b: &[Lit], mut carry: Lit) -> Vec<Lit> {
    let mut sum = Vec::with_capacity(a.len());
    for (&x, &y) in a.iter().zip(b) {
        let half = aig.xor(x, y);
        sum.push(aig.xor(half, carry));
        if sum.len() < a.len() {
            carry = majority(aig, x, y, carry);
        }
    }
    sum
}

pub(crate) fn subtract(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
    add(aig, a, &not(b), Lit::TRUE)
}

/// `-a` if the condition holds, else `a`: the bits above the lowest one are flipped.
pub(crate) fn negate_if(aig: &mut Aig, condition: Lit, a: &[Lit]) -> Vec<Lit> {
    let mut lower = Lit::FALSE;
    let negated = |&bit: &Lit| {
        let flip = aig.and(condition, lower);
        lower = aig.or(lower, bit);
        aig.xor(bit, flip)
    };
    a.iter().map(negated).collect()
}

pub(crate) fn less(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> Lit {
    !carry_out(aig, a, &not(b), Lit::TRUE)
}

pub(crate) fn signed_less(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> Lit {
    let top = signed_width(a).max(signed_width(b)) - 1;
    let carry = carry_out(aig, &a[..top], &not(&b[..top]), Lit::TRUE);
    !majority(aig, !a[top], b[top], carry)
}

/// Whether `a + b + carry` leaves the signed range.
pub(crate) fn signed_overflow(aig: &mut Aig, a: &[Lit], b: &[Lit], carry: Lit) -> Lit {
    let top = a.len() - 1;
    let into_sign = carry_out(aig, &a[..top], &b[..top], carry);
    let out = majority(aig, a[top], b[top], into_sign);
    aig.xor(into_sign, out)
}

/// Shifts towards bit 0, filling from the top, in one stage for each bit of the amount.
pub(crate) fn shift_down(aig: &mut Aig, a: &[Lit], amount: &[Lit], fill: Lit) -> Vec<Lit> {
    let stages = (a.len().next_power_of_two().ilog2() as usize).min(amount.len());
    let mut word = a.to_vec();
    for (stage, &bit) in amount[..stages].iter().enumerate() {
        word = mux(aig, bit, &resize(&word[1 << stage..], a.len(), fill), &word);
    }
    let in_range = is_zero(aig, &amount[stages..]);
    mux(aig, in_range, &word, &vec![fill; a.len()])
}

/// Rotates towards bit 0, by the amount modulo the width.
pub(crate) fn rotate_down(aig: &mut Aig, a: &[Lit], amount: &[Lit]) -> Vec<Lit> {
    let width = a.len();
    let amount = if width.is_power_of_two() {
        amount[..width.ilog2() as usize].to_vec()
    } else {
        let modulus: Vec<Lit> =
            (0..=width.ilog2()).map(|bit| Lit::constant(width >> bit & 1 == 1)).collect();
        let (_, remainder) = divide(aig, amount, &resize(&modulus, width, Lit::FALSE));
        remainder[..modulus.len()].to_vec()
    };
    let mut word = a.to_vec();
    for (stage, &bit) in amount.iter().enumerate() {
        let mut turned = word.clone();
        turned.rotate_left(1 << stage);
        word = mux(aig, bit, &turned, &word);
    }
    word
}

/// The rows of a product by `b`: a shift, the bit that selects the row, and whether to subtract.
pub(crate) fn product_rows(b: &[Lit]) -> Vec<(usize, Lit, bool)> {
    if !is_constant(b) {
        // In two's complement the sign weighs negatively, and its repeats need no rows.
        let top = signed_width(b) - 1;
        let rows = (0..=top).map(|shift| (shift, b[shift], shift == top && top + 1 < b.len()));
        return rows.filter(|&(_, bit, _)| bit != Lit::FALSE).collect();
    }
    // A run of three or more ones costs two rows, as in 0111 = 1000 - 0001.
    let (mut rows, mut shift) = (Vec::new(), 0);
    for run in b.chunk_by(|a, b| a == b) {
        let end = shift + run.len();
        match (run[0], run.len()) {
            (Lit::FALSE, _) => {}
            (_, 1 | 2) => rows.extend((shift..end).map(|shift| (shift, Lit::TRUE, false))),
            _ => rows.extend([(end, Lit::TRUE, false), (shift, Lit::TRUE, true)]),
        }
        shift = end;
    }
    rows.retain(|&(shift, ..)| shift < b.len());
    rows
}

/// The low half of the product.
pub(crate) fn multiply(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
    let width = a.len().min(signed_width(a) + signed_width(b));
    let mut product = vec![Lit::FALSE; width];
    for (shift, bit, negative) in product_rows(b) {
        let row: Vec<Lit> =
            a[..width - shift].iter().map(|&a| aig.and(a, bit).negate_if(negative)).collect();
        let upper = add(aig, &product[shift..], &row, Lit::constant(negative));
        product[shift..].copy_from_slice(&upper);
    }
    resize(&product, a.len(), sign(&product))
}

/// Whether the unsigned product needs more bits than the operands have.
pub(crate) fn product_overflow(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> Lit {
    let wide = |word| resize(word, a.len() + 1, Lit::FALSE);
    let product = multiply(aig, &wide(a), &wide(b));
    let far = high_bits_meet(aig, &a[1..], &b[1..]);
    aig.or(far, sign(&product))
}

/// The same for the signed product.
pub(crate) fn signed_product_overflow(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> Lit {
    let width = a.len();
    let wide = |word| resize(word, width + 1, sign(word));
    let product = multiply(aig, &wide(a), &wide(b));
    let near = aig.xor(product[width], product[width - 1]);
    let [a, b]: [Vec<Lit>; 2] = [a, b].map(|word| {
        word[..width - 1].iter().skip(1).map(|&bit| aig.xor(bit, sign(word))).collect()
    });
    let far = high_bits_meet(aig, &a, &b);
    aig.or(far, near)
}

/// Whether some `a[i]` and `b[j]` are set with `i + j` at least the highest index.
fn high_bits_meet(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> Lit {
    let (mut above, mut meet) = (Lit::FALSE, Lit::FALSE);
    for (&high, &low) in a.iter().rev().zip(b) {
        above = aig.or(above, high);
        let both = aig.and(above, low);
        meet = aig.or(meet, both);
    }
    meet
}

/// Quotient and remainder by long division. Dividing by zero gives all ones and the dividend.
pub(crate) fn divide(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> (Vec<Lit>, Vec<Lit>) {
    let (width, divisor_width) = (a.len(), unsigned_width(b));
    let padded = |word: &[Lit]| resize(word, width, Lit::FALSE);
    let power_of_two = b.iter().filter(|&&bit| bit != Lit::FALSE).eq([&Lit::TRUE]);
    if power_of_two {
        return (padded(&a[divisor_width - 1..]), padded(&a[..divisor_width - 1]));
    }
    // `fits[n]` says that the divisor has no bit from n up.
    let mut fits = vec![Lit::TRUE; width + 1];
    for bit in (0..width).rev() {
        fits[bit] = aig.and(fits[bit + 1], !b[bit]);
    }
    let mut quotient = vec![fits[0]; width];
    let mut remainder = Vec::new();
    for bit in (0..unsigned_width(a)).rev() {
        remainder.insert(0, a[bit]);
        let divisor = &b[..remainder.len()];
        let below = less(aig, &remainder, divisor);
        quotient[bit] = aig.and(!below, fits[remainder.len()]);
        let reduced = subtract(aig, &remainder, divisor);
        remainder.truncate(divisor_width);
        remainder = mux(aig, quotient[bit], &reduced, &remainder);
    }
    // The remainder was kept only as wide as the divisor, which is too narrow if that is zero.
    let mut remainder = padded(&remainder);
    for bit in divisor_width..width {
        remainder[bit] = aig.and(fits[0], a[bit]);
    }
    (quotient, remainder)
}
