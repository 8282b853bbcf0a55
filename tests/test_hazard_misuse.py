"""A double free or a wild pointer aborts with one clear line."""

import re
import signal

import pytest
from harness import run, succeed

SMALL_SIZES = [48, 5000]
LARGE = 100_000


@pytest.fixture
def program(build):
    return build("programs/hazards/misuse.c")


def assert_aborts(result, phrase):
    assert result.returncode == -signal.SIGABRT, result.stderr
    assert re.fullmatch(f"hotheap: .*({phrase}).*\n", result.stderr), result.stderr


@pytest.mark.parametrize("size", [*SMALL_SIZES, LARGE])
@pytest.mark.parametrize("scenario", [
    "twice", "twice_with_another_between", "twice_with_many_between", "here_then_in_a_thread",
    "in_a_thread_then_here", "in_two_threads", "realloc_after_free",
])
def test_double_free(program, scenario, size):
    # A freed large block leaves no trace, so it looks like any other wild pointer.
    phrase = "double free|invalid pointer" if size == LARGE else "double free"
    assert_aborts(run(program, scenario, size), phrase)


@pytest.mark.parametrize("scenario", [
    "on_the_stack", "in_static_data", "in_own_mapping", "unmapped", "beyond_the_address_space",
    "realloc_of_static_data",
])
def test_pointer_outside_the_heap(program, scenario):
    assert_aborts(run(program, scenario, 48), "invalid pointer")


@pytest.mark.parametrize("size", [*SMALL_SIZES, LARGE])
@pytest.mark.parametrize("scenario",
                         ["interior", "interior_in_a_thread", "misaligned", "realloc_of_interior"])
def test_pointer_into_a_block(program, scenario, size):
    assert_aborts(run(program, scenario, size), "invalid pointer")


@pytest.mark.parametrize("size", [16, *SMALL_SIZES])
def test_free_blocks_hold_no_links(program, size):
    succeed(program, "overwritten_free_blocks", size)
