"""The working set of programs that load records and then read one field of each."""

import time
from functools import partial

from bench import procfs
from bench.model import MIB, Benchmark, Contender, Metric, Sample, Suite, Target, Workspace
from bench.processes import running
from workloads.command import Command
from workloads.programs import lua_script, python_script

TOUCHED = Metric("Touched in a second", "MiB", MIB)
RESIDENT = Metric("RSS", "MiB", MIB)

# hotheap acts on its first verdicts, and a huge page counts as touched in full, so it is measured
# after them. The peers' layouts are final once the records are loaded.
SETTLE_SECONDS = 3.5


def measure(command: Command, _workspace: Workspace, contender: Contender) -> Sample:
    with running(contender, command) as (pid, _):
        if not contender.is_peer:
            time.sleep(SETTLE_SECONDS)
        procfs.clear_referenced_bits(pid)
        time.sleep(1)
        rollup = f"/proc/{pid}/smaps_rollup"
        touched = procfs.byte_count(rollup, "Referenced")
        return Sample({TOUCHED: touched, RESIDENT: procfs.byte_count(rollup, "Rss")})


SUITE = Suite(
    "touched",
    "`Referenced` in `smaps_rollup` one second after `clear_refs`; first run, no profile.",
    [
        Benchmark("catalog.py", partial(measure, python_script("catalog.py")), rounds=3),
        Benchmark("catalog.lua", partial(measure, lua_script("catalog.lua")), rounds=3),
    ],
    [
        Target("catalog.py", TOUCHED, 0.45, against=["jemalloc"]),
        Target("catalog.lua", TOUCHED, 0.9, against=["jemalloc"]),
    ],
)
