"""A pause stops every thread, and the program cannot tell."""

import platform

import pytest
from harness import run, succeed

OPTIONS = "relocate_all=on,verify=1"
UNAVAILABLE = 77

with_and_without_preload = pytest.mark.parametrize(
    "preload", [False, True], ids=["linked", "preloaded"])


@with_and_without_preload
@pytest.mark.parametrize("scenario", [
    "timeouts_are_kept", "timeouts_with_small_alternate_stacks", "short_timeouts",
    "results_arrive", "signals_still_interrupt", "signals_during_a_pause", "cancellation_unwinds",
    "handler_jumps_out",
])
def test_interrupted_calls(build_managed, scenario, preload):
    succeed(build_managed("programs/roots/calls.c"), scenario, preload=preload)


def test_cancellation_unwinds_through_the_handler(build_managed):
    succeed(build_managed("programs/roots/calls.c", "-fexceptions"), "cancellation_unwinds",
            preload=False)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="elsewhere a register keeps the number")
def test_calls_from_one_instruction_need_not_be_seen_in_proc(build_managed):
    succeed(build_managed("programs/roots/cancel_stub.c"), preload=False)


def test_time_before_the_first_pause_counts(build_managed):
    """Calls of 2 s are first interrupted after 1.6 s, so starting again would take 3.6 s."""
    output = succeed(build_managed("programs/roots/calls.c"), "late_first_pause", preload=False)
    seconds = {name: float(time) for name, time in map(str.split, output.splitlines())}
    assert max(seconds.values()) < seconds["absolute_sleep"] + 1.5, seconds


@with_and_without_preload
@pytest.mark.parametrize("scenario", [
    "all_signals_masked", "timer_threads", "resolver_threads", "starting_and_exiting",
    "many_threads", "main_thread_gone", "kernel_workers", "raw_mask_postpones", "vfork_postpones",
    "changing_ids", "spawning", "exec_with_stop_pending",
])
def test_every_thread(build_managed, scenario, preload):
    result = run(build_managed("programs/roots/threads.c"), scenario, preload=preload,
                 options=OPTIONS)
    if result.returncode == UNAVAILABLE:
        pytest.skip("the kernel refuses io_uring")
    assert (result.returncode, result.stderr) == (0, "")


def test_starting_and_exiting_under_stress(build_managed):
    succeed(build_managed("programs/roots/threads.c"), "starting_and_exiting", preload=False,
            options="stress=1,verify=1")
