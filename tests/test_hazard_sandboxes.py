"""Refused system calls, a missing /proc and killing filters cost at most the sensor."""

from pathlib import Path

import pytest
from harness import MIB, succeed
from hazard_support import load, note_codes, periodic, succeed_with_mounts

STATUS = Path("/proc/self/status").read_text()
needs_seccomp = pytest.mark.skipif("Seccomp:" not in STATUS, reason="the kernel has no seccomp")


@pytest.fixture
def workload(build):
    return build("programs/hazards/workload.c")


@pytest.fixture
def report(tmp_path):
    return tmp_path / "report"


@needs_seccomp
class TestContainer:
    @pytest.fixture
    def container(self, build):
        return build("programs/hazards/container.c", "-static")

    def test_sensor_works_under_dockers_refusals(self, container, workload, report):
        succeed(container, "docker", workload, "until_sensed", report, options=periodic(report))
        assert load(report)["totals"]["hot_bytes"] is not None
        assert note_codes(report) == set()

    @pytest.mark.parametrize("profile", ["no_close_range", "old_docker"])
    def test_descriptors_stay_the_programs(self, build, container, report, profile):
        program = build("programs/hazards/descriptors.c")
        succeed(container, profile, program, "closing_really_closes", options=periodic(report))
        assert load(report)["process"]["reason"] == "exit"

    def test_without_madvise(self, container, workload, report):
        succeed(container, "no_madvise", workload, "until_report_says", report, '"advice_refused"',
                options=periodic(report))
        assert load(report)["totals"]["cold_bytes"] is None

    @pytest.mark.parametrize("scenario", ["free_keeps_errno", "calloc_clears_reused_blocks"])
    def test_pages_that_cannot_be_given_back(self, build, container, scenario):
        succeed(container, "no_madvise", build("programs/hazards/c_api.c"), scenario)

    def test_without_threads(self, container, workload, report):
        succeed(container, "no_threads", workload, "briefly", options=f"report={report}")
        assert "no_thread" in note_codes(report)


def test_without_proc(workload, report):
    output = succeed_with_mounts('mount -t tmpfs none /proc; exec "$@"', workload,
                                 "until_report_says", report, '"no_proc"', options=periodic(report))
    assert output == "done\n"
    totals = load(report)["totals"]
    assert (totals["resident_bytes"], totals["cold_bytes"]) == (None, None)


@needs_seccomp
class TestOwnFilter:
    @pytest.fixture
    def program(self, build):
        return build("programs/hazards/self_sandbox.c")

    @pytest.mark.parametrize("scenario", ["by_prctl", "by_raw_prctl", "in_all_threads"])
    def test_before_the_heap_grows(self, program, report, scenario):
        assert succeed(program, scenario, options=f"report={report}") == "survived\n"
        assert load(report)["process"]["reason"] == "sandbox"
        assert "seccomp" in note_codes(report)

    @pytest.mark.parametrize("scenario", ["by_seccomp", "in_all_threads", "strict_mode"])
    def test_while_the_sensor_runs(self, program, report, scenario):
        if scenario == "strict_mode" and "Seccomp:\t0" not in STATUS:
            pytest.skip("strict mode cannot be entered under a filter")
        assert succeed(program, scenario, report, options=periodic(report)) == "survived\n"
        assert load(report)["process"]["reason"] == "sandbox"
        assert load(report)["totals"]["live_bytes"] >= 48 * MIB

    def test_probing_for_seccomp_is_no_sandbox(self, program, report):
        succeed(program, "only_probing", report, options=periodic(report))
        assert load(report)["process"]["reason"] == "exit"
        assert "seccomp" not in note_codes(report)
