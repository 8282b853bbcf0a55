"""What a suite is made of. Every metric is a cost: lower is better."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path


class BenchError(Exception):
    """A figure could not be measured. The message says why."""


@dataclass(frozen=True)
class Contender:
    """A column of the tables: a peer, or hotheap in some build and configuration."""

    name: str
    library: Path | None  # None is the C library's own malloc.
    is_peer: bool
    options: str = ""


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


@dataclass(frozen=True)
class Target:
    """hotheap's figure for a row is at most `limit` times the best among the peers in `against`.

    With no peers, `limit` is in the metric's unit. An aim is reported, but is not a promise.
    """

    row: str
    metric: Metric
    limit: float
    against: Sequence[str] = ()
    is_aim: bool = False


GEOMETRIC_MEAN = "geometric mean"


@dataclass(frozen=True)
class Suite:
    name: str
    description: str
    benchmarks: Sequence[Benchmark]
    targets: Sequence[Target]
    has_peers: bool = True
    has_geometric_mean: bool = False


MIB = 1 << 20
WALL_TIME = Metric("Wall time", "s")
PEAK_RSS = Metric("Peak RSS", "MiB", MIB)
