//! A run that is stopped saves every verdict that it printed, however many there are and whatever
//! its readers do.

use std::io::Read;
use std::process::Child;

use proveprop::Stop;
use proveprop::Verdict::{Fails, Holds, Unknown};

use crate::harness::{Folder, HARD, Ran};

/// The properties of [`HARD`], and then as many more that plainly hold.
fn with_easy_properties(count: usize) -> Folder {
    let easy: String = (0..count).map(|place| format!("{} bad 4\n", 100 + place)).collect();
    Folder::with("m.btor2", format!("{HARD}{easy}"))
}

/// Waits for the first answer, and sends SIGTERM. Returns the answer's first byte.
fn stop_while_printing(folder: &Folder, child: &mut Child) -> char {
    let mut first = [0];
    child.stdout.as_mut().unwrap().read_exact(&mut first).unwrap();
    folder.shell(&format!("kill {}", child.id())).ends(0);
    first[0].into()
}

fn proofs_in(folder: &Folder, name: &str) -> usize {
    folder.verdicts(name).iter().filter(|&&verdict| verdict == Holds).count()
}

#[test]
fn a_signal_among_400_000_properties_loses_no_printed_verdict() {
    let folder = with_easy_properties(400_000);
    for name in ["r.yaml", "r.json"] {
        let mut child = folder.start(&format!("check m.btor2 -kq --report {name} --timeout 300"));
        let first = stop_while_printing(&folder, &mut child);
        let ran = Ran::of(child);
        let (out, report) = (format!("{first}{}", ran.out), folder.report(name));
        assert_eq!((report.finished, report.stopped), (true, Some(Stop::Signal)), "{}", ran.err);
        for (verdict, word) in [(Holds, "unsat"), (Fails, "sat"), (Unknown, "unknown")] {
            let saved = report.properties.iter().filter(|p| p.verdict == verdict).count();
            assert_eq!(out.lines().filter(|&line| line == word).count(), saved, "{}", ran.err);
        }
        assert_eq!(report.properties.len(), 400_003);
    }
}

#[test]
fn an_answer_that_nobody_reads_does_not_keep_the_report_from_being_saved() {
    // The answers are more than a pipe holds.
    let folder = with_easy_properties(50_000);
    let mut child = folder.start("check m.btor2 -kq --report r.json --timeout 300");
    let first = stop_while_printing(&folder, &mut child);
    child.wait().unwrap();
    let ran = Ran::of(child).ends(30).says("nobody read it");
    let printed = format!("{first}{}", ran.out).matches("unsat").count();
    assert!((1..=proofs_in(&folder, "r.json")).contains(&printed));
    assert!(folder.report("r.json").finished);
}

#[test]
fn a_pipe_that_nobody_opens_does_not_keep_the_report_from_being_saved() {
    let folder = Folder::with("m.btor2", HARD);
    folder.shell("mkfifo pipe").ends(0);
    let child = folder.start("check m.btor2 -k --witness pipe --report r.yaml --timeout 100");
    folder.await_verdicts("r.yaml", 2);
    folder.shell(&format!("kill {}", child.id())).ends(0);
    assert!(Ran::of(child).ends(30).says("nobody read it").out.ends_with("unknown\n"));
    assert_eq!(folder.verdicts("r.yaml"), [Holds, Fails, Unknown]);
    assert!(folder.report("r.yaml").finished);
}

#[test]
fn a_report_that_is_read_slowly_is_written_whole() {
    let folder = with_easy_properties(10_000);
    // Taking some two megabytes in pieces lasts for seconds.
    let script = "mkfifo pipe; $P check m.btor2 -kq --report pipe --timeout 100 > answer &
        until test -s answer || ! kill -0 $!; do sleep 0.01; done; kill $!
        timeout 100 sh -c 'while head -c 32768 > piece; test -s piece
            do cat piece; sleep 0.05; done < pipe > copy'";
    folder.shell(script).ends(0);
    assert_eq!(folder.report("copy").properties.len(), 10_003);
}

#[test]
fn not_even_sigkill_leaves_a_half_written_file() {
    // Its waveform has 4,096 signals that change in each of 50,000 steps.
    let mut model = "1 sort bitvec 1\n2 sort bitvec 16\n3 state 2 n\n4 zero 2\n5 init 2 3 4
6 inc 2 3\n7 next 2 3 6\n8 constd 2 50000\n9 eq 1 3 8\n10 bad 9\n"
        .to_owned();
    model.extend((11..4107).map(|id| format!("{id} output 3 copy{id}\n")));
    let folder = Folder::with("m.btor2", model);
    let script = r#""$P" check m.btor2 -q --vcd out.vcd >/dev/null & p=$!
        until [ "$(awk '/^wchar/ {print $2}' /proc/$p/io)" -gt 20000000 ]; do sleep 0.01; done
        kill -KILL $p; wait $p"#;
    folder.shell(script).ends(137);
    assert_eq!(folder.files(), ["m.btor2"]);
}
