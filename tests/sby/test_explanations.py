"""A failure says what its assertion read, and which assignments gave those values."""

import re

import pytest

LOAD = """module unit(input clk, input [1:0] op, input [7:0] byte_in, output reg [15:0] word);
  localparam ZERO = 0, SIGNED = ZERO + 2;
  initial word = 0;
  always @(posedge clk)
    casez (op)
      ZERO: word <= 0;
      SIGNED: word <= {8'h00, byte_in};
      2'b?1: word <= 1;
    endcase
endmodule
module top(input clk, input [1:0] op, input [7:0] byte_in);
  wire [15:0] loaded;
  unit u(clk, op, byte_in, loaded);
  reg started = 0;
  always @* assume (byte_in == 8'h80);
  always @(posedge clk) begin
    started <= 1;
    if (started && $past(op) == 2) assert (loaded == 16'hff80 /* as <written> */);
  end
endmodule
"""

SCRIPTS = [
    "read -formal top.sv\nprep -top top",
    "read -formal top.sv\nprep -flatten -top top",
]


def places(result):
    return [int(line) for line in re.findall(r"from top\.sv:(\d+) in step", result.summary)]


@pytest.mark.parametrize("script", SCRIPTS)
def test_the_branch_that_ran_is_named_across_instances(either, script):
    result = either.run(LOAD, "mode bmc", script=script).expect("FAIL")
    assert "top.sv:18: assert (loaded == 16'hff80 /* as <written> */);" in result.summary
    assert "in step 1 it reads loaded = 16'd128\n" in result.summary
    assert "u.word = 16'd128 from top.sv:7 in step 0: word <= {8'h00, byte_in}" in result.summary
    assert not {6, 8} & set(places(result))
    assert "Failed assertion at top.sv:18" in result.log


def test_a_value_is_followed_through_a_memory_to_its_write(native):
    design = """module top(input clk, input we, input [7:0] a, b);
      reg [7:0] m [0:255];
      reg [7:0] at, out = 0;
      reg [1:0] age = 0;
      always @(posedge clk) begin
        age <= age + 1;
        if (age == 0) begin at <= a;
          m[a] <= 8'd41 + we;
        end else if (b != at) m[b] <= 7;
        if (age == 2) out <= m[at];
      end
      in_range: assert property (@(posedge clk) age == 3 |-> out < 42);
    endmodule"""
    result = native.run(design, "mode bmc").expect("FAIL")
    assert "it reads age = 2'd3, out = 8'd42" in result.summary
    assert re.search(r"m\[\d+\] = 8'd42 from top.sv:8 in step 0", result.summary)
    assert 9 not in places(result)


@pytest.mark.parametrize(
    ("source", "command", "note"),
    [
        ("wire [3:0] next = n * 5;", "cutpoint top/next", "a cut point .*: next = "),
        ("wire [3:0] next;", "", "an undefined value.*: next = "),
        ("reg [3:0] next; always @(posedge clk) next <= n;", "", "no initial value: next = "),
    ],
)
def test_a_value_that_the_design_does_not_decide_is_named(native, source, command, note):
    design = f"""module top(input clk);
      reg [3:0] n = 0;
      (* keep *) {source}
      always @(posedge clk) n <= next;
      always @* assert (n < 10);
    endmodule"""
    result = native.run(design, "mode bmc", script=f"{SCRIPTS[0]}\n{command}").expect("FAIL")
    assert len(re.findall("it reads an? ", result.summary)) == 1
    assert re.search(note, result.summary), result.summary
