"""Folded stacks, and pprof profiles as the real pprof reads them."""

import json
import re
import shutil

import pytest
from harness import COMMAND, MIB, PRELOAD, succeed
from render_support import NASTY, document, on_terminal, saved, site
from report_support import COMPLETE, report
from workloads.large_report import large_report

MEASURES = ["live", "hot", "cold", "leaked", "allocated"]
SITES = [
    site("xmalloc", "parse", "main", live=700, hot=100, cold=600, leaked_bytes=50, allocated_bytes=900),
    site("db::Table<int>::grow(int)", "parse", "main", live=200, hot=200, cold=0),
    site(live=30),
]

needs_pprof = pytest.mark.skipif(not shutil.which("go"), reason="needs go tool pprof")


def folded(*flags, given):
    return report("--format=folded", *flags, "-", input=json.dumps(given))


@pytest.fixture
def pprof(tmp_path):
    def read_back(given, *words, flags=()):
        profile = tmp_path / "profile.pb.gz"
        succeed(COMMAND, "report", "--format=pprof", *flags, "-o", profile, *saved(tmp_path, given),
                preload=False)
        assert profile.read_bytes()[:2] == b"\x1f\x8b"
        return succeed("go", "tool", "pprof", *words, profile, preload=False)

    return read_back


@pytest.mark.parametrize("measure, expected", [
    ("live", "(blocks that no sample explains) 30\nmain;parse 700\nmain;parse;db::Table::grow 200\n"),
    ("hot", "main;parse 100\nmain;parse;db::Table::grow 200\n"),
    ("cold", "main;parse 600\n"),
    ("leaked", "main;parse 50\n"),
    ("allocated", "main;parse 900\n"),
])
def test_folded(measure, expected):
    assert folded(f"--measure={measure}", given=document(*SITES)).stdout == expected


def test_folded_sums_stacks_that_read_the_same():
    assert folded(given=document(site("f", live=5), site("xmalloc", "f", live=6))).stdout == "f 11\n"


def test_no_name_is_taken_for_the_syntax_of_folded_stacks():
    given = document(site("leaf 12", "a;b", "two\nlines", "# outer", live=5))
    assert folded(given=given).stdout == r"\x23 outer;two\x0alines;a\x3bb;leaf\x2012 5" + "\n"


def test_an_empty_result_is_explained():
    result = folded("--measure=leaked", given=document(site("f")))
    assert (result.returncode, result.stdout) == (0, "") and "no site has any leaked" in result.stderr


def test_the_moment():
    peak = {"live_bytes": 100 * MIB}
    given = document(site("f", live=1, at_peak=peak), at_peak=peak)
    chosen = folded(given=given)
    assert chosen.stdout == folded("--at=peak", given=given).stdout == f"f {100 * MIB}\n"
    assert "from the heap's peak" in chosen.stderr
    assert folded("--at=end", given=given).stdout == "f 1\n"
    missing = folded("--at=peak", given=document(site("f")))
    assert missing.returncode == 1 and "no peak" in missing.stderr


@pytest.mark.parametrize("flags", [[], ["-o", "/dev/stdout"]])
def test_a_profile_never_goes_to_a_terminal(flags):
    status, text = on_terminal("report", "--format=pprof", *flags, COMPLETE)
    assert status == 1 and re.fullmatch(r"hotheap: [ -~]*use -o FILE\n", text)


def flat_and_cumulative(listing):
    rows = re.findall(r"^ *(\d+)B? +\S+% +\S+% +(\d+)B? +\S+% +(.+?)(?: \((?:partial-)?inline\))?$",
                      listing, re.M)
    return {name: (int(flat), int(cumulative)) for flat, cumulative, name in rows}


@needs_pprof
def test_pprof_reads_each_sample_type(pprof):
    given = document(*SITES)
    assert flat_and_cumulative(pprof(given, "-top", "-unit=B")) == {
        "parse": (700, 900), "db::Table::grow": (200, 200), "main": (0, 900),
        "(blocks that no sample explains)": (30, 30)}
    assert [flat_and_cumulative(pprof(given, "-top", "-unit=B", f"-sample_index={name}"))["parse"][0]
            for name in MEASURES] == [700, 100, 600, 50, 900]
    assert "Type: cold" in pprof(given, "-top", flags=["--measure=cold"])


@needs_pprof
def test_pprof_gets_lines_inlined_calls_and_build_ids(pprof):
    given = document(site("inner", "outer", "main"), modules=[{"path": "/bin/shop", "build_id": "c0de"}])
    for frame in given["sites"][0]["frames"]:
        frame["module"] = 0
    given["sites"][0]["frames"][0]["inlined"] = True
    listing = pprof(given, "-traces", "-lines")
    assert "File: shop" in listing and "Build ID: c0de" in listing
    assert re.search(r"inner /src/a.c:7 \(inline\)\n +outer /src/a.c:7\n +main", listing)


@needs_pprof
def test_pprof_shows_nasty_names_as_text(pprof):
    given = document(site(NASTY), modules=[{"path": NASTY, "build_id": NASTY}])
    given["sites"][0]["frames"][0]["file"] = NASTY
    listing = pprof(given, "-raw")
    assert listing.replace("\n", "").isprintable() and listing.count(r"é\x1b[2J") == 4


@needs_pprof
def test_pprof_and_folded_agree_on_real_code(pprof):
    given = large_report(300, [PRELOAD])
    leaves = {}
    for line in folded("--measure=cold", given=given).stdout.splitlines():
        stack, size = line.rsplit(" ", 1)
        leaves[stack.split(";")[-1]] = leaves.get(stack.split(";")[-1], 0) + int(size)
    rows = flat_and_cumulative(pprof(given, "-top", "-unit=B", "-sample_index=cold", "-nodefraction=0"))
    assert {name: flat for name, (flat, _) in rows.items() if flat} == leaves
    assert sum(leaves.values()) == given["totals"]["cold_bytes"]
