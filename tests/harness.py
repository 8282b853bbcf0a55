"""What every test needs: where the build is, a compiler, and commands run with the preload."""

import json
import os
import subprocess
from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("HOTHEAP_BUILD", SOURCE / "build"))
PRELOAD = BUILD / ".libs" / "libhotheap-preload.so"
COMMAND = BUILD / "bin" / "hotheap"
MIB = 1 << 20

# Only there to turn a hang into a failure; no test measures speed.
TIMEOUT_SECONDS = 240


def environment(preload=True, options="", **variables):
    env = {k: v for k, v in os.environ.items() if k not in ("LD_PRELOAD", "HOTHEAP_OPTIONS")}
    if preload:
        assert PRELOAD.exists(), f"{PRELOAD} is not built"
        env["LD_PRELOAD"] = str(PRELOAD)
    if options:
        env["HOTHEAP_OPTIONS"] = options
    return env | variables


def run(*command, preload=True, options="", env=None, **arguments):
    """Runs a command to its end, by default under the preload, and captures its output."""
    arguments.setdefault("timeout", TIMEOUT_SECONDS)
    arguments.setdefault("text", True)
    if "input" not in arguments:
        arguments.setdefault("stdin", subprocess.DEVNULL)
    return subprocess.run(
        [str(word) for word in command],
        env=environment(preload, options, **(env or {})),
        capture_output=True,
        **arguments,
    )


def succeed(*command, **arguments):
    """Like run, for a command that must exit with 0 and keep stderr empty. Returns its stdout."""
    result = run(*command, **arguments)
    assert result.returncode == 0 and not result.stderr, (
        f"exit status {result.returncode}\n{result.stdout[-2000:]}\n{result.stderr[-2000:]}"
    )
    return result.stdout


def resolved(report):
    """A report file with its symbols resolved, as the command prints it."""
    return json.loads(succeed(COMMAND, "report", "--format=json", report, preload=False))


def sites_through(report, function):
    """The sites of a resolved report that have this function on their stack."""
    return [
        site
        for site in report["sites"]
        if any((frame["function"] or "").split("(")[0] == function for frame in site["frames"])
    ]
