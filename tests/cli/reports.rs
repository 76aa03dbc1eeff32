//! Reports, the stream of events, resuming, and files that earlier releases stored.

use proveprop::Verdict::{Bounded, Fails, Holds, Unknown};
use serde_json::{Value, json};

use crate::harness::{Folder, HARD};

fn resumed(folder: &Folder, name: &str) -> Vec<bool> {
    folder.report(name).properties.iter().map(|property| property.resumed).collect()
}

#[test]
fn the_report_has_each_property() {
    let folder = Folder::with_counter(&[7, 3]);
    folder.run("check m.aag -k -e proveprop --no-simplify --report r.json").ends(10);
    let report: Value = serde_json::from_str(&folder.read("r.json")).unwrap();
    let [proved, failing] = [0, 1].map(|index| &report["properties"][index]);
    assert_eq!([&report["version"], &report["verdict"]], [&json!(1), &json!("fails")]);
    assert_eq!(
        [&proved["name"], &proved["verdict"], &proved["engine"]],
        ["not_7", "holds", "proveprop"]
    );
    // An abstraction of the counter may close first.
    assert!((1..=5).contains(&proved["diameter"].as_u64().unwrap()));
    let rows = report["witnesses"]["1"].as_str().unwrap().lines().count() - 4;
    assert_eq!(failing["step"], rows - 1);
}

#[test]
fn odd_names_stay_text() {
    let name = "a: {\"b\"} # \u{1b}[2J 'é'";
    let folder = Folder::with("m.aag", format!("aag 0 0 0 0 0 2\n0\n0\nb0 {name}\nb1 null\n"));
    for file in ["r.yaml", "r.json"] {
        assert!(
            !folder.run(&format!("check m.aag --report {file}")).ends(20).err.contains('\u{1b}')
        );
        let names: Vec<_> =
            folder.report(file).properties.into_iter().map(|p| p.name.unwrap()).collect();
        assert_eq!(names, [name, "null"]);
    }
}

#[test]
fn names_that_yaml_1_1_takes_for_other_types_are_quoted() {
    let folder = Folder::with("off", "aag 0 0 0 0 0 3\n0\n0\n0\nb0 no\nb1 12:30\nb2 top.x[1]\n");
    folder.run("check off --report r.yaml").ends(20);
    let text = folder.read("r.yaml");
    for line in [r#"path: "off""#, r#"name: "no""#, r#"name: "12:30""#, "name: top.x[1]"] {
        assert!(text.contains(&format!("\n  {line}\n")), "no {line} in {text}");
    }
}

#[test]
fn events_give_every_property_a_verdict_and_then_end() {
    let folder = Folder::with("m.btor2", HARD);
    let out = folder.run("check m.btor2 -e sim --events -").ends(10).out;
    let events: Vec<Value> = out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let verdict = |index| {
        let own: Vec<_> =
            events.iter().filter(|e| e["event"] == "verdict" && e["index"] == index).collect();
        assert_eq!(own.len(), 1, "{out}");
        own[0]
    };
    assert!(verdict(1)["witness"].as_str().unwrap().starts_with("sat\nb1\n"));
    assert_ne!(verdict(0)["verdict"], "fails");
    assert_eq!(verdict(2)["verdict"], "unknown");
    let end = json!({"event": "end", "verdict": "fails", "stopped": null, "dead_end": null});
    assert_eq!(events.last(), Some(&end));
}

#[test]
fn a_killed_run_is_resumed() {
    let folder = Folder::with_counter(&[1, 7, 4]);
    // Simulation finds the two failures, and then goes on for ever.
    let mut child =
        folder.start("check m.aag -k -e sim --no-simplify --report r.yaml --timeout 100");
    folder.await_verdicts("r.yaml", 2);
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(!folder.report("r.yaml").finished);
    let ran = folder.run("check m.aag -k --resume r.yaml --report r.yaml").ends(10);
    assert_eq!(ran.out.matches(".\n").count(), 3);
    assert_eq!(folder.verdicts("r.yaml"), [Fails, Holds, Fails]);
    assert_eq!(resumed(&folder, "r.yaml"), [true, false, true]);
}

#[test]
fn resuming_does_again_what_the_new_question_needs() {
    let folder = Folder::with_counter(&[1, 4]);
    folder.run("check m.aag -k --depth 3 --report shallow.yaml").ends(10);
    assert_eq!(folder.verdicts("shallow.yaml"), [Fails, Bounded]);
    folder.run("check m.aag -k --resume shallow.yaml --report deep.yaml").ends(10);
    assert_eq!(folder.verdicts("deep.yaml"), [Fails, Fails]);
    folder.run("check m.aag -p 1 --depth 3 --resume deep.yaml").ends(0);
    folder.run("check m.aag -p 1 --resume deep.yaml --report deep.yaml").ends(2).says("would lose");

    let folder = Folder::with_counter(&[7]);
    folder.run("check m.aag --report r.yaml").ends(20);
    folder.run("check m.aag --resume r.yaml --certificate c.aig").ends(20);
    folder.run("verify m.aag c.aig").ends(0);
}

#[test]
fn a_stored_witness_is_replayed_before_it_is_believed() {
    let folder = Folder::with_counter(&[7]);
    folder.run("check m.aag --report r.json").ends(20);
    let mut report: Value = serde_json::from_str(&folder.read("r.json")).unwrap();
    report["properties"][0]["verdict"] = json!("fails");
    report["properties"][0]["step"] = json!(0);
    report["witnesses"]["0"] = json!("1\nb0\n111\n0\n.\n");
    folder.write("r.json", report.to_string());
    folder.run("check m.aag --resume r.json").ends(20);
}

#[test]
fn a_report_that_does_not_fit_is_refused_and_kept() {
    let folder = Folder::with_counter(&[7]);
    folder.run("check m.aag --report r.yaml").ends(20);
    let text = folder.read("r.yaml");
    folder.write("other.aag", "aag 0 0 0 0 0 1\n1\n");
    let ran = folder.run("check other.aag --resume r.yaml --report r.yaml");
    ran.ends(1).prints("").says("r.yaml").says("another model");
    folder.run("check m.aag --resume r.yaml --skip 1").ends(1).says("skips");
    folder.run("check - --resume r.yaml --report r.yaml --timeout 0.1").ends(30);
    assert_eq!(folder.read("r.yaml"), text);
    folder.write("newer.yaml", text.replace("version: 1", "version: 2"));
    folder.run("check m.aag --resume newer.yaml").ends(1).says("newer proveprop");
}

#[test]
fn no_report_that_is_cut_short_opens() {
    let folder = Folder::with_counter(&[7, 1]);
    for name in ["r.yaml", "r.json"] {
        folder.run(&format!("check m.aag -k --report {name}")).ends(10);
        let text = folder.read(name);
        for length in 0..text.trim_end().len() {
            folder.write("cut", &text[..length]);
            assert!(proveprop::Report::read(folder.path("cut")).is_err(), "{}", &text[..length]);
        }
    }
}

/// The files under `stored/` were written by release 0.1.0, and must never be written again.
#[test]
fn files_of_the_first_release_still_work() {
    let folder = Folder::with("m.aag", include_str!("stored/model.aag"));
    folder.write("1.yaml", include_str!("stored/shard-1.yaml"));
    folder.write("2.json", include_str!("stored/shard-2.json"));
    folder.write("c.aag", include_str!("stored/certificate.aag"));
    folder.write("settings.yaml", include_str!("stored/settings.yaml"));
    folder.run("merge 1.yaml 2.json --report all.yaml").ends(10);
    assert_eq!(folder.verdicts("all.yaml"), [Holds, Fails, Unknown]);
    folder.run("check m.aag --config settings.yaml --resume all.yaml").ends(10);
    assert_eq!(folder.verdicts("r.yaml"), [Holds, Fails, Holds]);
    assert_eq!(resumed(&folder, "r.yaml"), [true, true, false]);
    folder.run("verify m.aag c.aag --property 0").ends(0);
}
