"""The files of a trace, made with no SMT solver, and judged by `smtbmc`."""

import json
import re
from xml.etree import ElementTree

import pytest
from harness import BOTH_FORMATS, FAILS_AT_5, SCRIPT, counter, read_vcd, tool

both_formats = pytest.mark.parametrize("engine", BOTH_FORMATS)

# Every kind of free value takes part in the failure. `spare` takes part in nothing.
RICH = """module store(input clk, input [1:0] address, input write, output [7:0] sum, spare);
  (* anyseq *) wire [7:0] noise;
  reg [7:0] words [0:3];
  reg [7:0] total;
  initial words[1] = 8'h35;
  always @(posedge clk) begin
    if (write) words[address] <= noise;
    total <= total + words[address];
  end
  assign sum = total;
  assign spare = ~total ^ noise;
endmodule

module top(input clk, input [1:0] address, input write);
  (* anyconst *) reg [7:0] key;
  reg [2:0] step = 0;
  wire [7:0] sum;
  store bank(.clk, .address, .write, .sum);
  always @(posedge clk) step <= step + 1;
  for (genvar i = 0; i < 2; i++) begin : lane
    (* keep *) wire mixed = address[i] ^ key[i];
  end
  always @* begin
    assume (key > 200 && address == step[1:0] && write == (step == 0));
    assume (sum == 8'd17 * (step + 1) || step == 2);
    assert (step != 5 || sum == key);
  end
endmodule
"""


def replay_with_smtbmc(bench, result, *evidence):
    said = bench.replay_in_smtbmc(result, *evidence, "--dump-vcd", "smtbmc.vcd")
    assert "Assert failed" in said, said
    return read_vcd(bench.folder / "smtbmc.vcd")


@both_formats
def test_the_waveform_agrees_with_smtbmc(bench, engine):
    result = bench.run(RICH, "mode bmc", "depth 6", "make_model smt2", engines=engine)
    ours = result.expect("FAIL").waveform()
    assert {"top.bank.spare", "top.lane<1>.mixed", "top.bank.words<2>"} <= set(ours)
    assert len(ours["top.sum"]) == 6
    for evidence in (("--yw", "trace.yw"), ("--smtc", "trace.smtc")):
        theirs = replay_with_smtbmc(bench, result, evidence[0], result.file(evidence[1]))
        del theirs["smt_clock"]
        for name, values in theirs.items():
            known = [(step, value) for step, value in enumerate(values) if value is not None]
            assert [(step, ours[name][step]) for step, _ in known] == known, (evidence, name)


def test_the_files_are_those_of_smtbmc(bench):
    ours = bench.run(FAILS_AT_5, "mode bmc", name="ours").expect("FAIL")
    bench.provide("z3")
    theirs = bench.run(FAILS_AT_5, "mode bmc", engines="smtbmc z3").expect("FAIL")
    expected = {file.name for file in theirs.file("").iterdir()}
    assert expected <= {file.name for file in ours.file("").iterdir()}


def test_a_failure_that_needs_an_undefined_value_is_shown(bench):
    design = """module top(input clk, input [1:0] address, input write);
      reg [3:0] words [0:2];
      initial begin words[0] = 0; words[1] = 0; words[2] = 0; end
      always @(posedge clk) if (write) words[address] <= 1;
      wire [3:0] word = words[address];
      always @* assert (word != 9);
    endmodule"""
    result = bench.run(design, "mode bmc", "depth 1").expect("FAIL")
    assert result.waveform()["top.word"] == [9]


def test_a_cell_that_btor2_lacks(bench):
    bench.write(
        """module top(input signed [3:0] a, output signed [3:0] half);
          \\$divfloor #(.A_WIDTH(4), .B_WIDTH(4), .Y_WIDTH(4), .A_SIGNED(1), .B_SIGNED(1))
            divide(.A(a), .B(4'sd2), .Y(half));
          always @* assert (half != -4 || !a[0]);
        endmodule""",
        "mode bmc",
        "depth 1",
        engines="proveprop --btor",
    )
    job = bench.folder / "job.sby"
    job.write_text(job.read_text().replace("read -formal", "read_verilog -icells -formal"))
    assert bench.finish(bench.start("job.sby")).expect("FAIL").waveform()["top.a"] == [-7 % 16]


def test_a_huge_memory_shows_the_words_in_use(bench):
    design = """module top(input clk, input [19:0] address, input [7:0] data, input write);
      reg [7:0] words [0:(1 << 20) - 1];
      always @(posedge clk) if (write) words[address] <= data;
      always @* assert (address != 20'habcde || words[address] != 77);
    endmodule"""
    result = bench.run(design, "mode bmc", "depth 1", engines="proveprop --btor").expect("FAIL")
    assert result.waveform()["top.words<abcde>"] == [77]


def test_tbtop_drives_an_inner_instance(bench):
    result = bench.run(RICH, "mode bmc", "depth 6", "tbtop bank").expect("FAIL")
    test_bench = result.file("trace_tb.v").read_text()
    assert "store UUT (" in test_bench
    assert "UUT.total <= 8'b00010001;" in test_bench
    addresses = [line.strip() for line in test_bench.splitlines() if "PI_address <=" in line]
    assert addresses == [f"PI_address <= 2'b{step % 4:02b};" for step in range(6)]


@both_formats
def test_odd_names_and_paths_stay_text(bench, engine):
    name = "a;b<&\"'$(x)#"
    design = f"""module inner(input \\$end , input [1:0] \\{name} );
      always @* assert (\\{name} != 2 || !\\$end );
    endmodule
    module top(input [1:0] \\{name} , input b); inner \\i<&"> (b, \\{name} ); endmodule"""
    job = "two words/it's $(touch hit) & <more>"
    result = bench.run(design, "mode bmc", "depth 1", engines=engine, name=job).expect("FAIL")
    assert not list(bench.folder.rglob("hit"))
    waveform = result.waveform()
    assert waveform[f"top.{name}"] == waveform[f'top.i<&">.{name}'] == [2]
    signals = json.loads(result.file("trace.yw").read_text())["signals"]
    assert [f"\\{name}"] in [signal["path"] for signal in signals]
    junit = ElementTree.parse(next(result.folder.glob("*.xml")))
    assert 'i<&">' in junit.find(".//testcase[@type='ASSERT']").get("name")


def test_every_signal_has_a_value_in_every_step(native):
    result = native.run(RICH, "mode bmc", "depth 6").expect("FAIL")
    header, *moments = result.file("trace.vcd").read_text().split("\n#")
    codes = {line.split()[3] for line in header.splitlines() if "$var" in line}
    for step in range(6):
        time, *values = moments[2 * step].splitlines()
        assert (int(time), {value.split()[1] for value in values}) == (10 * step, codes)


def test_a_signal_with_no_meaning_costs_only_itself(native):
    design = FAILS_AT_5.replace("endmodule", "(* keep *) wire ring = up ^ ring;\nendmodule")
    result = native.run(design, "mode bmc", "depth 6").expect("FAIL")
    assert "lacks some signals: module top has a combinational loop" in result.summary
    assert result.waveform()["top.count"][-1] == 5
    assert "top.ring" not in result.waveform()


def test_a_verdict_survives_a_file_that_cannot_be_written(native):
    script = f"{SCRIPT}\n!{tool('mkdir')} ../engine_0/trace.vcd"
    result = native.run(FAILS_AT_5, "mode bmc", "depth 6", script=script).expect("FAIL")
    assert "trace has no file engine_0/trace.vcd" in result.summary
    assert result.file("trace.yw").exists()


@pytest.mark.parametrize(("option", "status"), [("off", "PASS"), ("on", "UNKNOWN")])
def test_an_assertion_with_no_meaning_leaves_cover_assert_in_doubt(native, option, status):
    design = counter("cover (count == 2)", "assert (ring)")
    design = design.replace("always @*", "wire ring = up ^ ring;\n  always @*")
    native.run(design, "mode cover", f"cover_assert {option}").expect(status)


def test_one_process_writes_the_traces_of_all_goals(native):
    goals = [f"at_{value}: cover (count == {value})" for value in range(8)]
    result = native.run(counter(*goals), "mode cover", "depth 9").expect("PASS")
    assert len(re.findall(r"engine_0\S*: starting process", result.log)) == 1
    assert len(list(result.file("").glob("trace*.vcd"))) == 8
