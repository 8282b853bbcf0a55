"""Conservative collection: the memory that it holds, its speed, and its cost to real programs."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from bench.model import (
    GEOMETRIC_MEAN,
    PEAK_RSS,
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
from bench.processes import run_timed
from bench.suites import programs
from workloads.command import Command
from workloads.programs import PROGRAMS

MARKING = Metric("Marking", "ms", 1e-3)
COLLECTION = Metric("Whole collection", "ms", 1e-3)
STALL = Metric("Longest stall per GiB", "ms", 1e-3)

MARKED_MIB = 512
SHAPES = ("tree", "shuffled-tree", "list", "array", "shuffled-array")
OFF = "gc=off"
# Preloaded alone it starts at the first malloc, and crashes a program that handles a signal before
# that. libstdc++ allocates in its constructor.
LEAK_SANITIZER = Contender("LeakSanitizer", Path("liblsan.so.0:libstdc++.so.6"), is_peer=True)
HEAPTRACK = Contender("heaptrack", Path("/usr/lib/heaptrack/libheaptrack_preload.so"), is_peer=True)


def with_options(contender: Contender, options: str) -> Contender:
    return replace(contender, options=",".join(filter(None, [contender.options, options])))


def figures_of(workspace: Workspace, contender: Contender, command: Command) -> list[float]:
    run_timed(workspace, contender, command)
    return [float(word) for word in (workspace.scratch / "output").read_text().split()]


def measure_leaker(seconds: int, workspace: Workspace, contender: Contender) -> Sample:
    command = Command([workspace.program("leaker"), str(seconds)])
    return run_timed(workspace, with_options(contender, "gc=reclaim"), command)


def measure_marking(shape: str, threads: int, workspace: Workspace, contender: Contender) -> Sample:
    if contender.heap == "bdwgc":
        words = [workspace.program("mark-bdwgc"), shape, str(MARKED_MIB)]
        whole, marking = figures_of(workspace, contender, Command(words, {"GC_MARKERS": str(threads)}))
        return Sample({MARKING: marking, COLLECTION: whole})
    report = workspace.scratch / "report.json"
    options = f"gc=find-leaks,gc_interval=off,gc_threads={threads},report={report}"
    words = [workspace.program("mark-malloc"), shape, str(MARKED_MIB)]
    whole, _ = figures_of(workspace, with_options(contender, options), Command(words))
    found = json.loads(report.read_text())["gc"]
    if not found["final"] or found["leaked_bytes"]:
        raise BenchError(f"the heap was not marked: {found}")
    return Sample({MARKING: found["marking_seconds"], COLLECTION: whole})


def measure_stall(gib: int, workspace: Workspace, contender: Contender) -> Sample:
    command = Command([workspace.program("mark-malloc"), "stall", str(gib * 1024)])
    options = "gc=find-leaks,gc_interval=off,gc_threads=1"
    return Sample({STALL: figures_of(workspace, with_options(contender, options), command)[0] / gib})


def collectors(chosen: Sequence[Contender]) -> list[Contender]:
    return [contender for contender in chosen if contender.heap in ("hotheap", "bdwgc")]


MARKINGS = [
    Benchmark(f"mark-{shape}-{threads}", partial(measure_marking, shape, threads), rounds=3)
    for shape in SHAPES
    for threads in (1, 2)
]

SUITE = Suite(
    "leaks",
    "leak-N: a program that leaks 100 MiB/s over 8 MiB for N seconds, with gc=reclaim; "
    "it takes longer if it is held back. "
    f"mark-SHAPE-THREADS: {MARKED_MIB} MiB of 64-byte blocks. stall: a thread writes all over the "
    "heap during gc=find-leaks.",
    [
        Benchmark("leak-5s", partial(measure_leaker, 5), rounds=3, has_peers=False),
        Benchmark("leak-50s", partial(measure_leaker, 50), rounds=1, has_peers=False),
        *MARKINGS,
        Benchmark("stall-1GiB", partial(measure_stall, 1), rounds=3, has_peers=False),
        Benchmark("stall-4GiB", partial(measure_stall, 4), rounds=3, has_peers=False),
    ],
    [
        Target("leak-5s", PEAK_RSS, 128),
        Target("leak-50s", PEAK_RSS, 128),
        Target("leak-5s", WALL_TIME, 1.05 * 5),
        Target("leak-50s", WALL_TIME, 1.05 * 50),
        *(Target(marking.name, MARKING, 1, against=["bdwgc"]) for marking in MARKINGS),
        Target("stall-1GiB", STALL, 20),
        Target("stall-4GiB", STALL, 20),
    ],
    lineup=collectors,
)


def tool_variables(scratch: Path) -> Mapping[str, str]:
    return {
        "LSAN_OPTIONS": f"exitcode=0:log_path={scratch / 'lsan'}",
        "DUMP_HEAPTRACK_OUTPUT": str(scratch / "heaptrack"),
    }


def measure_program(name: str, workspace: Workspace, contender: Contender) -> Sample:
    """With a report, since only then is there a collection at exit."""
    contender = with_options(contender, f"report={workspace.scratch}/%e.json")
    if name == "redis":
        return programs.measure_redis(workspace, contender)
    command = PROGRAMS[name](workspace.scratch)
    variables = {**command.variables, **tool_variables(workspace.scratch)}
    return run_timed(workspace, contender, replace(command, variables=variables))


def modes(
    options: Sequence[str], peers: Sequence[Contender], chosen: Sequence[Contender]
) -> list[Contender]:
    """Those that are shown beside other tools are not held to the target."""
    return [
        replace(with_options(contender, mode), name=mode, is_peer=mode == OFF or bool(peers))
        for contender in chosen
        if contender.name == "hotheap"
        for mode in (OFF, *options)
    ] + list(peers)


COST = Suite(
    "leak-cost",
    "The real programs in each mode, each writing a report.",
    [
        Benchmark(f"gc-{name}", partial(measure_program, name), programs.ROUNDS)
        for name in (*programs.NAMES, "redis")
    ],
    [Target(GEOMETRIC_MEAN, WALL_TIME, 1.10, against=[OFF])],
    has_geometric_mean=True,
    lineup=partial(modes, ["gc=find-leaks", "gc=reclaim"], []),
)

TOOLS = Suite(
    "leak-tools",
    "The same beside other tools, which record a stack for every block, as exact mode does. "
    "heaptrack writes its raw stream to a file, and does not follow g++ into the compiler.",
    [Benchmark(f"tools-{name}", partial(measure_program, name), 3) for name in programs.NAMES],
    [],
    has_geometric_mean=True,
    lineup=partial(modes, ["gc=find-leaks,gc_exact=on"], [LEAK_SANITIZER, HEAPTRACK]),
)
