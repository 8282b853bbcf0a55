"""The allocation patterns of tests/bench/micro."""

from functools import partial

from bench.contenders import PEERS
from bench.model import WALL_TIME, Benchmark, Contender, Sample, Suite, Target, Workspace
from bench.processes import run_timed
from workloads.command import Command

PATTERNS = (
    "one-site",
    "many-sites",
    "wrapper",
    "batch",
    "producer-consumer",
    "thread-churn",
    "realloc-steps",
    "realloc-doubling",
    "large-blocks",
)


def measure(pattern: str, workspace: Workspace, contender: Contender) -> Sample:
    return run_timed(workspace, contender, Command([workspace.program("micro"), pattern]))


SUITE = Suite(
    "micro",
    "C programs that do little but allocate, write, read and free.",
    [Benchmark(pattern, partial(measure, pattern), rounds=5) for pattern in PATTERNS],
    [
        *(Target(pattern, WALL_TIME, 1, against=["jemalloc"]) for pattern in PATTERNS),
        *(Target(pattern, WALL_TIME, 1, against=PEERS, is_aim=True) for pattern in PATTERNS),
    ],
)
