"""What cold storage saves, and what it costs."""

from collections.abc import Sequence
from dataclasses import replace

from bench import managed_heaps
from bench.figures import IDLE_REQUEST, REQUEST_TIME, STEADY_RSS
from bench.managed_heaps import Workload, describe
from bench.model import WALL_TIME, Benchmark, Contender, Sample, Suite, Target, Workspace

FIXED = Workload("records-fixed", 18, "seconds")
DRIFTING = Workload("records-drifting", 18, "seconds")
CYCLING = Workload("records-cycling", 3, "rounds")

IDLE_AFTER = "cold_after=2s"


def row(workload: Workload, storage: str, has_peers: bool = False) -> Benchmark:
    def measure(workspace: Workspace, contender: Contender) -> Sample:
        choice = f"file:{workspace.scratch}" if storage == "file" else storage
        options = ",".join([IDLE_AFTER, f"cold_storage={choice}", contender.options])
        ours = contender if contender.is_peer else replace(contender, options=options)
        return workload.measure_with_figures(workspace, ours)

    return Benchmark(f"{workload.name}-{storage}", measure, rounds=2, has_peers=has_peers)


def lineup(chosen: Sequence[Contender]) -> list[Contender]:
    return [c for c in managed_heaps.lineup(chosen) if not c.is_peer or c.name == "jemalloc"]


def targets(workload: Workload, storage: str, rss_share: float) -> list[Target]:
    name = f"{workload.name}-{storage}"
    return [
        Target(name, STEADY_RSS, rss_share, against=["jemalloc"]),
        Target(name, REQUEST_TIME, 1 / 0.95, against=["jemalloc"]),
        Target(name, IDLE_REQUEST, 20),
    ]


RSS_SHARES = {"compress": 0.4, "file": 0.25}

SUITE = Suite(
    "cold",
    f"Two million JSON records, 1 GiB in all, with `{IDLE_AFTER}`. A request reads one whole. The "
    "fixed workload uses a twentieth of the keys. The drifting one uses as many, skewed, in a window "
    "that moves by 2,000 keys a second, and any key once in 10,000 requests. Both are measured in "
    "the last third of their time; then 20,000 idle records are requested, each of which is two "
    "reheats. The cycling one stays with each twentieth for a million requests. "
    f"{describe([FIXED, DRIFTING, CYCLING])}",
    [
        *(row(w, storage, has_peers=True) for w in (FIXED, DRIFTING) for storage in RSS_SHARES),
        row(CYCLING, "compress"),
        row(CYCLING, "off"),
    ],
    [
        *(t for w in (FIXED, DRIFTING) for s, share in RSS_SHARES.items() for t in targets(w, s, share)),
        Target(f"{CYCLING.name}-compress", WALL_TIME, 1.1, against_row=f"{CYCLING.name}-off"),
    ],
    lineup=lineup,
)
