"""What the mprotect sensor costs real programs, and how well both sensors know the truth."""

import json
import subprocess
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from bench.model import (
    GEOMETRIC_MEAN,
    WALL_TIME,
    Benchmark,
    BenchError,
    Contender,
    Metric,
    Sample,
    Suite,
    Target,
    Workspace,
)
from bench.processes import running
from bench.suites import programs
from workloads.command import Command

WORST_ERROR = Metric("Largest error in a site's hot share", "points", 0.01)
CHANGE_SECONDS = 5
JUDGED_AFTER_SECONDS = 10


def with_sensors(sensors: Sequence[str], chosen: Sequence[Contender]) -> list[Contender]:
    """Whatever runs with sensor=off is the peer."""
    return [
        replace(contender, name=sensor, options=f"sensor={sensor}", is_peer=sensor == "off")
        for contender in chosen
        if contender.name == "hotheap"
        for sensor in sensors
    ]


def errors_of(prefix: str, count: int, workspace: Workspace, report: Path) -> list[float]:
    """A site's name ends in its true share."""
    words = [workspace.build / "bin" / "hotheap", "report", "--format=json", report]
    sites = json.loads(subprocess.run(words, capture_output=True, check=True).stdout)["sites"]
    errors = [
        abs(site["hot_bytes"] / site["live_bytes"] - int(name.removeprefix(prefix)) / 100)
        for site in sites
        if site["frames"] and site["hot_bytes"] is not None
        if (name := site["frames"][0]["function"] or "").startswith(prefix)
    ]
    if len(errors) != count:
        raise BenchError(f"{len(errors)} sites named {prefix}* have a verdict, not {count}")
    return errors


def measure_shares(block_size: int, workspace: Workspace, contender: Contender) -> Sample:
    report = workspace.scratch / "report.json"
    options = f"{contender.options},report={report},report_interval=250ms"
    command = Command([workspace.program("hot-shares"), str(block_size)])
    with running(replace(contender, options=options), command):
        time.sleep(JUDGED_AFTER_SECONDS)
        errors = errors_of("steady_", 4, workspace, report)
        time.sleep(CHANGE_SECONDS)
        errors += errors_of("changes_to_", 2, workspace, report)
    return Sample({WORST_ERROR: max(errors)})


COSTS = [
    replace(benchmark, name=f"profiled-{benchmark.name}", rounds=15)
    for benchmark in programs.SUITE.benchmarks
]

COST_SUITE = Suite(
    "profile",
    "The real programs under each setting of `sensor`.",
    COSTS,
    [
        Target(row, WALL_TIME, 1.03, against=["off"])
        for row in (*(benchmark.name for benchmark in COSTS), GEOMETRIC_MEAN)
    ],
    has_geometric_mean=True,
    lineup=partial(with_sensors, ["mprotect", "off"]),
)

SHARES = [
    Benchmark("shares-256B", partial(measure_shares, 256), rounds=3),
    Benchmark("shares-1MiB", partial(measure_shares, 1 << 20), rounds=3),
]

SHARE_SUITE = Suite(
    "shares",
    "Six sites of 64 MiB: 0, 10, 50 and 100% of their pages hot, and two that swap 0 and 100% "
    "after 5 s. Each is judged after 10 s at its share. Rows are block sizes.",
    SHARES,
    [Target(benchmark.name, WORST_ERROR, 5) for benchmark in SHARES],
    lineup=partial(with_sensors, ["mprotect", "accessed"]),
)
