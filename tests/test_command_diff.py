"""hotheap diff: which sites count as the same, and what it says of them."""

import json
import subprocess

import pytest
from harness import COMMAND, MIB, resolved, run, succeed
from render_support import document, saved, site
from report_support import COMPLETE

PROGRAM = """#include <stdlib.h>
void *kept[3];
%s
__attribute__((noinline)) void fill(void)
{
    kept[0] = malloc(%d << 20);
    kept[1] = malloc(16 << 20);
}
int main(void) { fill(); %s }
"""


@pytest.fixture
def diff(tmp_path):
    return lambda before, after, *flags: succeed(
        COMMAND, "diff", *flags, *saved(tmp_path, before, after), preload=False)


def sizes(printed):
    """Where each site is, and its live bytes before and after."""
    return [(each["frames"] and each["frames"][0]["location"],
             *(each[side] and each[side]["live_bytes"] for side in ("before", "after")))
            for each in json.loads(printed)["sites"]]


def calls(build, live_by_line):
    frames = {line: [{"module": 0, "offset": line, "function": "f", "file": "a.c", "line": line}]
              for line in live_by_line}
    return document(*({"frames": frames[line], "live_bytes": live} for line, live in live_by_line.items()),
                    modules=[{"path": "/shop", "build_id": build}])


@pytest.mark.parametrize("flags", [["-g"], [], ["-s"]])
def test_sites_are_found_again_after_a_rebuild(tmp_path, flags):
    def run_build(*parts):
        (tmp_path / "p.c").write_text(PROGRAM % parts)
        subprocess.run(["gcc", "-O1", *flags, "p.c", "-o", "p"], cwd=tmp_path, check=True)
        succeed(tmp_path / "p", options=f"report={tmp_path}/r.json")
        return resolved(tmp_path / "r.json")

    before = run_build("", 8, "")
    after = run_build("__attribute__((noinline)) void more(void) { kept[2] = 0; }\n", 32, "more();")
    assert before["sites"][0]["frames"][0] not in [each["frames"][0] for each in after["sites"][:2]]
    printed = run(COMMAND, "diff", "--format=json", *saved(tmp_path, before, after), preload=False).stdout
    found = [(old, new) for _, old, new in sizes(printed) if max(old or 0, new or 0) > MIB]
    assert found == [(8 * MIB, 32 * MIB), (16 * MIB, 16 * MIB)]


@pytest.mark.parametrize("build, after, expected", [
    ("02", {10: 150, 11: 200}, [("a.c:10", 100, 150), ("a.c:11", 200, 200)]),
    ("02", {10: 150, 11: 200, 12: 5}, [("a.c:10", 300, 355)]),
    ("01", {10: 200, 11: 50}, [("a.c:9", 100, None), ("a.c:11", None, 50), ("a.c:10", 200, 200)]),
], ids=["moved: paired in order", "moved and added: one site", "same build: by their lines"])
def test_calls_in_one_function(diff, build, after, expected):
    assert sizes(diff(calls("01", {9: 100, 10: 200}), calls(build, after), "--format=json")) == expected


def test_the_text(diff):
    def kind(live):
        return {"live_bytes": live, "types": [{"name": "struct node", "live_bytes": live}]}

    before = document(site("grew", "main", live=10 * MIB), site("went", live=4 * MIB), site("same"),
                      site("tiny", live=8), managed=kind(MIB))
    after = document(site("xmalloc", "grew", "main", live=30 * MIB), site("came", live=2 * MIB),
                     site("same"), managed=kind(3 * MIB))
    lines = [" ".join(line.split()) for line in diff(before, after, "--top=3").splitlines() if line]
    assert lines[0] == "before server serve, 5.0 s long, at its end"
    assert "+18.0 MiB 15.0 MiB 33.0 MiB live (+120.0%)" in lines
    assert lines[-8:] == [
        "change before after live bytes by site",
        "+20.0 MiB 10.0 MiB 30.0 MiB grew (a.c:7)",
        "< main (a.c:7)",
        "-4.0 MiB 4.0 MiB gone went (a.c:7)",
        "+2.0 MiB new 2.0 MiB came (a.c:7)",
        "-8 B in 1 more site",
        "change before after live bytes by type",
        "+2.0 MiB 1.0 MiB 3.0 MiB struct node",
    ]


def test_a_report_does_not_differ_from_itself():
    assert succeed(COMMAND, "diff", COMPLETE, COMPLETE, preload=False).endswith(
        "No site's live bytes have changed.\n")


def test_the_measure_ranks_and_what_was_not_measured_has_no_change(diff):
    before = document(site("a", live=9, cold=1), site("b", live=9, cold=1), site("c", live=9))
    after = document(site("a", live=99, cold=2), site("b", live=9, cold=9), site("c", live=9, cold=9))
    sites = json.loads(diff(before, after, "--format=json", "--measure=cold"))["sites"]
    assert [(each["frames"][0]["function"], each["change"]["cold_bytes"]) for each in sites] == [
        ("b", 8), ("a", 1), ("c", None)]
    assert "not measured in both" in diff(before, after, "--measure=leaked")


def test_peaks_are_compared_if_either_run_freed_its_heap(diff):
    def peaking(live, peak):
        return document(site("f", live=live, at_peak={"live_bytes": peak}), at_peak={"live_bytes": peak})

    runs = peaking(1, 100), peaking(110, 120)
    assert sizes(diff(*runs, "--format=json")) == [("a.c:7", 100, 120)]
    assert sizes(diff(*runs, "--format=json", "--at=end")) == [("a.c:7", 1, 110)]


@pytest.mark.parametrize("words, status, cause", [
    ([COMPLETE], 2, "needs two reports"),
    ([COMPLETE] * 3, 2, "needs two reports"),
    (["--format=html", COMPLETE, COMPLETE], 2, "bad value 'html'"),
    ([COMPLETE, "missing.json"], 1, "missing.json: No such file"),
])
def test_bad_usage(words, status, cause):
    result = run(COMMAND, "diff", *words, preload=False)
    assert (result.returncode, result.stdout) == (status, "") and cause in result.stderr
