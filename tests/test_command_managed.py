"""What hotheap report and hotheap run make of a managed heap."""

import json
import os
import re

import pytest
from harness import COMMAND, MIB, SOURCE, resolved, run, succeed

# Written by the library for the tutorial's conservative program, with its names resolved.
FIXTURE = SOURCE / "tests" / "fixtures" / "report-v1-managed.json"
PROGRAM = SOURCE / "docs" / "examples" / "words" / "conservative.c"
WORDS = " ".join(map(str, range(50000)))


def document(**keys):
    base = json.loads(FIXTURE.read_text())
    return json.dumps(base | {"managed": base["managed"] | keys, "notes": []})


def section(*flags, **keys):
    """The lines about the managed heap, with single spaces."""
    text = succeed(COMMAND, "report", *flags, "-", input=document(**keys), preload=False)
    lines = text[text.index("managed heap"):].splitlines()
    return [" ".join(line.split()) for line in lines if line]


def kind(name, live, hot=None, cold=None, pinned=0):
    return {"name": name, "live_bytes": live, "hot_bytes": hot, "cold_bytes": cold,
            "pinned_bytes": pinned}


def site(function, live, pins):
    return {"frames": [{"function": function, "file": "a.c", "line": 7}], "live_bytes": live,
            "pins_bytes": pins}


def test_the_version_1_fixture_still_renders():
    text = succeed(COMMAND, "report", FIXTURE, preload=False)
    assert re.search(r"^managed heap [\d.]+ MiB +live 2\.\d MiB", text, re.M)
    assert re.search(r"conservative site.*\n +781 KiB .* new_word \(conservative\.c:\d+\)", text)


def test_malloc_is_left_out_if_the_program_only_links_the_library():
    text = succeed(COMMAND, "report", FIXTURE, preload=False)
    assert re.match(r"resident [\d.]+ MiB\n", text) and "sensor" not in text


def test_the_section_in_full():
    assert section(
        heap_bytes=64 * MIB, live_bytes=40 * MIB, hot_bytes=10 * MIB, cold_bytes=30 * MIB,
        pinned_bytes=2048, page_utilisation=0.875, cycles=12, locality_cycles=2, paced_seconds=1.5,
        moved_bytes={"by_mutators": MIB, "by_collector": 2 * MIB, "to_cold_pages": MIB},
        pauses={"count": 30, "postponed": 1, "total_seconds": 0.0123, "p99_seconds": 0.000512,
                "max_seconds": 0.0009999},
        types=[kind("(data)", MIB, 0, MIB, 2048), kind("struct node", 39 * MIB, 10 * MIB, 29 * MIB)],
        conservative_sites=[site("large", MIB, 16), site("harmless", MIB, 0),
                            site("small", 32, 1000), site("small", 32, 1000)],
    ) == [
        "managed heap 64.0 MiB live 40.0 MiB hot 10.0 MiB (25%) cold 30.0 MiB (75%) pinned 2.0 KiB",
        "cycles 12 locality cycles 2 moved 3.0 MiB page utilisation 88%",
        "pauses 30 p99 512 us longest 1.0 ms total 12.3 ms postponed 1 allocation waited 1.5 s",
        "live hot cold pinned type",
        "39.0 MiB 10.0 MiB 29.0 MiB 0 B struct node",
        "1.0 MiB 0 B 1.0 MiB 2.0 KiB (data)",
        "pins live conservative site; giving it a type would unpin this much",
        "2.0 KiB 64 B small (a.c:7)",
        "16 B 1.0 MiB large (a.c:7)",
    ]


def test_json_keeps_every_key_and_puts_the_site_that_pins_most_first():
    sites = [site("f", 900, pins) for pins in (5, 900, 70)]
    given = document(conservative_sites=sites, later=[1])
    printed = succeed(COMMAND, "report", "--format=json", "-", input=given, preload=False)
    assert json.loads(printed)["managed"] == json.loads(given)["managed"] | {
        "conservative_sites": [sites[1], sites[2], sites[0]]}


def test_what_was_not_measured_is_not_shown_as_zero():
    unknown = dict.fromkeys(["hot_bytes", "cold_bytes", "page_utilisation"])
    lines = section(**unknown, types=[kind("t", 64)])
    assert "hot not measured cold not measured" in lines[0] and "utilisation" not in lines[1]
    assert "64 B - - 0 B t" in lines

    lines = section(**unknown, live_bytes=None, pauses={"count": 0, "max_seconds": None},
                    paced_seconds=0, types=[], conservative_sites=[])
    assert "before the first cycle" in lines[0] and lines[2:] == ["pauses 0"]


def test_long_tables_and_names_are_cut_and_made_printable():
    tables = dict(types=[kind(f"{i}\x1b" + "x" * 300, MIB) for i in range(50)],
                  conservative_sites=[site(f"f{i}", 1, MIB) for i in range(6)])
    lines = section(**tables)
    assert "45.0 MiB in 45 more types" in lines and "1.0 MiB in 1 more site" in lines
    assert all(line.isprintable() and len(line) <= 100 for line in lines)
    assert "30.0 MiB in 30 more types" in section("--top=40", **tables)


@pytest.mark.parametrize("keys", [{}, {"managed": None}])
def test_no_managed_heap_no_section(keys):
    given = json.dumps({"schema_version": 1, "sites": []} | keys)
    assert "managed" not in succeed(COMMAND, "report", "-", input=given, preload=False)


@pytest.mark.parametrize("managed, cause", [
    ([], "managed must be an object"),
    ({"live_bytes": -1}, "managed.live_bytes must be a whole number"),
    ({"page_utilisation": 1.5}, "managed.page_utilisation must be a number from 0 to 1"),
    ({"pauses": {"histogram": [{"count": "1"}]}}, "managed.pauses.histogram[0].count must be"),
    ({"types": [{"name": 1}]}, "managed.types[0].name must be a string"),
    ({"conservative_sites": [{}]}, "managed.conservative_sites[0].frames is missing"),
    ({"conservative_sites": [{"frames": [{"module": 0}]}]}, "module must be an index"),
])
def test_bad_content(managed, cause):
    given = json.dumps({"schema_version": 1, "sites": [], "managed": managed})
    result = run(COMMAND, "report", "-", input=given, preload=False)
    assert (result.returncode, result.stdout) == (1, "") and cause in result.stderr


def test_conservative_sites_are_resolved_to_their_line(build_managed, tmp_path):
    report = tmp_path / "r.json"
    succeed(build_managed(PROGRAM), input=WORDS, preload=False, options=f"report={report}")
    sites = resolved(report)["managed"]["conservative_sites"]
    frame = sites[0]["frames"][0]
    assert frame["function"] == "new_word"
    assert "hh_new_conservative(" in PROGRAM.read_text().splitlines()[frame["line"] - 1]


def test_run_shows_and_keeps_a_process_whose_heap_is_managed(build_managed, tmp_path):
    script = f"/bin/true; {build_managed(PROGRAM)} >/dev/null; true"
    result = run(COMMAND, "run", "-o", "r.json", "sh", "-c", script, input=WORDS, preload=False,
                 cwd=tmp_path)
    assert result.returncode == 0 and "managed heap" in result.stderr
    pid = re.search(r"conservative \(pid (\d+)\)", result.stderr)[1]
    assert sorted(os.listdir(tmp_path)) == ["r.json", f"r.json.{pid}"]
