"""Running out of memory gives NULL and ENOMEM, and the process carries on."""

import pytest
from harness import MIB, succeed
from hazard_support import load

SMALL, MEDIUM, LARGE = 8192, 128 * 1024, 8 * MIB


@pytest.fixture
def program(build):
    return build("programs/hazards/exhaustion.c")


@pytest.mark.parametrize("scenario, size", [
    ("by_malloc", 256), ("by_malloc", MEDIUM), ("by_malloc", LARGE),
    ("by_calloc", SMALL), ("by_calloc", LARGE),
    ("by_aligned_alloc", SMALL), ("by_aligned_alloc", LARGE),
    ("by_posix_memalign", SMALL), ("by_posix_memalign", MEDIUM),
    ("by_realloc", SMALL), ("by_realloc", MEDIUM), ("by_realloc", LARGE),
    ("in_a_new_thread", SMALL),
])
def test_request_fails_and_the_process_carries_on(program, scenario, size):
    succeed(program, scenario, size)


def test_report_is_written_with_no_memory_left(program, tmp_path):
    succeed(program, "exit_when_exhausted", SMALL, options=f"report={tmp_path / 'report'}")
    assert load(tmp_path / "report")["totals"]["live_bytes"] >= 128 * MIB
