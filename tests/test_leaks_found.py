"""gc=find-leaks names the blocks that other tools name, and none that a root holds."""

import re
import xml.etree.ElementTree as ElementTree
from collections import Counter

import pytest
from harness import MIB, resolved, run, sites_through, succeed
from hazard_support import SHARED, load
from leak_support import leaks_by_name, scenarios_of, site_name, succeed_with_findings

DIRECT = {"lose_one": 1, "lose_empty": 1, "lose_many": 1000, "lose_large": 5, "lose_aligned": 1,
          "lose_resized": 1, "lose_string": 1, "lose_list": 1, "lose_holders": 2, "lose_ring": 1,
          "lose_through_freed": 1, "lose_in_thread": 1}
INDIRECT = {"lose_list": 99, "lose_leaf": 3, "lose_ring": 2}


@pytest.fixture
def known(build):
    return build("programs/leaks/known.c")


def found_by_hotheap(program, tmp_path, options="gc=find-leaks,gc_exact=on"):
    succeed(program, options=f"{options},report={tmp_path / 'report'}")
    report = resolved(tmp_path / "report")
    return leaks_by_name(report, "direct_blocks"), leaks_by_name(report, "indirect_blocks")


@pytest.mark.parametrize("mode", ["find-leaks", "reclaim"])
def test_exact_mode_names_every_known_leak(known, tmp_path, mode):
    assert found_by_hotheap(known, tmp_path, f"gc={mode},gc_exact=on") == (DIRECT, INDIRECT)


def test_valgrind_finds_the_same_blocks(known, tmp_path):
    """valgrind's heap starts near 80 million, where the loader's counts of cycles may point into it."""
    succeed("valgrind", "-q", "--leak-check=full", "--show-leak-kinds=definite,indirect",
            "--aspace-minaddr=0x200000000",
            "--xml=yes", f"--xml-file={tmp_path / 'xml'}", known, preload=False)
    found = {"Leak_DefinitelyLost": Counter(), "Leak_IndirectlyLost": Counter()}
    for error in ElementTree.parse(tmp_path / "xml").iter("error"):
        name = site_name(function.text for function in error.iter("fn"))
        found[error.findtext("kind")][name] += int(error.findtext("xwhat/leakedblocks"))
    assert tuple(found.values()) == found_by_hotheap(known, tmp_path)


def test_leak_sanitizer_finds_the_same_blocks(known, tmp_path):
    """It calls every block of a ring indirect, so only the sums are compared."""
    result = run(known, preload=False, env={"LD_PRELOAD": "liblsan.so.0",
                                            "LSAN_OPTIONS": "fast_unwind_on_malloc=0"})
    found = Counter()
    for blocks, stack in re.findall(r"leak of .* in (\d+) object.*\n((?: +#.*\n)+)", result.stderr):
        found[site_name(re.findall(r" in (\w+)", stack))] += int(blocks)
    direct, indirect = found_by_hotheap(known, tmp_path)
    assert found == Counter(direct) + Counter(indirect), result.stderr


def test_without_exact_mode_the_totals_are_exact_and_large_blocks_named(known, tmp_path):
    direct, indirect = found_by_hotheap(known, tmp_path, "gc=find-leaks")
    totals = load(tmp_path / "report")["gc"]
    assert direct["lose_large"] == DIRECT["lose_large"]
    assert sum(direct.values()) == totals["direct_blocks"]
    assert sum(indirect.values()) == totals["indirect_blocks"]
    # A reused block may still hold a pointer that its last user left.
    lost = sum(DIRECT.values()) + sum(INDIRECT.values())
    assert lost - 5 <= totals["direct_blocks"] + totals["indirect_blocks"] <= lost
    assert totals["reclaimed_bytes"] == 0


def test_with_gc_off_nothing_is_measured(known, tmp_path):
    succeed(known, options=f"report={tmp_path / 'report'}")
    report = load(tmp_path / "report")
    assert report["gc"] is None
    assert {(site["leaked_bytes"], site["leaks"]) for site in report["sites"]} == {(None, None)}


# The managed heap's tests of roots, less those of what is no root there.
SHARED_ROOTS = {
    "registers": ["general_registers", "vector_registers", "red_zone_but_nothing_below"],
    "stacks": ["own_stacks", "alternate_stacks", "running_coroutines", "child_of_a_fork"],
    "data": ["interior_pointers", "thread_locals", "loaded_library", "library_in_another_namespace",
             "under_the_loaders_lock", "pthread_keys"],
    "unreadable": scenarios_of("programs/roots/unreadable.c"),
}
ROOTS = [(f"roots/{program}", name) for program, names in SHARED_ROOTS.items() for name in names]
ROOTS += [("leaks/holders", name) for name in scenarios_of("programs/leaks/holders.c")]


@pytest.mark.parametrize("mode", ["find-leaks", "reclaim"])
@pytest.mark.parametrize("program, scenario", ROOTS)
def test_root(build, build_managed, tmp_path, program, scenario, mode):
    succeed_with_findings(tmp_path, build_managed(f"programs/{program}.c", "-DPREY_FROM_MALLOC"),
                          scenario, build("programs/roots/library.c", *SHARED),
                          options=f"gc={mode},gc_interval=off")


def test_sites_that_grow_and_stay_cold_are_named_and_scanning_warms_none(build_managed, tmp_path):
    succeed_with_findings(tmp_path, build_managed("programs/leaks/process.c"),
                          "hoards", tmp_path / "grown",
                          options=f"gc=find-leaks,gc_interval=off,report={tmp_path / 'last'}")
    grown, last = resolved(tmp_path / "grown"), resolved(tmp_path / "last")
    for name, expected in [("growing_cold", 32 * MIB), ("growing_hot", 0), ("steady_cold", 0)]:
        (site,) = sites_through(grown, name)
        assert (site["leaked_bytes"], site["leaks"]["growing_cold_bytes"]) == (0, expected)
        (site,) = sites_through(last, name)
        assert site["cold_bytes"] > 0.9 * site["live_bytes"]
