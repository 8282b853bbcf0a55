"""Runs a plan on this machine, within bounds of time and memory."""

import contextlib
import os
import shutil
import signal
import subprocess
from pathlib import Path

from harness import MIB

from soak.plan import Plan

PATIENCE_SECONDS = 120
MOST_RESIDENT_BYTES = 3072 * MIB


def members(group: int) -> list[int]:
    """The processes of a run, which has a process group to itself."""
    found = []
    for entry in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if os.getpgid(int(entry.name)) == group:
                found.append(int(entry.name))
    return found


def resident_bytes(process: int) -> int:
    try:
        pages = Path(f"/proc/{process}/statm").read_text().split()[1]
    except OSError:
        return 0
    return int(pages) * os.sysconf("SC_PAGE_SIZE")


def save_stacks(target: list[str], file: Path) -> None:
    if shutil.which("gdb"):
        with file.open("w") as output:
            subprocess.run(["gdb", "-nx", "-batch", "-iex", "set debuginfod enabled off",
                            "-ex", "thread apply all backtrace", *target],
                           stdout=output, stderr=output, timeout=PATIENCE_SECONDS, check=False)


def share_of_a_processor() -> float:
    """Time spent in the queue of an overloaded machine is no sign of a hang."""
    return min(1, len(os.sched_getaffinity(0)) / max(1, os.getloadavg()[0]))


def supervise(process: subprocess.Popen[bytes], seconds: float) -> str | None:
    """Returns the bound that the run has broken, or None once it has ended."""
    while seconds > 0:
        seconds -= 0.5 * share_of_a_processor()
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(0.5)
            return None
        if max(map(resident_bytes, members(process.pid)), default=0) > MOST_RESIDENT_BYTES:
            return "it takes too much memory"
    return "it hangs"


def run_here(plan: Plan, folder: Path) -> str | None:
    """Leaves the run's files in the folder. Returns how it ended, unless that was well."""
    with (folder / "stdout").open("w") as stdout, (folder / "stderr").open("w") as stderr:
        process = subprocess.Popen(plan.command(), cwd=folder, env=plan.variables(folder),
                                   stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr,
                                   process_group=0)
    try:
        if broken_bound := supervise(process, plan.seconds + PATIENCE_SECONDS):
            for member in members(process.pid):
                save_stacks(["-p", str(member)], folder / f"stacks.{member}")
            return broken_bound
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
    for core in folder.glob("core*"):
        save_stacks([plan.command()[0], str(core)], folder / f"stacks.{core.name}")
    return f"exit status {process.returncode}" if process.returncode else None
