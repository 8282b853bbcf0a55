"""Allocation works before the library is set up and after everything is torn down."""

import pytest
from harness import PRELOAD, succeed
from hazard_support import SHARED, assert_walked_from, load, periodic


@pytest.mark.parametrize("scenario", [
    "every_kind_of_block", "large_block_first", "large_heap", "inside_dlsym", "many_thread_keys",
    "many_exit_handlers", "many_fork_handlers", "in_a_thread", "in_a_child",
])
def test_before_any_constructor(build, tmp_path, scenario):
    program = build("programs/hazards/before_constructors.c")
    succeed(program, scenario, options=f"report={tmp_path / 'report'}")
    assert_walked_from(tmp_path / "report", program)


@pytest.mark.parametrize("position, outcome", [(0, "forwarded"), (1, "bypassed")])
def test_beside_another_preloaded_library(build, tmp_path, position, outcome):
    libraries = [str(PRELOAD)]
    libraries.insert(position, str(build("programs/hazards/interposer.c", *SHARED)))
    report = tmp_path / "report"
    output = succeed(build("programs/hazards/workload.c"), "until_sensed", report,
                     options=periodic(report), env={"LD_PRELOAD": " ".join(libraries)})
    assert output.split() == ["done", outcome]


@pytest.mark.parametrize("scenario", [
    "key_destructors", "first_use_in_last_destructor", "thread_local_destructors",
    "exit_while_threads_allocate",
])
def test_while_threads_end(build, tmp_path, scenario):
    program = build("programs/hazards/teardown.c")
    succeed(program, scenario, options=f"report={tmp_path / 'report'}")
    assert_walked_from(tmp_path / "report", program)


def test_after_exit_handlers(build, tmp_path):
    output = succeed(build("programs/hazards/teardown.c"), "after_exit_handlers",
                     options=f"report={tmp_path / 'report'}")
    assert output == "flushed\n"
    assert load(tmp_path / "report")["process"]["reason"] == "exit"


def test_exit_from_a_handler_that_interrupted_malloc(build, tmp_path):
    succeed(build("programs/hazards/teardown.c"), "exit_from_signal_handler",
            options=f"report={tmp_path}/%p.json")
    assert {load(report)["process"]["reason"] for report in tmp_path.glob("*.json")} == {"exit"}
