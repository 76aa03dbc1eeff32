"""Every statement is accounted for, and what was not checked is named."""

import re

import pytest
from harness import BOTH_FORMATS, FAILS_AT_5, SAFE, counter

both_formats = pytest.mark.parametrize("engine", BOTH_FORMATS)
ONLY_IN_STEP_2 = counter("assume (up)", "assert (count != 2)")


@both_formats
def test_twins_and_constants_get_their_own_verdicts(either, engine):
    design = counter("one: assert (count < 2)", "two: assert (count < 2)", "plain: assert (1)")
    result = either.run(design, "mode bmc", engines=f"{engine} --keep-going").expect("FAIL")
    assert either.statuses() == {"top.one": "FAIL", "top.two": "FAIL", "top.plain": "PASS"}
    assert sorted(re.findall(r"failed assertion top\.(\w+)", result.summary)) == ["one", "two"]


def test_twins_that_symbiyosys_would_merge(either):
    design = """module top(input clk, input a);
      always @(posedge clk) cover (a);
      always @(posedge clk) cover (a);
    endmodule"""
    script = "read -formal top.sv\nhierarchy -top top\nproc"
    either.run(design, "mode cover", script=script).expect("PASS")
    assert list(either.statuses().values()) == ["PASS", "PASS"]


@pytest.mark.parametrize("kind", ["assert", "assume"])
def test_a_statement_that_yosys_loses_is_no_pass(native, kind):
    careless = native.bin / "careless"
    careless.write_text(
        "#!/usr/bin/env bash\nif [[ $* = *design_prep.ys ]]; then\n  script=$(<design_prep.ys)\n"
        f'  echo "${{script/write_rtlil/chformal -{kind} -remove; write_rtlil}}" >design_prep.ys\n'
        f'fi\nexec {native.env["YOSYS"]} "$@"\n'
    )
    careless.chmod(0o755)
    native.env["YOSYS"] = str(careless)
    design = counter("the_assert: assert (count != 5)", "the_assume: assume (count != 7)")
    log = native.run(design, "mode prove").expect("ERROR").log
    assert re.search(rf"top\.the_{kind} at top\.sv:\S+ is missing", log)


@pytest.mark.parametrize("name", [r"\\first", r"\1st", r"\$first"])
def test_an_instance_whose_name_symbiyosys_escapes_twice(either, name):
    design = f"""module part(input a); always @* assert (a); endmodule
    module top(input a); part {name} (a); endmodule"""
    assert "failed assertion" in either.run(design, "mode bmc").expect("FAIL").summary


@pytest.mark.parametrize("mode", ["prove", "bmc"])
def test_liveness_is_named(either, mode):
    eventually = "always @(posedge clk) full: assert property (s_eventually count == 9);\nendmodule"
    summary = (
        either.run(SAFE.replace("endmodule", eventually), f"mode {mode}").expect("PASS").summary
    )
    assert re.search(r"Warning: the liveness assertion top\.full at \S+ is not checked", summary)
    assert "all safety assertions" in summary
    assert "all assertions" not in summary


@pytest.mark.parametrize(
    ("option", "line"), [("skip 3", ""), ("", "--skip 3"), ("", "--config src/settings.yaml")]
)
def test_skipped_steps_are_named_whichever_way_they_came(native, option, line):
    files = {"settings.yaml": "skip: 3"}
    result = native.run(
        ONLY_IN_STEP_2, "mode prove", option, engines=f"proveprop {line}", files=files
    )
    assert "Warning: skip leaves steps 0 to 2 unchecked" in result.expect("PASS").summary
    assert "proved from step 3 on" in result.summary
    assert "any depth" not in result.log


@pytest.mark.parametrize(
    ("mode", "settings", "status", "message"),
    [
        ("prove", "depth: 3", "UNKNOWN", "leave the task's question open"),
        ("bmc", "depth: 3", "FAIL", "failed assertion top.not_five"),
        ("prove", "property: [easy]", "PASS", "only 1 of 2 properties were checked"),
        ("prove", "cover: true", "ERROR", "--cover needs `mode cover`"),
        ("prove", "keep-going: yes", "FAIL", "trace0.vcd"),
        ("prove", "dept: 3", "ERROR", "did you mean `depth`?"),
    ],
)
def test_a_setting_means_what_its_option_means(native, mode, settings, status, message):
    design = FAILS_AT_5.replace("  end\n", "    easy: assert (count < 10);\n  end\n")
    line, files = "proveprop --config src/s.yaml", {"s.yaml": settings}
    assert (
        message in native.run(design, f"mode {mode}", engines=line, files=files).expect(status).log
    )
