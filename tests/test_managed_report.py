"""The report's account of the managed heap."""

import re

import pytest
from harness import COMMAND, SOURCE, resolved, succeed
from managed_support import ON_DEMAND

CELLS = 10_000
HOLDERS = 100
CELL_BYTES = 32
STRAY_BYTES = 32 * CELL_BYTES


@pytest.fixture
def report(tmp_path):
    return tmp_path / "report"


@pytest.fixture
def managed_after(build_managed, report):
    def run(scenario):
        succeed(build_managed("programs/managed/reported.c"), scenario, report, preload=False,
                options=f"report={report}")
        return resolved(report)["managed"]

    return run


def test_null_for_a_program_that_does_not_use_it(report):
    succeed("true", options=f"report={report}")
    assert resolved(report)["managed"] is None


def test_null_before_the_first_cycle(managed_after):
    managed = managed_after("before_any_cycle")
    assert managed["heap_bytes"] > 0 and managed["cycles"] == managed["pauses"]["count"] == 0
    for key in ("live_bytes", "hot_bytes", "cold_bytes", "pinned_bytes", "page_utilisation"):
        assert managed[key] is None, key
    assert managed["pauses"]["p99_seconds"] is managed["pauses"]["max_seconds"] is None
    assert managed["young"]["tenuring_age"] is None
    assert managed["young"]["collections"] == managed["compactions"] == 0


def test_keys_are_the_documented_ones(managed_after):
    section = (SOURCE / "docs/report.md").read_text().split("### managed")[1].split("###")[0]
    first_column = " ".join(re.findall(r"^\|(.*?)\|", section, re.MULTILINE))
    assert set(managed_after("every_kind")) == set(re.findall(r"`(\w+)`", first_column))


def test_young_collections_and_slides(build_managed, report):
    output = succeed(build_managed("programs/managed/reported.c"), "young_and_slid", preload=False,
                     options=f"{ON_DEMAND},report={report}")
    compactions, slid, *young = figures = [int(line) for line in output.split()]
    assert min(figures) > 0
    managed = resolved(report)["managed"]
    assert (managed["compactions"], managed["moved_bytes"]["by_sliding"]) == (compactions, slid)
    keys = ("heap_bytes", "eden_bytes", "tenuring_age", "collections", "cut_short",
            "allocated_bytes", "survived_bytes", "promoted_bytes")
    assert managed["young"] == dict(zip(keys, young, strict=True))
    [row] = re.findall(r"^\| `young` \|(.*)", (SOURCE / "docs/report.md").read_text(), re.MULTILINE)
    assert set(re.findall(r"`(\w+)`", row)) == set(keys)


def test_bytes_by_type(managed_after, report):
    managed = managed_after("every_kind")
    assert {row["name"]: row["live_bytes"] for row in managed["types"]} == {
        "struct cell": CELLS * CELL_BYTES,
        "struct pair": CELLS * 64,
        "(data)": CELLS * 112,
        "(conservative)": CELLS * 48,
        "(refs)": 4 * (CELLS * 8 + 16),
    }
    for key in ("live_bytes", "hot_bytes", "cold_bytes", "pinned_bytes"):
        assert managed[key] == sum(row[key] for row in managed["types"]), key
    assert managed["hot_bytes"] + managed["cold_bytes"] == managed["live_bytes"]
    assert managed["live_bytes"] <= managed["heap_bytes"] <= managed["max_heap_bytes"]
    assert "struct pair" in succeed(COMMAND, "report", report, preload=False)


def test_pause_histogram(managed_after):
    managed = managed_after("every_kind")
    pauses = managed["pauses"]
    assert pauses["count"] >= 2 * managed["cycles"] >= 6
    counts = [bucket["count"] for bucket in pauses["histogram"]]
    tops = [bucket["up_to_seconds"] for bucket in pauses["histogram"]]
    assert sum(counts) == pauses["count"] and min(counts) > 0 and tops == sorted(set(tops))
    assert 0 < pauses["p99_seconds"] <= pauses["max_seconds"] <= tops[-1]
    assert pauses["max_seconds"] < pauses["total_seconds"]


def test_conservative_sites_are_ranked_by_what_they_pin(managed_after):
    managed = managed_after("conservative_sites")
    sites = managed["conservative_sites"]
    assert [(site["frames"][0]["function"], site["live_bytes"]) for site in sites] == [
        ("pins_many", HOLDERS * (1024 + 16)),
        ("pins_a_few", HOLDERS * (2048 + 16)),
        ("large_but_harmless", HOLDERS * (8192 + 16)),
    ]
    for site, cells in zip(sites, (100, 10, 0)):
        assert 0 <= HOLDERS * cells * CELL_BYTES - site["pins_bytes"] <= STRAY_BYTES
    [cells] = (row for row in managed["types"] if row["name"] == "struct cell")
    assert cells["pinned_bytes"] == cells["live_bytes"] == HOLDERS * 110 * CELL_BYTES
