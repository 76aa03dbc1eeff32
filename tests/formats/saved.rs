//! A file means the same however it was saved.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use proveprop::{AigerStyle, Cnf, Limits, Model};

use crate::{read, replay, try_read};

const AIGER: &str = "aag 3 1 1 0 1 1\n2\n4 6 1\n7\n6 2 4\ni0 go\nb0 zähler\n";
const BTOR2: &str =
    "; a comment\n1 sort bitvec 1\n2 input 1 go\n3 state 1\n4 next 1 3 2\n5 bad 3 zähler\n";

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
        text.encode_utf16().flat_map(order).collect()
    };
    let (head, tail) = text.as_bytes().split_at(5);
    vec![
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("byte-order mark", marked.clone().into()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 with no mark", utf16(text, u16::to_le_bytes)),
        ("UTF-32", marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()),
        ("Latin-1", text.chars().map(|c| c as u8).collect()),
        ("tabs", text.replace(' ', "\t").into()),
        ("spaces around lines", text.replace('\n', " \n  ").into()),
        ("no last newline", text.trim_end().into()),
        ("blank lines around", format!("\n{text}\n\n").into()),
        ("DOS end mark", format!("{text}\x1a").into()),
        ("gzip", gzip(text.as_bytes())),
        ("gzip in two members", [gzip(head), gzip(tail)].concat()),
        ("gzip of UTF-16", gzip(&utf16(&marked, u16::to_le_bytes))),
    ]
}

fn meaning(model: &Model) -> String {
    String::from_utf8(model.to_aiger(&[], AigerStyle::Ascii).unwrap()).unwrap()
}

#[test]
fn models() {
    for text in [AIGER, BTOR2] {
        for (how, bytes) in variants(text) {
            let model = try_read(bytes).unwrap_or_else(|error| panic!("{how}: {error}"));
            assert_eq!(meaning(&model), meaning(&read(text)), "{how}");
            assert_eq!(model.property_name(0), Some("zähler"), "{how}");
        }
    }
}

#[test]
fn witnesses() {
    let aiger = "1\nb0\n1\n1\n0\n.\n";
    let btor2 = "sat\nb0\n#0\n0 0\n@0\n0 1 go@0\n@1\n0 0 go@1\n.\n";
    for (model, text) in [(AIGER, aiger), (BTOR2, btor2)] {
        for (how, bytes) in variants(text) {
            let found = replay(&read(model), bytes).unwrap_or_else(|why| panic!("{how}: {why}"));
            assert_eq!(found[0].to_string(), text, "{how}");
        }
    }
}

#[test]
fn formulas() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for (how, bytes) in variants("c zähler\np cnf 3 2\ne 3 2 0\n1 -2 0 2\n3 0\n") {
        std::fs::write(&file, bytes).unwrap();
        let mut written = Vec::new();
        Cnf::read(&file, &Limits::default()).unwrap().write(&mut written).unwrap();
        assert_eq!(written, b"p cnf 3 2\ne 2 3 0\n1 -2 0\n2 3 0\n", "{how}");
    }
}

#[test]
fn binary_aiger_keeps_bytes_that_look_like_line_ends() {
    // The gate is 28 = 15 & 5, so its two distances are the bytes CR and LF.
    let binary = b"aig 14 13 0 1 1\n28\n\r\n";
    assert!(meaning(&read(binary)).ends_with("\n28 15 5\n"));
    assert_eq!(meaning(&read(gzip(binary))), meaning(&read(binary)));
}

#[test]
fn what_follows_the_comment_mark_is_free() {
    assert_eq!(read(b"aig 1 1 0 1 0\n2\ncn\0\0\0\x04\xff\n12 34\n").property_count(), 1);
}

#[test]
fn a_semicolon_starts_a_comment_but_not_inside_a_symbol() {
    let model = read("1 sort bitvec 1;bit\n2 input 1;in\n3 bad 2 a;b ; top.sv:3\n4 bad 2 ;none\n");
    assert_eq!([model.property_name(0), model.property_name(1)], [Some("a;b"), None]);
}
