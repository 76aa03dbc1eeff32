//! The one place where input is read and decoded.
//!
//! Whatever way a file was saved (gzip, UTF-8, UTF-16, UTF-32 or Latin-1, with or without a
//! byte-order mark, with any line ends), the readers see UTF-8 with lines that end in `\n`.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;
use num_bigint::BigUint;

use super::Limits;
use crate::circuit::PropertyId;
use crate::error::{Error, Place};

const GZIP: &[u8] = b"\x1f\x8b";
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
/// Archives that are recognised only to be refused by name.
const OTHER_ARCHIVES: [(&[u8], &str); 4] = [
    (b"\xfd7zXZ\0", "xz"),
    (b"BZh", "bzip2"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"PK\x03\x04", "zip"),
];

/// The unpacked bytes of a file, and the name by which messages call it.
#[derive(Clone, Debug)]
pub(crate) struct Input {
    pub(crate) name: String,
    pub(crate) bytes: Vec<u8>,
}

impl Input {
    /// Reads a file, or standard input if the path is `-`.
    pub(crate) fn read(path: &Path, limits: &Limits) -> Result<Self, Error> {
        if path == Path::new("-") {
            return Self::from_reader("standard input", io::stdin().lock(), limits);
        }
        let name = path.display().to_string();
        match File::open(path) {
            Ok(file) => Self::from_reader(&name, file, limits),
            Err(cause) => Err(Error::Read { file: name, cause }),
        }
    }

    /// Reads a stream (a byte slice is one) to its end.
    pub(crate) fn from_reader(name: &str, from: impl Read, limits: &Limits) -> Result<Self, Error> {
        let mut bytes = drain(name, from, limits)?;
        if bytes.starts_with(GZIP) {
            let unpacked = drain(name, MultiGzDecoder::new(bytes.as_slice()), limits);
            bytes = unpacked.map_err(|error| match error {
                Error::Read { cause, .. } if cause.kind() != io::ErrorKind::OutOfMemory => {
                    Error::malformed(name, Place::File, format!("broken gzip data: {cause}"))
                }
                error => error,
            })?;
        }
        if let Some((_, kind)) = OTHER_ARCHIVES.iter().find(|(mark, _)| bytes.starts_with(mark)) {
            let cause = format!("this is a {kind} archive; unpack it first (only gzip is read)");
            return Err(Error::unsupported(name, Place::File, cause));
        }
        let marks = bytes.chunks(3).take_while(|&chunk| chunk == BYTE_ORDER_MARK).count();
        bytes.drain(..3 * marks);
        Ok(Self { name: name.to_owned(), bytes })
    }

    /// The content as text.
    pub(crate) fn text(&self) -> Result<Cow<'_, str>, Error> {
        let mut text = match code_unit(&self.bytes) {
            Some(unit) => Cow::Owned(self.decode_wide(unit)?),
            None => decode_narrow(&self.bytes),
        };
        if text.contains('\r') {
            let line_end = if text.contains('\n') { "\r\n" } else { "\r" };
            text = Cow::Owned(text.replace(line_end, "\n"));
        }
        // The end-of-file mark of DOS.
        if let Some(body) = text.strip_suffix('\x1a') {
            text = Cow::Owned(body.to_owned());
        }
        Ok(text)
    }

    pub(crate) fn malformed(&self, place: Place, cause: impl Into<String>) -> Error {
        Error::malformed(&self.name, place, cause)
    }

    fn decode_wide(&self, CodeUnit { size, big_endian }: CodeUnit) -> Result<String, Error> {
        let broken = |at| self.malformed(Place::Byte(at), format!("broken UTF-{} text", 8 * size));
        if !self.bytes.len().is_multiple_of(size) {
            return Err(broken(self.bytes.len() - 1));
        }
        let push = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
        let units = self.bytes.chunks(size).map(|bytes| {
            if big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rfold(0, push) }
        });
        let characters: Box<dyn Iterator<Item = Option<char>>> = if size == 2 {
            Box::new(char::decode_utf16(units.map(|unit| unit as u16)).map(Result::ok))
        } else {
            Box::new(units.map(char::from_u32))
        };
        let (mut text, mut at) = (String::new(), 0);
        for character in characters {
            let character = character.ok_or_else(|| broken(at))?;
            at += size.max(2 * character.len_utf16());
            if character != '\u{feff}' || !text.is_empty() {
                text.push(character);
            }
        }
        Ok(text)
    }
}

/// Reads to the end, taking no more memory than the limit allows.
fn drain(name: &str, from: impl Read, limits: &Limits) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    from.take(limits.max_bytes.saturating_add(1))
        .read_to_end(&mut bytes)
        .map_err(|cause| Error::Read { file: name.to_owned(), cause })?;
    limits.check_bytes(bytes.len() as u64, name)?;
    Ok(bytes)
}

/// How UTF-16 or UTF-32 text is laid out.
#[derive(Clone, Copy)]
struct CodeUnit {
    size: usize,
    big_endian: bool,
}

/// Tells a wide encoding by its byte-order mark, or by the zeros around an ASCII first character.
fn code_unit(bytes: &[u8]) -> Option<CodeUnit> {
    let (size, big_endian) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=127, 0, 0, 0, ..] => (4, false),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=127, ..] => (4, true),
        [0xff, 0xfe, ..] | [1..=127, 0, ..] => (2, false),
        [0xfe, 0xff, ..] | [0, 1..=127, ..] => (2, true),
        _ => return None,
    };
    Some(CodeUnit { size, big_endian })
}

/// Reads UTF-8, and each byte that is not part of it as Latin-1.
pub(crate) fn decode_narrow(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return Cow::Borrowed(text);
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
    }
    Cow::Owned(text)
}

/// The lines of a text, trimmed, each with its place.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = (Place, &str)> {
    text.lines().enumerate().map(|(index, line)| (Place::Line(index + 1), line.trim()))
}

/// A piece of input, shortened and made harmless for a message.
pub(crate) fn quoted(text: &str) -> String {
    const SHOWN: usize = 40;
    let printable = text.chars().take(SHOWN).map(|c| if c.is_control() { '?' } else { c });
    let more = if text.chars().nth(SHOWN).is_some() { "..." } else { "" };
    format!("`{}{more}`", printable.collect::<String>())
}

/// A word in binary, with as many digits as it has bits.
pub(crate) fn binary(word: &BigUint, width: usize) -> String {
    // Not `format!`, whose padding stops at 65,535.
    let digits = word.to_str_radix(2);
    "0".repeat(width.saturating_sub(digits.len())) + &digits
}

/// The safety and the justice properties that a witness names, as in `b0b2` or `b0 j1`.
pub(crate) fn properties(line: &str) -> Option<[Vec<PropertyId>; 2]> {
    let mut numbers = line.trim().split(['b', 'j']);
    numbers.next().filter(|before| before.is_empty() && !line.trim().is_empty())?;
    let mut named = [Vec::new(), Vec::new()];
    for (kind, number) in line.matches(['b', 'j']).zip(numbers) {
        named[usize::from(kind == "j")].push(PropertyId(number.trim().parse().ok()?));
    }
    Some(named)
}
