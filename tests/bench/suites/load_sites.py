"""What load-site filtering gains on the benchmark made for it, and what it costs the others."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from bench import managed_heaps
from bench.figures import TOUCHED_PAGES
from bench.managed_heaps import Workload, describe
from bench.model import WALL_TIME, Benchmark, Contender, Sample, Suite, Target, Workspace
from bench.suites.layout import GRAPHS, LIST, ONE_PHASE, TREE

HCSKILLER = Workload("hcskiller", 60, "million lookups")
OTHERS = (ONE_PHASE, LIST, TREE, *GRAPHS)
ROUNDS = 5
OFF, ONLINE, OFFLINE = (f"hcskiller-{way}" for way in ("off", "online", "offline"))


def measure(workload: Workload, option: str, workspace: Workspace, contender: Contender) -> Sample:
    options = f"{contender.options},{option}"
    return workload.measure_with_figures(workspace, replace(contender, options=options))


def measure_offline(workspace: Workspace, contender: Contender) -> Sample:
    """Records afresh each time, since a profile fits only one build."""
    profile = workspace.scratch / "load-sites"
    measure(replace(HCSKILLER, repeats=15), f"record_load_sites={profile}", workspace, contender)
    return measure(HCSKILLER, f"load_sites={profile}", workspace, contender)


def both_ways(workload: Workload) -> list[Benchmark]:
    return [
        Benchmark(f"{workload.name}-{way}", partial(measure, workload, f"load_sites={way}"), ROUNDS)
        for way in ("off", "online")
    ]


def lineup(chosen: Sequence[Contender]) -> list[Contender]:
    return [contender for contender in managed_heaps.lineup(chosen) if not contender.is_peer]


SUITE = Suite(
    "load-sites",
    "The load-site paper's hcskiller: random lookups of 64k keys in a balanced tree of 256k, with "
    "48-byte nodes and 512-byte values that are loaded by `hh_load` and never read, and 8 KiB of "
    "garbage every 256 lookups. Touched pages are those that hold the nodes in use at the end. "
    "Times include building, and online's learning; the offline profile is from an earlier run. "
    f"The other rows are workloads of the layout suite. {describe([HCSKILLER, *OTHERS])}",
    [
        *both_ways(HCSKILLER),
        Benchmark(OFFLINE, measure_offline, ROUNDS),
        *(benchmark for workload in OTHERS for benchmark in both_ways(workload)),
    ],
    [
        *(Target(row, TOUCHED_PAGES, 1 / 5, against_row=OFF) for row in (ONLINE, OFFLINE)),
        *(Target(row, WALL_TIME, 1, against_row=OFF) for row in (ONLINE, OFFLINE)),
        Target(ONLINE, TOUCHED_PAGES, 1.1, against_row=OFFLINE),
        Target(ONLINE, WALL_TIME, 1.1, against_row=OFFLINE),
        *(Target(f"{w.name}-online", WALL_TIME, 1.02, against_row=f"{w.name}-off") for w in OTHERS),
    ],
    has_peers=False,
    lineup=lineup,
)
