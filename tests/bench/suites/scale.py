"""Whether time and memory grow faster than the job."""

from functools import partial

from bench.model import PEAK_RSS, WALL_TIME, Benchmark, Contender, Sample, Suite, Target, Workspace
from bench.processes import run_timed
from workloads.command import Command

JOBS = ("malloc-heap", "managed-heap", "malloc-threads", "managed-threads", "sites", "handles")
TIMES = 10


def measure(job: str, times: int, workspace: Workspace, contender: Contender) -> Sample:
    return run_timed(workspace, contender, Command([workspace.program("scale"), job, str(times)]))


SUITE = Suite(
    "scale",
    "Each job at its usual size and at ten times that: 2 million blocks or objects, 50 threads that "
    "each do the same work, 1,000 allocation stacks of 100 KiB each, and a million handles.",
    [
        Benchmark(f"{job}-x{times}", partial(measure, job, times), rounds=3)
        for job in JOBS for times in (1, TIMES)
    ],
    [
        Target(f"{job}-x{TIMES}", metric, TIMES, against_row=f"{job}-x1")
        for job in JOBS for metric in (WALL_TIME, PEAK_RSS)
    ],
    has_peers=False,
)
