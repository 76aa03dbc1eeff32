//! A report that is resumed in place loses nothing that it held, whatever the new run is asked.

use proveprop::Verdict::{Bounded, Fails, Holds, Unknown};
use serde_json::{Value, json};

use crate::harness::{Folder, HARD, Ran};

/// The counter with these properties, and `r.json` from a first run with these options.
fn checked(values: &[u8], options: &str) -> Folder {
    let folder = Folder::with_counter(values);
    folder.run(&format!("check m.aag -k --report r.json {options}"));
    folder
}

fn resume(folder: &Folder, options: &str) -> Ran {
    folder.run(&format!("check m.aag --resume r.json --report r.json {options}"))
}

fn edit(folder: &Folder, change: impl FnOnce(&mut Value)) {
    let mut report = serde_json::from_str(&folder.read("r.json")).unwrap();
    change(&mut report);
    folder.write("r.json", report.to_string());
}

fn steps_checked(folder: &Folder) -> Vec<usize> {
    folder.report("r.json").properties.iter().map(|property| property.steps_checked).collect()
}

#[test]
fn every_verdict_and_witness_outlasts_any_options() {
    let folder = checked(&[1, 7, 4, 6], "--certify");
    let first = folder.report("r.json");
    for (options, status) in [
        ("", 10),
        ("--cover", 10),
        ("--certify", 10),
        ("--certificate c.aig", 10),
        ("-k --proof p.txt", 10),
        ("--depth 3", 10),
        ("--depth 1", 0),
        ("--depth 0 --proof p.txt", 0),
        ("-k --depth 1 -e bmc --no-simplify --certificate c.aig", 0),
    ] {
        resume(&folder, options).ends(status);
        let report = folder.report("r.json");
        assert_eq!(folder.verdicts("r.json"), [Fails, Holds, Fails, Holds], "{options}");
        assert_eq!((report.verdict, &report.witnesses), (Fails, &first.witnesses), "{options}");
        for (now, then) in report.properties.iter().zip(&first.properties) {
            assert_eq!((now.certified, now.step), (then.certified, then.step), "{options}");
            assert!(now.steps_checked >= then.steps_checked, "{options}");
        }
    }
}

#[test]
fn a_stored_failure_does_not_hide_the_verdicts_after_it_from_a_new_report() {
    let folder = checked(&[1, 7, 4], "");
    folder.run("check m.aag --resume r.json --report new.json").ends(10);
    assert_eq!(folder.verdicts("new.json"), [Fails, Holds, Fails]);
}

#[test]
fn a_smaller_depth_gets_its_own_answer() {
    let folder = checked(&[4], "");
    resume(&folder, "--depth 3").ends(0).prints("2\nb0\n.\n").says("beyond the depth");
    assert_eq!(folder.verdicts("r.json"), [Fails]);
    folder.run("check m.aag --depth 3 --resume r.json --report new.json").ends(0);
    assert_eq!(folder.verdicts("new.json"), [Bounded]);
}

#[test]
fn safe_steps_outlast_a_smaller_depth_and_a_run_that_ends_early() {
    let folder = checked(&[1, 5], "--depth 5 -e bmc --no-simplify");
    resume(&folder, "--depth 2").ends(10);
    assert_eq!((folder.verdicts("r.json")[1], steps_checked(&folder)[1]), (Bounded, 5));
    resume(&folder, "").ends(10);
    assert_eq!((folder.verdicts("r.json")[1], steps_checked(&folder)[1]), (Unknown, 5));
    resume(&folder, "--property 0").ends(10);
    assert_eq!(steps_checked(&folder)[1], 5);
    resume(&folder, "--depth 5").ends(10);
    assert_eq!(folder.verdicts("r.json"), [Fails, Bounded]);
}

#[test]
fn a_proof_outlasts_a_run_that_is_killed_while_doing_it_again() {
    let folder = Folder::with("m.aag", HARD);
    folder.run("check m.aag -p prime --depth 0 --report r.json").ends(0);
    edit(&folder, |report| report["properties"][0]["verdict"] = json!("holds"));
    let options = "-k -e sim --certify --timeout 100";
    let mut child = folder.start(&format!("check m.aag --resume r.json --report r.json {options}"));
    folder.await_verdicts("r.json", 3);
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(folder.verdicts("r.json"), [Holds, Fails, Holds]);
}

#[test]
fn a_witness_that_also_fails_in_a_skipped_step_is_taken_over() {
    // The property fails in every step.
    for model in ["aag 0 0 0 0 0 1\n1\n", "1 sort bitvec 1\n2 one 1\n3 bad 2\n"] {
        let folder = Folder::with("m.aag", model);
        folder.run("check m.aag --skip 2 --report r.json").ends(10);
        resume(&folder, "--skip 2").ends(10).says("fails at step 2").says("earlier report");
    }
}

#[test]
fn a_replayed_failure_corrects_a_report_that_is_wrong() {
    let folder = checked(&[4], "--depth 2");
    edit(&folder, |report| report["properties"][0]["steps_checked"] = json!(9));
    resume(&folder, "").ends(10).says("the earlier report is wrong");
    assert_eq!((folder.verdicts("r.json"), steps_checked(&folder)), (vec![Fails], vec![0]));
}

#[test]
fn no_other_file_may_replace_the_report() {
    let folder = checked(&[1, 7], "");
    let text = folder.read("r.json");
    for option in ["witness", "vcd", "certificate", "proof", "events"] {
        let ran = folder.run(&format!("check m.aag -k --resume r.json --{option} r.json"));
        ran.ends(2).says("two things");
    }
    assert_eq!(folder.read("r.json"), text);
}

#[test]
fn a_proof_without_its_base_case_is_not_believed() {
    let folder = checked(&[4], "-e bmc --no-simplify --depth 2");
    edit(&folder, |report| {
        let claim = &mut report["properties"][0];
        (claim["verdict"], claim["statistics"]) = (json!("holds"), json!({"induction-steps": 8}));
    });
    resume(&folder, "").ends(10);
    assert_eq!(folder.verdicts("r.json"), [Fails]);
}

#[test]
fn under_certify_only_a_certified_bounded_pass_is_resumed() {
    let bounded = "-e bmc --no-simplify --depth 3";
    let folder = checked(&[4], bounded);
    for is_resumed in [false, true] {
        resume(&folder, &format!("{bounded} --certify")).ends(0);
        let own = &folder.report("r.json").properties[0];
        assert_eq!((own.verdict, own.certified, own.resumed), (Bounded, true, is_resumed));
    }
}
