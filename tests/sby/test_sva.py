"""Concurrent assertions in whole jobs. `tools/sva_differential` tests what the operators mean."""

import re

import pytest

SLANG = "read_slang -j 1 top.sv --top top\nprep -top top"
FORMAL = "read -formal top.sv\nprep -top top"
FRONT_ENDS = pytest.mark.parametrize("script", [FORMAL, SLANG], ids=["verilog", "slang"])
ALL = "proveprop --keep-going --shortest"


def design(*items, before="", after=""):
    """`n` is the number of the step, up to 15. The items stand on lines 4, 5 and so on."""
    lines = [
        f"{before} module top(input clk, input a, input b, input [7:0] d);",
        "reg [3:0] n = 0;",
        "always @(posedge clk) if (n != 15) n <= n + 1;",
        *items,
        f"endmodule {after}",
    ]
    return "\n".join(lines) + "\n"


def asserted(**properties):
    return [
        f"{label}: assert property (@(posedge clk) {own});" for label, own in properties.items()
    ]


def failures(result):
    """The step of each failure, by the last part of its name."""
    found = re.findall(r"Failed assertion \S*?(\w+) at \S+ in step (\d+)", result.log)
    return {label: int(step) for label, step in found}


@FRONT_ENDS
def test_a_failure_is_told_in_the_users_terms(either, script):
    source = design(
        'late: assert property (@(posedge clk) n == 2 |-> ##[1:3] n == 6) else $error("too late");',
        *asserted(timely="n == 2 |-> ##[1:3] n == 5", idle="n == 1 ##1 n == 3 |-> a"),
    )
    result = either.run(source, "mode prove", engines=ALL, script=script).expect("FAIL")
    assert failures(result) == {"late": 5}
    assert re.search(r"failed assertion top\.late at top\.sv:4\.\S+ step 5", result.summary)
    assert "too late" in result.summary
    assert "began in step 2" in result.summary
    assert "3 in the sources, 3 with a monitor" in result.log
    names = {name.rpartition(".")[2] for name in result.waveform("trace0")}
    assert {"late_fails", "timely_fails", "idle_fails"} <= names
    assert not [name for name in names if "proveprop" in name]


def test_an_antecedent_that_never_matches_is_named(native):
    source = design(*asserted(busy="n == 1 ##1 n == 2 |-> n", idle="n == 1 ##1 n == 3 |-> a"))
    summary = (
        native.run(source, "mode prove", engines="proveprop --aiger ic3").expect("PASS").summary
    )
    assert re.findall(r"top\.(\w+) at \S+ is never enabled", summary) == ["idle"]


@FRONT_ENDS
def test_statements_stand_anywhere(native, script):
    before = (
        "`define NEVER(label, x) label: assert property (@(posedge clk) not (x));\n"
        "package rules; property gap(x, y); x |-> ##2 y; endproperty endpackage\n"
        "checker watch(logic clock, sequence first, logic then);"
        " in_checker: assert property (@(posedge clock) first |=> then); endchecker\n"
        "module outside(input clk, input [3:0] n);"
        " bound: assert property (@(posedge clk) n == 7 |=> 0); endmodule\n"
    )
    source = design(
        "`NEVER(in_macro, n == 1 ##1 n == 2)",
        *asserted(of_package="rules::gap(n == 1, n == 9)"),
        "watch w(clk, n == 2 ##1 n == 3, n == 0);",
        "always @(posedge clk) if (n == 4) in_process: assert property (1 |=> 0);",
        "for (genvar i = 5; i < 6; i++) begin : g",
        *asserted(in_loop="n == 1 |-> ##i 0"),
        "end",
        "initial at_first: assert property (@(posedge clk) n == 0 ##7 0 or ##7 n == 0);",
        "initial only_first: assert property (@(posedge clk) n == 0);",
        before=before,
        after="bind top outside o(.*);",
    )
    result = native.run(source, "mode bmc", engines=ALL, script=script).expect("FAIL")
    labels = ("in_macro", "of_package", "in_checker", "in_process", "in_loop", "at_first", "bound")
    assert failures(result) == dict(zip(labels, range(2, 9)))
    assert "top.in_macro at top.sv:8." in result.log


@FRONT_ENDS
def test_defaults_and_free_constants_count(native, script):
    source = design(
        "default clocking @(posedge clk); endclocking default disable iff (n == 3);",
        "(* anyconst *) logic [7:0] chosen;",
        "disabled: assert property (n == 2 |=> 0);",
        "own_reset: assert property (disable iff (0) n == 2 |=> 0);",
        "constant: assert property (##1 $stable(chosen));",
        "is_free: assert property (n == 5 |-> chosen != 77);",
    )
    result = native.run(source, "mode prove", engines=ALL, script=script).expect("FAIL")
    assert failures(result) == {"own_reset": 3, "is_free": 5}


def test_sampled_values_in_the_first_step(native):
    source = design(
        *asserted(
            register="n == 0 |-> $past(n) == 0",
            of_input="n == 0 |-> $past(d) == 0",
            known="!$isunknown(d)",
            further="n == 5 |-> $past(n, 3) == 2 && $past(n, 2) == 3 && $rose(n) && $changed(n)",
            gated="n == 5 |-> $past(n, 1, n[0]) == 3",
        )
    )
    assert failures(native.run(source, "mode prove", engines=ALL)) == {"of_input": 0}


def test_an_assumption_binds_every_attempt_for_every_engine(bench):
    bench.provide("z3")
    assumed = "assume property (@(posedge clk) a |-> ##2 b);"
    for delay, status in ((1, "PASS"), (2, "FAIL")):
        source = design(assumed, *asserted(p=f"a [*2] |-> ##{delay} b ##1 b"))
        for engine in ("proveprop", "smtbmc z3"):
            bench.run(source, "mode bmc", "depth 6", engines=engine).expect(status)


def test_strong_operators_are_checked_whole_in_mode_live_alone(native):
    waits = asserted(served="a |-> s_eventually b", held="a |-> (d == 0 || d) s_until b")
    summary = native.run(design(*waits), "mode prove").expect("PASS").summary
    assert re.findall(r"top\.sv:(\d+).*needs mode live", summary) in (["4", "5"], ["5", "4"])
    native.run(design(*waits), "mode live").expect("FAIL")
    fair = "assume property (@(posedge clk) s_eventually b);"
    native.run(design(*waits, fair), "mode live").expect("PASS")


def test_a_goal_is_reached_where_its_match_ends(native):
    source = design("goal: cover property (@(posedge clk) a ##1 !a [*3] ##1 b);")
    summary = native.run(source, "mode cover").expect("PASS").summary
    assert re.search(r"top\.goal at \S+ step 4", summary)


@pytest.mark.parametrize(("window", "status"), [(1000, "PASS"), (999, "FAIL")])
def test_a_long_window_is_a_counter(native, window, status):
    source = design(
        "reg [9:0] left = 0; wire start = a && !left;",
        "always @(posedge clk) left <= start ? 1000 : left ? left - 1 : 0;",
        *asserted(p=f"start |-> ##[1:{window}] left == 1"),
    )
    result = native.run(source, "mode prove").expect(status)
    states = re.findall(r"(?m)^\d+ state ", result.file("model.btor").read_text())
    assert len(states) < 30


def test_the_scripts_parameters_and_chformal_reach_the_monitors(native):
    source = design("parameter GAP = 1;", *asserted(p="n == 1 |-> ##GAP 0", gone="n == 0 |=> 0"))
    script = "read -formal top.sv\nchparam -set GAP 4 top\nprep -top top\nchformal -remove c:gone"
    result = native.run(source, "mode bmc", engines=ALL, script=script)
    assert failures(result) == {"p": 5}
    assert "removed by the script: top.sv:6" in result.log


def test_what_read_verilog_cannot_read_goes_through_read_slang(either):
    inner = (
        "`default_nettype none\nmodule inner(input logic clk); logic [3:0] m;"
        " initial m <= 2; always @(posedge clk) m <= m + 1; endmodule\n"
    )
    source = design("inner u(clk);", *asserted(p="u.m == 4 |=> u.m == 0"))
    script = "read -sv inner.sv\nread -sv top.sv\nprep -top top"
    result = either.run(source, "mode bmc", script=script, files={"inner.sv": inner})
    assert failures(result.expect("FAIL")) == {"p": 3}
    assert "goes through read_slang" in result.log


def test_a_job_without_sva_is_untouched(native):
    source = design("// a |-> b", "always @(posedge clk) assert property (n <= 15);")
    result = native.run(source, "mode prove").expect("PASS")
    assert not (result.folder / "model/sva").exists()


def test_a_file_as_people_save_it_means_the_same(native):
    source = design("// größe", *asserted(p="n == 2 |=> 0")).replace("\n", "\r\n")
    for saved in (b"\xef\xbb\xbf" + source.encode(), source.encode("latin-1")):
        (native.folder / "top.sv").write_bytes(saved)
        job = f"[options]\nmode bmc\n[engines]\nproveprop\n[script]\n{FORMAL}\n[files]\ntop.sv\n"
        (native.folder / "job.sby").write_text(job)
        result = native.finish(native.start("job.sby")).expect("FAIL")
        assert re.search(r"top\.p at top\.sv:5\.\S+ step 3", result.summary)


@pytest.mark.parametrize(
    ("item", "cause"),
    [
        ("initial expect (@(posedge clk) a ##1 b);", ""),
        ("assume property (@(posedge clk) d dist {1 := 1, 2 := 3});", "`dist`"),
        ("assert property (a |=> b);", "clock"),
        ("assert property (@(posedge clk) a |-> ##[3:1] b);", ""),
        ("assert property (@(posedge clk) a |-> ##d b);", ""),
        ("assert property (@(posedge clk) a |-> ##200000 b);", "100000"),
        ("assert property (@(posedge clk) a |=> mistyped);", "mistyped"),
        ("assert property (@(posedge clk) a |-> );", ""),
        ("assert property (@(posedge clk) a ##1 @(posedge b) a);", "multiclock"),
        ("property p; a and nexttime p; endproperty assert property (@(posedge clk) p);", ""),
    ],
)
def test_what_cannot_be_checked_is_an_error_at_its_line(native, item, cause):
    result = native.run(design(item), "mode prove").expect("ERROR")
    assert re.search(rf"top\.sv:4\b.*{cause}", result.log), result.log


@FRONT_ENDS
def test_operands_keep_their_widths_and_signs(native, script):
    source = design(
        "reg [3:0][1:0] pairs = 0; always @(posedge clk) pairs <= d;",
        "property is_set(x); n == 15 |-> x != 0; endproperty",
        "property waits(logic [1:0] k); n == 1 |-> ##k 0; endproperty",
        "sequence same(logic [3:0] x); x == n; endsequence",
        "property keeps; logic [7:0] v; (1, v = n + 16) |-> same(v); endproperty",
        *asserted(
            select="d == 255 |-> ##2 $past(pairs[3:2]) == 15 && $past(pairs[0][0])",
            wraps="is_set(n + 4'd1)",
            sampled="n == 15 |-> $sampled(~n) == 0",
            count="$countones(d) - 9 < 0 && $countbits(d, '0) > -1",
            truncated="waits(5)",
            local_argument="keeps",
        ),
    )
    result = native.run(source, "mode bmc", engines=ALL, script=script)
    assert failures(result) == {"wraps": 15, "truncated": 2}
    assert "goes through read_slang" not in result.log


@FRONT_ENDS
def test_names_mean_what_they_do_where_they_are_written(native, script):
    before = (
        "checker inner(clk, x); passed_on: assert property (@(posedge clk) x); endchecker "
        "checker outer(clk, x); inner i(.clk, .x); endchecker"
    )
    source = design(
        "wire x = 1; outer o(clk, n != 2);",
        "if (0) default disable iff (1);",
        "clocking edges @(posedge clk); input n; endclocking",
        "of_block: assert property (@(edges) edges.n != 3);",
        "let more(logic [7:0] v) = v + 1; reg [7:0] t, y = 6;",
        "always @(posedge clk) begin t = 5; y <= more(t); t = 0; end",
        *asserted(in_order="y == 6"),
        before=before,
    )
    result = native.run(source, "mode bmc", engines=ALL, script=script)
    assert failures(result) == {"passed_on": 2, "of_block": 3}


def test_an_unpacked_array_can_be_stable(native):
    source = design(
        "logic [3:0] words [2]; always_comb begin words[0] = 0; words[1] = n > 3; end",
        *asserted(p="##1 $stable(words)"),
    )
    assert failures(native.run(source, "mode bmc", script=SLANG)) == {"p": 4}


@pytest.mark.parametrize(
    "item",
    [
        "checker c(x); reg [3:0] n = 0; always_ff @(posedge clk) n <= x; endchecker c i(n);",
        "wire k = 1; property p; k; endproperty"
        " always @(posedge clk) for (int k = 0; k < 2; k++) assert property (p);",
        "if (1) begin : g wire v = 0; end property p; @(posedge clk) g.v; endproperty"
        " if (1) begin : h if (1) begin : g wire v = 1; end assert property (p); end",
    ],
)
def test_no_name_is_captured(native, item):
    log = native.run(design(item), "mode bmc").expect("ERROR").log
    assert re.search(r"top\.sv:4: where this is checked, .* hides", log), log


def test_a_loops_counter_is_not_sampled_after_the_loop(native):
    source = design(
        "integer i = 4; reg [3:0] q; always @(posedge clk) q <= d;",
        "always @(posedge clk) for (i = 0; i < 4; i = i + 1) if (n) assert ($past(d[i]) == q[i]);",
        *asserted(other="a |=> 1"),
    )
    for script in (FORMAL, SLANG):
        native.run(source, "mode bmc", script=script).expect("PASS")


def test_an_action_that_is_not_run_is_named(native):
    source = design("reg seen = 0;", "assert property (@(posedge clk) a |=> 1) seen <= 1;")
    assert "are not run: top.sv:5" in native.run(source, "mode bmc").expect("PASS").summary


def test_macros_are_forgotten_with_the_design(native):
    source = design("`ifdef EARLIER", "always @* assume (a);", "`endif", *asserted(p="1 |=> a"))
    for command in ("design -reset", "verilog_defines -reset"):
        native.run(source, "mode bmc", script=f"read -define EARLIER\n{command}\n{FORMAL}").expect(
            "FAIL"
        )


def test_a_long_assertion_is_whole_where_nobody_seeks_its_failure(native):
    late = asserted(late="n == 1 |-> ##20 a")
    native.run(design(*late, *asserted(p="n == 0 |-> s_eventually a")), "mode live").expect("PASS")
    source = design(
        "reg [4:0] m = 0; always @(posedge clk) m <= m + 1;",
        *asserted(late="n == 1 |-> ##20 0"),
        "cover property (@(posedge clk) m == 24 ##1 1);",
    )
    native.run(source, "mode cover", "depth 30", "cover_assert on").expect("FAIL")


HIERARCHY = design(
    "inner u(clk, a);",
    *asserted(p="a |=> u.r", live="a |-> s_eventually b"),
    before="module inner(input clk, a); reg r = 0; always @(posedge clk) r <= a; endmodule",
)


@pytest.mark.parametrize(
    ("script", "mode", "cause"),
    [
        (f"{FORMAL}\nchformal -assert2assume top", "bmc", "selects by module"),
        (f"{FORMAL}\ncutpoint t:inner", "bmc", "selects by module"),
        (f"{FORMAL}\nmemory_map\nsetattr -unset init", "bmc", "would change the monitors"),
        (f"{FORMAL}\nmemory_map\nchformal -assume -remove", "live", "after its monitor is built"),
        ("read_verilog -sv -formal -noassume top.sv\nprep -top top", "bmc", "has no -noassume"),
        ("read_verilog -sv top.sv\nproc\nsplitnets\nprep -top top", "bmc", "must come after"),
    ],
)
def test_a_script_that_would_mean_something_else_is_refused(native, script, mode, cause):
    assert cause in native.run(HIERARCHY, f"mode {mode}", script=script).expect("ERROR").log
