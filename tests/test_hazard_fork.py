"""Processes can be made in any way and at any moment, and each writes its own report."""

import pytest
from harness import MIB, succeed
from hazard_support import altered_preload, assert_walked_from, load, periodic


@pytest.fixture
def program(build):
    return build("programs/hazards/forking.c")


@pytest.fixture
def report(tmp_path):
    return tmp_path / "report"


@pytest.mark.parametrize("scenario, children", [
    ("while_threads_allocate", 20), ("while_loader_is_locked", 1), ("with_allocating_handlers", 1),
])
def test_child_allocates_and_reports(program, report, scenario, children):
    succeed(program, scenario, report, options=periodic(report))
    parent = load(report)
    assert parent["totals"]["live_bytes"] >= 48 * MIB
    child_reports = [path for path in report.parent.glob("report.*") if path.suffix[1:].isdigit()]
    assert len(child_reports) == children
    for path in child_reports:
        child = load(path)
        assert child["process"]["pid"] == int(path.suffix[1:])
        assert child["process"]["parent_pid"] == parent["process"]["pid"]
        assert child["totals"]["live_bytes"] < 8 * MIB
        assert_walked_from(path, program)


def test_child_allocates_though_a_thread_was_growing_the_heap(build):
    library = altered_preload(build, "programs/hazards/fork_while_growing.c")
    assert succeed("true", env=library) == "forked\n"


@pytest.mark.parametrize("scenario", [
    "without_handlers", "from_a_signal_during_a_fork", "beside_a_waiting_thread", "sharing_memory",
])
def test_child_that_only_exits_or_executes(program, report, scenario):
    succeed(program, scenario, report, options=periodic(report))
    parent = load(report)
    assert parent["process"]["reason"] == "exit"
    assert parent["sensor"]["windows"] > 0


@pytest.mark.parametrize("scenario", ["sensed_child", "double_fork"])
def test_child_runs_its_own_sensor(program, report, scenario):
    pid = int(succeed(program, scenario, report, options=periodic(report)))
    child = load(f"{report}.{pid}")
    assert child["process"]["pid"] == pid != load(report)["process"]["pid"]
    assert child["process"]["reason"] == "exit"
    assert child["sensor"]["windows"] > 0
    assert child["totals"]["cold_bytes"] > 32 * MIB
