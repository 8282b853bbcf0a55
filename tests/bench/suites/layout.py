"""What moving objects into the order of their use gains, and what it costs where it cannot."""

from bench.managed_heaps import PEERS, Workload, describe, lineup
from bench.model import WALL_TIME, Benchmark, Suite, Target

ONE_PHASE = Workload("one-phase", 200, "loops")
SYNTHETIC = (
    ONE_PHASE,
    Workload("three-phases", 200, "loops a phase"),
    Workload("cold-array", 200, "loops"),
)
LIST = Workload("list", 18, "walks")
TREE = Workload("tree", 50, "times 64k searches")
GRAPHS = (
    Workload("components", 6, "passes"),
    Workload("cliques", 9, "passes"),
    Workload("pagerank", 8, "iterations"),
)
NO_GAIN = (
    Workload("uniform", 200, "loops"),
    Workload("in-cache", 2500, "loops"),
    Workload("in-cache-read-only", 2500, "loops"),
)
WORKLOADS = (*SYNTHETIC, LIST, TREE, *GRAPHS, *NO_GAIN)


def speedup(workload: Workload, factor: float) -> Target:
    return Target(workload.name, WALL_TIME, 1 / factor, against=PEERS)


SUITE = Suite(
    "layout",
    "The same C on each heap, timed from start to exit: building and relocation are included. "
    "The HCSGC paper's array of 2M objects, read 800k times a loop: in one phase, in three, and "
    "beside a cold array ten times its size on one core. A shuffled list of 4M cells. 64k hot keys "
    "in a tree of 4M nodes. A power-law graph of 400k nodes and 3.6M edges, about 190 MiB; cliques "
    "start from a sixteenth of its nodes. Where layout cannot help: the array with reads that "
    f"never repeat, and an array of 50k objects, with and without the garbage. "
    f"{describe(WORKLOADS)}",
    [Benchmark(workload.name, workload.measure, rounds=3) for workload in WORKLOADS],
    [
        *(speedup(workload, 1.3) for workload in SYNTHETIC),
        speedup(LIST, 10),
        speedup(TREE, 1.7),
        *(speedup(workload, 1) for workload in GRAPHS),
        Target(GRAPHS[0].name, WALL_TIME, 1 / 1.45, PEERS, or_rows=[w.name for w in GRAPHS[1:]]),
        *(Target(workload.name, WALL_TIME, 1.1, against=PEERS) for workload in NO_GAIN),
    ],
    lineup=lineup,
)
