"""Each mode, through both formats, passing and failing, and what the engine tells beyond that."""

import json
import re
from xml.etree import ElementTree

import pytest
from harness import BOTH_FORMATS, FAILS_AT_5, OUT_OF_REACH, SAFE, counter, wait_for

both_formats = pytest.mark.parametrize("engine", BOTH_FORMATS)
MIXED = counter(
    "not_two: assert (count != 2)", "bounded: assert (count < 12)", "not_six: assert (count != 6)"
)


@both_formats
def test_prove_passes(bench, engine):
    result = bench.run(SAFE, "mode prove", engines=engine).expect("PASS")
    assert result.returncode == 0
    assert "proved at any depth" in result.summary
    assert "Warning" not in result.log
    assert bench.statuses() == {"top.at_most_nine": "PASS"}


@both_formats
def test_prove_fails_by_name_line_and_step(bench, engine):
    result = bench.run(FAILS_AT_5, "mode prove", "depth 2", engines=engine).expect("FAIL")
    assert result.returncode == 2
    counts = result.waveform()["top.count"]
    step = len(counts) - 1
    assert counts[step] == 5
    place = r"top\.not_five at top\.sv:7\.\S+"
    assert re.search(rf"Failed assertion {place} in step {step}\b", result.log)
    assert re.search(rf"failed assertion {place} step {step}\n", result.summary)
    case = ElementTree.parse(result.folder / "job.xml").find(".//testcase[@id='not_five']")
    assert case.get("location").startswith("top.sv:7.")
    assert case.get("tracefile") == "engine_0/trace.vcd"
    assert f"top.not_five fails in step {step}" in case.find("failure").get("message")


@both_formats
def test_depth_5_passes_and_depth_6_fails(bench, engine):
    looking = f"{engine} --look-beyond 60"
    result = bench.run(FAILS_AT_5, "mode bmc", "depth 5", engines=looking).expect("PASS")
    assert "full proof" not in result.log
    assert re.search(r"Note: with depth \d+, assertion top\.not_five", result.summary)
    result = bench.run(FAILS_AT_5, "mode bmc", "depth 6", engines=engine).expect("FAIL")
    assert result.waveform()["top.count"] == [0, 1, 2, 3, 4, 5]


def test_a_bounded_pass_that_is_a_proof_says_so(bench):
    result = bench.run(SAFE, "mode bmc", "depth 3", engines="proveprop --look-beyond 60")
    assert result.expect("PASS").summary.count("this bounded pass is a full proof") == 1


@both_formats
def test_a_bounded_pass_says_which_depth_is_enough(bench, engine):
    result = bench.run(SAFE, "mode bmc", "depth 3", engines=f"{engine} --look-beyond 60")
    assert "Note: depth 10 is enough to reach every state" in result.expect("PASS").summary


def test_the_look_past_the_depth_can_be_switched_off(bench):
    result = bench.run(FAILS_AT_5, "mode bmc", "depth 5", engines="proveprop --look-beyond 0")
    assert ".beyond" not in result.expect("PASS").log
    result = bench.run(FAILS_AT_5, "mode bmc", engines="proveprop --look-beyond soon")
    assert "--look-beyond needs seconds" in result.expect("ERROR").log


def test_a_failure_in_step_0_has_its_step(bench):
    design = "module top(input a); always @* low: assert (!a); endmodule"
    result = bench.run(design, "mode bmc", "depth 1").expect("FAIL")
    assert re.search(r"failed assertion top\.low at \S+ step 0", result.summary)


@both_formats
def test_cover_leaves_a_trace_for_each_goal(bench, engine):
    design = counter("three: cover (count == 3)", "seven: cover (count == 7)", "assert (count < 2)")
    result = bench.run(design, "mode cover", engines=engine).expect("PASS")
    found = re.findall(r"(trace\d)\.vcd\n.*\n?  reached cover statement top\.(\w+)", result.summary)
    ends = {goal: result.waveform(trace)["top.count"][-1] for trace, goal in found}
    assert ends == {"three": 3, "seven": 7}


@both_formats
def test_cover_tells_unreachable_from_unreached(bench, engine):
    design = counter(
        "near: cover (count == 1)", "far: cover (count == 5)", "never: cover (count == 12)"
    )
    result = bench.run(design, "mode cover", "depth 5", engines=f"{engine} --look-beyond 60")
    result.expect("FAIL")
    assert re.findall(r"top\.(\w+) at \S+ is unreachable at any depth", result.summary) == ["never"]
    assert bench.statuses() == {"top.near": "PASS", "top.far": "FAIL", "top.never": "FAIL"}


@both_formats
def test_keep_going_gives_each_property_a_verdict_and_a_trace(bench, engine):
    result = bench.run(MIXED, "mode prove", engines=f"{engine} --keep-going").expect("FAIL")
    assert bench.statuses() == {"top.not_two": "FAIL", "top.bounded": "PASS", "top.not_six": "FAIL"}
    assert {result.waveform(f"trace{n}")["top.count"][-1] for n in (0, 1)} == {2, 6}


def test_verdicts_are_shown_while_the_job_runs(bench):
    design = OUT_OF_REACH.replace(
        "endmodule", "always @* begin early: assert (count != 2); easy: assert (up | !up); end\n"
    )
    bench.write(design + "endmodule", "mode prove", engines="proveprop --keep-going --jobs 1")
    process = bench.start("-j", "2", "job.sby")
    try:
        wait_for((bench.folder / "job/engine_0/trace0_tb.v").exists)
        wait_for(lambda: sorted(bench.statuses().values()) == ["FAIL", "PASS", "UNKNOWN"])
        assert process.poll() is None
    finally:
        process.terminate()
        process.communicate()


@pytest.mark.parametrize(
    ("mode", "engine"), [("prove", "proveprop"), ("cover", "proveprop --btor")]
)
def test_nothing_to_check_is_warned_of(bench, mode, engine):
    result = bench.run(counter("assume (up)"), f"mode {mode}", engines=engine).expect("PASS")
    assert "Warning: nothing to check" in result.summary


def test_a_design_with_no_logic_has_a_model_of_bits_too(bench):
    result = bench.run(
        "module top(output y); assign y = 0; endmodule", "mode bmc", engines="proveprop --aiger"
    )
    assert "Warning: nothing to check" in result.expect("PASS").summary


@pytest.mark.parametrize(
    ("mode", "engine", "assumptions", "warning"),
    [
        ("prove", "proveprop", "assume (up); assume (!up)", "contradict each other"),
        ("bmc", "proveprop --btor", "assume (up); assume (count < 4)", "no trace past step 3,"),
        ("prove", "proveprop", "assume (up); assume (count < 4)", "no trace past step 3,"),
    ],
)
def test_vacuous_assumptions_are_warned_of(bench, mode, engine, assumptions, warning):
    design = counter("assert (count != 5)", assumptions)
    summary = bench.run(design, f"mode {mode}", engines=engine).expect("PASS").summary
    assert warning in summary
    assert "at any depth" not in summary


def test_a_dead_end_far_past_the_depth_is_warned_of(bench):
    design = OUT_OF_REACH.replace("endmodule", "always @* assume (up && count < 100);\nendmodule")
    assert "no trace past step 99," in bench.run(design, "mode prove").expect("PASS").summary


def test_assumptions_that_can_always_be_met_bring_no_warning(bench):
    design = counter("assert (count != 5)", "assume (count < 4)")
    assert "arning" not in bench.run(design, "mode prove").expect("PASS").log


def test_options_of_check_stand_on_the_line(bench):
    line = "proveprop --engine=proveprop-star --jobs 1 --seed 3 --report r.json --certificate c.aig"
    result = bench.run(SAFE, "mode prove", engines=line).expect("PASS")
    assert json.loads((result.folder / "r.json").read_text())["verdict"] == "holds"
    assert (
        bench.call(
            *bench.command[:1], "verify", "job/model/design_aiger.aig", "job/c.aig"
        ).returncode
        == 0
    )


def test_a_chosen_property_leaves_the_others_unknown(bench):
    result = bench.run(MIXED, "mode prove", engines="proveprop --property bounded").expect("PASS")
    assert "only 1 of 3 properties were checked" in result.summary
    assert {name for name, status in bench.statuses().items() if status != "UNKNOWN"} == {
        "top.bounded"
    }


@pytest.mark.parametrize(
    ("mode", "line", "status", "message"),
    [
        ("prove", "--depth 3", "UNKNOWN", "leave the task's question open"),
        ("bmc", "-kd3", "UNKNOWN", "leave the task's question open"),
        ("bmc", "--property nine", "ERROR", "no such property. The design has: top.not_five"),
        ("bmc", "--no-such-option", "ERROR", "--no-such-option"),
        ("bmc", "--cover", "ERROR", "--cover needs `mode cover`"),
    ],
)
def test_a_line_that_does_not_answer_the_task_is_no_pass(bench, mode, line, status, message):
    result = bench.run(FAILS_AT_5, f"mode {mode}", engines=f"proveprop {line}").expect(status)
    assert message in result.log
