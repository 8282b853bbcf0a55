"""Programs whose objects mostly die young, and the pauses when none does."""

from collections.abc import Sequence
from functools import partial

from bench import java, managed_heaps
from bench.figures import P99_PAUSE
from bench.managed_heaps import Workload, describe
from bench.model import PEAK_RSS, WALL_TIME, Benchmark, Contender, Sample, Suite, Target, Workspace

ROUNDS = 3


def on_one_and_two_threads(name: str, repeats: int, unit: str) -> tuple[Workload, Workload]:
    return Workload(name, repeats, unit), Workload(f"{name}-2-threads", repeats, unit)


TREES = on_one_and_two_threads("binary-trees", 20, "levels deep")
LIFETIMES = on_one_and_two_threads("lifetimes", 8, "passes")
LISP = on_one_and_two_threads("lisp", 5, "passes")
GROWING = (Workload("growing-tree", 512, "MiB"), Workload("growing-list", 512, "MiB"))
WORKLOADS = (*TREES, *LIFETIMES, *LISP, *GROWING)


def lineup(chosen: Sequence[Contender]) -> list[Contender]:
    """Java cannot be chosen by name, so it runs when all the other peers do."""
    contenders = managed_heaps.lineup(chosen)
    has_all_peers = set(managed_heaps.PEERS) <= {contender.name for contender in contenders}
    return [*contenders, *java.COLLECTORS] if has_all_peers else contenders


def measure_trees(
    workload: Workload, threads: int, workspace: Workspace, contender: Contender
) -> Sample:
    if contender in java.COLLECTORS:
        return java.binary_trees(workspace, contender, threads, workload.repeats)
    return workload.measure_with_figures(workspace, contender)


def benchmark(workload: Workload, heaps: Sequence[str]) -> Benchmark:
    return Benchmark(
        workload.name, workload.measure_with_figures, ROUNDS, admits=lambda c: c.heap in heaps
    )


SUITE = Suite(
    "young",
    "The same C on each heap, timed from start to exit. Binary trees have the Benchmarks Game's "
    "shape, and two threads share the work. Lifetimes are GCBench's, but each tree is read before "
    "it is dropped. The Lisp of docs/examples lists the permutations of eight numbers. In those "
    "two, each thread does the whole work. The mallocs free a tree in the walk that reads it. They "
    "do not run the Lisp, whose shared and cyclic values have no owner to free them. bdwgc has "
    "its defaults, with parallel markers and thread-local allocation. A node of the binary trees "
    "takes 16 bytes on the mallocs and 32 on hotheap and bdwgc. Java is there for scale, with its "
    "default heap sizes and its start included. In the growing tree and list everything survives. "
    f"Pauses are all of hotheap's, young or not. {describe(WORKLOADS)}",
    [
        *(
            Benchmark(workload.name, partial(measure_trees, workload, threads), ROUNDS)
            for threads, workload in enumerate(TREES, start=1)
        ),
        *(benchmark(workload, ("hotheap", "bdwgc", "malloc")) for workload in LIFETIMES),
        *(benchmark(workload, ("hotheap", "bdwgc")) for workload in LISP),
        *(benchmark(workload, ("hotheap", "bdwgc", "malloc")) for workload in GROWING),
    ],
    [
        *(Target(w.name, WALL_TIME, 0.5, against=["bdwgc"]) for w in (*TREES, *LIFETIMES, *LISP)),
        *(Target(w.name, PEAK_RSS, 1, against=["bdwgc"]) for w in (*TREES, *LIFETIMES, *LISP)),
        *(Target(w.name, WALL_TIME, 1, against=["mimalloc"]) for w in (*TREES, *LIFETIMES)),
        *(Target(workload.name, P99_PAUSE, 2) for workload in WORKLOADS),
    ],
    lineup=lineup,
)
