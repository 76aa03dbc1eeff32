"""`proveprop plugin env`: an untouched SymbiYosys runs proveprop in place of its other solvers."""

import os
import shlex
import shutil
import signal

import pytest
from harness import (
    BEYOND_THAT,
    FAILS_AT_5,
    OLDER_SBY,
    OUT_OF_REACH,
    PROVEPROP,
    SAFE,
    counter,
    wait_for,
)

UNBOUNDED = ("aiger suprove", "aiger avy", "aiger rIC3", "btor rIC3")
# These read their solver's "unknown" as PASS.
BOUNDED = ("aiger aigbmc", "aiger rIC3", "btor rIC3", "btor btormc", "btor pono")


@pytest.fixture
def untouched(bench):
    bench.use_plain_sby()
    bench.provide("z3", "btorsim", "cp")
    # For `avy`, ABC only folds the assumptions into the model, which proveprop does not need.
    bench.env["ABC"] = "cp design_aiger.aig design_aiger_fold.aig #"
    export(bench)
    return bench


def export(bench, *options, binary=PROVEPROP):
    command = shlex.join([str(binary), "plugin", "env", *options])
    names = ("RIC3", "SUPROVE", "AVY", "AIGBMC", "BTORMC", "PONO")
    values = " ".join(f'"${name}"' for name in names)
    answer = bench.call("bash", "-euc", f'eval "$({command})"; printf "%s\\n" {values}')
    assert answer.returncode == 0, answer.stderr
    bench.env.update(zip(names, answer.stdout.splitlines()))


def expect_trace(result):
    result.expect("FAIL")
    assert result.file("trace.vcd").stat().st_size > 0
    assert result.file("trace.yw").read_text().count('"bits"') >= 6


@pytest.mark.parametrize("engine", UNBOUNDED)
def test_prove(untouched, engine):
    untouched.run(SAFE, "mode prove", engines=engine).expect("PASS")
    expect_trace(untouched.run(FAILS_AT_5, "mode prove", "aigsmt z3", engines=engine))


@pytest.mark.parametrize("engine", BOUNDED)
def test_depth_5_passes_and_depth_6_fails(untouched, engine):
    untouched.run(FAILS_AT_5, "mode bmc", "depth 5", engines=engine).expect("PASS")
    expect_trace(untouched.run(FAILS_AT_5, "mode bmc", "depth 6", "aigsmt z3", engines=engine))


@pytest.mark.parametrize(("depth", "status"), [(5, "FAIL"), (6, "PASS")])
def test_btormc_covers(untouched, depth, status):
    design = counter("cover (count == 2)", "cover (count == 5)")
    result = untouched.run(design, "mode cover", f"depth {depth}", engines="btor btormc")
    assert len(list(result.expect(status).file("").glob("trace?.vcd"))) == depth - 4


def test_btormc_skips(untouched):
    design = counter("assume (up)", "assert (count != 2)")
    untouched.run(design, "mode bmc", "skip 3", engines="btor btormc").expect("PASS")


def test_the_older_command_line_of_ric3(untouched):
    untouched.copy_sby(OLDER_SBY)
    untouched.command = [untouched.bin / "sby"]
    result = untouched.run(FAILS_AT_5, "mode bmc", "depth 5", engines="aiger rIC3")
    assert "--bmc-max-k 4" in result.expect("PASS").log


def test_a_binary_whose_path_needs_quotes(untouched):
    export(untouched, binary=shutil.copy(PROVEPROP, untouched.folder / "it's a proveprop"))
    untouched.run(SAFE, "mode prove", engines="aiger suprove").expect("PASS")


@pytest.mark.parametrize(("goal", "status"), [("count < 10", "PASS"), ("count == 9", "FAIL")])
def test_suprove_in_mode_live(untouched, goal, status):
    design = counter(f"assert property (s_eventually {goal})")
    untouched.run(design, "mode live", engines="aiger suprove").expect(status)


@pytest.mark.parametrize("fault", ["--timeout=0.2", "--memory=1M", "SIGTERM", "SIGKILL"])
@pytest.mark.parametrize(
    ("mode", "engine"), [("bmc", e) for e in BOUNDED] + [("prove", e) for e in UNBOUNDED]
)
def test_no_fault_becomes_a_pass(untouched, mode, engine, fault):
    export(untouched, *[fault] * fault.startswith("--"))
    untouched.write(OUT_OF_REACH, f"mode {mode}", BEYOND_THAT, engines=engine)
    process = untouched.start("job.sby")
    if fault.startswith("SIG"):
        os.kill(wait_for(lambda: untouched.processes("check"))[0], signal.Signals[fault])
    result = untouched.finish(process)
    assert "stand-in" in result.log
    assert result.status in (("ERROR",) if mode == "bmc" else ("ERROR", "UNKNOWN")), result.log


@pytest.mark.parametrize("engine", ["aiger rIC3", "btor pono"])
def test_a_killed_stand_in_is_no_pass_and_leaves_no_process(untouched, engine):
    untouched.write(OUT_OF_REACH, "mode bmc", BEYOND_THAT, engines=engine)
    process = untouched.start("job.sby")
    wait_for(lambda: untouched.processes("check"))
    os.kill(untouched.processes("stand-in")[0], signal.SIGKILL)
    untouched.finish(process).expect("ERROR")
    wait_for(lambda: not untouched.processes("check"))


KEPT = """(* keep_hierarchy *) module watcher(input a); always @* inner: {}; endmodule
module top(input a); watcher watch(a); always @* {}; endmodule"""
OVERLAP = """module top(input [1:0] s);
  reg [1:0] y;
  always @* (* parallel_case *) case (1'b1) s[0]: y = 1; s[1]: y = 2; default: y = 0; endcase
  always @* assert (y == s);
endmodule"""


@pytest.mark.parametrize(
    ("design", "mode", "engine", "cause"),
    [
        (KEPT.format("assert (a)", "assert (a || !a)"), "prove", "btor rIC3", "fails in step 0"),
        (KEPT.format("assert (a)", "assume (a)"), "bmc", "btor btormc", "statement watch.inner"),
        (
            KEPT.format("cover (a && !a)", "cover (a)"),
            "cover",
            "btor btormc",
            "1 of the design's 2",
        ),
        (OVERLAP, "prove", "aiger suprove", "fails in step 0"),
    ],
    ids=["hidden failure", "missing assertion", "missing goal", "overlapping arms"],
)
def test_a_model_that_is_not_the_design_does_not_pass(untouched, design, mode, engine, cause):
    result = untouched.run(design, f"mode {mode}", engines=engine).expect("ERROR")
    assert cause in (result.folder / "proveprop-error.txt").read_text()


def test_an_assumption_that_the_model_lacks_brings_no_false_failure(untouched):
    design = KEPT.format("assume (a)", "assert (a)")
    untouched.run(design, "mode bmc", engines="btor btormc").expect("ERROR")
