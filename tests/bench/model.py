"""What a suite is made of. Every metric is a cost: lower is better."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal


class BenchError(Exception):
    """A figure could not be measured. The message says why."""


@dataclass(frozen=True)
class Contender:
    """A column of the tables: a peer, or hotheap in some build and configuration."""

    name: str
    library: Path | None  # None is the C library's own malloc.
    is_peer: bool
    options: str = ""
    # Which build of tests/bench/managed it runs, if it takes part in those.
    heap: Literal["hotheap", "malloc", "bdwgc"] | None = None


def mallocs(chosen: Sequence[Contender]) -> list[Contender]:
    return [contender for contender in chosen if contender.heap != "bdwgc"]


@dataclass(frozen=True)
class Workspace:
    build: Path
    scratch: Path

    def program(self, name: str) -> Path:
        return self.build / "bin" / "bench" / name


@dataclass(frozen=True)
class Metric:
    title: str
    unit: str
    unit_size: float = 1  # Figures are kept in seconds, bytes or fractions, and shown in units.


@dataclass(frozen=True)
class Sample:
    """One run. Its checksum must be the same for every contender and round."""

    figures: Mapping[Metric, float]
    checksum: str = ""


@dataclass(frozen=True)
class Benchmark:
    name: str
    measure: Callable[[Workspace, Contender], Sample]
    rounds: int
    has_peers: bool = True
    only_when_named: bool = False
    admits: Callable[[Contender], bool] = lambda _: True  # Who of the suite's lineup can run it.


@dataclass(frozen=True)
class Target:
    """hotheap's figure for a row is at most `limit` times the best among the peers in `against`.

    With `against_row`, it is compared with its own figure there instead. With neither, `limit` is
    in the metric's unit. An aim is reported, but is not a promise.
    """

    row: str
    metric: Metric
    limit: float
    against: Sequence[str] = ()
    is_aim: bool = False
    against_row: str | None = None
    or_rows: Sequence[str] = ()  # The best of these and `row` is judged.


GEOMETRIC_MEAN = "geometric mean"


@dataclass(frozen=True)
class Suite:
    name: str
    description: str
    benchmarks: Sequence[Benchmark]
    targets: Sequence[Target]
    has_peers: bool = True
    has_geometric_mean: bool = False
    has_row_per_contender: bool = False
    # Who runs, given the contenders that the command line chose.
    lineup: Callable[[Sequence[Contender]], Sequence[Contender]] = mallocs


MIB = 1 << 20
WALL_TIME = Metric("Wall time", "s")
PEAK_RSS = Metric("Peak RSS", "MiB", MIB)
