//! Justice properties, from the command line and the library.

use proveprop::{AigerStyle, Bit, Builder, Cancel, Model, Options, Verdict};

use crate::harness::Folder;

/// A token that moves between two places when `go` is true. It is said to come to the second in the
/// end, and to come to both at once. Its one safety property holds.
fn token(is_fair: bool) -> Model {
    let mut builder = Builder::new("token");
    let (go, place) = (builder.input("go"), builder.latch("place", Some(Bit::FALSE)));
    let next = builder.xor(place, go);
    builder.set_next(place, next);
    builder.assert("harmless", Bit::TRUE);
    builder.assert_eventually("arrives", Bit::TRUE, place);
    builder.assert_eventually("splits", place, Bit::FALSE);
    if is_fair {
        builder.assume_fair(go);
    }
    builder.finish().unwrap()
}

/// The same as a file, with only justice properties: it stays at 0 for ever, and it is at 1 again
/// and again.
const TOKEN: &str = "\
1 sort bitvec 1\n2 input 1 go\n3 state 1 place\n4 zero 1\n5 init 1 3 4\n6 xor 1 3 2\n7 next 1 3 6
8 and 1 3 -3\n9 justice 2 3 8 never\n10 justice 1 3 often\n11 fair 2\n";

#[test]
fn fairness_decides_whether_the_token_arrives() {
    let mut options = Options::default();
    options.keep_going = true;
    for (is_fair, arrives) in [(false, Verdict::Fails), (true, Verdict::Holds)] {
        let model = token(is_fair).live();
        let outcome = proveprop::check(&model, &options, &Cancel::new(), |_| {}).unwrap();
        let verdicts = Vec::from_iter(outcome.report.properties.iter().map(|own| own.verdict));
        assert_eq!(verdicts, [arrives, Verdict::Fails]);
        assert!(outcome.witnesses.iter().all(|lasso| lasso.loop_start().is_some()));
    }
}

#[test]
fn a_model_of_both_kinds_needs_the_flag() {
    let model = token(true).live().to_aiger(&[], AigerStyle::Ascii).unwrap();
    let folder = Folder::with("m.aag", model);
    folder.run("check m.aag -p j0").ends(20).prints("0\nj0\n.\n");
    folder.write("both.btor2", format!("{TOKEN}12 bad 8\n"));
    folder.run("check both.btor2").ends(20).says("there are 2, for --live");
    folder.run("check both.btor2 --live").ends(10).says("property j1 (often) fails in a loop");
}

#[test]
fn a_lasso_is_verified_and_drawn() {
    let folder = Folder::with("m.btor2", TOKEN);
    folder.run("check m.btor2 -k --witness w --vcd t.vcd --report r.yaml").ends(10);
    folder.run("verify m.btor2 w").ends(0);
    assert!(folder.read("t.vcd").contains(" loop "));
    let report = folder.report("r.yaml");
    assert!(report.live && report.properties[1].loop_start.is_some());
    assert_eq!(folder.verdicts("r.yaml"), [Verdict::Holds, Verdict::Fails]);
    folder.run("check m.btor2 -k --resume r.yaml").ends(10).says("from the earlier report");

    // The first does not come back, and the second is not fair.
    for frames in ["@0\n0 1\n", "@0\n0 1\n@1\n0 0\n"] {
        folder.write("w", format!("sat\nj1\n{frames}.\n"));
        folder.run("verify m.btor2 w").ends(1);
    }
}

#[test]
fn shards_are_merged_but_not_with_a_report_on_safety() {
    let folder = Folder::with("m.btor2", format!("{TOKEN}12 bad 8\n"));
    folder.shell("for i in 1 2; do $P check m.btor2 --live -k --shard $i/2 --report $i.yaml; done");
    folder.run("merge 1.yaml 2.yaml --report all.yaml").ends(10);
    assert_eq!(folder.verdicts("all.yaml"), [Verdict::Holds, Verdict::Fails]);
    folder.run("check m.btor2 --resume all.yaml").says("justice properties");
}

#[test]
fn a_certificate_fits_only_a_model_that_holds() {
    let file = |is_fair| token(is_fair).live().to_aiger(&[0], AigerStyle::Ascii).unwrap();
    let folder = Folder::with("fair.aag", file(true));
    folder.write("unfair.aag", file(false));
    for worker in ["k-liveness", "rlive"] {
        folder.run(&format!("check fair.aag --workers {worker} --certificate c.aag")).ends(20);
        folder.run("verify fair.aag c.aag").ends(0);
        folder.run("verify unfair.aag c.aag").ends(1);
    }
}

#[test]
fn a_property_with_no_signals_has_no_certificate() {
    let folder = Folder::with("m.aag", "aag 2 0 2 0 0 0 1 1 0\n2 1 0\n4 2 0\n5\n0\n");
    folder.run("check m.aag --certificate c.aag").ends(20).says("has no signal");
    assert_eq!(folder.files(), ["m.aag"]);
}

#[test]
fn a_pass_with_no_fair_run_is_called_vacuous() {
    let folder = Folder::with("m.btor2", format!("{TOKEN}12 constraint -2\n"));
    folder.run("check m.btor2 --report r.yaml").ends(20).says("vacuously safe");
    assert!(folder.report("r.yaml").no_fair_run);
}

#[test]
fn options_that_count_steps_to_a_failure_are_refused() {
    let folder = Folder::with("m.btor2", TOKEN);
    folder.run("check m.btor2 --cover").says("cannot be cover goals");
    folder.run("check m.btor2 --skip 2").says("no steps can be skipped");
}
