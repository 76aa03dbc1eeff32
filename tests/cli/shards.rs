//! `--shard` and `merge`.

use crate::harness::Folder;

/// A folder with the reports `1`, `2` and `3` of three shards.
fn sharded(values: &[u8]) -> Folder {
    let folder = Folder::with_counter(values);
    for shard in 1..=3 {
        folder.run(&format!("check m.aag --keep-going --shard {shard}/3 --report {shard}"));
    }
    folder
}

#[test]
fn shards_merge_to_the_verdicts_of_one_run() {
    let folder = sharded(&[7, 6, 3, 0, 6, 7, 5]);
    let indices: Vec<usize> = folder.report("2").properties.iter().map(|p| p.index).collect();
    assert_eq!(indices, [1, 4]);
    folder.run("check m.aag --keep-going --report single").ends(10);
    folder.write("witness", folder.run("merge 3 1 2 --report merged").ends(10).out);
    assert_eq!(folder.verdicts("merged"), folder.verdicts("single"));
    folder.run("verify m.aag witness").ends(0);
    folder.run("merge 1 2").ends(10).says("shard 3/3 is missing");
}

#[test]
fn only_a_whole_set_of_shards_is_safe() {
    // The third shard has no property.
    let folder = sharded(&[7, 6]);
    folder.run("merge 1 2 3").ends(20).prints("0\nb0\n.\n");

    let text = folder.read("2");
    folder.write("short", &text[..text.len() / 2]);
    folder.write("killed", text.replace("finished: true", "finished: false"));
    folder.write("other.aag", "aag 0 0 0 0 0 2\n0\n0\n");
    folder.run("check other.aag --shard 2/3 --report other").ends(20);
    folder.run("check m.aag --shard 2/2 --report half").ends(20);
    folder.run("check m.aag --shard 2/3 --skip 2 --report skipping").ends(20);
    folder.run("check m.aag --property 0 --report part").ends(20);
    for (reports, complaint) in [
        ("1 3", "shard 2/3 is missing"),
        ("1 2", "shard 3/3 is missing"),
        ("1 1 3", "1: shard 1/3 is repeated"),
        ("1 2 2 3", "2: shard 2/3 is repeated"),
        ("1 short 3", "short: cut off"),
        ("1 killed 3", "killed: shard 2/3 is cut off"),
        ("1 absent 3", "absent: cannot read"),
        ("other 1 3", "other: shard 2/3 is foreign: it is about another model"),
        ("1 half 3", "half: shard 2/2 is foreign"),
        ("1 skipping 3", "skipping: shard 2/3 is foreign"),
        ("part", "cover 1 of the 2 properties"),
    ] {
        let ran = folder.run(&format!("merge {reports} --report merged"));
        ran.ends(30).prints("2\nb0\n.\n").says(complaint);
        folder.run("merge merged").ends(30);
    }
    folder.run("merge m.aag").ends(1).prints("").says("m.aag");
}

#[test]
fn bounded_shards_merge_to_a_bounded_verdict() {
    let folder = Folder::with_counter(&[4, 5]);
    folder.run("check m.aag --depth 3 --shard 1/2 --report 1").ends(0);
    folder.run("check m.aag --depth 3 --shard 2/2 --report 2").ends(0);
    folder.run("merge 1 2").ends(0).prints("2\nb0\n.\n");
}
