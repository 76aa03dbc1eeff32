"""`trace_tb.v` compiles beside the source, and fails the same assertion in the same step."""

import pytest
from harness import BOTH_FORMATS, SCRIPT

# Each has its one assertion on the last line but one, and fails first in the step given.
CASES = {
    "an asynchronous reset": (0, """module top(input clk, input clear, output [3:0] seen);
      reg [3:0] level;
      assign seen = level;
      always @(posedge clk or posedge clear) if (clear) level <= 0; else level <= level - 1;
      always @* assert (level != 11);
    endmodule"""),
    "a reset that is active at once": (1, """module top(input clk, input clear);
      reg [1:0] level = 3, earlier = 3;
      always @(posedge clk or posedge clear) if (clear) level <= 1;
      always @(posedge clk) earlier <= level;
      always @* assert (earlier != 1);
    endmodule"""),
    "part of a wire that nothing drives": (0, """module top(input a);
      wire [2:0] some;
      assign some[1] = a;
      always @* assert (some != 6);
    endmodule"""),
    "a range that starts at 3": (1, """module top(input clk, input a);
      reg [6:3] bits;
      initial bits[4:3] = 0;
      always @(posedge clk) bits <= {bits[5], bits[6], bits[3], a};
      always @* assert (bits != 4'b0101);
    endmodule"""),
    "part of a range that rises": (0, """module top(input clk, input a);
      reg [2:5] bits;
      always @* bits[2] = a;
      always @(posedge clk) bits[3:5] <= bits[2:4];
      always @* assert (bits != 4'b1100);
    endmodule"""),
    "a memory that starts at 8": (0, """module top(input clk, input [3:0] at, data);
      reg [3:0] words [8:11];
      always @(posedge clk) words[at] <= data;
      always @* assert (at != 10 || words[at] != 6);
    endmodule"""),
    "a memory of two dimensions": (0, """module top(input clk, input [1:0] row, column);
      reg [3:0] grid [1:2][0:2];
      always @(posedge clk) grid[row][column] <= 0;
      always @* assert (row != 2 || column != 1 || grid[row][column] != 6);
    endmodule"""),
    "free wires": (1, """module top(input clk);
      (* anyconst *) wire [2:0] target;
      (* anyseq *) wire [2:0] noise;
      wire [1:0] floating;
      reg [2:0] earlier = 0;
      always @(posedge clk) earlier <= noise;
      always @* assert (target != 6 || earlier != target || noise != 1 || floating != 2);
    endmodule"""),
    "an enum and a latch": (0, """module top(input clk, input open, input [1:0] a);
      enum logic [1:0] {IDLE, BUSY, DONE} state;
      reg [1:0] held;
      always @(posedge clk) if (open) state <= BUSY;
      always @* if (open) held = a;
      always @* assert (state != DONE || open || held != 3);
    endmodule"""),
    "a falling edge": (2, """module top(input clk, input up);
      reg [1:0] count = 0;
      always @(negedge clk) count <= count + up;
      always @* assert (count != 2);
    endmodule"""),
    "the global clock": (2, """module top(input up);
      (* gclk *) wire beat;
      reg [1:0] count = 0;
      always @(posedge beat) count <= count + up;
      always @* assert (count != 2);
    endmodule"""),
    "inputs alone": (0, """module top(input [3:0] a, b);
      always @* assert (a + b != 4'd5);
    endmodule"""),
    "an initial value alone": (0, """module top(input clk);
      reg [1:0] count = 2;
      always @(posedge clk) count <= count + 1;
      always @* assert (count != 2);
    endmodule"""),
    "a module called testbench": (1, """module testbench(input clk, a, output reg q = 0);
      always @(posedge clk) q <= a;
    endmodule
    module top(input clk, input a);
      wire q;
      testbench inner(clk, a, q);
      always @* assert (!q);
    endmodule"""),
    "escaped names": (0, r"""module store(input clk, input at, output [1:0] q);
      reg [1:0] \two.words [0:1];
      always @(posedge clk) \two.words [at] <= 0;
      assign q = \two.words [at];
    endmodule
    module top(input clk, input \in[1] , input \2nd , input \wire );
      wire [1:0] q;
      reg \flag[0] ;
      store \bank[0].a (clk, \in[1] , q);
      for (genvar i = 0; i < 2; i++) begin : lane
        reg \r;x ;
        always @(posedge clk) \r;x <= \2nd ;
      end
      always @(posedge clk) \flag[0] <= \wire ;
      always @* assert (q != 2 || !\flag[0] || !lane[1].\r;x || !\2nd || !\wire );
    endmodule"""),
}  # fmt: skip

pytestmark = pytest.mark.parametrize("engine", BOTH_FORMATS)


def expect_the_same_failure(bench, design, step, *options, **job):
    result = bench.run(design, "mode bmc", f"depth {step + 1}", "make_model smt2", *options, **job)
    assert "Warning" not in result.expect("FAIL").summary
    assert set(bench.failures_in_icarus(result)) == {(design.count("\n"), 10 * step)}
    witness = ("--yw", result.file("trace.yw"), "-t", str(step + 1))
    assert "Assert failed" in bench.replay_in_smtbmc(result, *witness)
    return result


@pytest.mark.parametrize("flatten", ["", " -flatten"], ids=["hierarchy", "flat"])
@pytest.mark.parametrize("case", CASES)
def test_bench(native, engine, case, flatten):
    step, design = CASES[case]
    expect_the_same_failure(native, design, step, engines=engine, script=SCRIPT + flatten)


def test_a_word_has_its_address_in_the_waveform(either, engine):
    step, design = CASES["a memory that starts at 8"]
    result = expect_the_same_failure(either, design, step, engines=engine)
    assert result.waveform()["top.words<a>"] == [6]


@pytest.mark.parametrize(
    "script", ["chparam -set LAST 4 top\nprep -top top", "hierarchy -top top -chparam LAST 4\nprep"]
)
def test_a_parameter_that_the_script_sets(either, engine, script):
    design = """module top #(parameter LAST = 1) (input clk);
      reg [2:0] count = 0;
      always @(posedge clk) count <= count + 1;
      always @* assert (count != LAST);
    endmodule"""
    script = f"read -formal top.sv\n{script}"
    expect_the_same_failure(either, design, 4, engines=engine, script=script)


def test_two_clocks_and_a_memory(either, engine):
    design = """module top(input write_clock, read_clock, input to, from, input [2:0] data);
      reg [2:0] words [0:1];
      reg [2:0] seen = 0;
      initial for (int i = 0; i < 2; i++) words[i] = 0;
      always @(posedge write_clock) words[to] <= data;
      always @(negedge read_clock) seen <= words[from];
      always @* assert (seen != 5);
    endmodule"""
    expect_the_same_failure(either, design, 2, "multiclock on", engines=engine)


@pytest.mark.parametrize("value", ["32'h80000000", "5", "4'b1111"])
def test_a_parameter_keeps_its_sign(either, engine, value):
    design = """module top #(parameter BASE = 0) (input [63:0] address);
      wire [63:0] base = BASE;
      always @* assert (address != base);
    endmodule"""
    script = f"read -formal top.sv\nchparam -set BASE {value} top\nprep -top top"
    expect_the_same_failure(either, design, 0, engines=engine, script=script)


def test_the_constraints_file_fixes_names_with_brackets(native, engine):
    design = r"""module top(input clk, input \in[1] );
      for (genvar i = 0; i < 2; i++) begin : lane
        reg [2:0] held;
        always @(posedge clk) held <= 0;
      end
      always @* assert (!\in[1] || lane[1].held != 5);
    endmodule"""
    result = expect_the_same_failure(native, design, 0, engines=engine)
    follow = ("--smtc", result.file("trace.smtc"), "-t", "1", "--check-witness")
    said = native.replay_in_smtbmc(result, *follow)
    assert "Checking witness constraints" in said and "Status: PASSED" in said
    assert "[lane[1].held] #b101" in result.file("trace.smtc").read_text()


# The options of `read_slang`, the step, and the design.
SLANG = {
    "parameters": ("-G LAST=3 -GSTEP=2'd1", 3, """module top #(int LAST = 9, STEP = 0) (input clk);
      logic [7:0] n = 0;
      always @(posedge clk) n <= n + STEP;
      always @* assert (n != LAST);
    endmodule"""),
    "enums": ("", 0, """package kinds; typedef enum logic [1:0] {IDLE, RUN, DONE} state; endpackage
    module top(input clk, go);
      import kinds::*;
      state now, before_that;
      always @(posedge clk) if (go) begin now <= RUN; before_that <= now; end
      always @* assert (now != DONE || before_that != RUN);
    endmodule"""),
    "array ports": ("-G N=3", 0, """module top #(N = 2, W = 4) (
      input [W-1:0] rising [N], input [1:0] falling [2:1]);
      wire [W-1:0] first = rising[0], last = rising[2];
      wire [1:0] two = falling[2], one = falling[1];
      always @* assert (first != 9 || last != 3 || two != 1 || one != 2);
    endmodule"""),
    "two dimensions": ("", 0, """module store #(N = 2) (input clk, input [1:0] at, output [2:0] q);
      logic [2:0] grid [2:1][N];
      always @(posedge clk) grid[at][at[0]] <= 0;
      assign q = grid[at][2];
    endmodule
    module top(input clk, input [1:0] at);
      logic [3:0] grid [0:1][2:0];
      wire [2:0] q;
      store #(3) bank(clk, at, q);
      always @(posedge clk) grid[at[0]][at] <= 0;
      wire [3:0] word = grid[at[1]][at];
      always @* assert (at != 2 || word != 6 || q != 5);
    endmodule"""),
    "an array of registers": ("", 0, """module top(input clk, clear, input [2:0] data);
      logic [2:0] stages [3];
      always @(posedge clk or posedge clear)
        if (clear) for (int i = 0; i < 3; i++) stages[i] <= 0;
        else begin stages[0] <= data; stages[1] <= stages[0]; stages[2] <= stages[1]; end
      wire [2:0] first = stages[0], last = stages[2];
      always @* assert (first != 1 || last != 6);
    endmodule"""),
}  # fmt: skip


@pytest.mark.parametrize("case", SLANG)
def test_bench_after_read_slang(native, engine, case):
    options, step, design = SLANG[case]
    script = f"read_slang top.sv --top top {options}\nprep -top top"
    expect_the_same_failure(native, design, step, engines=engine, script=script)
