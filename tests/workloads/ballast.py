"""A heap large enough to set the sensor to work, for scripts that would allocate too little."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

BLOCKS, BLOCK_BYTES = 200_000, 220


@contextmanager
def above_ballast() -> Iterator[None]:
    """The body starts at the end of standard input, so the caller can wait for the sensor."""
    # The cycle collector stops visiting a tuple of bytes, so the ballast goes cold.
    ballast = tuple(b"b" * BLOCK_BYTES for _ in range(BLOCKS))
    sys.stdin.read()
    yield
    del ballast
