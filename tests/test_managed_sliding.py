"""Compaction in place, and a heap that stays close to its live size."""

import pytest
from harness import succeed
from managed_support import ON_DEMAND, scenarios


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("program, scenario", scenarios("sliding"))
def test_scenario(build_managed, program, scenario, threads):
    succeed(build_managed(f"programs/managed/{program}.c"), scenario, preload=False,
            options=f"{ON_DEMAND},young=off,gc_threads={threads}")


@pytest.mark.parametrize("young", ["on", "off"])
@pytest.mark.parametrize("program, scenario", scenarios("moved"))
def test_across_a_slide(build_managed, program, scenario, young):
    succeed(build_managed(f"programs/managed/{program}.c"), scenario, "slide", preload=False,
            options=f"{ON_DEMAND},young={young}")


@pytest.mark.parametrize("program, scenario", scenarios("footprint"))
def test_with_default_options(build_managed, program, scenario):
    succeed(build_managed(f"programs/managed/{program}.c"), scenario, preload=False)
