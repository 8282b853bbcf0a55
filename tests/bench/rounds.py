"""Running a suite so that the machine's drift falls on every contender alike."""

import sys
from collections.abc import Iterator, Sequence

from bench.model import Benchmark, BenchError, Contender, Suite, Workspace
from bench.results import Results
from workloads.command import WorkloadError


def rotations(contenders: Sequence[Contender], rounds: int) -> Iterator[Contender]:
    """Every contender once a round, each round starting one further along."""
    for first in range(rounds):
        for offset in range(len(contenders)):
            yield contenders[(first + offset) % len(contenders)]


def show_progress(text: str) -> None:
    if sys.stderr.isatty():
        print(f"\r\033[K{text}", end="", file=sys.stderr, flush=True)


def run_benchmark(
    workspace: Workspace, benchmark: Benchmark, contenders: Sequence[Contender], results: Results
) -> None:
    failed: set[Contender] = set()
    checksums: dict[str, set[str]] = {}
    for contender in rotations(contenders, benchmark.rounds):
        if contender in failed:
            continue
        show_progress(f"{benchmark.name} on {contender.name}")
        try:
            sample = benchmark.measure(workspace, contender)
        except (BenchError, WorkloadError, OSError) as error:
            failed.add(contender)
            results.failures.append(f"{benchmark.name} on {contender.name}: {error}")
        else:
            results.add(benchmark.name, contender.name, sample)
            checksums.setdefault(sample.checksum, set()).add(contender.name)
    show_progress("")
    if len(checksums) > 1:
        groups = " against ".join(", ".join(sorted(names)) for names in checksums.values())
        results.failures.append(f"{benchmark.name}: the outputs differ: {groups}")


def run_suite(workspace: Workspace, suite: Suite, contenders: Sequence[Contender]) -> Results:
    results = Results()
    for benchmark in suite.benchmarks:
        entrants = [c for c in contenders if benchmark.has_peers or not c.is_peer]
        run_benchmark(workspace, benchmark, list(filter(benchmark.admits, entrants)), results)
    return results
