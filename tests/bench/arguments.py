"""The command line: which benchmarks run, on which contenders, and how often."""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from bench.contenders import PEERS, standard_contenders
from bench.model import Contender, Suite
from bench.suites import SUITES


@dataclass(frozen=True)
class Plan:
    build: Path
    suites: Sequence[Suite]
    contenders: Sequence[Contender]
    charts: Path | None


def named_value(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if not name or not value:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE")
    return name, value


def positive_count(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive number")
    return int(text)


def make_parser() -> argparse.ArgumentParser:
    catalogue = (f"  {s.name}: {' '.join(b.name for b in s.benchmarks)}" for s in SUITES)
    parser = argparse.ArgumentParser(
        prog="bench",
        description="Compares hotheap with other allocators and prints Markdown.\n"
        "Exits with 1 if a run fails; a missed target is only reported.",
        epilog="suites and their benchmarks:\n" + "\n".join(catalogue),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="suites or single benchmarks (default: all)")
    add("--build", type=Path, required=True, help="the build folder")
    add("--rounds", type=positive_count, help="runs of each (default: the benchmark's own)")
    add("--allocators", default=",".join(("hotheap", *PEERS, "bdwgc")), metavar="LIST",
        help="any of %(default)s (default: all)")
    add("--library", type=named_value, action="append", default=[], metavar="NAME=PATH",
        help="add another build of libhotheap-preload.so as a contender")
    add("--options", type=named_value, action="append", default=[], metavar="NAME=OPTIONS",
        help="add this build with these HOTHEAP_OPTIONS as a contender")
    add("--charts", type=Path, metavar="FOLDER", help="draw each suite's times and memory there")
    return parser


def select_suites(names: Sequence[str], rounds: int | None) -> list[Suite]:
    known = {s.name for s in SUITES} | {b.name for s in SUITES for b in s.benchmarks}
    if unknown := set(names) - known:
        raise ValueError(f"no suite or benchmark is called {min(unknown)}; --help lists them")
    selected = []
    for suite in SUITES:
        is_whole = not names or suite.name in names
        chosen = [benchmark for benchmark in suite.benchmarks
                  if benchmark.name in names or (is_whole and not benchmark.only_when_named)]
        if suite.name in names and not chosen:
            chosen = list(suite.benchmarks)
        benchmarks = [replace(benchmark, rounds=rounds or benchmark.rounds) for benchmark in chosen]
        if benchmarks:
            selected.append(replace(suite, benchmarks=benchmarks))
    return selected


def select_contenders(flags: argparse.Namespace, build: Path) -> list[Contender]:
    standard = {contender.name: contender for contender in standard_contenders(build)}
    names = flags.allocators.split(",")
    if unknown := set(names) - set(standard):
        raise ValueError(f"no allocator is called {min(unknown)}; there are {', '.join(standard)}")
    contenders = [standard[name] for name in names]
    for name, path in flags.library:
        contenders.append(Contender(name, Path(path).resolve(), is_peer=False))
    for name, options in flags.options:
        contenders.append(replace(standard["hotheap"], name=name, options=options))
    if len({contender.name for contender in contenders}) < len(contenders):
        raise ValueError("two contenders have the same name")
    return sorted(contenders, key=lambda contender: contender.is_peer)


def parse() -> Plan:
    parser = make_parser()
    flags = parser.parse_intermixed_args()
    build = flags.build.resolve()
    try:
        suites = select_suites(flags.names, flags.rounds)
        return Plan(build, suites, select_contenders(flags, build), flags.charts)
    except ValueError as error:
        parser.error(str(error))
