"""Freed memory goes back to the system, also while the program idles."""

import pytest
from harness import succeed


@pytest.mark.parametrize("scenario", [
    "blocks_of_size 256",
    "blocks_of_size 100000",
    "while_the_owner_sleeps",
    "after_the_owner_exits",
    "from_sparse_slabs",
    "at_once_on_malloc_trim",
    "holes_serve_other_threads",
])
def test_resident_memory(build, scenario):
    succeed(build("programs/giving_back.c"), *scenario.split())
