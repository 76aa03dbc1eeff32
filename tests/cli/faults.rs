//! Signals, limits and files that cannot be written. None of them loses a verdict or a file.

use proveprop::Stop;
use proveprop::Verdict::{Fails, Holds, Unknown};

use crate::harness::{Folder, HARD, Ran};

#[test]
fn a_timeout_inside_the_solver_gives_unknown() {
    let folder = Folder::with("m.btor2", HARD);
    let ran = folder.run("check m.btor2 -p prime --timeout 0.5 --report r.json");
    ran.ends(30).prints("unknown\n").says("the time is up").says("known to be safe");
    assert_eq!(folder.report("r.json").stopped, Some(Stop::Timeout));
}

#[test]
fn a_timeout_while_reading_gives_unknown() {
    let folder = Folder::with_counter(&[]);
    folder.run("check - --timeout 0.1 --report r.yaml").ends(30).prints("2\nb0\n.\n");
    assert_eq!(folder.report("r.yaml").verdict, Unknown);
    folder.run("diameter - --timeout 0.1").ends(30).prints("diameter >= 0\n");
    folder.run("verify m.aag - --timeout 0.1").ends(30).prints("");
    folder.run("pqe - --take-out 1 --timeout 0.1").ends(30).prints("");
}

#[test]
fn a_signal_keeps_the_verdicts_so_far() {
    for (signal, stop) in [("INT", Stop::Signal), ("TERM", Stop::Signal), ("ABRT", Stop::Aborted)] {
        let folder = Folder::with("m.btor2", HARD);
        let child = folder.start("check m.btor2 -k -e sim --report r.yaml --timeout 100");
        folder.await_verdicts("r.yaml", 2);
        folder.shell(&format!("kill -{signal} {}", child.id())).ends(0);
        assert!(Ran::of(child).ends(10).out.ends_with("unknown\n"));
        assert_eq!(folder.verdicts("r.yaml"), [Holds, Fails, Unknown]);
        assert_eq!(folder.report("r.yaml").stopped, Some(stop));
    }
}

#[test]
fn a_stopped_run_says_that_it_wrote_no_certificate() {
    // A counter that wraps from 5 to 0 never is 7. Checking that takes the solver, which a stopped
    // run does not start.
    let counter = "30 sort bitvec 3\n31 zero 30\n32 state 30\n33 init 30 32 31\n34 inc 30 32
35 constd 30 5\n36 eq 1 32 35\n37 ite 30 36 31 34\n38 next 30 32 37\n39 redand 1 32\n40 bad 39\n";
    let folder = Folder::with("m.btor2", format!("{HARD}{counter}"));
    let child = folder.start("check m.btor2 -k --certificate c.aig --report r.yaml --timeout 100");
    folder.await_verdicts("r.yaml", 3);
    folder.shell(&format!("kill {}", child.id())).ends(0);
    Ran::of(child).ends(10).says("no certificate was written");
    assert!(!folder.path("c.aig").exists());
}

#[test]
fn the_memory_limit_gives_unknown() {
    let folder = Folder::with("m.btor2", HARD);
    let ran = folder.run("check m.btor2 -p prime --memory 1M --timeout 100 --report r.json");
    ran.ends(30).prints("unknown\n").says("memory");
    assert_eq!(folder.report("r.json").stopped, Some(Stop::Memory));
}

#[test]
fn memory_that_the_system_refuses_gives_unknown() {
    // One multiplier of some hundred million gates.
    let text = "1 sort bitvec 8192\n2 sort bitvec 1\n3 input 1\n4 input 1\n5 mul 1 3 4\n6 redxor 2 5\n7 bad 6\n";
    // A backtrace would use up the last memory before the failure is signalled.
    let script = "unset RUST_BACKTRACE; ulimit -v 200000; $P diameter m.btor2 -p 0 --max-gates 1000000000 --timeout 100";
    Folder::with("m.btor2", text).shell(script).ends(30).prints("diameter >= 0\n").says("memory");
}

#[test]
fn many_threads_fit_in_a_gigabyte_of_address_space() {
    let folder = Folder::with_counter(&[7, 5]);
    let ran =
        folder.shell("ulimit -v 1000000; $P check m.aag --keep-going --no-simplify --jobs 16");
    assert!(!ran.ends(10).says("1 failing, 1 proved").err.contains("warning"));
}

#[test]
fn an_unwritable_path_is_found_before_the_model_is_read() {
    let folder = Folder::with_counter(&[7]);
    for option in ["witness", "vcd", "certificate", "proof", "report", "events"] {
        for path in ["absent/file", "m.aag/file", "absent/", "."] {
            let ran = folder.run(&format!("check - --timeout 20 --{option} {path}"));
            ran.ends(1).prints("").says(&format!("{path}: cannot write"));
        }
        folder.run(&format!("check m.aag --{option} ./m.aag")).ends(2).says("two things");
    }
    assert_eq!(folder.files(), ["m.aag"]);
}

#[test]
fn a_write_that_fails_leaves_the_earlier_file_whole() {
    for (value, option) in
        [(2, "witness"), (2, "vcd"), (7, "certificate"), (7, "proof"), (7, "report")]
    {
        let folder = Folder::with_counter(&[value]);
        folder.write("file", "earlier");
        let ran = folder.shell(&format!("ulimit -f 0; $P check m.aag --{option} file"));
        let out = ran.ends(1).says("file: cannot write").out;
        let answer = if value == 2 { "1\nb0\n" } else { "0\nb0\n" };
        assert!(out.starts_with(answer) && out.ends_with(".\n"), "the answer is given: {out}");
        assert_eq!((folder.read("file").as_str(), folder.files().len()), ("earlier", 2));
    }
}

#[test]
fn an_answer_that_cannot_be_printed_is_an_error_and_stays_in_the_report() {
    let folder = Folder::with_counter(&[2]);
    let mut child = folder.start_shell("read; exec $P check m.aag --report r.yaml");
    drop((child.stdout.take(), child.stdin.take()));
    Ran::of(child).ends(1).says("standard output: cannot write");
    assert_eq!(folder.verdicts("r.yaml"), [Fails]);
    if cfg!(target_os = "linux") {
        folder.run("check m.aag > /dev/full").ends(1).says("No space left");
        folder.run("check m.aag 2> /dev/full").ends(10);
    }
}

#[test]
fn a_link_and_a_pipe_are_written_through() {
    let folder = Folder::with_counter(&[2]);
    folder.write("target", "earlier");
    let script = "ln -s target link; mkfifo pipe; timeout 100 cat pipe > copy & \
                  $P check m.aag --witness link --report pipe; wait; test -L link -a -p pipe";
    folder.shell(script).ends(0).prints(&folder.read("target"));
    assert_eq!(folder.verdicts("copy"), [Fails]);
}

#[test]
fn tokens_of_a_job_server_are_borrowed_and_given_back() {
    let folder = Folder::with("m.btor2", HARD);
    let script = "touch said; mkfifo tokens; exec 3<>tokens; printf + >&3
        MAKEFLAGS='-j2 --jobserver-auth=3,3' $P check m.btor2 -k -v --timeout 100 > answer 2> said &
        until grep -q 'ic3.*begins' said || ! kill -0 $!; do sleep 0.01; done
        for look in {1..300}; do read -t 0 <&3 || break; sleep 0.01; done
        test $look = 300 && echo free || echo taken
        kill $!; wait; read -t 10 -n 1 token <&3; echo $token";
    let has_use_for_it = std::thread::available_parallelism().unwrap().get() > 1;
    folder.shell(script).prints(if has_use_for_it { "taken\n+\n" } else { "free\n+\n" });
}
