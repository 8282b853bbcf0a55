"""For tests: one run of a workload, on glibc or under the preload, and the proof from its reports.

HOTHEAP_TEST_OPTIONS adds to the options of every preloaded run:
    HOTHEAP_TEST_OPTIONS=cold_after=1s make check PYTEST_FLAGS='-k "real_programs or cpython"'
"""

import json
import os
import signal
import subprocess
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import harness
from workloads.command import Command

Report = dict[str, Any]


@dataclass(frozen=True)
class Outcome:
    status: int
    stdout: bytes
    stderr: bytes


def has_sampled_sites(report: Report) -> bool:
    return any(site["frames"] and site["samples"] for site in report["sites"])


def is_under_watch(report: Report) -> bool:
    """Whether sites have been sampled and the sensor, unless it is off, has finished a window.

    The mprotect sensor must have begun a watch too: after a costly attempt it rests for seconds.
    """
    sensor = report["sensor"]
    is_at_work = bool(sensor["windows"] and (sensor["name"] != "mprotect" or sensor["watches"]))
    return has_sampled_sites(report) and (report["options"]["sensor"] == "off" or is_at_work)


class Trial:
    """Owns a folder, which holds the run's working files, output and reports.

    With `profiles` the sensor is mprotect, and the process is held until it has taken
    `least_faults`.
    """

    def __init__(self, folder: Path, preload: bool, profiles: bool = False, least_faults: int = 0):
        self.preload, self.profiles, self.least_faults = preload, profiles, least_faults
        self.folder = folder / ("profiled" if profiles else "hotheap" if preload else "glibc")
        self._reports = self.folder / "reports"
        self._reports.mkdir(parents=True)

    def environment(self, **variables: str) -> dict[str, str]:
        options = [os.environ.get("HOTHEAP_TEST_OPTIONS"), f"report={self._reports}/%p.json"]
        options.append("sensor=mprotect" if self.profiles else None)
        joined = ",".join(filter(None, options)) if self.preload else ""
        return harness.environment(self.preload, joined, **variables)

    def reports(self, pid: int | str = "*") -> list[Report]:
        return [json.loads(path.read_text()) for path in self._reports.glob(f"{pid}.json")]

    def faults(self, pid: int | str = "*") -> int:
        return sum(report["sensor"]["faults"] or 0 for report in self.reports(pid))

    def wait_until_watched(self, process: subprocess.Popen[bytes]) -> None:
        """Under the preload, returns once the process's own report shows the sensor at work."""
        deadline = time.monotonic() + harness.TIMEOUT_SECONDS
        while self.preload and not (
            any(map(is_under_watch, self.reports(process.pid)))
            and self.faults(process.pid) >= self.least_faults
        ):
            assert process.poll() is None, f"status {process.returncode}; see {self.folder}"
            assert time.monotonic() < deadline, f"no samples or no window; see {self.folder}"
            time.sleep(0.05)

    def run(self, command: Command, hold: bool = True,
            timeout_seconds: float = harness.TIMEOUT_SECONDS) -> Outcome:
        """With `hold`, the input's last quarter and its end wait for wait_until_watched."""
        data = command.stdin.read_bytes() if command.stdin else b""
        pause = len(data) * 3 // 4
        stdout, stderr = self.folder / "stdout", self.folder / "stderr"
        with stdout.open("wb") as out, stderr.open("wb") as err:
            process = subprocess.Popen(
                command.words,
                cwd=self.folder,
                env=self.environment(**command.variables),
                stdin=subprocess.PIPE,
                stdout=out,
                stderr=err,
                start_new_session=True,
            )
        try:
            assert process.stdin
            with suppress(BrokenPipeError):  # The exit status tells more.
                process.stdin.write(data[:pause])
                process.stdin.flush()
            if hold:
                self.wait_until_watched(process)
            process.communicate(data[pause:], timeout=timeout_seconds)
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()
        return Outcome(process.returncode, stdout.read_bytes(), stderr.read_bytes())
