"""The mprotect sensor's guard: programs that aim at protected pages do not notice them.

STORM_WATCHES=20000 makes the stress test long.
"""

import os
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from harness import run, succeed
from hazard_support import altered_preload, load, note_codes, periodic

UNGUARDED = "programs/guard/unguarded.c"

# The hazards of protecting pages, by program. Each must bite once the guard is off.
HAZARDS = {
    "calls": """datagram accepting waiting event_counter signal_descriptor terminal file_read
        futex_word blocked_sem_wait blocked_read blocked_timed_receive blocked_poll blocked_epoll""",
    "memory": """robust_exit robust_kill coroutine_stacks thread_stacks alternate_stacks
        protected_before protected_meanwhile""",
    "signals": "masked",
}
TRANSPARENT = {
    "signals": """handled_crash fatal_crash handler_context queries blocked_signal_stays_pending
        cancellation change_of_ids ignored_signal_stays_pending new_handler full_queue""",
    "fragile": """terminal_timer terminal_count low_water_mark peek_at_all lingering_close""",
    "process": "children execution killing_filter mappings_are_bounded",
}


def cases(table):
    return [pytest.param(program, scenario, id=scenario)
            for program, scenarios in table.items() for scenario in scenarios.split()]


@pytest.fixture
def report(tmp_path):
    return tmp_path / "report"


def profiled(report):
    return f"sensor=mprotect,{periodic(report)}"


@pytest.fixture(scope="module")
def outcomes(build, tmp_path_factory, request):
    """The scenarios mostly wait for watches, so those that were selected run four at a time."""
    folder = tmp_path_factory.mktemp("scenarios")
    with ThreadPoolExecutor(4) as pool:

        def start(item):
            program, scenario = (item.callspec.params[key] for key in ("program", "scenario"))
            is_guarded = item.function is test_the_program_notices_nothing
            report = folder / f"{scenario}-{is_guarded}"
            return pool.submit(run, build(f"programs/guard/{program}.c"), scenario, report,
                               options=profiled(report),
                               env=None if is_guarded else altered_preload(build, UNGUARDED))

        yield {item: start(item) for item in request.session.items
               if item.module is request.module and "outcome" in item.fixturenames}


@pytest.fixture
def outcome(outcomes, request):
    return outcomes[request.node].result()


def assert_bitten(result):
    assert result.returncode in (1, -signal.SIGSEGV, -signal.SIGABRT), result
    assert "waiting for" not in result.stderr


@pytest.mark.parametrize("program, scenario", cases(HAZARDS) + cases(TRANSPARENT))
def test_the_program_notices_nothing(outcome, program, scenario):
    assert (outcome.returncode, outcome.stderr) == (0, "")


@pytest.mark.parametrize("program, scenario", cases(HAZARDS))
def test_the_hazard_is_real(outcome, program, scenario):
    assert_bitten(outcome)


def assert_fell_back(report, note):
    assert note in note_codes(report)
    assert load(report)["sensor"]["name"] == "accessed"


@pytest.mark.parametrize("scenario", ["with_io_uring", "with_aio"])
def test_asynchronous_io_gets_the_other_sensor(build, report, scenario):
    result = run(build("programs/guard/memory.c"), scenario, report, options=profiled(report))
    if "descriptor >= 0" in result.stderr:
        pytest.skip("io_uring is not allowed here")
    assert (result.returncode, result.stderr) == (0, "")
    assert_fell_back(report, "async_io")
    assert load(report)["sensor"]["faults"] is None
    report.unlink()
    assert_bitten(run(build("programs/guard/memory.c"), scenario, report, options=profiled(report),
                      env=altered_preload(build, UNGUARDED)))


@pytest.mark.parametrize(
    "scenario, note",
    [("no_dispatch", "no_guard"), ("shared_memory_child", "no_guard"),
     ("mprotect_fails", "no_guard"), ("unknown_call", "watch_postponed")],
)
def test_where_the_guard_cannot_work_the_other_sensor_does(build, report, scenario, note):
    succeed(build("programs/guard/process.c"), scenario, report, options=profiled(report))
    assert_fell_back(report, note)
    assert load(report)["totals"]["cold_bytes"] > 0


def test_the_program_may_use_up_its_mappings(build, report):
    if int(Path("/proc/sys/vm/max_map_count").read_text()) > 1 << 21:
        pytest.skip("vm.max_map_count is out of reach")
    succeed(build("programs/guard/process.c"), "mappings_run_out", report, options=profiled(report))


def test_a_storm_of_watches(build, report):
    succeed(build("programs/guard/storm.c"), report, os.environ.get("STORM_WATCHES", 1000),
            options=profiled(report), env=altered_preload(build, "programs/guard/eager.c"),
            timeout=3600)
    assert load(report)["sensor"]["faults"] > 1000
