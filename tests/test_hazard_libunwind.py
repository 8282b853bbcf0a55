"""Walking stacks changes nothing for the program, whatever the stack and whoever holds a lock."""

import pytest
from harness import succeed
from hazard_support import SHARED, assert_walked_from, stacks


@pytest.fixture
def report(tmp_path):
    return tmp_path / "report"


@pytest.fixture
def loader(build):
    return build("programs/hazards/loader.c")


@pytest.fixture
def wrapper_plugins(build):
    return [build("programs/hazards/wrapper_plugin.c", *SHARED, f"-DFRAME_BYTES={size}")
            for size in (3072, 256)]


@pytest.fixture
def odd_stacks(build):
    # Lazy binding would need more of the small stacks than the program itself does.
    return build("programs/hazards/odd_stacks.c", "-Wl,-z,now")


@pytest.mark.parametrize("scenario", ["thread_exit", "cancellation", "exception", "symbols"])
def test_unwinding_in_a_cxx_plugin(build, report, scenario):
    plugin = build("programs/hazards/unwinding_plugin.cc", *SHARED)
    succeed(build("programs/hazards/plugin_host.c"), plugin, scenario, options=f"report={report}")
    assert_walked_from(report, plugin)


@pytest.mark.parametrize("scenario", ["inside_callbacks", "callback_waits_for_allocation"])
def test_under_dl_iterate_phdr(loader, report, scenario):
    succeed(loader, scenario, options=f"report={report}")
    assert_walked_from(report, loader)


def test_in_a_constructor_under_dlopen(build, loader, report):
    plugin = build("programs/hazards/wrapper_plugin.c", *SHARED, "-DBUSY_CONSTRUCTOR")
    succeed(loader, "inside_dlopen", plugin, options=f"report={report}")
    assert_walked_from(report, plugin)


@pytest.mark.parametrize("scenario", ["loading_while_threads_allocate", "replaced_library"])
def test_libraries_come_and_go(loader, wrapper_plugins, report, scenario):
    succeed(loader, scenario, *wrapper_plugins, options=f"report={report}")
    assert_walked_from(report, wrapper_plugins[0])


@pytest.mark.parametrize("scenario", [
    "coroutines", "variable_frames", "small_signal_stack", "small_coroutine_stack",
    "small_thread_stack",
])
def test_unusual_stack(odd_stacks, report, scenario):
    succeed(odd_stacks, scenario, options=f"report={report}")
    assert_walked_from(report, odd_stacks)


def test_generated_code(odd_stacks, report):
    succeed(odd_stacks, "generated_code", options=f"report={report}")
    assert any(stack[0] is None for stack in stacks(report))
    assert any(stack[:2] == [odd_stacks.name, None] for stack in stacks(report))


def test_wrong_unwind_data(odd_stacks, report):
    succeed(odd_stacks, "wrong_unwind_data", options=f"report={report}")
    assert [odd_stacks.name] in stacks(report)
