//! Standard output, exit statuses and closing lines.

use crate::harness::{Folder, HARD};

const HOLDS: &str = "0\nb0\n.\n";
const UNKNOWN: &str = "2\nb0\n.\n";

#[test]
fn a_proof_names_its_property_and_engine() {
    let folder = Folder::with_counter(&[7]);
    let ran = folder.run("check m.aag --engine ic3 --no-simplify").ends(20).prints(HOLDS);
    ran.says("property b0 (not_7) holds, proved by ic3");
    assert_eq!(folder.run("check - --quiet < m.aag").ends(20).prints(HOLDS).err, "");
}

#[test]
fn a_failure_at_step_5_needs_depth_6() {
    let folder = Folder::with_counter(&[7, 5]);
    folder.run("check m.aag -e bmc --depth 5 -p 1").ends(0).prints("2\nb1\n.\n").says("5 steps");
    let ran = folder.run("check m.aag --engine bmc --depth 6").ends(10);
    assert!(ran.out.starts_with("1\nb1\n000\n1\n1\n1\n1\n1\n"), "{ran:?}");
    assert_eq!(
        ran.says("property b1 (not_5) fails at step 5, found by bmc").out.lines().count(),
        10
    );
    folder.run("check m.aag --depth 0").ends(0).prints(UNKNOWN);
}

#[test]
fn btor2_is_answered_in_its_own_format() {
    let folder = Folder::with("m.btor2", HARD);
    folder.run("check m.btor2 --property stays_low").ends(20).prints("unsat\n");
    assert!(folder.run("check m.btor2 -p never_second").ends(10).out.starts_with("sat\nb1\n"));
    folder.run("check m.btor2 -p never_second --depth 2").ends(0).prints("unknown\n");
}

#[test]
fn keep_going_gives_a_block_and_files_for_each_property() {
    let folder = Folder::with_counter(&[3, 6, 1]);
    let ran = folder.run("check m.aag --keep-going --witness 'w{}' --vcd 'v{}.vcd'").ends(10);
    assert_eq!(folder.files(), ["m.aag", "v0.vcd", "v2.vcd", "w0", "w2"]);
    let mut blocks: Vec<&str> = ran.out.split_inclusive(".\n").collect();
    blocks.sort_unstable();
    assert_eq!(blocks, ["0\nb1\n.\n", &folder.read("w0"), &folder.read("w2")]);
    assert!(folder.read("v0.vcd").contains("count"));

    folder.run("check m.aag --keep-going --witness all").ends(10);
    assert_eq!(folder.run("verify m.aag all").ends(0).out.lines().count(), 2);
}

#[test]
fn cover_speaks_of_goals() {
    let ran = Folder::with_counter(&[2, 6]).run("check m.aag --cover").ends(10);
    ran.says("goal b0 (not_2) is reached").says("goal b1 (not_6) is unreachable at any depth");
}

#[test]
fn skipped_steps_do_not_count() {
    // The latch is 1 in step 0 alone.
    let folder = Folder::with("m.aag", "aag 1 0 1 0 0 1\n2 0 1\n2\n");
    folder.run("check m.aag").ends(10).prints("1\nb0\n1\n\n.\n");
    folder.run("check m.aag --skip 1").ends(20);
    folder.run("check m.aag --skip 1 --certificate c.aig").ends(2);
    let folder = Folder::with_counter(&[1]);
    folder.run("check m.aag --skip 4 -e bmc").ends(10).says("fails at step 4");
}

#[test]
fn a_pass_without_traces_is_called_out() {
    let contradictory = Folder::with("m.aag", "aag 1 1 0 0 0 1 2\n2\n1\n2\n3\n");
    contradictory.run("check m.aag -q").ends(20).says("the constraints contradict each other");
    let short = Folder::with("m.aag", "aag 1 0 1 0 0 1 1\n2 1\n2\n3\n");
    short.run("check m.aag --report r.yaml").ends(20).says("no trace past step 0");
    assert_eq!(short.report("r.yaml").dead_end, Some(1));
    Folder::with("m.aag", "aag 0 0 0 0 0\n").run("check m.aag").ends(20).says("nothing to check");
}

#[test]
fn a_proof_by_a_late_dead_end_warns_of_it() {
    let counter = "1 sort bitvec 1\n2 sort bitvec 13\n3 zero 2\n4 state 2\n5 init 2 4 3\n\
        6 inc 2 4\n7 next 2 4 6\n8 constd 2 5000\n9 neq 1 4 8\n10 constraint 9\n\
        11 ugt 1 4 8\n12 bad 11\n";
    let folder = Folder::with("m.btor2", counter);
    let run = folder.run("check m.btor2 -e bmc --no-simplify --report r.yaml");
    run.ends(20).says("no trace past step 4999");
    assert_eq!(folder.report("r.yaml").dead_end, Some(5000));
}

#[test]
fn the_diameter_says_which_depth_is_a_proof() {
    Folder::with_counter(&[7]).run("diameter m.aag").ends(0).prints("diameter 5\n").says("depth 6");
    // A shift register of three latches, with a property on the first.
    let folder = Folder::with("m.aag", "aag 3 0 3 0 0 1\n2 1\n4 2\n6 4\n2\n");
    folder.run("diameter m.aag").ends(0).prints("diameter 3\n");
    folder.run("diameter m.aag --property 0").ends(0).prints("diameter 1\n").says("depth 2");
}

#[test]
fn bad_input_and_bad_arguments_print_no_answer() {
    let folder = Folder::with_counter(&[7]);
    folder.write("broken.aag", "aag 1 1 0 0 0 1\n2\nx\n");
    folder.run("check broken.aag").ends(1).prints("").says("broken.aag, line 3");
    folder.run("diameter absent.aag").ends(1).prints("").says("absent.aag");
    folder.run("check m.aag --max-gates 3").ends(1).prints("").says("--max-gates");
    folder.run("check m.aag --property not7").ends(2).prints("").says("did you mean `not_7`");
    folder.run("check m.aag --property full").ends(2).says("no property named `full`\n");
    for arguments in
        ["-p 1", "-j 0", "--timeout=-1", "--timeout nan", "--memory 100", "--shard 0/2"]
    {
        folder.run(&format!("check m.aag {arguments}")).ends(2).prints("");
    }
}

#[test]
fn one_job_and_a_seed_repeat_exactly() {
    let folder = Folder::with_counter(&[5, 6, 2, 4]);
    let run = || folder.run("check m.aag --keep-going --jobs 1 --seed 7").ends(10).out;
    let first = run();
    (0..4).for_each(|_| assert_eq!(run(), first));
}

#[test]
fn completions_and_manual_pages_know_the_options() {
    let folder = Folder::with_counter(&[]);
    assert!(folder.run("completions bash").ends(0).out.contains("--keep-going"));
    assert!(folder.run("man").ends(0).out.contains(".TH proveprop 1"));
    folder.run("man pages").ends(0);
    assert!(folder.read("pages/proveprop-check.1").contains(r"\-\-keep\-going"));
}

#[test]
fn on_request_every_trace_is_a_shortest_one() {
    let folder = Folder::with_counter(&[5, 3]);
    folder.run("check m.aag -k -e sim --shortest --report r.json").ends(10);
    let steps = Vec::from_iter(folder.report("r.json").properties.iter().map(|own| own.step));
    assert_eq!(steps, [Some(5), Some(3)]);
}
