"""Several reports as one."""

import copy
import json
import sys

import pytest
from harness import COMMAND, MIB, resolved, run, succeed
from render_support import saved, site
from report_support import COMPLETE, report


@pytest.fixture
def merge(tmp_path):
    def merged(*parts):
        documents = [{"schema_version": 1, "sites": []} | part for part in parts]
        text = succeed(COMMAND, "report", "--format=json", *saved(tmp_path, *documents), preload=False)
        assert succeed(COMMAND, "report", "--format=json", "-", input=text, preload=False) == text
        return json.loads(text)

    return merged


def workers(count):
    whole = json.loads(COMPLETE.read_text())
    return [copy.deepcopy(whole) | {"process": whole["process"] | {"pid": pid}} for pid in range(count)]


def leaves(value, path=()):
    members = value.items() if isinstance(value, dict) else enumerate(value)
    for key, each in members:
        if isinstance(each, (dict, list)):
            yield from leaves(each, (*path, key))
        else:
            yield (*path, key), each


def test_twins_double_every_amount_and_keep_everything_else(merge):
    first, second = workers(2)
    for part in (first, second):
        part["timeline"] = None
        for each in part["sites"]:
            each["history"] = None
    kept = {"schema_version", "parent_pid", "started_at", "elapsed_seconds", "window_seconds",
            "age_seconds", "idle_seconds", "idle_threshold_seconds", "longest_pause_seconds",
            "marking_seconds", "markers", "p99_seconds", "max_seconds", "up_to_seconds",
            "tenuring_age", "share", "reheated_share", "page_utilisation", "locality_trace",
            "module", "offset", "line", "node", "thread_node", "memory_node"}
    both = dict(leaves(merge(first, second)))
    for path, value in leaves(merge(first)):
        if path[-1] not in ("pid", "id"):
            is_amount = type(value) in (int, float) and path[-1] not in kept
            assert both[path] == (pytest.approx(2 * value) if is_amount else value), path


def test_the_order_of_merging_does_not_matter(merge):
    a, b, c = workers(3)
    assert merge(merge(a, b), c) == merge(a, b, c)


def test_null_is_left_out_and_disagreement_is_null(merge):
    whole = merge(
        {"totals": {"live_bytes": 1, "hot_bytes": None, "cold_bytes": None}, "gc": None, "later": 1,
         "options": {"gc": "off", "sensor": "off"}, "notes": [{"code": "a"}], "same": [1]},
        {"totals": {"live_bytes": 2, "hot_bytes": 2, "cold_bytes": None}, "later": 2, "same": [1],
         "gc": {"final": True, "longest_pause_seconds": 3}, "notes": [{"code": "b"}, {"code": "a"}],
         "options": {"gc": "reclaim", "sensor": "off"}},
        {"gc": {"final": False, "longest_pause_seconds": 1}})
    assert whole["totals"] == {"live_bytes": 3, "hot_bytes": 2, "cold_bytes": None}
    assert whole["gc"] == {"final": False, "longest_pause_seconds": 3}
    assert whole["options"] == {"gc": None, "sensor": "off"}
    assert (whole["later"], whole["same"], whole["notes"]) == (None, [1], [{"code": "a"}, {"code": "b"}])


def test_sums_stay_valid(merge):
    part = {"totals": {"live_bytes": 2**63 - 1}, "sensor": {"cpu_seconds": 1e12}}
    whole = merge(part, part)
    assert {key: whole[key] for key in part} == part


def test_sites_are_matched_by_build_whatever_the_order_of_modules(merge):
    def at(module, live):
        return {"frames": [{"module": module, "offset": 16, "function": "f"}], "live_bytes": live}

    old, new = {"path": "/a", "build_id": "01"}, {"path": "/a", "build_id": "02"}
    whole = merge({"modules": [old, new], "sites": [at(0, 1), at(1, 20)]},
                  {"modules": [new | {"path": "/moved"}], "sites": [at(0, 300)]})
    assert [(whole["modules"][each["frames"][0]["module"]]["build_id"], each["live_bytes"])
            for each in whole["sites"]] == [("02", 320), ("01", 1)]


def test_shares_are_weighted(merge):
    [whole] = merge(
        {"sites": [site("f", live=1, hot=1, page_utilisation=1, placement="shared", idle_seconds=9,
                        remote={"share": 1, "samples": 10})]},
        {"sites": [site("f", live=3, hot=3, page_utilisation=0.2, placement="own", idle_seconds=0,
                        remote={"share": 0, "samples": 90})]})["sites"]
    assert (whole["page_utilisation"], whole["placement"], whole["idle_seconds"]) == (0.4, "own", 0)
    assert whole["remote"] == {"share": 0.1, "samples": 100}


def test_leaks_still_lead_to_the_sites_that_lost_them(merge):
    def lost(name, number, through=None):
        return site(name, leaks={"id": number, "lost_through": through and [{"id": through, "bytes": 8}]})

    whole = merge({"sites": [lost("list", 1), lost("item", 2, through=1)]},
                  {"sites": [lost("item", 1, through=2), lost("tree", 2)]},
                  {"sites": [lost("item", 5, through=7), lost("list", 7)]})
    names = {each["leaks"]["id"]: each["frames"][0]["function"] for each in whole["sites"]}
    [item] = [each for each in whole["sites"] if names[each["leaks"]["id"]] == "item"]
    assert {names[link["id"]]: link["bytes"] for link in item["leaks"]["lost_through"]} == {
        "list": 16, "tree": 8}


def test_a_part_with_no_peak_gives_its_latest_figures(merge):
    whole = merge({"at_peak": {"live_bytes": 90}, "sites": [site("f", at_peak={"live_bytes": 90})]},
                  {"totals": {"live_bytes": 5}, "sites": [site("f", live=5)]})
    assert whole["at_peak"]["live_bytes"] == whole["sites"][0]["at_peak"]["live_bytes"] == 95


def timed(start, sizes):
    """Live bytes by the second, with a pause of that many seconds at each."""
    return {"process": {"started_at": start, "elapsed_seconds": max(sizes)},
            "timeline": {"step_seconds": 1, "history_seconds": list(sizes), "points": [
                {"elapsed_seconds": second, "live_bytes": size, "pauses": 1, "pause_seconds": size,
                 "longest_pause_seconds": size} for second, size in sizes.items()]},
            "sites": [site("f", history={"live_bytes": list(sizes.values())})]}


def test_timelines_are_lined_up_by_the_clock(merge):
    whole = merge(timed(1000, {1: 1, 2: 2, 4: 4}), timed(1002, {1: 10, 2: 20, 3: 30}))
    assert (whole["process"]["started_at"], whole["process"]["elapsed_seconds"]) == (1000, 5)
    assert [tuple(point.values()) for point in whole["timeline"]["points"]] == [
        (1, 1, 1, 1, 1), (2, 2, 1, 2, 2), (3, 12, 1, 10, 10), (4, 24, 2, 24, 20), (5, 30, 1, 30, 30)]
    assert whole["timeline"]["history_seconds"] == [1, 2, 3, 4, 5]
    assert whole["sites"][0]["history"]["live_bytes"] == [1, 2, 12, 24, 30]


def test_a_merged_timeline_is_bounded_and_loses_no_pause(merge):
    sizes = dict.fromkeys(range(1, 201), 1)
    timeline = merge(timed(0, sizes), timed(150, sizes), timed(800, sizes))["timeline"]
    assert len(timeline["points"]) <= 256 and len(timeline["history_seconds"]) <= 64
    assert sum(point["pauses"] for point in timeline["points"]) == 600


def test_a_process_that_is_given_twice_gets_a_warning():
    result = report(COMPLETE, COMPLETE)
    assert result.returncode == 0 and "more than one report" in result.stderr


@pytest.mark.parametrize("format_name", ["text", "html", "pprof", "folded"])
def test_every_format_shows_the_merged_report(tmp_path, format_name):
    parts = saved(tmp_path, *workers(3))
    succeed(COMMAND, "report", "--format=json", "-o", tmp_path / "all", *parts, preload=False)
    direct, indirect, single = (report(f"--format={format_name}", *files, text=False).stdout
                                for files in (parts, [tmp_path / "all"], parts[:1]))
    assert direct == indirect != single


def test_real_workers(tmp_path):
    script = "import os; kept = b'x' * (20 << 20); os._exit(0)"
    run(COMMAND, "run", "-o", tmp_path / "%e.%p", "sh", "-c", '"$0" -c "$1"; "$0" -c "$1"; true',
        sys.executable, script, preload=False)
    first, second = tmp_path.glob("python*")
    (tmp_path / "named").write_text(json.dumps(resolved(first)))
    assert "2 processes of python" in report(first, second).stdout
    for files in ([first, second], [tmp_path / "named", second]):
        largest = json.loads(report("--format=json", *files).stdout)["sites"][0]
        assert 40 * MIB <= largest["live_bytes"] < 60 * MIB and largest["samples"] == 2
