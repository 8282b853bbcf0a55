"""The report tells how the heap changed. unit/timeline_test.c has runs that take weeks."""

import pytest
from harness import MIB, resolved, sites_through, succeed
from hazard_support import load, periodic


@pytest.fixture(scope="module")
def reports(build, tmp_path_factory):
    report = tmp_path_factory.mktemp("timeline") / "report"
    child = succeed(build("programs/timeline.c"), "rise_and_fall", report, options=periodic(report))
    return resolved(report), load(f"{report}.{int(child)}")


def column(report, key):
    return [point[key] for point in report["timeline"]["points"]]


def test_points_show_a_peak_that_has_passed(reports):
    report = reports[0]
    times, live = column(report, "elapsed_seconds"), column(report, "live_bytes")
    assert times == sorted(times) and times[-1] == report["process"]["elapsed_seconds"]
    assert live[0] < 64 * MIB and max(live) >= 112 * MIB and live[-1] < 64 * MIB
    assert max(column(report, "resident_bytes")) >= 112 * MIB
    for key in ("resident_bytes", "live_bytes", "hot_bytes", "cold_bytes"):
        assert column(report, key)[-1] == report["totals"][key]
    assert column(report, "cold_bytes")[0] is None
    assert set(column(report, "pauses") + column(report, "managed_live_bytes")) == {None}


def test_a_site_has_a_history(reports):
    report = reports[0]
    (site,) = sites_through(report, "passing")
    live, hot = site["history"]["live_bytes"], site["history"]["hot_bytes"]
    assert len(live) == len(hot) == len(report["timeline"]["history_seconds"])
    assert live[0] == live[-1] == 0 and max(live) >= 64 * MIB


def test_a_forked_child_starts_afresh(reports):
    child = reports[1]
    assert len(column(child, "live_bytes")) >= 2 and max(column(child, "live_bytes")) < 64 * MIB
    assert max(child["timeline"]["history_seconds"]) == child["process"]["elapsed_seconds"]
    histories = [site["history"]["live_bytes"] for site in child["sites"] if site["history"]]
    assert histories and max(map(max, histories)) < 64 * MIB


def test_a_process_with_no_thread_has_none(tmp_path):
    succeed("true", options=f"report={tmp_path / 'report'}")
    assert load(tmp_path / "report")["timeline"] is None


@pytest.mark.parametrize("preload", [False, True])
def test_the_managed_heap_and_its_pauses(build_managed, tmp_path, preload):
    succeed(build_managed("programs/managed/timeline.c"), tmp_path / "report", preload=preload)
    report = load(tmp_path / "report")
    pauses = report["managed"]["pauses"]
    assert column(report, "managed_live_bytes")[-1] == report["managed"]["live_bytes"] > 0
    assert sum(column(report, "pauses")) == pauses["count"] > max(column(report, "pauses"))
    assert sum(column(report, "pause_seconds")) == pytest.approx(pauses["total_seconds"], abs=1e-4)
    assert max(column(report, "longest_pause_seconds")) == pauses["max_seconds"]
