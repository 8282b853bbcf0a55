"""Cold storage: freezing, reheating, the cold collector, and where frozen objects lie."""

import errno
import os
import re

import pytest
from harness import COMMAND, MIB, SOURCE, resolved, succeed
from managed_support import scenarios

KINDS = ["compress", "plain", "file"]
TABLE_BYTES = 50_000 * 32
OBJECT_SCENARIOS = scenarios("cold_objects", "cold_links", "cold_races")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "storage").mkdir()
    return tmp_path / "storage"


@pytest.fixture
def report(tmp_path):
    return tmp_path / "report"


@pytest.fixture
def cold(build_managed, folder):
    """Runs a scenario of cold_PROGRAM.c, and returns what it prints."""

    def run(program, *arguments, kind="compress", options="", wrapper=(), preload=False):
        storage = f"file:{folder}" if kind == "file" else kind
        output = succeed(*wrapper, build_managed(f"programs/managed/cold_{program}.c"), *arguments,
                         preload=preload, options=f"cold_after=1h,cold_storage={storage},{options}")
        assert not any(folder.iterdir())
        return output

    return run


def numbers(output):
    return [float(word) for word in output.split()]


@pytest.mark.parametrize("kind, options", [("compress", ""), ("plain", "verify=1"), ("file", "")])
@pytest.mark.parametrize("program, scenario", OBJECT_SCENARIOS)
def test_objects(cold, program, scenario, kind, options):
    cold(program.removeprefix("cold_"), scenario, kind=kind, options=options)


@pytest.mark.parametrize("kind, data, most_stored, most_resident", [
    ("compress", "text", 0.2, 0.4),
    ("compress", "noise", 1.05, 1.3),
    ("plain", "text", 1.01, 1.3),
    ("file", "noise", 1.01, 0.25),
])
def test_footprint(cold, kind, data, most_stored, most_resident):
    frozen, stored, resident = numbers(cold("storage", "footprint", data, kind=kind))
    assert stored <= most_stored * frozen and resident <= most_resident * frozen
    assert (stored >= frozen) == (most_stored > 1)


@pytest.mark.parametrize("kind, compaction, kept_eighths, compacts", [
    ("plain", "off", 1, False),
    ("plain", "auto", 1, True),
    ("plain", "auto", 6, False),
    ("plain", "on", 6, True),
    ("compress", "auto", 1, True),
    ("file", "auto", 1, True),
])
def test_cold_compaction(cold, kind, compaction, kept_eighths, compacts):
    stored, resident, stored_after, resident_after = numbers(cold(
        "storage", "thinned", kept_eighths, kind=kind, options=f"cold_compaction={compaction}"))
    assert stored_after / stored == pytest.approx(kept_eighths / 8 if compacts else 1, abs=0.05)
    if compacts and kind != "file":
        assert resident - resident_after > 0.7 * (stored - stored_after)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scenario", [
    "chains_are_compacted", "both_sides_of_a_fork_go_on", "compaction_has_no_room"])
def test_storage(cold, scenario, kind):
    cold("storage", scenario, kind=kind)


@pytest.mark.parametrize("scenario", [
    "files_are_private", "descriptors_are_closed_and_reused", "the_kind_of_storage_changes"])
def test_files(cold, folder, scenario):
    cold("storage", scenario, folder, kind="file")


def test_only_storage_in_memory_counts_against_the_limit(cold):
    assert 4 * MIB < int(cold("storage", "room_at_the_limit", kind="plain")) < 6.5 * MIB
    assert 10 * MIB < int(cold("storage", "room_at_the_limit", kind="file")) < 12 * MIB


def failures_in(report):
    return [note["message"].split(": ")[-1] for note in resolved(report)["notes"]
            if note["code"] == "cold_storage_failed"]


def test_a_missing_folder_only_stops_freezing(cold, folder, report):
    cold("storage", "storage_fails", kind=f"file:{folder}/missing",
         options=f"report={report},verify=1")
    assert failures_in(report) == [os.strerror(errno.ENOENT)]


def test_failures_leave_nothing_behind(cold):
    cold("storage", "failures_leave_nothing_behind", kind="file:/dev/null")


def test_a_limit_on_file_size_only_stops_freezing(cold, report):
    cold("storage", "file_size_is_limited", kind="file", options=f"report={report},verify=1")
    assert failures_in(report) == [os.strerror(errno.EFBIG)]


def test_a_full_disk_only_stops_freezing(cold, folder, report):
    script = 'mount -t tmpfs -o size=600k none "$0"; exec "$@"'
    cold("storage", "storage_fails", kind="file", options=f"report={report},verify=1",
         wrapper=("unshare", "-rm", "sh", "-ec", script, folder))
    assert failures_in(report) == [os.strerror(errno.ENOSPC)]


@pytest.mark.parametrize("options, earliest, latest", [
    ("hot_windows=1", 2, 3),
    ("hot_windows=1,min_cold_age=10", 10, 11),
    ("hot_windows=7", 8, 21),
    ("hot_windows=auto", 0, 0),
    ("hot_windows=1,cold_storage=off", 0, 0),
    ("hot_windows=1,hotness=off", 0, 0),
])
def test_the_cycle_that_first_freezes(cold, options, earliest, latest):
    assert earliest <= int(cold("knobs", "first_freezing", options=options)) <= latest


def test_hot_windows_keep_what_is_used_now_and_then(cold):
    assert int(cold("knobs", "used_now_and_then", options="hot_windows=1")) > 4 * TABLE_BYTES
    assert int(cold("knobs", "used_now_and_then", options="hot_windows=7")) == 0


@pytest.mark.parametrize("cold_as_dead, stride, share", [(1, 1, 1), (0, 1, 0), (0.2, 1, 0),
                                                         (0.3, 1, 1), (0, 2, 1)])
def test_cold_as_dead(cold, cold_as_dead, stride, share):
    output = cold("knobs", "frozen_share", stride, options=f"cold_as_dead={cold_as_dead}")
    assert float(output) == pytest.approx(share, abs=0.15)


def test_an_idle_program_shrinks(cold):
    cold("knobs", "an_idle_program_shrinks", options="cold_after=100ms")


def test_reheating_raises_the_threshold(cold):
    cold("knobs", "reheating_raises_the_threshold")


@pytest.mark.parametrize("gc, freezes", [("off", True), ("find-leaks", False)])
def test_a_search_for_leaks_rules_freezing_out(cold, gc, freezes):
    cycle = int(cold("knobs", "first_freezing", options=f"hot_windows=1,gc={gc}", preload=True))
    assert (cycle > 0) == freezes


def test_blocks_of_idle_objects_are_not_leaks(cold):
    cold("knobs", "blocks_of_idle_objects_are_not_leaks", options="gc=reclaim", preload=True)


def test_report(cold, report):
    frozen, reheated = numbers(cold("knobs", "a_quarter_comes_back", options=f"report={report}"))
    storage = resolved(report)["managed"]["cold_storage"]
    [row] = re.findall(r"^\| `cold_storage` \|(.*)", (SOURCE / "docs/report.md").read_text(), re.M)
    assert set(storage) == set(re.findall(r"`(\w+)`", row))
    assert (storage["ever_frozen_bytes"], storage["reheated_bytes"]) == (frozen, reheated)
    assert storage["frozen_bytes"] == frozen - reheated
    assert 0 < storage["compressed_bytes"] < frozen / 4
    assert storage["reheated_share"] == pytest.approx(0.25, abs=0.01)
    assert storage["cycles"] > 0 and storage["idle_threshold_seconds"] >= 3600
    assert not failures_in(report)
    assert re.search(r"frozen 2\.9\d* MiB +stored in \S+ KiB +reheated \S+ KiB \(2[45]\.\d%\)",
                     succeed(COMMAND, "report", report, preload=False))


def test_report_with_nothing_frozen(cold, report):
    cold("knobs", "first_freezing", options=f"report={report}")
    storage = resolved(report)["managed"]["cold_storage"]
    assert storage.pop("reheated_share") is None and storage.pop("idle_threshold_seconds") == 3600
    assert set(storage.values()) == {0}
    assert "stored in" not in succeed(COMMAND, "report", report, preload=False)


@pytest.mark.parametrize("name, value, hint", [
    ("cold_storage", "compres", "did you mean 'compress'"),
    ("cold_storage", "file:", "expected a folder"),
    ("cold_storage", "file", "file:"),
    ("hot_windows", "0", "from 1 to 64"),
    ("hot_windows", "65", "from 1 to 64"),
    ("min_cold_age", "1.5", "whole number"),
    ("cold_as_dead", "1.1", "from 0 to 1"),
    ("cold_as_dead", "-1", "from 0 to 1"),
    ("cold_compaction", "sometimes", "auto"),
])
def test_bad_option(cold, name, value, hint):
    complaint = cold("knobs", "bad_option", name, value)
    assert name in complaint and hint in complaint
