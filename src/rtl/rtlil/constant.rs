//! RTLIL's constants: integers, vectors of bits and strings.

use crate::rtl::text;

/// No wire or constant is wider. Yosys has the same limit.
pub(super) const MOST_BITS: usize = 1 << 30;

/// A constant as it is written: `12`, `4'01x0` or `"text"`.
#[derive(Clone, Copy, Debug)]
pub(in crate::rtl) struct Constant<'a>(&'a str);

impl<'a> Constant<'a> {
    pub(super) fn parse(word: &'a str) -> Result<Self, String> {
        let is_valid = match word.split_once('\'') {
            _ if word.starts_with('"') => word.len() > 1 && word.ends_with('"'),
            Some((width, digits)) => {
                (width.is_empty() || width.parse().is_ok_and(|width: usize| width <= MOST_BITS))
                    && digits.trim_start_matches('s').bytes().all(|d| b"01xzm-".contains(&d))
            }
            None => word.parse::<i64>().is_ok(),
        };
        if is_valid { Ok(Self(word)) } else { Err(format!("`{word:.40}` is no constant")) }
    }

    /// The bits from the least significant, with `None` for `x` and `z`.
    pub(in crate::rtl) fn bits(self) -> Vec<Option<bool>> {
        if self.is_text() {
            let bits = |byte: u8| (0..8).map(move |bit| Some(byte >> bit & 1 == 1));
            return self.bytes().into_iter().rev().flat_map(bits).collect();
        }
        let Some((width, digits)) = self.0.split_once('\'') else {
            let number: i64 = self.0.parse().unwrap_or_default();
            return (0..32).map(|bit| Some(number >> bit & 1 == 1)).collect();
        };
        let digits = digits.trim_start_matches('s').bytes().rev();
        let mut bits: Vec<_> = digits.map(|d| b"01".contains(&d).then_some(d == b'1')).collect();
        let filler = bits.last().copied().flatten().map(|_| false);
        bits.resize(width.parse().unwrap_or(bits.len()), filler);
        bits
    }

    /// The value of the lowest 32 bits, with a sign.
    pub(in crate::rtl) fn number(self) -> i64 {
        let bits = self.bits().into_iter().take(32).rev();
        bits.fold(0u32, |number, bit| number << 1 | u32::from(bit == Some(true))) as i32 as i64
    }

    pub(in crate::rtl) fn is_text(self) -> bool {
        self.0.starts_with('"')
    }

    /// The constant as it is written.
    pub(in crate::rtl) fn spelling(self) -> &'a str {
        self.0
    }

    /// The content of a string.
    pub(super) fn text(self) -> Option<String> {
        self.is_text().then(|| text::from_bytes(&self.bytes()))
    }

    fn bytes(self) -> Vec<u8> {
        let inside = text::to_bytes(&self.0[1..self.0.len() - 1]);
        let (mut rest, mut bytes) = (&inside[..], Vec::new());
        loop {
            let (byte, length) = match *rest {
                [] => return bytes,
                [b'\\', a @ b'0'..=b'3', b @ b'0'..=b'7', c @ b'0'..=b'7', ..] => {
                    ((a - b'0') << 6 | (b - b'0') << 3 | (c - b'0'), 4)
                }
                [b'\\', b'n', ..] => (b'\n', 2),
                [b'\\', b't', ..] => (b'\t', 2),
                [b'\\', byte, ..] => (byte, 2),
                [byte, ..] => (byte, 1),
            };
            bytes.push(byte);
            rest = &rest[length..];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bits(text: &str) -> String {
        let digit = |bit| match bit {
            Some(true) => '1',
            Some(false) => '0',
            None => 'x',
        };
        Constant::parse(text).unwrap().bits().into_iter().rev().map(digit).collect()
    }

    #[test]
    fn constants_have_yosyss_values() {
        assert_eq!(bits("4'1z0x"), "1x0x");
        assert_eq!(bits("4'x"), "xxxx");
        assert_eq!(bits("4's1"), "0001");
        assert_eq!(bits("0'x"), "");
        assert_eq!(bits(r#""\101\"""#), "0100000100100010");
        assert_eq!(Constant::parse("-3").unwrap().number(), -3);
        assert_eq!(Constant::parse(&format!("32'{}", bits("-7"))).unwrap().number(), -7);
    }
}
