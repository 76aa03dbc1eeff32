//! Why a check ends as it does, and the short forms that people type.

use proveprop::Verdict;

use crate::harness::Folder;

/// `n` counts when `go` is high. Both assertions hold, the first because `n` is never 12.
const WRAPS: &str = "\
1 sort bitvec 1\n2 sort bitvec 4\n3 input 1 go\n4 input 1 other\n5 state 2 n\n6 zero 2\n7 init 2 5 6
8 constd 2 9\n9 eq 1 5 8\n10 inc 2 5\n11 ite 2 9 6 10\n12 ite 2 3 11 5\n13 next 2 5 12
14 constd 2 12\n15 eq 1 5 14\n16 not 1 4\n17 and 1 15 16\n18 bad 17 overflow
19 ulte 1 5 8\n20 not 1 19\n21 and 1 3 20\n22 bad 21 in_range\n";

/// With these three it has no step 3.
const CONFLICT: &str = "\
30 constraint 3 always_go\n31 constraint 4 harmless\n32 constd 2 3\n33 ult 1 5 32
34 constraint 33 stays_small\n";

/// `far` fails after 2^64 steps. It would fail at once if `z` were ever high, or `a` and `b` apart.
const STUCK: &str = "\
1 sort bitvec 1\n2 sort bitvec 64\n3 input 1 go\n4 state 2 n\n5 zero 2\n6 init 2 4 5\n7 uext 2 3 63
8 add 2 4 7\n9 next 2 4 8\n10 zero 1\n11 state 1 a\n12 init 1 11 10\n13 xor 1 11 3\n14 next 1 11 13
15 state 1 b\n16 init 1 15 10\n17 xor 1 15 3\n18 next 1 15 17\n19 xor 1 11 15\n20 state 1 z
21 init 1 20 10\n22 and 1 19 3\n23 or 1 20 22\n24 next 1 20 23\n25 redand 1 4\n26 or 1 25 20
27 bad 26 far\n";

#[test]
fn only_the_constraints_that_conflict_are_named() {
    let folder = Folder::with("m.btor2", format!("{WRAPS}{CONFLICT}"));
    let ran = folder.run("check m.btor2 --depth 9 --report r.yaml");
    ran.says("conflict in step 3 are c0 (always_go), c2 (stays_small)\n");
    assert_eq!(folder.report("r.yaml").conflict.unwrap().constraints.len(), 2);
}

#[test]
fn presat_is_an_error_only_within_the_depth() {
    let folder = Folder::with("m.btor2", format!("{WRAPS}{CONFLICT}"));
    folder.run("check m.btor2 --presat --depth 4").ends(1).says("no trace that includes step 3");
    assert!([0, 20].contains(&folder.run("check m.btor2 --presat --depth 3").status));
}

#[test]
fn an_assertion_that_is_never_enabled_is_named() {
    let folder = Folder::with("m.btor2", WRAPS);
    folder
        .run("check m.btor2 --never-enabled --report r.json")
        .ends(20)
        .says("(overflow) is never");
    let found = Vec::from_iter(folder.report("r.json").properties.iter().map(|p| p.never_enabled));
    assert_eq!(found, [Some(Verdict::Holds), None]);
}

#[test]
fn a_proof_names_what_it_can_do_without() {
    let more = "30 state 1 idle\n31 next 1 30 3\n32 or 1 30 4\n33 constraint 32 spare\n";
    let folder = Folder::with("m.btor2", format!("{WRAPS}{more}"));
    let ran = folder.run("check m.btor2 --unneeded").ends(20);
    ran.says("unneeded constraints: c0 (spare)\n").says("unneeded registers: l1 (idle)\n");
}

#[test]
fn the_trace_of_induction_respects_the_invariants() {
    let folder = Folder::with("m.btor2", STUCK);
    let line =
        "check m.btor2 --induction-depth 3 --induction-only --induction-trace t.vcd --timeout 60";
    let ran = folder.run(&format!("{line} --events - --report r.yaml")).ends(30);
    let event = ran.out.lines().find(|line| line.contains("\"induction\"")).unwrap();
    let value = |name: &str| event.split(&format!(" {name}#0")).next().unwrap().rsplit(' ').next();
    assert_eq!((value("a"), value("z")), (value("b"), Some("0")), "{event}");
    assert!(value("n").unwrap().starts_with(&"1".repeat(60)), "{event}");
    assert_eq!(folder.report("r.yaml").breaks_induction, Some(0));
    // One step leads to the failure, and the three before it are cut.
    assert!(folder.read("t.vcd").contains("#20") && !folder.read("t.vcd").contains("#30"));
    folder.run(&format!("{line} --workers kind")).ends(30);
    folder.run(&format!("{line} --engine ic3")).ends(2).says("needs the worker `kind`");
}

#[test]
fn inputs_that_do_not_matter_stay_still() {
    let model = format!("{WRAPS}30 constd 2 5\n31 eq 1 5 30\n32 bad 31 five\n");
    let folder = Folder::with("m.btor2", model);
    let line = "check m.btor2 -e sim -p five --still-inputs --report r.yaml --vcd {name}.vcd";
    let ran = folder.run(line).ends(10);
    assert_eq!(folder.report("r.yaml").properties[0].inputs_that_matter, Some(vec![0]));
    assert!(!ran.out.contains("1 1 other"), "{}", ran.out);
    assert!(folder.read("2-five.vcd").contains("inputs_that_matter"));
}

#[test]
fn short_forms() {
    let folder = Folder::with_counter(&[7, 6, 3]);
    folder.run("m.aag -p 0,1 --timeout 5m -e PDR").ends(20).says("2 proved");
    folder.run("-e IC3 m.aag").ends(10);
    folder.run("m.aag --timeout 5x").ends(2).says("such as 5m");
    folder.run("m.aag --depth 0 --no-simplify -p 2").ends(0).says("no step is checked");
    folder.run("missing.sby").ends(1).says("missing.sby: cannot read");
    folder.run("chekc").ends(2).says("'check'");
}

#[test]
fn the_competitions_calling_convention() {
    for (values, status, word, file) in [(3, 10, "sat\n", "s"), (7, 20, "unsat\n", "u")] {
        let folder = Folder::with_counter(&[values]);
        folder.run("hwmcc m.aag s u --jobs 1").ends(status).prints(word);
        assert_eq!(folder.files(), ["m.aag", file]);
        folder.run(&format!("verify m.aag {file}")).ends(0);
    }
}
