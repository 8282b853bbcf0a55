"""The young generation."""

import pytest
from harness import succeed
from managed_support import ON_DEMAND, scenarios


@pytest.mark.parametrize("program, scenario",
                         scenarios("young", "remembered", "young_beside_old", "eden"))
def test_scenario(build_managed, program, scenario):
    succeed(build_managed(f"programs/managed/{program}.c"), scenario, preload=False,
            options=ON_DEMAND)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("program, scenario", scenarios("moved"))
def test_across_a_young_collection(build_managed, program, scenario, threads):
    succeed(build_managed(f"programs/managed/{program}.c"), scenario, "young", preload=False,
            options=f"{ON_DEMAND},gc_threads={threads}")
