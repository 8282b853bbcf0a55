"""What a preload adds to every process, however short."""

from bench.model import WALL_TIME, Benchmark, Contender, Metric, Sample, Suite, Target, Workspace
from bench.processes import run_timed
from workloads.command import Command

LIFETIME = Metric("Spawn to exit", "ms", 1e-3)
PROCESSES = 100


def measure(workspace: Workspace, contender: Contender) -> Sample:
    sample = run_timed(workspace, contender, Command([workspace.program("nothing")]), PROCESSES)
    return Sample({LIFETIME: sample.figures[WALL_TIME]})


SUITE = Suite(
    "startup",
    f"A C program that allocates one block and exits; each round is the mean of {PROCESSES}.",
    [Benchmark("trivial-process", measure, rounds=10)],
    [Target("trivial-process", LIFETIME, 1, against=["jemalloc"])],
)
