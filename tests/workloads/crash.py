"""Uses a large heap until standard input ends, then crashes under faulthandler."""

import ctypes
import faulthandler
import resource
import select
import sys

resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
faulthandler.enable(all_threads=False)
rows = [bytearray(1000) for _ in range(40_000)]
while not select.select([sys.stdin], [], [], 0)[0]:
    assert not any(row[0] for row in rows)
print(faulthandler.is_enabled(), flush=True)
ctypes.string_at(0)
