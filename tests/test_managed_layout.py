"""Each of HCSGC's knobs changes what it should, and `auto` lays objects out by itself."""

import pytest
from harness import succeed
from hazard_support import load

CELLS = 200_000
CELL_BYTES = 32
STRAY_BYTES = 32 * CELL_BYTES
ALL_OFF = dict(hotness="off", cold_page="off", cold_confidence=0, relocate_all="off",
               lazy_relocate="off")

ALL = pytest.approx(1, abs=0.05)
NONE = pytest.approx(0, abs=0.05)


@pytest.fixture
def measure(build_managed):
    def run(*arguments, **knobs):
        options = ",".join(f"{knob}={value}" for knob, value in (ALL_OFF | knobs).items())
        output = succeed(build_managed("programs/managed/knobs.c"), *arguments, preload=False,
                         options=f"verify=1,young=off,{options}")
        return [float(word) for word in output.split()]

    return run


@pytest.fixture
def report_when_a_tenth_is_hot(measure, tmp_path):
    def run(**knobs):
        measure("report_when_few_are_hot", tmp_path / "report", **knobs)
        managed = load(tmp_path / "report")["managed"]
        [cells] = (row for row in managed["types"] if row["name"] == "struct cell")
        assert cells["live_bytes"] == CELLS * CELL_BYTES
        return managed, cells

    return run


def test_hotness_is_exact(report_when_a_tenth_is_hot):
    managed, cells = report_when_a_tenth_is_hot(hotness="on")
    assert 0 <= cells["hot_bytes"] - cells["live_bytes"] // 10 <= STRAY_BYTES
    assert cells["hot_bytes"] + cells["cold_bytes"] == cells["live_bytes"]
    assert managed["hot_bytes"] == sum(row["hot_bytes"] for row in managed["types"])
    # The array of references is hot too, and fills its own pages.
    assert 0.09 < managed["page_utilisation"] < 0.45


def test_without_hotness_nothing_is_claimed(report_when_a_tenth_is_hot):
    managed, cells = report_when_a_tenth_is_hot(hotness="off")
    for row in (managed, cells):
        assert (row["hot_bytes"], row["cold_bytes"]) == (None, None)
    assert managed["page_utilisation"] is None


def test_cold_page_parts_hot_from_cold(measure):
    knobs = dict(hotness="on", relocate_all="on")
    nine_tenths = pytest.approx(0.9, abs=0.01)
    assert measure("share_of_hot_cells_together", cold_page="on", **knobs) == [ALL, nine_tenths]
    assert measure("share_of_hot_cells_together", cold_page="off", **knobs) == [NONE, 0]


def test_cold_confidence_digs_out_hot_objects(measure):
    assert measure("share_moved_when_few_are_hot", hotness="on", cold_confidence=1) == [ALL]
    assert measure("share_moved_when_few_are_hot", hotness="on", cold_confidence=0) == [NONE]


def test_relocate_all_moves_dense_pages(measure):
    assert measure("share_moved_by_collecting", relocate_all="on") == [ALL]
    assert measure("share_moved_by_collecting", relocate_all="off") == [NONE]


def test_lazy_relocate_gives_each_thread_its_order(measure):
    knobs = dict(relocate_all="on")
    assert measure("share_in_each_threads_order", lazy_relocate="on", **knobs) == [ALL, ALL]
    assert measure("share_in_order_after_the_collector", lazy_relocate="off", **knobs) == [NONE]


@pytest.fixture
def locality(build_managed):
    return build_managed("programs/managed/locality.c")


@pytest.mark.parametrize("scenario", [
    "list_is_laid_out_and_left_alone",
    "random_use_backs_off_until_it_ends",
    "each_phase_gets_its_layout",
])
def test_auto(locality, scenario):
    succeed(locality, scenario, preload=False)


@pytest.mark.parametrize("cells, options", [(20_000, ""), (1_000_000, "relocate_all=off")])
def test_no_locality_cycles_in_a_small_heap_or_against_orders(locality, cells, options):
    succeed(locality, "no_cycles_with_so_many_cells", cells, preload=False, options=options)
