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
    assert waveform["top.z"] == [0] * 5
    assert waveform["top.n"][-1] == 2**64 - 1
    assert result.file("trace_induct.yw").exists()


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
