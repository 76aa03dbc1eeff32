"""The summary says why a task ends as it does, and `smtbmc proveprop` runs the engine."""

import re
import signal

import pytest
from harness import BOTH_FORMATS, FAILS_AT_5, SAFE, counter, wait_for

both_formats = pytest.mark.parametrize("engine", BOTH_FORMATS)

CONFLICT = """module top(input clk, input go, input other);
  reg [3:0] n = 0;
  always @(posedge clk) n <= n + go;
  always @* begin
    goes: assume (go);
    harmless: assume (other);
    small_enough: assume (n < 3);
    assert (n != 9);
  end
endmodule
"""

STUCK = """module top(input clk, input go);
  reg [63:0] n = 0;
  reg z = 0;
  reg [3:0] notes [0:3];
  initial notes[0] = 0;
  always @(posedge clk) begin n <= n + go; z <= z & go; notes[1] <= n; end
  always @* begin easy: assert (!z); far: assert (!(&n) || notes[n[1:0]] == 1); end
endmodule
"""


@both_formats
def test_the_assumptions_that_conflict_are_named(bench, engine):
    result = bench.run(CONFLICT, "mode bmc", engines=engine).expect("PASS")
    found = re.findall(
        r"conflict in step 3: assumption top\.(\w+) at top\.sv:(\d+)", result.summary
    )
    assert sorted(found) == [("goes", "5"), ("small_enough", "7")]


@pytest.mark.parametrize(
    ("engine", "depth", "status"),
    [
        ("proveprop --presat", 4, "ERROR"),
        ("proveprop --presat", 3, "PASS"),
        ("smtbmc proveprop", 4, "ERROR"),
        ("smtbmc --nopresat --unroll proveprop", 4, "PASS"),
    ],
)
def test_presat(bench, engine, depth, status):
    bench.run(CONFLICT, "mode bmc", f"depth {depth}", engines=engine).expect(status)


@both_formats
def test_an_assertion_that_is_never_enabled_is_named(bench, engine):
    design = counter("if (count == 12) idle: assert (up)", "if (up) busy: assert (count < 10)")
    result = bench.run(design, "mode prove", engines=f"{engine} --never-enabled").expect("PASS")
    assert re.findall(r"top\.(\w+) at \S+ is never enabled\.", result.summary) == ["idle"]


def test_what_no_proof_needs_is_named_on_request(bench):
    design = counter("spare: assume (count != 11)", "stops: assume (!up)", "assert (count == 0)")
    result = bench.run(design, "mode prove", engines="proveprop --unneeded").expect("PASS")
    assert re.findall(r"no proof needs the assumption top\.(\w+)", result.summary) == ["spare"]


@pytest.mark.parametrize("engine", ["smtbmc proveprop", "proveprop --aiger --induction-only"])
def test_a_proof_that_does_not_end_leaves_the_trace_of_induction(bench, engine):
    result = bench.run(STUCK, "mode prove", "depth 4", engines=engine).expect("UNKNOWN")
    assert re.search(r"top\.far .* breaks induction .*trace_induct\.vcd", result.summary)
    assert "proved: top.easy" in result.summary
    assert re.search(r"still open after \d+ steps: top\.far", result.summary)
    waveform = result.waveform("trace_induct")
    assert waveform["top.z"] == [0] * 2
    assert waveform["top.n"][-1] == 2**64 - 1
    assert result.file("trace_induct.yw").exists()
    assert "did not produce any traces" not in result.summary


@pytest.mark.parametrize("end", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_lists_what_is_proved_and_what_is_open(bench, end):
    bench.write(STUCK, "mode prove", "depth 4")
    process = bench.start("job.sby")
    log = bench.folder / "job/logfile.txt"
    wait_for(
        lambda: log.exists() and re.search("Proved .*breaks induction", log.read_text(), re.DOTALL)
    )
    process.send_signal(end)
    said = bench.finish(process).log.partition("termination signal")[2]
    assert "proved: top.easy" in said
    assert re.search(r"still open after \d+ steps: top\.far", said)


@pytest.mark.parametrize(("design", "status"), [(SAFE, "PASS"), (FAILS_AT_5, "FAIL")])
@pytest.mark.parametrize("engine", ["smtbmc --keep-going --seed 3 proveprop", "proveprop IC3"])
def test_other_spellings_of_the_engine_line(bench, engine, design, status):
    bench.run(design, "mode prove", engines=engine).expect(status)


def test_a_flag_that_smtbmc_lacks_is_an_error(bench):
    result = bench.run(SAFE, "mode bmc", engines="smtbmc --fast proveprop").expect("ERROR")
    assert "--fast" in result.log


@both_formats
def test_the_waveform_sets_apart_the_inputs_that_matter(bench, engine):
    design = FAILS_AT_5.replace("input up", "input up, input [7:0] noise").replace(
        "count != 5", "count != 5 && (noise != 3 || noise != 4)"
    )
    waveform = bench.run(design, "mode prove", engines=f"{engine} -e sim").expect("FAIL").waveform()
    assert [name for name in waveform if "matter" in name] == ["inputs_that_matter.up"]
    assert set(waveform["top.noise"]) == {0}


def test_traces_are_found_by_name(bench):
    design = counter("near: cover (count == 1)", "far: cover (count == 5)")
    result = bench.run(design, "mode cover").expect("PASS")
    for name, count in (("near", 1), ("far", 5)):
        assert result.waveform(f"by_name/top.{name}")["top.count"][-1] == count


def test_an_assertions_own_message_is_printed(bench):
    script = 'read -formal top.sv\nprep -top top\nsetparam -set FORMAT "five!" t:$check'
    result = bench.run(FAILS_AT_5, "mode bmc", script=script).expect("FAIL")
    assert "top.not_five says: five!" in result.summary
    assert "says" not in bench.run(FAILS_AT_5, "mode bmc").expect("FAIL").summary


def test_a_conflict_under_presat_passes_no_assertion(bench):
    result = bench.run(CONFLICT, "mode bmc", engines="proveprop --presat --report r.json")
    assert "Proved" not in result.expect("ERROR").log
    assert "PASS" not in bench.statuses().values()
    assert "<skipped" in (result.folder / "job.xml").read_text()
    assert '"holds"' not in (result.folder / "r.json").read_text()


def test_presat_needs_no_assertion_and_leaves_cover_alone(bench):
    line = "proveprop --presat"
    bench.run(CONFLICT.replace("assert (n != 9);", ""), "mode bmc", engines=line).expect("ERROR")
    bench.run(counter("assume (up)"), "mode bmc", engines=line).expect("PASS")
    goal = CONFLICT.replace("assert (n != 9)", "cover (n == 1)")
    bench.run(goal, "mode cover", engines=line).expect("PASS")


def test_options_of_smtbmc_itself_are_dropped_or_refused(bench):
    line = "smtbmc proveprop -- --track-assumes --logic QF_BV --presat --jobs 1"
    assert "conflict in step 3" in bench.run(CONFLICT, "mode bmc", engines=line).expect("ERROR").log
    bench.run(SAFE, "mode bmc", engines=line).expect("PASS")
    line = "smtbmc proveprop -- --noinit"
    assert "--noinit changes" in bench.run(SAFE, "mode bmc", engines=line).expect("ERROR").log


@pytest.mark.parametrize("trigger", ["*", "(posedge clk)"])
def test_only_an_assertion_with_a_condition_that_never_comes_is_idle(bench, trigger):
    design = counter(
        "if (count == 12) idle: assert (up)",
        "if (count == 9) late: assert (twice == 2)",
        "if (count > 9) unreachable: assert (0)",
    ).replace("always @*", f"always @{trigger}")
    result = bench.run(design, "mode prove", "depth 2", engines="proveprop --never-enabled")
    assert re.findall(r"top\.(\w+) at \S+ is never enabled", result.expect("PASS").summary) == [
        "idle"
    ]


@both_formats
def test_a_liveness_assertion_that_is_never_enabled_is_named(bench, engine):
    design = """module top(input clk, stop, go);
      reg done = 0;
      always @(posedge clk) done <= go;
      always @* begin
        assume (!stop);
        if (stop) idle: assert property (s_eventually done);
        if (go) busy: assert property (s_eventually done);
      end
    endmodule"""
    result = bench.run(design, "mode live", engines=f"{engine} --never-enabled").expect("PASS")
    assert re.findall(r"top\.(\w+) at \S+ is never enabled", result.summary) == ["idle"]


def test_no_bound_is_claimed_for_an_assertion_that_is_left_out(bench):
    design = STUCK.replace("easy: assert (!z)", "broken: assert (n != 1)")
    line = "proveprop --property far --timeout 1"
    result = bench.run(design, "mode prove", engines=line).expect("UNKNOWN")
    assert re.search(r"still open after \d+ steps: top\.far\n", result.summary)
    rows = bench.call(*bench.command, "--statusfmt", "csv", "job.sby").stdout.splitlines()
    assert not any("top.broken" in row and "proveprop" in row for row in rows)


@pytest.mark.parametrize(
    ("options", "line", "said"),
    [
        ("mode prove", "proveprop", "certified: 1 at any depth"),
        ("mode bmc", "proveprop bmc --no-simplify", "certified: 1 within the depth"),
    ],
)
def test_the_summary_says_what_is_certified_and_what_is_resumed(bench, options, line, said):
    first = bench.run(SAFE, options, engines=f"{line} --certify --report ../r.json").expect("PASS")
    assert said in first.summary and "resumed" not in first.summary
    again = bench.run(SAFE, options, engines=f"{line} --certify --resume ../r.json").expect("PASS")
    assert said in again.summary
    assert re.search(r"resumed .*: top\.at_most_nine", again.summary)
    assert "certified" not in bench.run(SAFE, options, engines=line).expect("PASS").summary


@pytest.mark.parametrize("line", ["proveprop", "proveprop sim"])
def test_cover_assert_looks_at_the_earliest_trace(bench, line):
    design = """module top(input clk, input [1:0] key);
      reg [5:0] age = 0, streak = 0;
      always @(posedge clk) begin age <= age + 1; streak <= streak + (key == 3); end
      always @* begin cover (streak == 9); assert (age <= 9); end
    endmodule"""
    result = bench.run(design, "mode cover", "depth 40", "cover_assert on", engines=line)
    assert result.expect("PASS").waveform("trace0")["top.age"][-1] == 9


@pytest.mark.parametrize("name", ["top.k.kept", "k.kept", "top.\\k.kept"])
def test_a_property_is_called_by_its_plain_name_after_read_slang(native, name):
    design = """module kid(input [3:0] d); always_comb kept: assert (d != 3); endmodule
    module top(input [3:0] d); kid k(d); always_comb other: assert (d != 4); endmodule"""
    script, line = "read_slang top.sv --top top\nprep -top top", f"proveprop --property {name}"
    result = native.run(design, "mode bmc", engines=line, script=script).expect("FAIL")
    assert result.waveform()["top.d"] == [3]


@pytest.mark.parametrize(("name", "module"), [("top.u", "inner"), ("u", "inner"), ("v", "top")])
def test_tbtop_is_no_reason_for_an_error(bench, name, module):
    design = f"module inner(input a); always @* assume (a); endmodule\n{FAILS_AT_5}"
    design = design.replace("  reg [3:0]", "  inner u(up);\n  reg [3:0]")
    result = bench.run(design, "mode bmc", f"tbtop {name}").expect("FAIL")
    assert f"{module} UUT" in result.file("trace_tb.v").read_text()
    assert ("tbtop" in result.summary) == (name == "v")
