//! The files that each release wrote or read, in a folder of its own under `stored/`, still work.

use std::fs;

use proveprop::Verdict::{self, Bounded, Fails, Holds, Unknown};
use serde_json::Value;

use crate::harness::Folder;

const VERDICTS: [Verdict; 4] = [Holds, Fails, Holds, Fails];

/// Each report on all properties, with its model, the options that it needs, and its verdicts.
const REPORTS: [(&str, &str, [Verdict; 4]); 7] = [
    ("aiger.yaml", "model.aag", VERDICTS),
    ("btor2.json", "model.btor2", VERDICTS),
    ("merged.yaml", "model.btor2", VERDICTS),
    ("cover.yaml", "model.aag --cover --skip 3", VERDICTS),
    ("bounded.json", "model.aag", [Bounded, Bounded, Bounded, Fails]),
    ("timeout.yaml", "model.btor2", [Unknown, Fails, Unknown, Fails]),
    ("killed.json", "model.aag", [Unknown, Fails, Unknown, Fails]),
];

/// The reports of the second release that have fields which the first lacks.
const LATER_REPORTS: [&str; 6] =
    ["lasso.yaml", "lasso.json", "explained.yaml", "still.json", "job-aiger.yaml", "job-btor.yaml"];

/// A copy of the files of one release.
fn stored(release: &str) -> Folder {
    let folder = Folder::with("model.aag", "");
    let files = format!("{}/tests/cli/stored/{release}", env!("CARGO_MANIFEST_DIR"));
    for entry in fs::read_dir(files).unwrap() {
        let entry = entry.unwrap();
        folder.write(entry.file_name().to_str().unwrap(), fs::read(entry.path()).unwrap());
    }
    folder
}

fn releases() -> [Folder; 2] {
    ["0.1.0", "95a5d81"].map(stored)
}

/// Everything in `old` is in `new`, which may have more fields.
fn assert_kept(old: &Value, new: &Value, place: &str) {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            for (key, old) in old {
                let place = format!("{place}/{key}");
                assert_kept(old, new.get(key).unwrap_or_else(|| panic!("{place} is lost")), &place);
            }
        }
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            old.iter().zip(new).for_each(|(old, new)| assert_kept(old, new, place));
        }
        _ => assert_eq!(old, new, "{place}"),
    }
}

fn assert_read_whole(folder: &Folder, name: &str) {
    // JSON is YAML too.
    let old: serde_yaml_ng::Value = serde_yaml_ng::from_str(&folder.read(name)).unwrap();
    let new = serde_json::from_str(&folder.report(name).to_json()).unwrap();
    assert_kept(&serde_json::to_value(old).unwrap(), &new, name);
}

#[test]
fn every_field_of_a_report_is_read() {
    for folder in releases() {
        for name in
            REPORTS.map(|(name, ..)| name).into_iter().chain(["shard-1.json", "shard-2.yaml"])
        {
            assert_read_whole(&folder, name);
        }
    }
}

#[test]
fn resuming_takes_over_every_verdict_and_witness() {
    for folder in releases() {
        for (name, model, verdicts) in REPORTS {
            assert_eq!(folder.verdicts(name), verdicts, "{name}");
            let ran = folder.run(&format!("check {model} -k --resume {name} --report out.json"));
            assert!(!ran.ends(10).err.contains("warning"), "{name}");
            assert_eq!(folder.verdicts("out.json"), VERDICTS, "{name}");
            let report = folder.report("out.json");
            let resumed: Vec<bool> = report.properties.iter().map(|p| p.resumed).collect();
            assert_eq!(resumed, verdicts.map(|verdict| matches!(verdict, Holds | Fails)), "{name}");
            for (property, witness) in &folder.report(name).witnesses {
                assert_eq!(&report.witnesses[property], witness, "{name}");
            }
        }
    }
}

#[test]
fn shards_merge_with_each_other_and_with_new_ones() {
    for folder in releases() {
        folder.run("merge shard-1.json shard-2.yaml --report out.yaml").ends(10);
        assert_eq!(folder.verdicts("out.yaml"), VERDICTS);
        assert_eq!(folder.report("out.yaml").witnesses, folder.report("merged.yaml").witnesses);
        folder.run("check model.btor2 -k --shard 2/2 --report new.yaml").ends(10);
        folder.run("merge shard-1.json new.yaml --report out.json").ends(10);
        assert_eq!(folder.verdicts("out.json"), VERDICTS);
    }
}

#[test]
fn every_witness_is_valid() {
    for folder in releases() {
        for files in ["model.aag witnesses.aiw", "model.btor2 witnesses.wit"] {
            let out = folder.run(&format!("verify {files}")).ends(0).out;
            assert_eq!(out.matches("valid witness").count(), 2, "{out}");
        }
    }
}

/// The bit-level form of a BTOR2 model may change, so its certificate is held against the export.
#[test]
fn every_certificate_proves_its_properties_and_no_other() {
    for folder in releases() {
        for name in ["ic3.aig", "kind.aag", "proveprop.aag", "proveprop-star.aag", "btor2.aag"] {
            folder.run(&format!("verify model.aag {name} -p 0 -p 2")).ends(0);
            folder.run(&format!("verify model.aag {name} -p 1")).ends(1);
        }
    }
}

#[test]
fn every_setting_is_taken() {
    for folder in releases() {
        folder.run("check model.aag --config check.yaml").ends(10);
        assert_eq!(folder.verdicts("out.json"), VERDICTS);
        for name in ["out.aiw", "out1.vcd", "out3.vcd", "out.aig", "out.txt", "out.jsonl"] {
            assert!(folder.path(name).exists(), "{name}");
        }

        assert_eq!(folder.run("check model.aag --config partial.yaml").ends(10).err, "");
        let report = folder.report("out.json");
        assert_eq!((report.cover, report.depth, report.skip), (true, Some(5), 3));
        assert_eq!(report.properties.iter().map(|p| p.index).collect::<Vec<_>>(), [1, 3]);

        folder.run("diameter model.aag --config diameter.yaml").ends(0).prints("diameter 2\n");
    }
}

#[test]
fn lassos_ranks_and_explanations_open_too() {
    let folder = stored("95a5d81");
    LATER_REPORTS.iter().for_each(|name| assert_read_whole(&folder, name));
    for (model, report, lasso) in
        [("live.btor2", "lasso.yaml", "lasso.wit"), ("live.aag", "lasso.json", "lasso.aiw")]
    {
        folder.run(&format!("verify {model} {lasso}")).ends(0);
        folder.run(&format!("check {model} -k --resume {report} --report out.json")).ends(10);
        assert_eq!(folder.verdicts("out.json"), [Holds, Fails]);
        assert!(folder.report("out.json").properties.iter().all(|own| own.resumed));
    }
    folder.run("verify live.aag rank.aag -p 0").ends(0);
    folder.run("verify live.aag rank.aag -p 1").ends(1);

    folder.run("check model.btor2 --config why.yaml").ends(10);
    assert_eq!(folder.verdicts("out.json"), VERDICTS);
    assert!(folder.report("out.json").unneeded.is_some());
}
