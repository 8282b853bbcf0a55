"""Heavy call sites get pages and report rows of their own, within bounded tables."""

import pytest
from harness import MIB, resolved, sites_through, succeed
from hazard_support import load, note_codes

BYTES_PER_CALLER = 200_000 * 64

BUILDS = {
    "O0": dict(flags=("-O0",)),
    "O2": dict(flags=()),
    "frame-pointers": dict(flags=("-fno-omit-frame-pointer",)),
    "no-pie": dict(flags=("-no-pie",)),
    "clang": dict(flags=(), compiler="clang"),
}


def assert_separated(program, *arguments, report):
    assert int(succeed(program, *arguments, preload=False)) > 50_000, "glibc mixes them"
    assert int(succeed(program, *arguments, options=f"report={report}")) == 0

    document = resolved(report)
    first, second = (sites_through(document, name) for name in ("first_caller", "second_caller"))
    assert not [site for site in first if site in second]
    for rows in (first, second):
        assert sum(site["live_bytes"] for site in rows) == pytest.approx(BYTES_PER_CALLER, rel=0.1)
        assert max(rows, key=lambda site: site["live_bytes"])["placement"] == "own"


@pytest.mark.parametrize("variant", BUILDS)
@pytest.mark.parametrize("scenario", [
    "direct", "through_xmalloc", "through_xcalloc", "through_xrealloc", "through_outer_layer",
    "through_with_scratch_space",
])
def test_two_callers_are_separated(build, tmp_path, scenario, variant):
    program = build("programs/sites.c", *BUILDS[variant]["flags"],
                    compiler=BUILDS[variant].get("compiler"))
    assert_separated(program, scenario, report=tmp_path / "report")


@pytest.mark.parametrize("optimisation", ["-O0", "-O2"])
def test_two_containers_are_separated(build, tmp_path, optimisation):
    assert_separated(build("programs/sites_in_containers.cc", optimisation),
                     report=tmp_path / "report")


def test_a_light_site_stays_off_a_heavy_ones_pages(build, tmp_path):
    report = tmp_path / "report"
    mixed = succeed(build("programs/sites.c"), "one_light_caller", options=f"report={report}")
    assert int(mixed) == 0
    assert load(report)["placement"]["own_pools"] == 1


def test_stacks_beyond_the_table_are_shortened_and_still_counted(build, tmp_path):
    report = tmp_path / "report"
    succeed(build("programs/sites.c"), "too_many_stacks", options=f"report={report}")
    document = load(report)
    assert "table_full" in note_codes(report)
    assert 10_000 < len(document["sites"]) <= 16_384
    counted = sum(site["live_bytes"] for site in document["sites"])
    assert 0 <= counted - 32_768 * 40 * 1024 < MIB


def test_sites_beyond_the_pools_share_slabs(build, tmp_path):
    report = tmp_path / "report"
    succeed(build("programs/sites.c"), "too_many_heavy_sites", options=f"report={report}")
    assert "table_full" in note_codes(report)
    assert load(report)["placement"]["own_pools"] == 1024 - 46
