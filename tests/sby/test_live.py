"""`mode live`: liveness assertions, fairness assumptions and lassos."""

import re

import pytest
from harness import BOTH_FORMATS, tool

RETURNS = "returns: assert property (s_eventually n == 3)"
GOES = "assume property (s_eventually go)"

both_formats = pytest.mark.parametrize("engine", BOTH_FORMATS)


def wheel(*statements):
    body = "\n".join(f"    {statement};" for statement in statements)
    return f"""module top(input clk, input go);
  reg [2:0] n = 0;
  always @(posedge clk) begin
    if (go) n <= n + 1;
{body}
  end
endmodule
"""


@both_formats
def test_a_failure_is_a_lasso_whose_loop_is_marked(bench, engine):
    result = bench.run(wheel(RETURNS), "mode live", engines=engine).expect("FAIL")
    start = int(re.search(r"top\.returns .* loop starts in step (\d+)", result.summary)[1])
    waveform = result.waveform()
    assert waveform["proveprop.loop"].index(1) == start
    assert 3 not in waveform["top.n"][start:]
    assert (waveform["top.n"][-1] + waveform["top.go"][-1]) % 8 == waveform["top.n"][start]


def test_the_plain_line_leaves_a_lasso_for_aigsim(bench):
    result = bench.run(wheel(RETURNS), "mode live").expect("FAIL")
    model = result.folder / "model/design_aiger.aig"
    assert bench.call(tool("aigsim"), "-c", model, result.file("trace.aiw")).returncode == 0


@both_formats
def test_each_assertion_has_its_own_verdict_under_fairness(bench, engine):
    design = wheel(
        GOES,
        RETURNS,
        "if (n == 5) stuck: assert property (s_eventually n > 7)",
        "if (n > 7) never_asked: assert property (s_eventually n > 7)",
    )
    bench.run(design, "mode live", engines=f"{engine} --keep-going").expect("FAIL")
    expected = {"top.returns": "PASS", "top.stuck": "FAIL", "top.never_asked": "PASS"}
    assert bench.statuses() == expected


def test_a_fairness_assumption_binds_only_once_it_is_enabled(bench):
    bench.run(wheel(f"if (n != 6) {GOES}", RETURNS), "mode live").expect("FAIL")
    bench.run(wheel(f"if (n != 3) {GOES}", RETURNS), "mode live").expect("PASS")


def test_a_pass_with_no_fair_run_has_a_warning(bench):
    result = bench.run(wheel(GOES, "assume (!go)", RETURNS), "mode live").expect("PASS")
    assert "no infinite run that is fair" in result.summary


def test_the_summary_says_that_safety_assertions_are_assumed(bench):
    result = bench.run(wheel("assert (go)", RETURNS), "mode live").expect("PASS")
    assert "assumes the safety assertions (1)" in result.summary
