"""How long the collector holds a program up, and whether that grows with the heap."""

from functools import partial

from bench.managed_heaps import Workload, describe, lineup
from bench.model import PEAK_RSS, Benchmark, Contender, Metric, Sample, Suite, Target, Workspace

P99_PAUSE = Metric("p99 pause", "ms", 1e-3)
LONGEST_STALL = Metric("Longest stall", "ms", 1e-3)
METRICS = {"pause_p99_ns": P99_PAUSE, "longest_stall_ns": LONGEST_STALL}

SMALL = Workload("churn-100MiB", 30, "turnovers")
MEDIUM = Workload("churn-1GiB", 3, "turnovers")
LARGE = Workload("churn-10GiB", 2, "turnovers")


def measure(workload: Workload, workspace: Workspace, contender: Contender) -> Sample:
    file = workspace.scratch / "figures"
    sample = workload.measure(workspace, contender, {"BENCH_FIGURES": str(file)})
    lines = map(str.split, file.read_text().splitlines())
    figures = {METRICS[name]: int(nanoseconds) * 1e-9 for name, nanoseconds in lines}
    return Sample({**figures, **sample.figures}, sample.checksum)


SUITE = Suite(
    "pauses",
    "A steady live size, in chains of 64-byte objects that are replaced at random; a turnover "
    "allocates as much as is live. A stall is the time between two readings of the clock, one for "
    "each chain, once the heap is built; the mallocs' stalls show the machine's own noise. "
    f"{describe([SMALL, MEDIUM, LARGE])} {LARGE.name} runs only when named, and is judged if "
    f"{MEDIUM.name} runs too.",
    [
        Benchmark(SMALL.name, partial(measure, SMALL), rounds=3, has_peers=False),
        Benchmark(MEDIUM.name, partial(measure, MEDIUM), rounds=3),
        Benchmark(LARGE.name, partial(measure, LARGE), 1, has_peers=False, only_when_named=True),
    ],
    [
        Target(MEDIUM.name, P99_PAUSE, 1),
        Target(MEDIUM.name, LONGEST_STALL, 1 / 20, against=["bdwgc"]),
        Target(MEDIUM.name, PEAK_RSS, 1, against=["bdwgc"]),
        Target(MEDIUM.name, P99_PAUSE, 1, against_row=SMALL.name),
        Target(LARGE.name, P99_PAUSE, 1, against_row=MEDIUM.name),
    ],
    lineup=lineup,
)
