"""Real programs on the workloads of tests/workloads."""

import time
from dataclasses import replace
from functools import partial

from bench import procfs
from bench.contenders import C_LIBRARY, PEERS
from bench.model import (
    GEOMETRIC_MEAN,
    PEAK_RSS,
    WALL_TIME,
    Benchmark,
    Contender,
    Sample,
    Suite,
    Target,
    Workspace,
)
from bench.processes import environment, run_timed
from workloads.programs import PROGRAMS
from workloads.servers import redis_benchmark, redis_server

NAMES = ("python3", "perl", "lua", "git", "sqlite3", "g++", "xz", "node")
ROUNDS = 5


def measure(name: str, workspace: Workspace, contender: Contender) -> Sample:
    return run_timed(workspace, contender, PROGRAMS[name](workspace.scratch))


def measure_redis(workspace: Workspace, contender: Contender) -> Sample:
    # Debian links redis-server with jemalloc, so even glibc's malloc has to be preloaded.
    contender = replace(contender, library=contender.library or C_LIBRARY)
    with redis_server(workspace.scratch, environment(contender)) as server:
        start = time.monotonic()
        redis_benchmark(server)
        seconds = time.monotonic() - start
        peak_bytes = procfs.byte_count(f"/proc/{server.process.pid}/status", "VmHWM")
    return Sample({WALL_TIME: seconds, PEAK_RSS: peak_bytes})


SUITE = Suite(
    "programs",
    "Unmodified programs on generated inputs. For redis: the client's time, the server's memory.",
    [
        *(Benchmark(name, partial(measure, name), ROUNDS) for name in NAMES),
        Benchmark("redis", measure_redis, ROUNDS),
    ],
    [
        Target(GEOMETRIC_MEAN, WALL_TIME, 1.03, against=PEERS),
        Target(GEOMETRIC_MEAN, PEAK_RSS, 1.05, against=["jemalloc"]),
    ],
    has_geometric_mean=True,
)
