//! Lemmas about words, and what people are told of them.

use proveprop::Verdict;

use crate::harness::Folder;

/// Two pointers and the level between them, of 24 bits. Equal pointers must mean level 0.
const QUEUE: &str = "\
1 sort bitvec 1\n2 sort bitvec 24\n3 input 1 push\n4 input 1 pop\n5 zero 2\n6 uext 2 3 23\n7 uext 2 4 23
8 state 2 head\n9 init 2 8 5\n10 add 2 8 6\n11 next 2 8 10\n12 state 2 tail\n13 init 2 12 5\n14 add 2 12 7
15 next 2 12 14\n16 state 2 level\n17 init 2 16 5\n18 add 2 16 6\n19 sub 2 18 7\n20 next 2 16 19
21 eq 1 8 12\n22 redor 1 16\n23 and 1 21 22\n24 bad 23 empty\n";

/// A register that never takes one value.
const GAP: &str = "\
1 sort bitvec 1\n2 sort bitvec 32\n3 input 2 in\n4 state 2 out\n5 zero 2\n6 init 2 4 5\n7 consth 2 3c5a91e7
8 eq 1 3 7\n9 ite 2 8 4 3\n10 next 2 4 9\n11 output 4\n";

#[test]
fn a_sum_is_guessed_certified_and_written_in_words() {
    let folder = Folder::with("m.btor2", QUEUE);
    folder.run("m.btor2 --workers lemmas --certify --helpers h.sv --proof p.txt --certificate c.aig --report r.yaml").ends(20);
    assert_eq!(folder.report("r.yaml").properties[0].worker.as_deref(), Some("lemmas"));
    let helpers = folder.read("h.sv");
    let [line] = Vec::from_iter(helpers.lines().filter(|own| own.contains("assert")))[..] else {
        panic!("{helpers}")
    };
    assert!(["head", "tail", "level", "=="].iter().all(|word| line.contains(word)), "{line}");
    assert!(
        folder.read("p.txt").contains(line.trim_start_matches("always @* ")),
        "{}",
        folder.read("p.txt")
    );
    folder.run("verify m.btor2 c.aig").ends(0);
}

#[test]
fn a_lemma_that_is_almost_true_proves_nothing() {
    let slips = "30 consth 2 abcdef\n31 eq 1 8 30\n32 ite 2 31 16 19\n33 next 2 16 32\n";
    let folder = Folder::with("m.btor2", QUEUE.replace("20 next 2 16 19\n", "") + slips);
    folder.run("m.btor2 --workers lemmas --timeout 60 --report r.yaml").ends(30);
    assert_eq!(folder.verdicts("r.yaml"), [Verdict::Unknown]);
}

#[test]
fn a_value_that_never_comes_is_discovered() {
    let folder = Folder::with("m.btor2", GAP);
    folder.run("m.btor2 --discover --report r.json").says("out != 32'h3c5a91e7");
    assert_eq!(folder.report("r.json").facts, ["out != 32'h3c5a91e7"]);
    folder.run("m.btor2 --discover-about nothing").ends(2).says("no signal named `nothing`");
}
