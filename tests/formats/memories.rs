//! Memories with 32 address bits and wide multipliers are decided without being expanded.

use proveprop::Verdict;

use crate::{check, read, replay};

/// A memory of bytes that starts as zeros, with one write port. Node 13 reads it at input 9.
const MEMORY: &str = "1 sort bitvec 1\n2 sort bitvec 8\n3 sort bitvec 32\n4 sort array 3 2\n\
    5 zero 2\n6 state 4 memory\n7 init 4 6 5\n8 input 3 write_at\n9 input 3 read_at\n\
    10 input 2 data\n11 input 1 write\n12 input 1 load\n13 read 2 6 9\n14 constd 2 127\n\
    15 and 2 10 14\n16 write 4 6 8 15\n17 ite 4 11 16 6\n18 next 4 6 17\n";

fn verdict(lines: &str) -> Verdict {
    let model = read(format!("{MEMORY}{lines}"));
    let outcome = check(&model);
    for witness in &outcome.witnesses {
        replay(&model, witness.to_string()).unwrap();
    }
    outcome.report.verdict
}

#[test]
fn a_fact_about_every_cell() {
    assert_eq!(verdict("20 ugt 1 13 14\n21 bad 20\n"), Verdict::Holds);
    assert_eq!(verdict("20 ugte 1 13 14\n21 bad 20\n"), Verdict::Fails);
}

#[test]
fn a_read_that_is_held_for_any_number_of_steps() {
    let held = "20 state 2 held\n21 init 2 20 5\n22 ite 2 12 13 20\n23 next 2 20 22\n";
    assert_eq!(verdict(&format!("{held}24 ugt 1 20 14\n25 bad 24\n")), Verdict::Holds);
    assert_eq!(verdict(&format!("{held}24 ugte 1 20 14\n25 bad 24\n")), Verdict::Fails);
}

#[test]
fn a_shadow_of_one_cell() {
    let shadow = |enable| {
        format!(
            "20 state 3 watched\n21 next 3 20 20\n22 state 2 shadow\n23 init 2 22 5\n\
             24 eq 1 8 20\n25 and 1 24 {enable}\n26 ite 2 25 15 22\n27 next 2 22 26\n\
             28 read 2 6 20\n29 neq 1 28 22\n30 bad 29\n"
        )
    };
    assert_eq!(verdict(&shadow(11)), Verdict::Holds);
    assert_eq!(verdict(&shadow(12)), Verdict::Fails);
}

#[test]
fn two_memories_that_stay_equal() {
    let twin = |data| {
        format!(
            "20 state 4 twin\n21 init 4 20 5\n22 write 4 20 8 {data}\n23 ite 4 11 22 20\n\
             24 next 4 20 23\n25 neq 1 6 20\n26 bad 25\n"
        )
    };
    assert_eq!(verdict(&twin(15)), Verdict::Holds);
    assert_eq!(verdict(&twin(10)), Verdict::Fails);
}

#[test]
fn products_of_equal_registers_are_equal() {
    let model = read(
        "1 sort bitvec 1\n2 sort bitvec 64\n3 input 2\n4 input 2\n5 zero 2\n\
         6 state 2\n7 init 2 6 5\n8 next 2 6 3\n9 state 2\n10 init 2 9 5\n11 next 2 9 4\n\
         12 mul 2 3 4\n13 state 2\n14 init 2 13 5\n15 next 2 13 12\n\
         16 mul 2 9 6\n17 neq 1 13 16\n18 bad 17\n",
    );
    assert_eq!(check(&model).report.verdict, Verdict::Holds);
}
