"""A program cannot tell that the background thread is there."""

import pytest
from harness import run, succeed
from hazard_support import load, require_namespaces


@pytest.mark.parametrize("scenario", [
    "unshare_by_libc", "unshare_by_syscall", "unshare_repeatedly", "failure_keeps_errno",
    "setns_by_libc", "setns_by_syscall", "drop_capabilities",
])
def test_namespaces_and_capabilities(build, scenario):
    require_namespaces()
    succeed(build("programs/hazards/privileges.c"), scenario)


@pytest.mark.parametrize("scenario", [
    "clone_by_syscall", "clone_by_libc", "exit_by_syscall", "fork_in_signal_handler",
    "fork_with_many_keys",
])
def test_going_around_libc(build, scenario):
    succeed(build("programs/hazards/around_libc.c"), scenario)


@pytest.mark.parametrize("program, scenario", [
    ("privileges.c", "change_user_keeping_capabilities"),
    ("around_libc.c", "change_user_by_syscall"),
])
def test_changing_user(build, program, scenario):
    trial = run("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups", "true",
                preload=False)
    if trial.returncode != 0:
        pytest.skip(f"this user cannot become another: {trial.stderr.strip()}")
    succeed(build(f"programs/hazards/{program}"), scenario)


@pytest.mark.parametrize("scenario", [
    "small_heap_has_no_thread", "starting_keeps_the_signal_mask", "signals_wait_for_the_program",
])
def test_signals_belong_to_the_program(build, scenario):
    succeed(build("programs/hazards/quiet_thread.c"), scenario)


@pytest.mark.parametrize("scenario", [
    "main_is_last", "idle_thread_is_last", "heap_grows_after_main", "last_in_a_forked_child",
])
def test_process_ends_with_the_programs_last_thread(build, tmp_path, scenario):
    output = succeed(build("programs/hazards/quiet_thread.c"), scenario,
                     options=f"report={tmp_path / 'report'}")
    assert output == "main\nexit handler\n"
    assert load(tmp_path / "report")["process"]["reason"] == "exit"


def test_thread_starts_in_a_program_with_much_thread_local_data(build):
    program = build("programs/hazards/quiet_thread.c", "-DTLS_BYTES=2000000")
    assert succeed(program, "main_is_last") == "main\nexit handler\n"
