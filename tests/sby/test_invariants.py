"""Helper assertions, the cause in a trace of induction, discovered facts and the cache."""

import re

import pytest
from harness import SAFE

FIFO = """module top(input clk, input push, input pop);
  reg [4:0] head = 0, tail = 0, level = 0;
  wire puts = push && level != 16, takes = pop && level != 0;
  always @(posedge clk) begin
    head <= head + puts; tail <= tail + takes; level <= level + puts - takes;
  end
  always @* if (head == tail) empty: assert (level == 0);
endmodule
"""

# Signed, offset and ascending registers, and one within an instance.
ODD_NAMES = """module timer(input clk, input go, output done);
  reg [8:1] left = 0;
  always @(posedge clk) if (go) left <= left == 99 ? 0 : left + 1;
  assign done = left == 200;
endmodule
module top(input clk, input go);
  wire done;
  timer u(clk, go, done);
  reg signed [7:0] a = 0;
  reg [0:7] b = 5;
  always @(posedge clk) if (go) begin a <= a + 1; b <= b + 1; end
  always @* begin assert (!done); assert (a != 8'sd10 || b != 8'd77); end
endmodule
"""


@pytest.mark.parametrize("design", [FIFO, ODD_NAMES])
def test_smtbmc_proves_the_design_with_its_helpers_and_not_without(native, design):
    options, script = ("mode prove", "depth 3"), "read -formal top.sv\nprep -flatten -top top"
    ours = native.run(design, *options, engines="proveprop --helpers h.sv", script=script)
    helpers = (ours.expect("PASS").folder / "h.sv").read_text()
    assert 1 <= helpers.count("assert (") <= 3, helpers
    native.provide("z3")
    helped = design.rpartition("endmodule")[0] + helpers + "endmodule\n"
    native.run(design, *options, engines="smtbmc z3", script=script).expect("UNKNOWN")
    native.run(helped, *options, engines="smtbmc z3", script=script).expect("PASS")


def test_the_trace_of_induction_names_the_registers_that_disagree(native):
    design = FIFO.replace("[4:0]", "[31:0]")
    line = "proveprop kind --timeout 60 --induction-only"
    result = native.run(design, "mode prove", "depth 4", engines=line).expect("UNKNOWN")
    cause = re.search(r"cannot be so together.*: (.*)", result.summary)[1]
    values = {
        name: int(digits, 16 if base == "h" else 10)
        for name, base, digits in re.findall(r"(\w+) = 32'([dh])(\w+)", cause)
    }
    assert (values["head"] - values["tail"]) % 2**32 != values["level"]
    assert "anyseq" not in result.file("trace_induct.vcd").read_text()


def test_facts_are_found_in_a_design_with_no_assertion(native):
    design = """module top(input clk, input [1:0] want, output reg [1:0] grant = 0);
      always @(posedge clk) grant <= want[0] ? 1 : want;
    endmodule"""
    result = native.run(design, "mode prove", engines="proveprop --discover").expect("PASS")
    assert "  grant != 2'd3\n" in result.summary


def test_a_cache_outlasts_the_work_folder_and_a_comment(native):
    native.env["PROVEPROP_CACHE"] = "kept"
    assert "from the cache" not in native.run(SAFE, "mode prove").expect("PASS").log
    moved = native.run(f"// A comment.\n{SAFE}", "mode prove").expect("PASS")
    assert "from the cache: top.at_most_nine" in moved.summary
    native.run(SAFE.replace("count < 9", "count < 10"), "mode prove").expect("FAIL")
