"""A thread may stay stopped between any two instructions of an inline path for whole cycles."""

import platform

import pytest
from harness import succeed
from managed_support import ON_DEMAND

pytestmark = pytest.mark.skipif(platform.machine() != "x86_64", reason="uses the x86 trap flag")

OPERATIONS = ["allocate", "load", "load_while_cut", "store", "deref"]
MOVE_ALL = "relocate_all=on,verify=1"


@pytest.fixture
def step_through(build_managed):
    def run(operation, path, compiler, level, options):
        program = build_managed("programs/managed/single_step.c", level, compiler=compiler)
        output = succeed(program, operation, path, preload=False, options=options)
        trials, moves, deaths = map(int, output.split())
        assert trials >= 5, "the shortest path is load, xor, compare, branch and return"
        return trials, moves, deaths

    return run


@pytest.mark.parametrize("operation", OPERATIONS)
@pytest.mark.parametrize("level", ["-O0", "-O2"])
@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_fast_path(step_through, operation, compiler, level):
    trials, moves, deaths = step_through(operation, "fast", compiler, level, MOVE_ALL)
    # Until the thread has read the slot, nothing holds the object; from then on the thread does.
    if operation in ("load", "deref"):
        assert 0 < moves < trials
    elif operation == "load_while_cut":
        assert 0 < deaths < trials
    elif operation == "store":
        assert moves < trials


@pytest.mark.parametrize("operation", OPERATIONS)
@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_on_the_way_to_the_slow_path(step_through, operation, compiler):
    step_through(operation, "slow", compiler, "-O2", MOVE_ALL)


@pytest.mark.parametrize("operation", OPERATIONS)
def test_resuming_in_any_phase(step_through, operation):
    step_through(operation, "fast", "gcc", "-O2", "stress=1,verify=1")


@pytest.mark.parametrize("operation", OPERATIONS)
def test_resuming_while_marking(step_through, operation):
    step_through(operation, "marking", "gcc", "-O2", "relocate_all=on,gc_threads=1")


YOUNG_OPERATIONS = ["store_into_old", "store_into_ageing", "allocate"]


@pytest.fixture
def step_through_young(build_managed):
    def run(operation, event, compiler="gcc", level="-O2"):
        program = build_managed("programs/managed/single_step_young.c", level, compiler=compiler)
        output = succeed(program, operation, event, preload=False, options=ON_DEMAND)
        trials, old_to_young, moves = map(int, output.split())
        assert trials >= 8, "neither path is shorter"
        return trials, old_to_young, moves

    return run


@pytest.mark.parametrize("operation", YOUNG_OPERATIONS)
@pytest.mark.parametrize("compiler, level", [("gcc", "-O2"), ("clang", "-O2"), ("gcc", "-O0")])
def test_across_a_young_collection(step_through_young, operation, compiler, level):
    trials, old_to_young, moves = step_through_young(operation, "collect_young", compiler, level)
    assert old_to_young > trials / 2 and moves > trials / 2


@pytest.mark.parametrize("operation", YOUNG_OPERATIONS)
@pytest.mark.parametrize("event", [
    "collect_until_old", "cut_short", "slide_neighbours", "fork_and_collect",
])
def test_across_the_end_of_youth(step_through_young, operation, event):
    step_through_young(operation, event)
