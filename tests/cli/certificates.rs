//! Certificates, readable proofs and `verify`.

use proveprop::AigerStyle;

use crate::harness::{Folder, HARD, counter};

/// Two latches that swap their values. They start as 0, and the first must stay 0.
const SWAP: &str = "aag 2 0 2 0 0 1\n2 4\n4 2\n2\n";
/// The same with the property that both are 0, which is inductive.
const SWAP_CERTIFICATE: &str = "aag 3 0 2 0 1 1\n2 4\n4 2\n7\n6 3 5\n";

fn verify(model: &str, evidence: &str) -> crate::harness::Ran {
    let folder = Folder::with("model", model);
    folder.write("evidence", evidence);
    folder.run("verify model evidence")
}

#[test]
fn every_engine_that_proves_has_a_certificate() {
    let folder = Folder::with_counter(&[7, 6]);
    folder.write("failing.aag", counter(&[7, 5]).to_aiger(&[], AigerStyle::Ascii).unwrap());
    for engine in ["auto", "proveprop", "proveprop-star", "ic3", "kind"] {
        for (file, more) in [("c.aag", "--no-simplify"), ("c.aig", "--certify")] {
            folder
                .run(&format!("check m.aag -e {engine} --certificate {file} {more}"))
                .ends(20)
                .says("certified");
            folder.run(&format!("verify m.aag {file}")).ends(0);
            folder.run(&format!("verify failing.aag {file}")).ends(1).says("Safety");
            std::fs::remove_file(folder.path(file)).unwrap();
        }
    }
}

#[test]
fn a_certificate_of_some_properties_is_valid_for_those_alone() {
    let folder = Folder::with_counter(&[2, 7]);
    folder.run("check m.aag --keep-going --certificate c.aig").ends(10);
    folder.run("verify m.aag c.aig").ends(1).says("property b0");
    folder.run("verify m.aag c.aig --property not_7").ends(0);
    folder.run("export m.aag part.aig --property not_7").ends(0);
    folder.run("verify part.aig c.aig").ends(0);
}

#[test]
fn a_certificate_answers_each_fairness_constraint_with_one_that_is_always_met() {
    let folder = Folder::with("m.aag", "aag 2 1 1 0 0 1 0 0 2\n2\n4 4\n4\n2\n3\n");
    assert!(!folder.run("check m.aag --certificate c.aag").ends(20).err.contains("warning"));
    let text = folder.read("c.aag");
    assert!(text.starts_with("aag 2 1 1 0 0 1 0 0 2\n2\n4 4\n4\n1\n1\nc\n"), "{text}");
    folder.run("verify m.aag c.aag").ends(0);
}

#[test]
fn a_certificate_beside_justice_properties_is_said_to_be_about_the_export() {
    let folder = Folder::with("m.aag", "aag 2 1 1 0 0 1 0 1\n2\n4 4\n4\n1\n2\n");
    folder.run("check m.aag --certificate c.aig").ends(20).says("`proveprop export`");
    folder.run("export m.aag safety.aag").ends(0);
    assert_eq!(folder.read("safety.aag"), "aag 2 1 1 0 0 1\n2\n4 4\n4\n");
    folder.run("verify safety.aag c.aig").ends(0);
    folder.run("verify m.aag c.aig").ends(0);
}

#[test]
fn a_certificate_of_btor2_is_about_its_export() {
    let folder = Folder::with("m.btor2", HARD);
    folder.run("check m.btor2 -p stays_low --certificate c.aig").ends(20);
    folder.run("verify m.btor2 c.aig -p stays_low").ends(0);
    folder.run("export m.btor2 m.aig -p stays_low").ends(0);
    folder.run("verify m.aig c.aig").ends(0);
}

#[test]
fn a_btor2_certificate_shares_inputs_and_states_by_position() {
    // Two words that swap their values, beside an input that only the certificate reads.
    let design = "1 sort bitvec 1\n2 sort bitvec 4\n3 input 2\n4 zero 2\n5 state 2\n6 state 2\n\
                  7 init 2 5 4\n8 init 2 6 4\n9 next 2 5 6\n10 next 2 6 5\n11 redor 1 5\n";
    let model = format!("{design}12 bad 11\n");
    let more = "12 redor 1 6\n13 bad 11\n14 bad 12\n15 state 2\n16 next 2 15 3\n";
    let certificate = format!("{design}{more}");
    verify(&model, &certificate).ends(0);
    verify(&model, &model).ends(1).says("Inductive");
    verify(&model.replace("next 2 6 5", "next 2 6 3"), &certificate).ends(1).says("Transition");
    verify(SWAP, &certificate).ends(1).says("BTOR2");
}

#[test]
fn a_model_without_a_certificate_says_why() {
    // A memory of 2^32 bits, into which only zeros are written.
    let text = "1 sort bitvec 1\n2 sort bitvec 32\n3 sort array 2 1\n4 zero 1\n5 state 3\n\
                6 init 3 5 4\n7 input 2\n8 write 3 5 7 4\n9 next 3 5 8\n10 input 2\n\
                11 read 1 5 10\n12 bad 11\n";
    let folder = Folder::with("m.btor2", text);
    folder.run("check m.btor2 --certificate c.aig").ends(20).says("no certificate was written");
    folder.run("export m.btor2 m.aig").ends(1).says("no AIGER form");
    assert_eq!(folder.files(), ["m.btor2"]);
}

#[test]
fn a_readable_proof_has_the_names_of_the_design() {
    let folder = Folder::with_counter(&[7]);
    folder.run("check m.aag -e ic3 --no-simplify --proof ic3.txt").ends(20);
    let text = folder.read("ic3.txt");
    assert!(text.contains("Property b0 (not_7) holds") && text.contains("!count[2]"), "{text}");
    folder.run("check m.aag -e proveprop --no-simplify --proof diameter.txt").ends(20);
    assert!(folder.read("diameter.txt").contains("diameter"));
}

#[test]
fn each_check_of_a_certificate_can_fail() {
    verify(SWAP, SWAP_CERTIFICATE).ends(0);
    // Without the lemma on the second latch.
    verify(SWAP, SWAP).ends(1).says("Inductive");
    verify(SWAP, "aag 2 0 2 0 0 1\n2 4\n4 2\n0\n").ends(1).says("Safety");
    verify("aag 2 0 2 0 0 1\n2 4\n4 2 1\n2\n", SWAP_CERTIFICATE).ends(1).says("Reset");
    verify("aag 2 0 2 0 0 1\n2 4\n4 3\n2\n", SWAP_CERTIFICATE).ends(1).says("Transition");
    verify(SWAP, "aag 2 0 2 0 0 1\n2 4\n4 2\n1\n").ends(1).says("Base");
}

#[test]
fn a_certificate_cannot_hide_a_trace() {
    // The latch copies the input, and fails at step 1.
    let model = "aag 2 1 1 0 0 1\n2\n4 2\n4\n";
    let constrained = "aag 2 1 1 0 0 1 1\n2\n4 2\n4\n3\n";
    let constrained_later = "aag 2 1 1 0 0 1 1\n2\n4 2\n4\n5\n";
    let no_initial_state = "aag 3 1 2 0 0 1\n2\n4 2\n6 6 7\n1\n";
    let input_mapped_to_zero = "aag 1 0 1 0 0 1\n2 0\n2\nc\nMAPPING 2\n0 2\n2 4\n";
    let input_mapped_to_latch = "aag 1 0 1 0 0 1\n2 2\n2\nc\nMAPPING 2\n2 4\n2 2\n";
    verify(model, constrained).ends(1).says("Reset");
    verify(model, constrained_later).ends(1).says("Transition");
    verify(model, no_initial_state).ends(1).says("cycle");
    verify(model, input_mapped_to_zero).ends(1).says("Reset");
    verify(model, input_mapped_to_latch).ends(1).says("Reset");
}

#[test]
fn mappings_are_read_from_symbols_and_comments() {
    // A latch of its own comes first, so that pairing by position is wrong.
    let shifted = "aag 4 0 3 0 1 1\n2 1 1\n4 6\n6 4\n9\n8 5 7\n";
    verify(SWAP, shifted).ends(1);
    verify(SWAP, &format!("{shifted}l1 = 2\nl2 = 4\n")).ends(0);
    verify(SWAP, &format!("{shifted}c\nMAPPING 2\n4 2\n6 4\n")).ends(0);
    verify(SWAP, &format!("{shifted}c\nMAPPING 2\n4 2\n")).ends(1).says("MAPPING");
    verify(SWAP, &format!("{shifted}l1 = 200\n")).ends(1).says("literal 200");
    // The model's second latch is a gate of the certificate.
    let gates = "aag 6 0 2 0 4 1\n2 4\n4 2\n13\n6 4 2\n8 4 3\n10 7 9\n12 3 5\n";
    verify(SWAP, &format!("{gates}c\nMAPPING 2\n2 2\n11 4\n")).ends(0);
}

#[test]
fn a_witness_is_replayed() {
    let model = String::from_utf8(counter(&[2]).to_aiger(&[], AigerStyle::Ascii).unwrap()).unwrap();
    let valid = verify(&model, "1\nb0\n000\n1\n1\nx\n.\n").ends(0);
    valid.prints("valid witness: property b0 fails at step 2\n");
    verify(&model, "1\nb0\n000\n1\n0\n0\n.\n").ends(1).says("still holds in step 2");
    verify(&model, "1\nb0\n010\n0\n.\n").ends(1).says("step 0");
    for nothing in ["", "1\nb0\n000\n.\n", "0\nb0\n.\n", "2\nb0\n.\n"] {
        verify(&model, nothing).ends(1).prints("");
    }
}
