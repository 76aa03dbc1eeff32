"""The benchmark command, on generated designs whose answers are known by construction."""

import json
import os
import subprocess
from pathlib import Path
from xml.etree import ElementTree

BENCHMARK = Path(__file__).parents[2] / "scripts" / "benchmark"


def benchmark(*arguments, **options):
    return subprocess.run([BENCHMARK, *arguments], capture_output=True, text=True, **options)


def test_generated_assertions_fail_exactly_where_their_names_say(tmp_path):
    benchmark("generate", "m.aig", "--assertions=14", "--easy", "--gates=3000", cwd=tmp_path)
    check = [os.environ["PROVEPROP"], "check", "m.aig", "--keep-going", "--report", "r.json"]
    assert subprocess.run(check, cwd=tmp_path, capture_output=True).returncode == 10
    properties = json.loads((tmp_path / "r.json").read_text())["properties"]
    expected = ["fails" if entry["name"].endswith("_fails") else "holds" for entry in properties]
    assert [entry["verdict"] for entry in properties] == expected
    assert len(expected) == 14
    assert "| m.aig | 13 / 1 / 0 |" in benchmark("properties", "m.aig", cwd=tmp_path).stdout


def test_compare_counts_what_is_solved_and_notices_a_disagreement(tmp_path):
    (tmp_path / "models").mkdir()
    (tmp_path / "models/safe.aag").write_text("aag 0 0 0 0 0 1\n0\n")
    (tmp_path / "models/unsafe.btor2").write_text("1 sort bitvec 1\n2 input 1\n3 bad 2\n")
    (tmp_path / "models/broken.aag").write_text("aag\n")
    ran = benchmark("compare", "models", "--output", "out", "--peers", cwd=tmp_path)
    assert ran.returncode == 0
    assert "| models | `proveprop` | 2 of 3 |" in (tmp_path / "out/table.md").read_text()
    assert "proveprop (2)" in ElementTree.parse(tmp_path / "out/cactus.svg").getroot().itertext()

    earlier = json.loads((tmp_path / "out/runs.jsonl").read_text().splitlines()[1])
    wrong = {**earlier, "tool": "ric3", "verdict": "fails", "engine": ""}
    (tmp_path / "out/runs.jsonl").write_text(json.dumps(wrong) + "\n")
    options = "--output", "out", "--peers", "ric3", "--reuse", "peers"
    ran = benchmark("compare", "models", *options, cwd=tmp_path)
    assert (ran.returncode, "DISAGREE on models/safe.aag" in ran.stdout) == (1, True)


def test_cores_are_computed_for_the_runs_that_end(tmp_path):
    (tmp_path / "stays.aag").write_text("aag 1 0 1 0 0 1\n2 2\n2\n")
    (tmp_path / "damaged.aag").write_text("aag 1\n")
    ran = benchmark("cores", "stays.aag", "damaged.aag", "--cores", "1", "4", cwd=tmp_path)
    rows = [line.split(" | ")[1:] for line in ran.stdout.splitlines()[2:]]
    assert [[cell.endswith(("s", "s |")) for cell in row] for row in rows] == [[1, 1], [0, 0]]


def test_jobs_are_run_task_by_task_with_both_engines(tmp_path):
    (tmp_path / "pair.sby").write_text(
        "[tasks]\ngood\nbad\n[options]\nmode bmc\n[engines]\nabc pdr\n[script]\n"
        "good: read -formal -DLIMIT=3 top.sv\nbad: read -formal -DLIMIT=2 top.sv\nprep -top top\n"
        "[file top.sv]\nmodule top(input [1:0] a); always @* assert (a <= `LIMIT); endmodule\n"
    )
    ran = benchmark("jobs", ".", "--reference=proveprop --aiger", "--timeout=200", cwd=tmp_path)
    rows = [line.split() for line in ran.stdout.splitlines() if line.startswith("| pair")]
    assert [(row[2], row[4], row[8]) for row in rows] == [
        ("good", "PASS", "PASS"),
        ("bad", "FAIL", "FAIL"),
    ]
    assert "2 of 2 ended (reference 2), 0 with another status" in ran.stdout
