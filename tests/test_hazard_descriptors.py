"""The library keeps no descriptor among the program's, and touches none of them."""

import pytest
from harness import succeed
from hazard_support import assert_walked_from, load, periodic


@pytest.mark.parametrize("scenario",
                         ["none_is_kept", "numbers_are_reused", "lowest_number_is_free"])
def test_while_sampling_and_sensing(build, tmp_path, scenario):
    program, report = build("programs/hazards/descriptors.c"), tmp_path / "report"
    succeed(program, scenario, report, options=periodic(report))
    assert_walked_from(report, program)
    assert load(report)["sensor"]["windows"] > 0


def test_thread_holds_no_copy_of_a_descriptor(build):
    succeed(build("programs/hazards/descriptors.c"), "closing_really_closes")
