//! Nothing recurses on the depth of a model. A test's thread has a small stack.

use std::fmt::Write;

use proveprop::{AigerStyle, Verdict};

use crate::{check, read, replay};

const LENGTH: usize = 1_000_000;

#[test]
fn a_chain_of_a_million_gates_in_reverse_order() {
    let mut text = format!("aag {} 2 0 1 {LENGTH}\n2\n4\n{}\n", LENGTH + 2, 2 * LENGTH + 4);
    for gate in (3..LENGTH + 3).rev() {
        writeln!(text, "{} {} {}", 2 * gate, 2 * gate - 2, 4 - gate % 2 * 2).unwrap();
    }
    let binary = read(text).to_aiger(&[], AigerStyle::Binary).unwrap();
    assert!(binary.starts_with(b"aig 1000002 2 0 0 1000000 1\n"));
    assert_eq!(check(&read(binary)).witnesses[0].to_string(), "1\nb0\n\n11\n.\n");
}

#[test]
fn a_chain_of_a_million_nodes() {
    let mut text = "1 sort bitvec 1\n2 input 1\n3 input 1\n".to_owned();
    for id in 4..LENGTH + 4 {
        writeln!(text, "{id} and 1 {} {}", id - 1, 2 + id % 2).unwrap();
    }
    writeln!(text, "{} bad {}", LENGTH + 4, LENGTH + 3).unwrap();
    assert_eq!(check(&read(text)).witnesses[0].to_string(), "sat\nb0\n#0\n@0\n0 1\n1 1\n.\n");
}

/// A memory whose `init` writes each of its first `cells` addresses into that cell.
fn table(index_width: usize, cells: usize, wanted: usize) -> String {
    let mut text =
        format!("1 sort bitvec 1\n2 sort bitvec {index_width}\n3 sort array 2 2\n4 zero 2\n");
    text += "5 state 3\n6 init 3 5 4\n";
    let mut array = 5;
    for cell in 0..cells {
        let id = 20 + 2 * cell;
        writeln!(text, "{id} constd 2 {cell}\n{} write 3 {array} {id} {id}", id + 1).unwrap();
        array = id + 1;
    }
    text + &format!(
        "8 state 3 table\n9 init 3 8 {array}\n10 next 3 8 8\n11 input 2\n12 read 2 8 11\n\
         13 constd 2 {wanted}\n14 eq 1 12 13\n15 bad 14\n"
    )
}

#[test]
fn a_long_chain_of_writes() {
    let model = read(table(32, 100_000, 5));
    let witness = format!("sat\nb0\n@0\n0 {:032b}\n.\n", 5);
    assert_eq!(replay(&model, witness).unwrap()[0].step(), 0);
    assert_eq!(check(&read(table(12, 4000, 3999))).report.verdict, Verdict::Fails);
}

#[test]
fn a_word_wider_than_a_format_string_can_pad() {
    let model = read("1 sort bitvec 1\n2 sort bitvec 70000\n3 input 2\n4 slice 1 3 0 0\n5 bad 4\n");
    let witness = format!("sat\nb0\n#0\n@0\n0 {}1\n.\n", "0".repeat(69_999));
    assert_eq!(replay(&model, &witness).unwrap()[0].to_string(), witness);
}
