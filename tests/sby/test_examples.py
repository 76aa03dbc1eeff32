"""Each example does what it says, and its witnesses replay in the formats' own simulators."""

import shutil

import pytest
from harness import PROVEPROP, ROOT, tool

STATUSES = {
    "fifo": {"fifo": "PASS"},
    "arbiter": {"arbiter": "FAIL"},
    "handshake": {"handshake_bug": "FAIL", "handshake_fixed": "PASS"},
    "bus_sva": {"bus_sva_bug": "FAIL", "bus_sva_fixed": "PASS", "bus_sva_goals": "PASS"},
    "ecc_memory": {"ecc_memory": "PASS"},
    "deep_bug": {"deep_bug": "FAIL"},
    "starvation": {"starvation_bug": "FAIL", "starvation_fixed": "PASS"},
    "uart_cover": {"uart_cover_goals": "PASS", "uart_cover_dead_goal": "FAIL"},
}


def copy_example(bench, name):
    for file in (ROOT / "examples" / name).glob(f"{name}.s*"):
        shutil.copy(file, bench.folder)


def test_every_example_is_listed():
    assert {job.stem for job in ROOT.glob("examples/*/*.sby")} == set(STATUSES)


@pytest.mark.parametrize("name", STATUSES)
def test_example(bench, name):
    copy_example(bench, name)
    result = bench.finish(bench.start(f"{name}.sby"))
    assert result.returncode == 0, result.log
    assert "arning" not in result.log
    for task, status in STATUSES[name].items():
        assert (bench.folder / task / status).exists()


@pytest.mark.parametrize("name", ["arbiter", "handshake", "deep_bug"])
def test_witnesses_replay_in_aigsim_and_btorsim(bench, name):
    copy_example(bench, name)
    job = bench.folder / f"{name}.sby"
    job.write_text(job.read_text().replace("mode prove", "mode prep\nmake_model aig,btor"))
    bench.finish(bench.start("-d", "job", job.name, *["bug"] * (name == "handshake")))
    engines = ["auto", "proveprop"] + ["proveprop-star", "ic3", "bmc"] * (name != "deep_bug")
    for referee, file in (("aigsim", "design_aiger.aig"), ("btorsim", "design_btor.btor")):
        model = f"job/model/{file}"
        for engine in engines:
            found = bench.call(PROVEPROP, "check", model, "--engine", engine, "--witness", "w")
            assert found.returncode == 10, found.stderr
            replay = bench.call(tool(referee), "-c", model, "w")
            assert replay.returncode == 0, (engine, replay.stdout, replay.stderr)

        # The referee can say no: the first two steps alone reach no failure.
        lines = (bench.folder / "w").read_text().splitlines()
        kept = lines[:5] if referee == "aigsim" else lines[: lines.index("@2")]
        (bench.folder / "w").write_text("\n".join([*kept, ".\n"]))
        assert bench.call(tool(referee), "-c", model, "w").returncode != 0
