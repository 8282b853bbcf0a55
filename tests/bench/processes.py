"""Starting a command under a contender: timed to its end, or watched while it runs."""

import hashlib
import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from bench.model import PEAK_RSS, WALL_TIME, BenchError, Contender, Sample, Workspace
from workloads.command import Command

# Each of these would move an allocator off its defaults, or make a program write to stderr.
TUNING_PREFIXES = (
    "LD_PRELOAD", "HOTHEAP_", "MALLOC_", "MIMALLOC_", "TCMALLOC_", "GLIBC_TUNABLES", "GC_",
    "BENCH_VERBOSE",
)


def environment(contender: Contender) -> dict[str, str]:
    env = {k: v for k, v in os.environ.items() if not k.startswith(TUNING_PREFIXES)}
    if contender.library:
        env["LD_PRELOAD"] = str(contender.library)
    if contender.options:
        env["HOTHEAP_OPTIONS"] = contender.options
    return env


def run_timed(
    workspace: Workspace, contender: Contender, command: Command, count: int = 1
) -> Sample:
    """The mean wall time and the peak RSS of `count` runs, with the output as the checksum."""
    result, output = workspace.scratch / "result", workspace.scratch / "output"
    library = contender.library or ""
    with open(command.stdin or os.devnull, "rb") as stdin, open(output, "wb") as stdout:
        launcher = subprocess.run(
            [workspace.program("launch"), result, str(count), library, *command.words],
            env=environment(replace(contender, library=None)) | dict(command.variables),
            stdin=stdin,
            stdout=stdout,
            stderr=subprocess.PIPE,
            text=True,
        )
    if launcher.returncode != 0 or launcher.stderr:
        raise BenchError(launcher.stderr.strip()[-500:])
    seconds, peak_bytes = map(float, result.read_text().split())
    checksum = hashlib.sha256(output.read_bytes()).hexdigest()
    return Sample({WALL_TIME: seconds, PEAK_RSS: peak_bytes}, checksum)


@contextmanager
def running(contender: Contender, command: Command) -> Iterator[tuple[int, str]]:
    """Waits for an endless command's first line, and yields its process id and that line."""
    with subprocess.Popen(
        command.words,
        env=environment(contender) | dict(command.variables),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            assert process.stdout
            if first_line := process.stdout.readline():
                yield process.pid, first_line
            if not first_line or process.poll() is not None:
                raise BenchError(f"{command.words[0]} ended early, with status {process.wait()}")
        finally:
            process.kill()
