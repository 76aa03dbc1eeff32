//! Steps through the lines and the packed numbers of an AIGER file, knowing where it is.

use crate::error::{Error, Place};
use crate::format::text::{decode_narrow, quoted};

pub(super) struct Cursor<'a> {
    file: &'a str,
    bytes: &'a [u8],
    at: usize,
    /// Where the last line or number began. Lines are counted only up to the first packed number.
    place: Place,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(file: &'a str, bytes: &'a [u8]) -> Self {
        Self { file, bytes, at: 0, place: Place::Line(0) }
    }

    pub(super) fn place(&self) -> Place {
        self.place
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
    }

    pub(super) fn fault(&self, cause: impl Into<String>) -> Error {
        Error::malformed(self.file, self.place, cause)
    }

    /// The next line that is not blank, trimmed.
    pub(super) fn line(&mut self) -> Option<&'a [u8]> {
        loop {
            self.place = match self.place {
                Place::Line(line) => Place::Line(line + 1),
                _ => Place::Byte(self.at),
            };
            let line = self.rest().split_inclusive(|&byte| byte == b'\n').next()?;
            self.at += line.len();
            if !line.trim_ascii().is_empty() {
                return Some(line.trim_ascii());
            }
        }
    }

    /// The next line as `least` to `N` numbers, padded with zeros. `what` names it in messages.
    pub(super) fn row<const N: usize>(
        &mut self,
        least: usize,
        what: &str,
    ) -> Result<[u64; N], Error> {
        match self.line() {
            Some(line) => self.numbers(line, least, what),
            None => Err(self.fault(format!("the file ends where its header promises {what}"))),
        }
    }

    pub(super) fn numbers<const N: usize>(
        &self,
        line: &[u8],
        least: usize,
        what: &str,
    ) -> Result<[u64; N], Error> {
        let mut words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        let (mut numbers, mut count) = ([0; N], 0);
        let valid = numbers.iter_mut().zip(&mut words).all(|(slot, word)| {
            count += 1;
            number(word).map(|value| *slot = value).is_some()
        });
        if valid && count >= least && words.next().is_none() {
            return Ok(numbers);
        }
        let shape = match N {
            1 => "one number".to_owned(),
            _ if least == N => format!("{N} numbers"),
            _ => format!("{least} to {N} numbers"),
        };
        Err(self
            .fault(format!("expected {what} ({shape}), found {}", quoted(&decode_narrow(line)))))
    }

    /// A number packed seven bits to a byte, the lowest first.
    pub(super) fn packed(&mut self) -> Result<u32, Error> {
        self.place = Place::Byte(self.at);
        let mut value = 0u64;
        for shift in (0..32).step_by(7) {
            let Some(&byte) = self.bytes.get(self.at) else {
                return Err(self.fault("the file is cut off in the middle of its gates"));
            };
            self.at += 1;
            value |= u64::from(byte & 0x7f) << shift;
            if let (0, Ok(value)) = (byte & 0x80, u32::try_from(value)) {
                return Ok(value);
            }
        }
        Err(self.fault("a gate's operand does not fit in 32 bits"))
    }
}

/// A decimal number with no sign.
pub(super) fn number(word: &[u8]) -> Option<u64> {
    let digit = |&byte: &u8| char::from(byte).to_digit(10).map(u64::from);
    let first = digit(word.first()?)?;
    word[1..].iter().try_fold(first, |value, byte| value.checked_mul(10)?.checked_add(digit(byte)?))
}
