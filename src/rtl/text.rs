//! Names as text. To Yosys a name is bytes, which need not be UTF-8, as in a Latin-1 source.
//!
//! Different bytes must stay different names, or two wires would become one. So a byte that is no
//! UTF-8 stands as a character for private use, and such a character stands as its own bytes do.

use std::ops::RangeInclusive;

const STAND_INS: RangeInclusive<char> = '\u{ef80}'..='\u{efff}';
const OFFSET: u32 = 0xef00;

pub(crate) fn from_bytes(bytes: &[u8]) -> String {
    let stand_in = |byte: u8| char::from_u32(OFFSET + u32::from(byte));
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match STAND_INS.contains(&character) {
                true => text.extend(character.to_string().bytes().filter_map(stand_in)),
                false => text.push(character),
            }
        }
        text.extend(chunk.invalid().iter().copied().filter_map(stand_in));
    }
    text
}

fn byte_of(character: char) -> Option<u8> {
    STAND_INS.contains(&character).then(|| (u32::from(character) - OFFSET) as u8)
}

/// For a file in which other tools look names up.
pub(crate) fn to_bytes(text: &str) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    for character in text.chars() {
        match byte_of(character) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    bytes
}

/// For people, with each byte that is no UTF-8 as in Latin-1.
pub(super) fn legible(text: &str) -> String {
    text.chars().map(|character| byte_of(character).map_or(character, char::from)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_bytes_come_back() {
        let mut rng = fastrand::Rng::with_seed(0);
        let pieces: [&[u8]; 6] =
            [b"a", b"\xe4", b"\xf6", "ä".as_bytes(), "\u{efe4}".as_bytes(), b"\xee\xbf"];
        for _ in 0..500 {
            let bytes = Vec::from_iter((0..6).flat_map(|_| rng.choice(pieces).unwrap()).copied());
            assert_eq!(to_bytes(&from_bytes(&bytes)), bytes);
        }
        assert_eq!(legible(&from_bytes(b"z\xe4hlen")), "zählen");
    }
}
