//! Constants as models and witnesses spell them. One that does not fit is refused, never cut.

use num_bigint::BigUint;

use crate::format::text::quoted;
use crate::word::semantics::power;

/// Exactly `width` binary digits.
pub(super) fn binary(digits: &str, width: usize) -> Result<BigUint, String> {
    let value = unsigned(digits, 2, width)?;
    if digits.len() != width {
        return Err(format!(
            "{} has {} bits, but its sort has {width}",
            quoted(digits),
            digits.len()
        ));
    }
    Ok(value)
}

/// A decimal number from -2^(width - 1) to 2^width - 1, in two's complement.
pub(super) fn decimal(text: &str, width: usize) -> Result<BigUint, String> {
    let Some(digits) = text.strip_prefix('-') else { return unsigned(text, 10, width) };
    match unsigned(digits, 10, width)? {
        magnitude if magnitude > power(width - 1) => Err(too_wide(text, width)),
        magnitude => Ok((power(width) - magnitude) % power(width)),
    }
}

pub(super) fn unsigned(digits: &str, radix: u32, width: usize) -> Result<BigUint, String> {
    let invalid = || format!("{} is not a number in base {radix}", quoted(digits));
    if !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(invalid());
    }
    // Converting takes quadratic time, so a hopeless length is refused first.
    if digits.trim_start_matches('0').len() > width / radix.ilog2() as usize + 1 {
        return Err(too_wide(digits, width));
    }
    let value = BigUint::parse_bytes(digits.as_bytes(), radix).ok_or_else(invalid)?;
    if value.bits() > width as u64 { Err(too_wide(digits, width)) } else { Ok(value) }
}

fn too_wide(text: &str, width: usize) -> String {
    format!("the constant {} does not fit in a word of width {width}", quoted(text))
}
