"""Running the workloads of tests/bench/managed, which are built once for each kind of heap."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from bench.figures import read_figures
from bench.model import Contender, Sample, Workspace
from bench.processes import run_timed
from workloads.command import Command

PEERS = ("jemalloc", "mimalloc", "bdwgc")


def lineup(chosen: Sequence[Contender]) -> list[Contender]:
    """Only the malloc build runs under a preload; the others are linked with their collector."""
    return [c if c.heap == "malloc" else replace(c, library=None) for c in chosen if c.heap]


@dataclass(frozen=True)
class Workload:
    name: str
    repeats: int
    unit: str

    def __str__(self) -> str:
        return f"{self.name}, {self.repeats} {self.unit}"

    def measure(
        self, workspace: Workspace, contender: Contender, variables: Mapping[str, str] | None = None
    ) -> Sample:
        program = workspace.program(f"managed-{contender.heap}")
        command = Command([program, self.name, str(self.repeats)], variables or {})
        return run_timed(workspace, contender, command)

    def measure_with_figures(self, workspace: Workspace, contender: Contender) -> Sample:
        file = workspace.scratch / "figures"
        file.unlink(missing_ok=True)
        sample = self.measure(workspace, contender, {"BENCH_FIGURES": str(file)})
        return Sample({**sample.figures, **read_figures(file)}, sample.checksum)


def describe(workloads: Sequence[Workload]) -> str:
    return f"Repeats: {'; '.join(map(str, workloads))}."
