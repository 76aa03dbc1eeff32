//! What a cache gives back, and what it must not.

use proveprop::Verdict;

use crate::harness::Folder;

/// `n` wraps after `last`. The properties say that it is never 12, and never 5.
fn wraps(last: u8, more: &str) -> String {
    format!(
        "1 sort bitvec 1\n2 sort bitvec 4\n3 input 1 go\n5 state 2 n\n6 zero 2\n7 init 2 5 6
8 constd 2 {last}\n9 eq 1 5 8\n10 inc 2 5\n11 ite 2 9 6 10\n12 ite 2 3 11 5\n13 next 2 5 12\n{more}
24 constd 2 12\n25 eq 1 5 24\n26 bad 25 twelve\n27 constd 2 5\n28 eq 1 5 27\n29 bad 28 five\n"
    )
}

/// The verdicts of a check, each with whether it is from the cache.
fn check(folder: &Folder, model: &str, options: &str) -> Vec<(Verdict, bool)> {
    folder.write("m.btor2", model);
    let ran = folder.run(&format!("m.btor2 -k --cache c --report r.json {options}"));
    assert!([0, 10, 20].contains(&ran.status), "{ran:?}");
    let found = Vec::from_iter(
        folder.report("r.json").properties.iter().map(|own| (own.verdict, own.cached)),
    );
    assert_eq!(
        ran.err.matches("(from the cache)").count(),
        found.iter().filter(|own| own.1).count(),
        "{ran:?}"
    );
    found
}

const COLD: [(Verdict, bool); 2] = [(Verdict::Holds, false), (Verdict::Fails, false)];
const WARM: [(Verdict, bool); 2] = [(Verdict::Holds, true), (Verdict::Fails, true)];

fn warm() -> Folder {
    let folder = Folder::with("m.btor2", "");
    assert_eq!(check(&folder, &wraps(9, ""), ""), COLD);
    folder
}

#[test]
fn a_cone_is_found_whatever_moves_around_it() {
    let moved =
        wraps(9, "14 input 2 other\n15 eq 1 14 8\n16 not 1 15\n17 and 1 15 16\n18 bad 17 new")
            .replace(" n\n", " count\n");
    let found = check(&warm(), &moved, "");
    assert_eq!((found[0], &found[1..]), ((Verdict::Holds, false), &WARM[..]));
}

#[test]
fn an_edit_in_the_cone_or_a_new_constraint_is_checked_again() {
    let folder = warm();
    assert_eq!(check(&folder, &wraps(13, ""), "")[0], (Verdict::Fails, false));
    assert_eq!(check(&folder, &wraps(4, ""), "")[1], (Verdict::Holds, false));
    assert_eq!(check(&folder, &wraps(9, "14 constraint -3"), "")[1], (Verdict::Holds, false));
}

#[test]
fn a_bounded_pass_is_no_proof_and_a_late_failure_is_not_within_the_depth() {
    let folder = warm();
    assert_eq!(check(&folder, &wraps(9, ""), "--depth 3")[1].0, Verdict::Bounded);
    assert_eq!(check(&folder, &wraps(13, ""), "--depth 8 -e bmc")[0].0, Verdict::Bounded);
    assert_eq!(check(&folder, &wraps(13, ""), "")[0].0, Verdict::Fails);
}

#[test]
fn a_proof_that_was_not_certified_is_done_again() {
    assert_eq!(check(&warm(), &wraps(9, ""), "--certify")[0], COLD[0]);
}

#[test]
fn a_damaged_or_foreign_entry_is_a_miss() {
    let swap = "set -- $(find c -path '*cones/*'); mv $1 t; mv $2 $1; mv t $2; rm -r c/*/hints";
    let each = |command: &str| format!("find c -type f -exec {command} {{}} +");
    for damage in [
        each("sed -i 's/\"index\":/\"index\": /;s/traces/traces /'"),
        each("truncate -s 70"),
        swap.to_owned(),
    ] {
        let folder = warm();
        folder.shell(&damage).ends(0);
        assert_eq!(check(&folder, &wraps(9, ""), ""), COLD, "{damage}");
        assert_eq!(check(&folder, &wraps(9, ""), ""), WARM);
    }
}

#[test]
fn it_is_off_unless_asked_for_and_keeps_to_its_size() {
    let folder = Folder::with("m.btor2", wraps(9, ""));
    folder.run("m.btor2").ends(10);
    assert_eq!(folder.files(), ["m.btor2"]);
    folder
        .shell("mkdir c; echo mine > c/notes; PROVEPROP_CACHE=c $P m.btor2 -k --cache-size 1")
        .ends(10);
    folder.shell("find c -type f").prints("c/notes\n");
}

#[test]
fn many_runs_may_share_it() {
    let folder = Folder::with("m.btor2", wraps(9, ""));
    let runs = Vec::from_iter((0..8).map(|_| folder.start("m.btor2 -k -j1 --cache c")));
    for run in runs {
        assert!(!crate::harness::Ran::of(run).ends(10).err.contains("warning"));
    }
    assert_eq!(check(&folder, &wraps(9, ""), ""), WARM);
}

#[test]
fn a_liveness_proof_from_the_cache_is_not_called_vacuous() {
    let model = "1 sort bitvec 1\n2 input 1 go\n3 zero 1\n4 fair 2\n5 justice 1 3\n";
    let folder = Folder::with("m.btor2", model);
    folder.run("m.btor2 --cache c").ends(20);
    assert!(
        !folder.run("m.btor2 --cache c").ends(20).says("from the cache").err.contains("warning")
    );
}
