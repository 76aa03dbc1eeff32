"""The `[options]` section, tasks, several engines, `--autotune`, and how jobs end."""

import os
import signal

import pylibfst
import pytest
from harness import (
    BEYOND_THAT,
    BOTH_FORMATS,
    FAILS_AT_5,
    OLDER_SBY,
    OUT_OF_REACH,
    SAFE,
    SCRIPT,
    counter,
    read_vcd,
    wait_for,
)

both_formats = pytest.mark.parametrize("engine", BOTH_FORMATS)
FIRST_STEPS_ONLY = counter("assume (up)", "assert (count != 2)", "cover (count == 2)")
ALTERNATES = """module top(input clk, input a);
  reg earlier = 0;
  reg [3:0] count = 0;
  always @(posedge clk) begin earlier <= a; count <= count + 1; end
  always @* begin assume (a != earlier); assert (count != 2); end
endmodule
"""


@pytest.mark.parametrize(
    ("mode", "skip", "engine", "status"),
    [
        ("bmc", 2, "proveprop", "FAIL"),
        ("bmc", 3, "proveprop --btor", "PASS"),
        ("cover", 2, "proveprop --btor", "PASS"),
        ("cover", 3, "proveprop", "FAIL"),
    ],
)
def test_skip(bench, mode, skip, engine, status):
    bench.run(FIRST_STEPS_ONLY, f"mode {mode}", f"skip {skip}", engines=engine).expect(status)


@both_formats
def test_appended_steps_uphold_assumptions(bench, engine):
    result = bench.run(ALTERNATES, "mode bmc", "depth 3", "append 3", engines=engine).expect("FAIL")
    assert result.waveform()["top.a"] == [1, 0, 1, 0, 1, 0]
    assert "step 2\n" in result.summary


def test_appended_steps_may_break_assumptions(bench):
    options = ("mode bmc", "depth 3", "append 2", "append_assume off")
    result = bench.run(ALTERNATES, *options).expect("FAIL")
    assert result.waveform()["top.a"] == [1, 0, 1, 1, 1]
    assert "breaks an assumption in appended step 3" in result.summary


def test_a_cover_trace_that_cannot_go_on_fails_as_with_smtbmc(bench):
    design = counter("assume (up && count < 4)", "cover (count == 3)")
    result = bench.run(design, "mode cover", "append 1").expect("FAIL")
    assert "cannot append steps" in result.summary
    assert result.waveform("trace0")["top.count"] == [0, 1, 2, 3]


@pytest.mark.parametrize(("limit", "status"), [(2, "FAIL"), (6, "PASS")])
def test_cover_assert_checks_the_cover_traces_only(bench, limit, status):
    design = counter("cover (count == 3)", f"low: assert (count < {limit})")
    result = bench.run(design, "mode cover", "cover_assert on").expect(status)
    assert ("failed assertion top.low" in result.summary) == (status == "FAIL")


@both_formats
def test_multiclock(bench, engine):
    design = """module top(input fast, input slow);
      reg [1:0] a = 0, b = 0;
      always @(posedge fast) a <= a + 1;
      always @(posedge slow) b <= b + 1;
      always @* assert (a != 2 || b != 0);
    endmodule"""
    waveform = bench.run(design, "mode bmc", "multiclock on", engines=engine).expect("FAIL")
    assert [waveform.waveform()[f"top.{name}"][-1] for name in "ab"] == [2, 0]


def test_vcd_off_leaves_the_other_files(bench):
    result = bench.run(FAILS_AT_5, "mode bmc", "vcd off", "expect fail").expect("FAIL")
    assert result.returncode == 0
    assert not result.file("trace.vcd").exists()
    assert "engine_0/trace.yw" in result.summary


def test_fst_and_vcd_sim(bench):
    options = ("mode bmc", "depth 6", "fst on", "vcd_sim on", "cycle_width 4")
    result = bench.run(FAILS_AT_5, *options).expect("FAIL")
    assert read_vcd(result.file("trace.vcd"), period=4)["top.twice"] == [0, 2, 4, 6, 8, 10]
    lib, ffi = pylibfst.lib, pylibfst.ffi
    fst = lib.fstReaderOpen(bytes(result.file("trace.fst")))
    twice = pylibfst.get_scopes_signals2(fst)[1].by_name["top.twice"].handle
    changes = []
    lib.fstReaderSetFacProcessMask(fst, twice)
    pylibfst.fstReaderIterBlocks(
        fst, lambda _, time, _handle, value: changes.append((time, int(ffi.string(value), 2)))
    )
    assert changes == [(4 * step, 2 * step) for step in range(6)]


def test_witrename_off(bench):
    design = """module inner(input a); always @* assert (!a); endmodule
    module top(input a); inner one(a); endmodule"""
    result = bench.run(design, "mode bmc", "witrename off").expect("FAIL")
    assert result.waveform()["top.one.a"][-1] == 1


def test_smtc_is_refused_by_name(bench):
    assert "Option smtc" in bench.run(SAFE, "mode bmc", "smtc x.smtc").expect("ERROR").log


def test_tasks(bench):
    bench.write(FAILS_AT_5, "mode bmc", "short: depth 5", "long: depth 6")
    job = bench.folder / "job.sby"
    job.write_text("[tasks]\nshort\nlong\n" + job.read_text())
    assert bench.finish(bench.start("job.sby"), "job_short").expect("PASS").returncode == 2
    assert (bench.folder / "job_long/FAIL").exists()


def test_wait_hears_every_engine(bench):
    bench.provide("z3")
    engines = "proveprop\nsmtbmc z3\nproveprop --btor"
    result = bench.run(FAILS_AT_5, "mode bmc", "wait on", engines=engines).expect("FAIL")
    for index, line in enumerate(engines.splitlines()):
        assert f"engine_{index} ({line}) returned FAIL" in result.summary
        assert (result.folder / f"engine_{index}/trace.vcd").exists()


def test_the_first_answer_ends_the_other_engines(bench):
    engines = "proveprop --engine sim --no-simplify --jobs 1\nproveprop --engine ic3"
    result = bench.run(SAFE, "mode prove", engines=engines, flags=("-j", "2")).expect("PASS")
    assert "engine_1 (proveprop --engine ic3) returned PASS" in result.summary
    wait_for(lambda: not bench.processes("job"))


def test_threads_stay_within_the_job_slots(bench):
    log = bench.run(SAFE, "mode prove", flags=("-j", "1")).expect("PASS").log
    assert "--jobs=1" in log or len(os.sched_getaffinity(0)) == 1


def test_autotune_ranks_proveprop(bench):
    bench.write(FAILS_AT_5, "mode bmc", "expect fail")
    log = bench.finish(bench.start("--autotune", "job.sby")).log
    ranking = log[log.index("finished engines:") :]
    assert ": proveprop (" in ranking
    assert ranking.count("status=FAIL") == 1


def test_quantifiers_are_refused_by_name(bench):
    design = "module top; (* allconst *) reg [1:0] x; always @* assert (x != 2); endmodule"
    assert "they need smtbmc" in bench.run(design, "mode bmc").expect("ERROR").log


def test_timeout(bench):
    bench.run(OUT_OF_REACH, "mode bmc", BEYOND_THAT, "timeout 6").expect("TIMEOUT")
    wait_for(lambda: not bench.processes("job"))


@pytest.mark.parametrize(("mode", "limit"), [("bmc", "--timeout 0.3"), ("prove", "--memory 1M")])
def test_giving_up_is_unknown(bench, mode, limit):
    result = bench.run(OUT_OF_REACH, f"mode {mode}", BEYOND_THAT, engines=f"proveprop {limit}")
    assert "gave up" in result.expect("UNKNOWN").summary


def test_a_killed_engine_is_an_error(bench):
    bench.write(OUT_OF_REACH, "mode bmc", BEYOND_THAT)
    process = bench.start("job.sby")
    os.kill(wait_for(lambda: bench.processes("job"))[0], signal.SIGKILL)
    bench.finish(process).expect("ERROR")


@pytest.mark.parametrize("end", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_nothing_is_left_when_symbiyosys_is_ended(bench, end):
    bench.write(OUT_OF_REACH, "mode prove", "wait on", engines="proveprop --quiet")
    process = bench.start("job.sby")
    wait_for(lambda: bench.processes("job"))
    process.send_signal(end)
    bench.finish(process)
    wait_for(lambda: not bench.processes("job"))
    assert not list(bench.temporary.iterdir())


@both_formats
def test_yosys_sim_writes_the_waveform_of_steps_that_break_an_assumption(native, engine):
    options = ("mode bmc", "depth 3", "append 2", "append_assume off", "vcd_sim on", "fst on")
    result = native.run(ALTERNATES, *options, engines=engine).expect("FAIL")
    assert "proveprop" not in result.file("trace.vcd").read_text()
    assert result.waveform()["top.count"][:5] == [0, 1, 2, 3, 4]
    assert result.file("trace.fst").stat().st_size > 0


@pytest.mark.parametrize("is_older", [False, True])
def test_two_lines_share_one_job_slot(native, is_older):
    if is_older:
        native.copy_sby(OLDER_SBY)
    engines = "\n".join(BOTH_FORMATS)
    result = native.run(FAILS_AT_5, "mode bmc", engines=engines, flags=("-j", "1")).expect("FAIL")
    assert list(result.folder.glob("engine_?/trace.vcd"))


def test_a_task_that_has_passed_is_not_cancelled(native):
    """The other task ends while the engine looks past the depth."""
    native.provide("grep", "sleep", "sh")
    wait = "until grep -qs 'engine: PASS' ../../job_first/logfile.txt; do sleep 0.01; done"
    script = f"{SCRIPT}\nsecond: exec -- sh wait.sh"
    options = ("first: mode bmc", "second: mode prep", "[cancelledby]", "first: second")
    engines = "first: proveprop"
    native.write(OUT_OF_REACH, *options, engines=engines, script=script, files={"wait.sh": wait})
    job = native.folder / "job.sby"
    job.write_text("[tasks]\nfirst\nsecond\n" + job.read_text())
    native.finish(native.start("-j", "2", "job.sby"), "job_first").expect("PASS")
