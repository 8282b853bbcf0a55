"""Several NUMA nodes: counts from a guest, and times where the machine itself has them."""

import json
from collections.abc import Sequence
from dataclasses import replace

from bench import machine, managed_heaps
from bench.managed_heaps import Workload, describe
from bench.model import (
    WALL_TIME, Benchmark, BenchError, Contender, Metric, Sample, Suite, Target, Workspace,
)
from guest import Machine, Node, run_in_guest
from workloads.command import Command

SCHEMES = ("aggressive", "hybrid", "relaxed")
FOREST = Workload("partitioned-forest", 200, "passes")
GROVE = Workload("partitioned-grove", 300, "passes")
GUEST = Machine(2 * [Node(cpus=2, memory_mib=256)])

REMOTE_LOADS = Metric("The program's sampled loads that were remote", "%", 0.01)
REMOTE_OBJECTS = Metric("Objects that workers traced on another node", "thousands", 1000)
ALL_OBJECTS = Metric("Objects that workers traced", "thousands", 1000)
LOCAL_STEALS = Metric("Steals within a node", "packets")
REMOTE_STEALS = Metric("Steals across nodes", "packets")


def with_options(contender: Contender, name: str, options: str) -> Contender:
    return replace(contender, name=name, options=",".join(filter(None, [contender.options, options])))


def per_scheme(chosen: Sequence[Contender]) -> list[Contender]:
    return [with_options(contender, scheme, f"numa_scheme={scheme}")
            for contender in managed_heaps.lineup(chosen) if contender.name == "hotheap"
            for scheme in SCHEMES]


def count_in_guest(workspace: Workspace, contender: Contender) -> Sample:
    options = f"{contender.options},gc_threads=4,pause_target=100ms,report=report.json"
    command = Command([workspace.program("managed-hotheap"), GROVE.name, str(GROVE.repeats)],
                      {"HOTHEAP_OPTIONS": options})
    (outcome,) = run_in_guest(workspace.build, GUEST, [command])
    if outcome.status != 0 or outcome.stderr:
        raise BenchError(f"exit status {outcome.status}: {outcome.stderr.strip()[-500:]}")
    report = json.loads(outcome.files["report.json"])
    numa, accesses = report["managed"]["numa"], report["numa"]["accesses"]
    remote = sum(a["managed_samples"] for a in accesses if a["thread_node"] != a["memory_node"])
    return Sample({
        REMOTE_LOADS: remote / sum(access["managed_samples"] for access in accesses),
        ALL_OBJECTS: numa["local_objects"] + numa["remote_objects"],
        REMOTE_OBJECTS: numa["remote_objects"],
        LOCAL_STEALS: numa["local_steals"],
        REMOTE_STEALS: numa["remote_steals"],
    }, outcome.stdout)


def timed_lineup(chosen: Sequence[Contender]) -> list[Contender]:
    """The preload runs the malloc build."""
    ours = [contender for contender in chosen if contender.name == "hotheap"]
    return [
        *managed_heaps.lineup(chosen),
        *per_scheme(chosen),
        *(with_options(replace(c, library=None, is_peer=True), "numa=off", "numa=off") for c in ours),
        *(with_options(replace(c, heap="malloc", is_peer=True), f"preload, {options}", options)
          for c in ours for options in ("numa=local", "numa=migrate")),
    ]


COUNTS = Suite(
    "schemes",
    "In a QEMU guest with two nodes of two processors each, and four workers, so it times nothing. "
    f"{describe([GROVE])}",
    [Benchmark(GROVE.name, count_in_guest, rounds=3)],
    [],
    lineup=per_scheme,
)

TIMES = Suite(
    "numa",
    "One thread builds 64 MiB of trees per processor; then a thread on each processor uses its own "
    f"share of them. Runs unasked only on a machine with several nodes. {describe([FOREST])}",
    [Benchmark(FOREST.name, FOREST.measure, rounds=3, only_when_named=machine.node_count() == 1)],
    [Target(FOREST.name, WALL_TIME, 1, against=["numa=off"])],
    lineup=timed_lineup,
    has_row_per_contender=True,
)
