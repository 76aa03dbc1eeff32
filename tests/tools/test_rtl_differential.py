"""The generator and the shrinker of the differential tester for RTL. No outside program runs."""

import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT))

from tools.rtl_differential.generate import generate  # noqa: E402
from tools.rtl_differential.shrink import shrink  # noqa: E402
from tools.rtl_differential.traces import simulable_source  # noqa: E402

DESIGNS = [generate(0, index) for index in range(300)]
UNSIMULABLE = (r"'b[01]*x", r"'b[01]*z", "parallel_case", r"\bopen\d", r"\blatch\d")


def test_a_seed_gives_the_same_designs_in_every_process():
    script = (
        "from tools.rtl_differential.generate import generate\n"
        "for index in range(40): print(generate(0, index).job(['none']))"
    )
    expected = "".join(design.job(["none"]) + "\n" for design in DESIGNS[:40])
    for hash_seed in ("1", "2"):
        environment = {**os.environ, "PYTHONHASHSEED": hash_seed}
        command = [sys.executable, "-B", "-c", script]
        assert subprocess.check_output(command, cwd=ROOT, env=environment, text=True) == expected


def test_each_seed_and_number_gives_another_design():
    others = [generate(1, index) for index in range(300)]
    assert len({design.source() for design in DESIGNS + others}) == 600


def test_the_designs_have_every_kind_of_construct():
    jobs = "".join(design.job(["none"]) for design in DESIGNS)
    wanted = (
        *UNSIMULABLE,
        *(r" \+: ", " -: ", ">>>", r"\) / \(", r"\) % \(", "casez", r"memory\d+ \[0:0\]"),
        *("keep_hierarchy \\*\\) module", "keep_hierarchy \\*\\) part", "anyconst", "anyseq"),
        *("or negedge rst", "multiclock on", "genvar", "chparam", r"\\7", "assume", "-flatten"),
        *("\nproc\n", "mode bmc", "mode cover", "mode prove"),
    )
    assert [pattern for pattern in wanted if not re.search(pattern, jobs)] == []


def test_a_good_share_is_free_of_what_a_simulator_cannot_follow():
    sources = [design.source() for design in DESIGNS if design.is_simulable]
    assert len(sources) > len(DESIGNS) / 4
    assert not re.search("|".join(UNSIMULABLE), "".join(sources))


def test_the_source_for_icarus_has_each_assertion_on_its_line_and_no_label():
    def assertion_lines(source):
        return [number for number, line in enumerate(source.splitlines()) if "assert (" in line]

    for design in DESIGNS:
        source = simulable_source(design)
        assert assertion_lines(source) == assertion_lines(design.source())
        assert not re.search(r"check\d+:|assume|cover", source)


def checks_a_quotient(design):
    source = design.source()
    quotients = re.findall(r"(divide\d+) = .*\) / \(", source)
    return any(re.search(rf"assert \(.*\b{name}\b", source) for name in quotients)


def test_shrinking_leaves_the_fault_and_little_else():
    faulty = [d for d in DESIGNS if checks_a_quotient(d) and len(d.modules) == 1][:10]
    assert len(faulty) == 10
    for design in faulty:
        small = shrink(design, checks_a_quotient, tries=200)
        assert checks_a_quotient(small)
        # The header, the quotient, the assertion and `endmodule`.
        assert len(small.source().splitlines()) == 4, small.source()


def test_shrinking_keeps_to_its_tries_and_leaves_every_name_declared():
    for design in DESIGNS[:40]:
        tried = []
        assert shrink(design, tried.append, tries=25) == design
        assert 0 < len(tried) <= 25
        for smaller in tried:
            whole, module = design.modules[-1], smaller.modules[-1]
            declared = {name for item in module.items for name in item.names}
            dropped = {name for item in whole.items for name in item.names} - declared
            assert dropped.isdisjoint(re.findall(r"\\\S+ |(?<![.\w])\w+", str(module)))
