"""The command line of the benchmarks."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from . import compare, cores, designs, jobs, pqe, scale


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/benchmark")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary)

    folders = command("compare", "run folders of models beside the peers that are on PATH")
    folders.add_argument("folders", metavar="FOLDER", type=Path, nargs="+")
    folders.add_argument("--timeout", type=float, default=10, help="seconds for each run")
    folders.add_argument(
        "--peers", nargs="*", choices=compare.PEERS, help="only these (default: all on PATH)"
    )
    folders.add_argument(
        "--alone", metavar="ENGINE", nargs="+", default=[], help="also run these engines alone"
    )
    folders.add_argument(
        "--output",
        type=Path,
        default=Path("target/benchmark"),
        help="the folder for runs.jsonl, table.md and cactus.svg",
    )
    folders.add_argument(
        "--reuse", choices=["peers", "all"], help="take these from the runs already in --output"
    )

    flows = command("jobs", "run SymbiYosys jobs, or folders of them, beside a reference engine")
    flows.add_argument("paths", metavar="PATH", type=Path, nargs="+")
    flows.add_argument("--reference", default="smtbmc yices", help="its engine line")
    flows.add_argument("--engine", default="proveprop", help="our engine line")
    flows.add_argument("--only", default="", help="a regular expression for `JOB TASK`")
    flows.add_argument("--timeout", type=float, default=20, help="seconds for each run")

    shared = command("cores", "compute the time on many cores from runs that share one")
    shared.add_argument("models", metavar="MODEL", type=Path, nargs="+")
    shared.add_argument("--cores", type=int, nargs="+", default=[1, 2, 4, 16, 64])
    shared.add_argument("--options", default="", help="more options of `check`")
    shared.add_argument("--timeout", type=float, default=10, help="seconds for each core of a run")

    many = command("properties", "one run on all properties, against one run for each")
    many.add_argument("models", metavar="MODEL", type=Path, nargs="*", help="default: generated")
    many.add_argument("--timeout", type=float, default=120, help="seconds for each run")

    unrolled = command("pqe", "PQE on unrollings of circuits, beside a plain loop")
    unrolled.add_argument("models", metavar="MODEL", type=Path, nargs="+")
    unrolled.add_argument("--problems", type=int, default=4, help="for each model")
    unrolled.add_argument("--timeout", type=float, default=5, help="seconds for each run")

    command("size", "designs of 100,000 and 1,000,000 gates whose properties have small cones")

    write = command("generate", "write a design with many assertions as binary AIGER")
    write.add_argument("file", metavar="FILE", type=Path)
    write.add_argument("--assertions", type=int, default=100)
    write.add_argument("--gates", type=int, default=0, help="add a datapath, up to this size")
    write.add_argument("--easy", action="store_true", help="leave out the hard assertions")
    return parser.parse_args()


def main() -> int:
    args = parse()
    if args.command == "compare":
        tools = compare.tools(args.alone, args.peers)
        return compare.main(args.folders, tools, args.timeout, args.output, args.reuse)
    if args.command == "jobs":
        return jobs.main(args.paths, (args.reference, args.engine), args.only, args.timeout)
    if args.command == "cores":
        return cores.main(args.models, args.options.split(), args.cores, args.timeout)
    if args.command == "properties":
        return scale.properties(args.models, args.timeout)
    if args.command == "pqe":
        return pqe.main(args.models, args.problems, args.timeout)
    if args.command == "size":
        return scale.size()
    args.file.write_bytes(designs.design(args.assertions, args.gates, args.easy).to_bytes())
    return 0


sys.exit(main())
