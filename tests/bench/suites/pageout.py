"""What stays in RAM when idle pages go to swap. It runs in a guest, so it times nothing."""

import subprocess
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from bench.model import (
    MIB, Benchmark, BenchError, Contender, Metric, Sample, Suite, Target, Workspace,
)
from guest import Machine, Node, run_in_guest, shell
from guest.initramfs import shared_library
from workloads.programs import PYTHON, python_script

RESIDENT = Metric("Settled RSS", "MiB", MIB)
WITH_ZRAM = Metric("RSS plus zram's own memory", "MiB", MIB)

MACHINE = Machine([Node(memory_mib=1024)], swap_mib=512, has_virtual_time=True)
OPTIONS = "cold_pages=pageout,cold_after=2s"
SETTLE_SECONDS = 20  # on the guest's clock

# Prints the process's RSS in KiB, and the bytes that zram takes.
WATCH = """
    seconds=$1; shift
    mkfifo output
    env "$@" >output &
    read -r ready <output
    sleep "$seconds"
    awk '/^Rss:/ { print $2 }' /proc/$!/smaps_rollup
    awk '{ print $3 }' /sys/block/zram0/mm_stat
    kill $!
"""


def python_essentials() -> list[Path]:
    """The parts of its library without which the interpreter does not start."""
    where = [PYTHON, "-c", "import sysconfig; print(sysconfig.get_path('stdlib'))"]
    library = Path(subprocess.check_output(where, text=True).strip())
    return [library / name for name in ("os.py", "encodings", "lib-dynload")]


def measure(workspace: Workspace, contender: Contender) -> Sample:
    catalog = python_script("catalog.py")
    assert contender.library
    library = shared_library(contender.library.name) if contender.is_peer else contender.library
    variables = {**catalog.variables, "LD_PRELOAD": library, "HOTHEAP_OPTIONS": contender.options}
    # A peer's RSS is final once the records are loaded.
    command = shell(WATCH, str(1 if contender.is_peer else SETTLE_SECONDS),
                    *(f"{key}={value}" for key, value in variables.items()),
                    *map(Path, catalog.words))
    (outcome,) = run_in_guest(workspace.build, MACHINE, [command], [library, *python_essentials()],
                              timeout_seconds=1800)
    if outcome.status != 0 or outcome.stderr:
        raise BenchError(f"exit status {outcome.status}: {outcome.stderr.strip()[-500:]}")
    resident_kib, zram_bytes = map(int, outcome.stdout.split())
    return Sample({RESIDENT: resident_kib * 1024, WITH_ZRAM: resident_kib * 1024 + zram_bytes})


def lineup(chosen: Sequence[Contender]) -> list[Contender]:
    return [
        c if c.is_peer else replace(c, options=",".join(filter(None, [OPTIONS, c.options])))
        for c in chosen
        if not c.is_peer or c.name == "jemalloc"
    ]


SUITE = Suite(
    "pageout",
    f"In a QEMU guest with zram; hotheap has `{OPTIONS}`.",
    [Benchmark("catalog.py-zram", measure, rounds=1)],
    [Target("catalog.py-zram", RESIDENT, 0.5, against=["jemalloc"])],
    lineup=lineup,
)
