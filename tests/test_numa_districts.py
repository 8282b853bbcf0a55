"""Malloc's districts, on any machine: the programs make up the nodes that their threads are on."""

import pytest
from harness import SOURCE, succeed

WITHOUT_RSEQ = {"GLIBC_TUNABLES": "glibc.pthread.rseq=0"}


@pytest.fixture
def wandering(build):
    return build("programs/numa/wandering.c")


@pytest.mark.parametrize("env", [{}, WITHOUT_RSEQ], ids=["rseq", "no rseq"])
def test_a_thread_that_tours_the_nodes_does_not_leave_a_heap_on_each(wandering, env):
    assert float(succeed(wandering, "cache", 1, 2, 3, 0, 1, 2, 3, env=env)) < 1.7


def test_the_holes_of_a_running_thread_stay_on_its_node(wandering):
    assert int(succeed(wandering, "neighbour")) == 0
    assert int(succeed(wandering, "neighbour", options="numa=off")) > 0


def test_stress_with_threads_that_never_settle(build):
    succeed(build("stress/malloc_model.c", SOURCE / "tests/programs/numa/restless.c"), 1, 1)
