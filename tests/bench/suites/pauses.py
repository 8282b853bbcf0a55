"""How long the collector holds a program up, and whether that grows with the heap."""

from bench.figures import LONGEST_STALL, P99_PAUSE
from bench.managed_heaps import Workload, describe, lineup
from bench.model import PEAK_RSS, Benchmark, Suite, Target

SMALL = Workload("churn-100MiB", 30, "turnovers")
MEDIUM = Workload("churn-1GiB", 3, "turnovers")
LARGE = Workload("churn-10GiB", 2, "turnovers")

SUITE = Suite(
    "pauses",
    "A steady live size, in chains of 64-byte objects that are replaced at random; a turnover "
    "allocates as much as is live. A stall is the time between two readings of the clock, one for "
    "each chain, once the heap is built; the mallocs' stalls show the machine's own noise. "
    f"{describe([SMALL, MEDIUM, LARGE])} {LARGE.name} runs only when named, and is judged if "
    f"{MEDIUM.name} runs too.",
    [
        Benchmark(SMALL.name, SMALL.measure_with_figures, rounds=3, has_peers=False),
        Benchmark(MEDIUM.name, MEDIUM.measure_with_figures, rounds=3),
        Benchmark(LARGE.name, LARGE.measure_with_figures, 1, has_peers=False, only_when_named=True),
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
