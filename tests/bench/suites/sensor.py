"""What the sensor costs, and how soon it knows something."""

import json
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

from bench import procfs
from bench.model import Benchmark, BenchError, Contender, Metric, Sample, Suite, Target, Workspace
from bench.processes import running
from workloads.command import Command

CPU_SHARE = Metric("Sensor thread's CPU", "% of a core", 0.01)
FIRST_VERDICT = Metric("From 32 MiB to the first verdict", "s")

# The sensor works in bursts, seconds apart on a large heap, so a short look would be all or none.
SETTLE_SECONDS = 8
WATCH_SECONDS = 40
GIVE_UP_SECONDS = 20


def half_hot(workspace: Workspace, heap_mib: int) -> Command:
    return Command([workspace.program("half-hot"), str(heap_mib)])


def measure_cpu_share(heap_mib: int, workspace: Workspace, contender: Contender) -> Sample:
    with running(contender, half_hot(workspace, heap_mib)) as (pid, _):
        time.sleep(SETTLE_SECONDS)
        before = procfs.thread_cpu_seconds(pid, "hotheap")
        time.sleep(WATCH_SECONDS)
        after = procfs.thread_cpu_seconds(pid, "hotheap")
    return Sample({CPU_SHARE: (after - before) / WATCH_SECONDS})


def has_verdict(report: Path) -> bool:
    return report.exists() and json.loads(report.read_text())["totals"]["hot_bytes"] is not None


def measure_first_verdict(heap_mib: int, workspace: Workspace, contender: Contender) -> Sample:
    report = workspace.scratch / "report.json"
    report.unlink(missing_ok=True)
    options = ",".join(filter(None, [contender.options, f"report={report}"]))
    with running(replace(contender, options=options), half_hot(workspace, heap_mib)) as (_, line):
        passed_threshold_at = float(line)
        while (seconds := time.monotonic() - passed_threshold_at) < GIVE_UP_SECONDS:
            if has_verdict(report):
                return Sample({FIRST_VERDICT: seconds})
            time.sleep(0.01)
    raise BenchError(f"no verdict within {GIVE_UP_SECONDS} s")


SUITE = Suite(
    "sensor",
    "A heap that is half hot and half cold, in a program that has stopped allocating.",
    [
        Benchmark("cpu-300MiB", partial(measure_cpu_share, 300), rounds=1),
        Benchmark("cpu-2GiB", partial(measure_cpu_share, 2048), rounds=1),
        Benchmark("verdict-40MiB", partial(measure_first_verdict, 40), rounds=3),
        Benchmark("verdict-300MiB", partial(measure_first_verdict, 300), rounds=3),
    ],
    [
        Target("cpu-300MiB", CPU_SHARE, 1),
        Target("cpu-2GiB", CPU_SHARE, 1),
        Target("verdict-40MiB", FIRST_VERDICT, 3),
        Target("verdict-300MiB", FIRST_VERDICT, 3),
    ],
    has_peers=False,
)
