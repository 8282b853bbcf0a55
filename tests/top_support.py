"""What the tests of hotheap top share: a process to watch."""

import contextlib
import subprocess
import time
from pathlib import Path

from harness import TIMEOUT_SECONDS, environment

# The threads wake, and so answer, ten times a second.
BRISK = "report=/dev/null,report_interval=100ms"


def wait_until(condition):
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return result


def unnamed_files(pid):
    """Those that any thread of the process holds, by inode."""
    found = {}
    for path in Path(f"/proc/{pid}/task").glob("*/fd/*"):
        with contextlib.suppress(FileNotFoundError):
            if path.is_file() and path.stat().st_nlink == 0:
                found[path.stat().st_ino] = path
    return found


def state_of(pid):
    return Path(f"/proc/{pid}/stat").read_bytes().rsplit(b")", 1)[1].split()[0].decode()


class Watched(subprocess.Popen):
    """Runs programs/watched.c, perhaps through other commands. It must end well."""

    def __init__(self, *command, preload=True, options="", **arguments):
        super().__init__(command, env=environment(preload, options), stdin=subprocess.PIPE,
                         stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **arguments)
        self.server = int(self.stdout.readline())

    def do(self, *orders):
        for order in orders:
            print(order, file=self.stdin, flush=True)
            self.server = int(self.stdout.readline())
        return self

    def ready(self):
        wait_until(lambda: unnamed_files(self.server))
        return self

    def __exit__(self, *error):
        if error[0]:
            self.kill()
        if self.returncode is None:
            output, _ = self.communicate(timeout=TIMEOUT_SECONDS)
            assert error[0] or (output, self.returncode) == ("", 0)
        super().__exit__(*error)
