"""Made-up reports, and the command that renders them."""

import fcntl
import json
import os
import pty
import re
import struct
import subprocess
import termios

from harness import COMMAND, MIB, SOURCE, TIMEOUT_SECONDS, environment, succeed

# Written by the library, in schema version 1, for a program that no machine has any longer.
FIXTURE = SOURCE / "tests" / "fixtures" / "report-v1.json"
NASTY = "é\x1b[2J\r\n\x07\x7f\x9b\u202e\u200f\u061c\u2066"


def site(*functions, live=MIB, hot=None, cold=None, **keys):
    frames = [{"module": None, "offset": 1, "function": name, "file": "/src/a.c", "line": 7}
              for name in functions]
    return {"frames": frames, "live_bytes": live, "hot_bytes": hot, "cold_bytes": cold} | keys


def document(*sites, **keys):
    """The fixture with other sites, and with totals that match them."""
    base = json.loads(FIXTURE.read_text())
    base["totals"]["live_bytes"] = sum(each["live_bytes"] for each in sites)
    return base | {"sites": list(sites), "at_peak": None, "notes": []} | keys


def text_of(*sites, flags=(), **keys):
    return succeed(COMMAND, "report", *flags, "-", input=json.dumps(document(*sites, **keys)),
                   preload=False)


def rows_of(text):
    """The first figure, the verdict and the name of each row."""
    return re.findall(r"^ *([\d.]+ \w+) .*  (hot|cold|mixed|not measured)  +(.+?)(?: \(a\.c:7\))?$",
                      text, re.M)


def saved(folder, *documents):
    paths = [folder / f"{index}.json" for index in range(len(documents))]
    for path, each in zip(paths, documents):
        path.write_text(json.dumps(each))
    return paths


def on_terminal(*words, lines=24, columns=80, **variables):
    """The command's exit status, and all that it wrote to a terminal of that size."""
    outer, inner = pty.openpty()
    fcntl.ioctl(inner, termios.TIOCSWINSZ, struct.pack("4H", lines, columns, 0, 0))
    env = environment(preload=False, **{"TERM": "xterm", "NO_COLOR": ""} | variables)
    with subprocess.Popen([COMMAND, *words], stdin=subprocess.DEVNULL, stdout=inner, stderr=inner,
                          env=env) as process, open(outer, "rb", buffering=0) as screen:
        os.close(inner)
        shown = b""
        try:
            while piece := screen.read(4096):
                shown += piece
        except OSError:  # how a terminal says that its last writer is gone
            pass
        # A slow machine shows progress, which erases itself.
        text = re.sub(r"(?:\r\x1b\[Khotheap: [^\r\n]*)+\r\x1b\[K", "", shown.decode().replace("\r\n", "\n"))
        return process.wait(TIMEOUT_SECONDS), text
