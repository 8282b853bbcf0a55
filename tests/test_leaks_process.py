"""When collections happen, and that neither they nor their snapshots disturb the process."""

import os
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import pytest
from harness import TIMEOUT_SECONDS, environment, run, succeed
from hazard_support import load, note_codes, succeed_with_mounts
from leak_support import succeed_with_findings


@pytest.fixture
def process(build_managed):
    return build_managed("programs/leaks/process.c")


def test_the_program_sees_no_child_signal_fork_or_descriptor(process, tmp_path):
    succeed_with_findings(tmp_path, process, "invisible", options="gc=reclaim,stress=on")


def test_a_snapshot_keeps_no_file_locked(process, tmp_path):
    succeed_with_findings(tmp_path, process, "keeps_no_file_open", tmp_path / "locked",
                          options="gc=find-leaks,stress=on")


def test_a_handler_that_interrupts_malloc_can_fork(process, tmp_path):
    succeed_with_findings(tmp_path, process, "fork_from_a_handler", options="gc=reclaim,stress=on")


@pytest.mark.parametrize("mode", ["find-leaks", "reclaim"])
def test_with_the_mprotect_sensor(process, tmp_path, mode):
    succeed_with_findings(tmp_path, process, "watched",
                          options=f"gc={mode},gc_interval=300ms,sensor=mprotect")


@pytest.mark.parametrize("mode", ["find-leaks", "reclaim"])
def test_under_an_inherited_filter_that_kills_for_mincore(process, build_managed, tmp_path, mode):
    succeed_with_findings(tmp_path, process, "under_filter", build_managed("programs/leaks/holders.c"),
                          "shared_mappings", options=f"gc={mode},gc_interval=off")


def state_of(pid):
    with suppress(FileNotFoundError, ProcessLookupError):
        return Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[0]
    return None


def wait_for(condition):
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.001)
    return result


def freeze_snapshot_of(pid):
    """A snapshot that is stopped cannot end by itself. Returns its id, if one was caught."""
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(FileNotFoundError, ProcessLookupError):
            own, rest = path.read_text().split(" ", 1)
            if rest.startswith("(hotheap-marker)") and rest.split()[2] == str(pid):
                os.kill(int(own), signal.SIGSTOP)
                if wait_for(lambda: state_of(own) in ("T", "Z", None)) and state_of(own) == "T":
                    return int(own)
    return None


def test_a_snapshot_dies_with_the_program(process):
    with subprocess.Popen([process, "collect_until_killed"],
                          env=environment(options="gc=find-leaks")) as program:
        try:
            snapshot = wait_for(lambda: freeze_snapshot_of(program.pid))
        finally:
            program.kill()
    wait_for(lambda: state_of(snapshot) in ("Z", None))


def test_a_signal_asks_for_a_collection_and_a_report(process, tmp_path):
    report = tmp_path / "report"
    succeed_with_findings(tmp_path, process, "signalled", report, options=(
        f"gc=find-leaks,gc_signal=SIGUSR2,report={report},report_interval=off"))


def test_an_interval_collects_a_small_idle_heap(process, tmp_path):
    succeed_with_findings(tmp_path, process, "timed", options="gc=find-leaks,gc_interval=20ms")


@pytest.mark.parametrize("threads", [1, 4])
def test_a_full_mark_queue_loses_nothing(process, tmp_path, threads):
    succeed_with_findings(tmp_path, process, "wide_and_deep", threads,
                          options=f"gc=find-leaks,gc_interval=off,stress=on,gc_threads={threads}")


def test_the_last_collection_is_made_at_the_exit_system_call_too(process, tmp_path):
    report = tmp_path / "report"
    succeed(process, "leave_by_exit_system_call", options=f"gc=find-leaks,report={report}")
    assert (load(report)["gc"]["final"], load(report)["gc"]["leaked_bytes"]) == (True, 1024)


def test_but_no_thread_is_started_for_it_in_a_signal_handler(process, tmp_path):
    report = tmp_path / "report"
    result = run(process, "leave_in_a_handler", options=f"gc=find-leaks,report={report}")
    assert result.returncode == signal.SIGUSR1
    assert (load(report)["gc"]["final"], load(report)["gc"]["leaked_bytes"]) == (False, None)


def test_and_just_before_a_seccomp_filter(build, tmp_path):
    report = tmp_path / "report"
    program = build("programs/hazards/self_sandbox.c")
    assert succeed(program, "by_prctl", options=f"gc=reclaim,report={report}") == "survived\n"
    assert (load(report)["process"]["reason"], load(report)["gc"]["final"]) == ("sandbox", True)


def test_without_proc_the_program_runs_and_the_report_says_why(build, tmp_path):
    report = tmp_path / "report"
    succeed_with_mounts('mount -t tmpfs none /proc; "$@"', build("programs/leaks/known.c"),
                        options=f"gc=reclaim,report={report}")
    assert load(report)["gc"]["leaked_bytes"] is None
    assert "no_leak_check" in note_codes(report)
