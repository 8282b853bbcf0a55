"""Heaps that are deep, wide, emptied or full."""

import pytest
from harness import MIB, succeed
from managed_support import ON_DEMAND, scenarios
from test_hazard_limits import cgroup_of_128_mib  # noqa: F401


@pytest.fixture
def sizes(build_managed):
    return build_managed("programs/managed/sizes.c")


@pytest.fixture
def limits(build_managed):
    return build_managed("programs/managed/limits.c")


@pytest.mark.parametrize("scenario", [
    "long_list",
    "long_conservative_list",
    "wide_array",
    "many_handles",
    "sparse_pages_are_returned",
    "large_objects_are_returned",
    "heap_follows_the_live_size",
    "pages_are_faulted_in_ahead_on_one_core",
])
def test_scenario(sizes, scenario):
    succeed(sizes, scenario, preload=False)


@pytest.mark.parametrize("program, scenario", scenarios("gaps"))
def test_gaps_are_filled(build_managed, program, scenario):
    succeed(build_managed(f"programs/managed/{program}.c"), scenario, preload=False,
            options=f"{ON_DEMAND},young=off")


def test_helpers_mark_only_when_asked_for(sizes):
    assert int(succeed(sizes, "marking_helpers", 200, preload=False, options="gc_threads=2")) > 0
    assert int(succeed(sizes, "marking_helpers", 3, preload=False, options="gc_threads=1")) == 0


def fill(limits, setup=":", options=""):
    """The heap's limit and the bytes that fitted, after a line of shell."""
    output = succeed("sh", "-ec", f'{setup}; exec "$0" fill_and_recover', limits, preload=False,
                     options=options)
    return map(int, output.split())


@pytest.mark.parametrize("options", ["", "relocate_all=on,lazy_relocate=on", "stress=1"])
def test_at_max_heap(limits, options):
    limit, fitted = fill(limits, options=f"max_heap=16M,verify=1,cold_storage=off,{options}")
    assert limit == 16 * MIB and 0.8 * limit < fitted <= limit


def test_in_a_cgroup(limits, cgroup_of_128_mib):
    limit, fitted = fill(limits, f"echo $$ > '{cgroup_of_128_mib}/cgroup.procs'")
    assert 64 * MIB <= fitted <= limit < 128 * MIB


def test_with_little_address_space(limits):
    limit, fitted = fill(limits, "ulimit -v 262144")
    assert 64 * MIB <= fitted <= limit


@pytest.mark.parametrize("scenario", ["sparse_heap_makes_room", "fast_allocators_are_paced"])
def test_near_max_heap(limits, scenario):
    succeed(limits, scenario, preload=False, options="max_heap=32M")
