//! Witnesses of other tools are replayed, and a wrong one is told where it goes wrong.

use crate::{check, read, replay};

/// The first latch starts at 1 and the second as its copy. The third follows the first input, and
/// is the property. The second input must stay low.
const AIGER: &str = "aag 5 2 3 0 0 1 1\n2\n4\n6 6 1\n8 8 6\n10 2\n10\n5\n";

/// `count` counts from 0 while `go` must be high. It fails when it is 1 and `memory[any]` is 3.
const BTOR2: &str = "1 sort bitvec 1\n2 sort bitvec 2\n3 sort array 2 2\n4 zero 2\n5 input 1 go\n\
    6 state 2 count\n7 init 2 6 4\n8 inc 2 6\n9 next 2 6 8\n10 state 3 memory\n11 next 3 10 10\n\
    12 state 2 any\n13 read 2 10 12\n14 redand 1 13\n15 slice 1 6 0 0\n16 and 1 14 15\n\
    17 constraint 5\n18 bad 16\n";

fn assert_verdicts(model: &str, cases: &[(&str, Result<usize, &str>)]) {
    for &(witness, expected) in cases {
        match (replay(&read(model), witness), expected) {
            (Ok(found), Ok(step)) => assert_eq!(found[0].step(), step, "{witness}"),
            (Err(why), Err(cause)) => assert!(why.contains(cause), "{why:?} for\n{witness}"),
            (found, _) => panic!("{found:?} for\n{witness}"),
        }
    }
}

#[test]
fn aiger() {
    assert_verdicts(
        AIGER,
        &[
            ("1\nb0\n110\n10\n00\n.\n", Ok(1)),
            ("SAT\nc comment\n1\nb0\nxxx\n1x\nxx\n.\n", Ok(1)),
            ("0\nb0\n.\n1\nb0\n110\n00\n10\n00\n01\n.\n", Ok(2)),
            ("1\nb0\n100\n10\n00\n.\n", Err("state 1 does not have the value")),
            ("1\nb0\n110\n10\n01\n.\n", Err("constraint 0 is broken in step 1")),
            ("1\nb0\n110\n00\n10\n.\n", Err("b0 still holds in step 1")),
            ("1\nb0\n110\n10\n0\n.\n", Err("step 1 does not fit the model")),
            ("1\nb0b1\n110\n10\n00\n.\n", Err("no property b1")),
            ("1\nb0\n110\n12\n.\n", Err("witness, line 4: expected 0, 1 or x")),
            ("1\nb0\n110\n10\n00\n", Err("no closing `.`")),
            ("1\nb0\n110\n.\n", Err("empty")),
            ("0\nb0\n.\n", Err("empty")),
            ("", Err("empty")),
        ],
    );
}

#[test]
fn btor2() {
    assert_verdicts(
        BTOR2,
        &[
            ("sat\nb0\n#0\n1 [10] 11\n@0\n0 1\n#1\n2 10\n@1\n0 1\n.\n", Ok(1)),
            (
                "; all\nsat\nb0\n#0\n0 00\n1 [*] 11\n@0\n0 1\n#1\n0 01\n1 [00] 11\n@1\n0 1\n@2\n.\n",
                Ok(1),
            ),
            ("sat\nb0\n#0\n0 01\n1 11\n@0\n0 1\n.\n", Err("state 0 does not have the value")),
            ("sat\nb0\n@0\n0 1\n#1\n1 [00] 11\n@1\n0 1\n.\n", Err("gives it in step 1")),
            ("sat\nb0\n#0\n1 [00] 11\n@0\n0 1\n@1\n.\n", Err("constraint 0 is broken in step 1")),
            ("sat\nb0\n#0\n1 [10] 11\n@0\n0 1\n@1\n0 1\n.\n", Err("b0 still holds in step 1")),
            ("sat\nb0\n@0\n0 11\n.\n", Err("witness, line 4: the constant `11` does not fit")),
            ("sat\nb0\n@0\n1 1\n.\n", Err("line 4: the model has no input 1")),
            ("sat\nb0\n@0\n0 1\n0 0\n.\n", Err("line 5: input 0 is given two values")),
            ("sat\nb0\n@0\n0 1\n@2\n.\n", Err("line 5: expected `@1`")),
            ("sat\nj0\n@0\n.\n", Err("the model has no property j0")),
            ("sat\nb0\n.\n", Err("empty")),
            ("unsat\n", Err("empty")),
        ],
    );
}

#[test]
fn our_own_witnesses_replay() {
    for model in [read(AIGER), read(BTOR2)] {
        let printed = check(&model).witnesses[0].to_string();
        assert!(replay(&model, &printed).is_ok(), "{printed}");
    }
}

#[test]
fn a_witness_names_no_cell_above_those_that_it_needs() {
    // The last cell is read, but the failure does not need it.
    let model = read(
        "1 sort bitvec 1\n2 sort bitvec 3\n3 sort array 2 2\n4 state 3 memory\n5 next 3 4 4\n\
         6 one 2\n7 read 2 4 6\n8 redand 1 7\n9 ones 2\n10 read 2 4 9\n11 redor 1 10\n\
         12 or 1 11 8\n13 and 1 8 12\n14 bad 13\n",
    );
    let expected = "sat\nb0\n#0\n0 [*] 000 memory#0\n0 [001] 111 memory#0\n@0\n.\n";
    assert_eq!(check(&model).witnesses[0].to_string(), expected);
}
