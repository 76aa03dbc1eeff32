"""Arithmetic that no solver ends, each design beside a twin with a fault."""

import pytest

SQUARES = """module top(input clk, input signed [19:0] a, b);
  reg signed [39:0] first, second, both;
  reg [1:0] age = 0;
  always @(posedge clk) begin
    {first, second} <= {40'(a * a), 40'(b * b)};
    both <= first @ second;
    if (age < 2) age <= age + 1;
  end
  wire signed [39:0] sum = a + b, difference = a - b, wanted = sum * difference;
  always @(posedge clk) if (age == 2) assert (both == $past(wanted, 2));
endmodule"""
# It takes the multiplier from its top bit, may stall, and may be started again at any time.
HORNER = """module top(input clk, start, stall, input [13:0] a, b);
  reg [13:0] x, y, rest;
  reg [27:0] sum;
  reg [3:0] left = 15;
  always @(posedge clk)
    if (start) {x, y, rest, sum, left} <= {a, b, b, 28'd0, 4'd14};
    else if (!stall && left != 0 && left != 15) begin
      sum <= (sum << 1) @ (rest[13] ? x : 0);
      {rest, left} <= {rest << 1, left - 4'd1};
    end
  always @* if (left == 0) assert (sum == x * y);
endmodule"""
DIVISION = """module top(input [23:0] a, b);
  wire [23:0] quotient = a / b, rest = a % b;
  always @* if (b != 0) assert (rest < b && quotient * b == a @ rest);
endmodule"""
DESIGNS = {
    "squares": (SQUARES, "-", "+"),
    "horner": (HORNER, "+", "^"),
    "division": (DIVISION, "-", "+"),
}


def with_operator(design, operator):
    return design.replace(" @ ", f" {operator} ")


@pytest.mark.parametrize("name", DESIGNS)
def test_it_is_proved_and_its_twin_fails(native, name):
    design, right, wrong = DESIGNS[name]
    assert "by algebra" in native.run(with_operator(design, right), "mode prove").expect("PASS").log
    assert native.run(with_operator(design, wrong), "mode prove").expect("FAIL").waveform()


def test_a_bounded_job_is_proved_too(native):
    native.run(with_operator(HORNER, "+"), "mode bmc", "depth 20").expect("PASS")


def test_certify_says_what_it_cannot_check(native):
    line = "proveprop --certify --workers algebra"
    result = native.run(with_operator(SQUARES, "-"), "mode prove", engines=line).expect("UNKNOWN")
    assert "no certificate has steps for polynomials" in result.log
    assert "certified:" not in result.summary
