"""`proveprop design`, `--coverage` and `proveprop summary`."""

import json
import re
from html.parser import HTMLParser

import pytest
from harness import FAILS_AT_5, OUT_OF_REACH, PROVEPROP, SAFE, counter

RESET = """module top(input clk, input rst_n, input go, output reg seen, output reg [3:0] n);
  wire wraps = n == 9;
  reg [3:0] copy;
  always @(posedge clk or negedge rst_n)
    if (!rst_n) n <= 0;
    else if (n == 12) n <= 3;
    else n <= wraps ? 0 : n + go;
  always @(posedge clk) seen <= go;
  always @(posedge clk) copy <= n;
  always @* begin assume (rst_n || n == 0); assert (n < 10); assert (copy == 0 || copy != 0); end
endmodule
"""


def design(bench, files, *arguments):
    for name, text in files.items():
        (bench.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (bench.folder / name).write_text(text)
    return bench.call(PROVEPROP, *arguments)


def rows(done):
    table = done.stdout.split("\n\n")[0].splitlines()[1:]
    return {cells[0]: cells[3] for cells in (re.split("  +", line) for line in table)}


def test_assertions_goals_and_liveness_are_in_one_table(either):
    source = """module top(input clk, input req);
      reg ack = 0;
      always @(posedge clk) ack <= req;
      answers: assert property (@(posedge clk) req |=> ack);
      twice: cover property (@(posedge clk) ack ##1 ack);
      in_the_end: assert property (@(posedge clk) req |-> s_eventually ack);
    endmodule"""
    done = design(either, {"d.sv": source}, "d.sv")
    found = rows(done)
    assert (done.returncode, found["top.answers"], found["top.in_the_end"]) == (20, *["proved"] * 2)
    assert found["top.twice"].startswith("reached in step")


@pytest.mark.parametrize(
    ("source", "options", "status", "words"),
    [
        (FAILS_AT_5, [], 10, "it reads count = 4'd5"),
        (FAILS_AT_5, ["--depth", "3"], 0, "holds for 3 steps"),
        (counter("cover (count == 12)"), [], 10, "unreachable"),
        (OUT_OF_REACH, ["--timeout", "1"], 30, "undecided"),
        (counter(), [], 0, "no assertion, so nothing is proved. --discover"),
        (SAFE + "module other; endmodule", [], 2, "top module: other, top"),
        (SAFE + "module other; endmodule", ["--top", "top"], 20, "proved"),
        (SAFE.replace("up)", "up", 1), [], 1, "d.sv:"),
        (SAFE, ["absent.sv"], 1, "absent.sv: no such file"),
        (SAFE, ["--reset", "rst; shell"], 2, "plain Verilog name"),
        (SAFE, ["--write-sby", "d.sv"], 2, "would be overwritten"),
    ],
)
def test_statuses(native, source, options, status, words):
    done = design(native, {"d.sv": source}, "d.sv", *options)
    assert (done.returncode, words in done.stdout + done.stderr) == (status, True), done


def test_lists_macros_includes_and_paths_with_spaces(native):
    files = {
        "my rtl/d.sv": '`include "last.svh"\n' + counter("assert (count <= `LAST)"),
        "inc/last.svh": "`define LAST (`BASE + 1)\n",
        "all.f": '// The sources.\n+incdir+inc\n"my rtl/d.sv"\n',
    }
    assert design(native, files, "-f", "all.f", "-D", "BASE=4 * 2").returncode == 20
    assert design(native, files, "-f", "all.f", "-DBASE=7").returncode == 10


def test_a_reset_is_assumed_in_the_first_step_only_and_the_job_does_the_same(either):
    source = RESET.replace("assert (n < 10);", "low: assert (n < 10); high: cover (n == 9);")
    assert design(either, {"d.sv": source}, "d.sv").returncode == 10
    assert design(either, {}, "d.sv", "--reset", "rst_n").returncode == 10
    assert design(either, {}, "d.sv", "--reset", "!rst_n", "--write-sby", "j.sby").returncode == 20
    assert either.call(PROVEPROP, "j.sby").stdout.count("DONE (PASS") == 2


def test_coverage_tells_checked_lines_from_those_that_are_only_in_a_cone(either):
    done = design(either, {"d.sv": RESET}, "d.sv", "--reset", "!rst_n", "--coverage", "d.info")
    assert done.returncode == 20, done
    assert (either.folder / "d.info").read_text().splitlines() == [
        *("TN:", f"SF:{either.folder}/d.sv", "DA:2,1", "DA:5,0", "# never runs: 6", "DA:7,1"),
        *("DA:8,0", "DA:9,0", "LF:5", "LH:2", "end_of_record"),
    ]


class Tags(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(page)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def test_the_overview_has_every_task_and_keeps_text_as_text(native):
    hostile = FAILS_AT_5.replace("!= 5", "!= /* <script>alert(1)</script> */ 5")
    native.run(SAFE, "mode prove", engines="proveprop --certify", name="suite/proof")
    native.run(FAILS_AT_5, "mode bmc", "depth 4", engines="proveprop bmc", name="suite/bound")
    native.run(counter("assume (0)", "assert (up)"), "mode prove", name="suite/vacuous")
    assert native.call(PROVEPROP, "summary", "suite").returncode == 0
    native.run(hostile, "mode bmc", name="suite/<i>a|b")
    table = native.call(PROVEPROP, "summary", "suite")
    assert table.returncode == 10
    for row in (
        "proof +PASS +proof +yes",
        "bound +PASS +4 steps +no",
        "vacuous +PASS +proof +no +yes",
    ):
        assert re.search(f"suite/{row}", table.stdout), table.stdout
    markdown = native.call(PROVEPROP, "summary", "suite", "--format", "markdown").stdout
    assert r"| suite/\<i\>a\|b | FAIL | fails in step 5 |" in markdown
    native.call(PROVEPROP, "summary", "suite", "-o", "page.html")
    page = Tags((native.folder / "page.html").read_text())
    assert "svg" in page.tags and not page.tags & {"script", "i"}
    assert "<script>alert(1)</script>" in page.text

    record = native.folder / "suite/proof/engine_0/summary.json"
    fields = json.loads(record.read_text())
    del fields["skip"], fields["remarks"]  # The first release of this file has neither.
    record.write_text(json.dumps(fields))
    assert re.search("PASS +proof +yes", native.call(PROVEPROP, "summary", "suite/proof").stdout)

    (native.folder / "suite/proof/status").unlink()
    assert "UNFINISHED" in native.call(PROVEPROP, "summary", "suite/proof").stdout
    record.write_text("{")
    damaged = native.call(PROVEPROP, "summary", "suite")
    assert damaged.returncode == 1 and "summary.json: EOF" in damaged.stderr


@pytest.mark.parametrize(
    ("options", "line", "reach"),
    [
        (["mode prove"], "--property first", "proof for 1 of 2"),
        (["mode prove", "skip 3"], "", "proof, from step 3 on"),
        (["mode bmc", "depth 4"], "bmc --property first", "4 steps for 1 of 2"),
        (["mode cover"], "--property near", "1 of 2 goals reached"),
    ],
)
def test_the_overview_says_what_a_pass_has_left_out(native, options, line, reach):
    limit = 6 if "mode bmc" in options else 9
    assertions = f"first: assert (count <= {limit})", "second: assert (count != 12)"
    goals = "near: cover (count == 1)", "far: cover (count == 3)"
    native.run(counter(*assertions, *goals), *options, engines=f"proveprop {line}")
    table = native.call(PROVEPROP, "summary", "job").stdout
    assert re.search(f"job +PASS +{reach}  ", table), table


def test_a_coverage_file_that_cannot_be_written_is_refused_before_the_check(native):
    result = native.run(OUT_OF_REACH, "mode prove", engines="proveprop --coverage none/such.info")
    assert result.status == "ERROR" and "none/such.info" in result.log
