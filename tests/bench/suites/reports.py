"""How long the command takes to read, resolve and render a very large report."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from bench.model import WALL_TIME, Benchmark, Contender, Sample, Suite, Target, Workspace
from bench.processes import run_timed
from workloads.command import Command
from workloads.large_report import as_text, large_report, output_of

SITES = 100_000
FORMATS = ("text", "json", "html", "pprof", "folded")


def modules(workspace: Workspace) -> list[Path]:
    """One with DWARF of its own, one with a debug file if libc6-dbg is there, and one in C++."""
    system = [output_of("cc", f"-print-file-name={name}") for name in ("libc.so.6", "libstdc++.so.6")]
    return [(workspace.build / ".libs" / "libhotheap-preload.so").resolve(),
            *(Path(path.strip()).resolve() for path in system)]


def measure(format_name: str, workspace: Workspace, contender: Contender) -> Sample:
    report = workspace.scratch / "large-report.json"
    if not report.exists():
        report.write_text(as_text(large_report(SITES, modules(workspace))))
    words = [workspace.build / "bin" / "hotheap", "report", f"--format={format_name}", report]
    return run_timed(workspace, replace(contender, library=None), Command(words))


SUITE = Suite(
    "reports",
    f"hotheap report on {SITES:,} sites of 12 frames, drawn from every call in glibc, libstdc++ and "
    "the preload library.",
    [Benchmark(f"report-{name}", partial(measure, name), rounds=3) for name in FORMATS],
    [Target(f"report-{name}", WALL_TIME, 3) for name in FORMATS],
    has_peers=False,
)
