"""gc=reclaim frees what was lost twice running, at the sites that it may, and nothing else."""

import os
import random

import pytest
from harness import COMMAND, resolved, run
from hazard_support import SHARED, note_codes
from leak_support import leaks_by_name, scenarios_of, succeed_with_findings

ON_REQUEST = "gc=reclaim,gc_interval=off"
IN_PROGRAM = {"lose_first", "lose_second"}
IN_LIBRARY = {"library_allocate", "library_copy"}


@pytest.fixture
def reclaiming(build_managed):
    return build_managed("programs/leaks/reclaiming.c")


@pytest.fixture
def several_sites(reclaiming, build):
    return reclaiming, "several_sites", build("programs/leaks/library.c", *SHARED)


@pytest.mark.parametrize("exact", ["off", "on"])
@pytest.mark.parametrize(
    "scenario", [s for s in scenarios_of("programs/leaks/reclaiming.c") if s != "several_sites"])
def test_reclaims(reclaiming, tmp_path, scenario, exact):
    succeed_with_findings(tmp_path, reclaiming, scenario, options=f"{ON_REQUEST},gc_exact={exact}")


def reclaimed_and_left(command, tmp_path, options):
    succeed_with_findings(tmp_path, *command, options=f"{options},report={tmp_path / 'report'}")
    report = resolved(tmp_path / "report")
    return set(leaks_by_name(report, "reclaimed_bytes")), set(leaks_by_name(report, "leaked_bytes"))


@pytest.mark.parametrize("names, expected", [
    ("lose_first", {"lose_first"}),
    ("lose_second:library_copy", {"lose_second", "library_copy"}),
    ("lose_at_several_sites", IN_PROGRAM | IN_LIBRARY),
    ("library", IN_LIBRARY),
    ("reclaiming", IN_PROGRAM),
    ("lose", set()),
    ("reclaiming+0x1", set()),
])
def test_reclaiming_is_confined_to_what_is_named(several_sites, tmp_path, names, expected):
    found = reclaimed_and_left(several_sites, tmp_path, f"{ON_REQUEST},reclaim_only={names}")
    assert found == (expected, (IN_PROGRAM | IN_LIBRARY) - expected)
    assert ("unmatched_name" in note_codes(tmp_path / "report")) == (not expected)


def test_finding_frees_nothing(several_sites, tmp_path):
    found = reclaimed_and_left(several_sites, tmp_path, "gc=find-leaks,gc_exact=on")
    assert found == (set(), IN_PROGRAM | IN_LIBRARY)


def test_the_safe_path_find_first_then_reclaim_those_sites(several_sites, tmp_path):
    (tmp_path / "doubtful").write_text("leak:lose_second\n")
    variables = {"LEAK_REPORT": str(tmp_path / "findings")}
    first = run(COMMAND, "run", "--suppressions", tmp_path / "doubtful", *several_sites,
                preload=False, env=variables)
    (advice,) = (line for line in first.stderr.splitlines() if "this frees them: " in line)
    second = run(COMMAND, "run", "-o", tmp_path / "report", *advice.split(": ")[1].split(),
                 *several_sites, preload=False, env=variables)
    assert second.returncode == 0, second.stderr
    reclaimed = leaks_by_name(resolved(tmp_path / "report"), "reclaimed_bytes")
    assert set(reclaimed) == IN_LIBRARY | {"lose_first"}


@pytest.mark.parametrize("name, options", [
    ("torrent", "gc=reclaim"), ("torrent_from_a_late_thread", "gc=reclaim,gc_signal=SIGUSR2"),
])
def test_a_torrent_of_leaks_leaves_the_heap_small(build_managed, tmp_path, name, options):
    succeed_with_findings(tmp_path, build_managed("programs/leaks/process.c"), name, options=options)


@pytest.mark.parametrize("options, collections", [
    pytest.param("gc=reclaim,stress=on,gc_threads=1", 20, marks=pytest.mark.long),
    ("gc=reclaim,stress=on,gc_threads=3,gc_exact=on", 18),
    ("gc=find-leaks", 60),
])
def test_busy_threads_lose_nothing_that_they_hold(build_managed, tmp_path, options, collections):
    """LEAK_MODEL_SEED repeats a run, and LEAK_MODEL_COLLECTIONS lengthens it."""
    seed = os.environ.get("LEAK_MODEL_SEED", random.randrange(1 << 32))
    print(f"LEAK_MODEL_SEED={seed}")
    succeed_with_findings(tmp_path, build_managed("stress/leak_model.c"),
                          os.environ.get("LEAK_MODEL_COLLECTIONS", collections), seed,
                          options=options)
