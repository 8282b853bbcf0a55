"""The advice at the end of the text: when each piece is given, and when it is held back."""

import json
import re
import sys

import pytest
from harness import COMMAND, MIB, run
from render_support import site, text_of

DEFAULTS = {"sensor": "accessed", "cold_pages": "advise", "cold_after": "30s", "gc": "off",
            "numa": "local", "cold_storage": "compress", "stress": "off"}
IDLE = site("archive", live=100 * MIB, hot=0, cold=100 * MIB)


def advice_in(text):
    """Each saving and its sentence."""
    lines = text.partition(" what to do next")[2].splitlines()[1:]
    return [(line[:9].strip(), line[11:].replace(" (a.c:7)", "")) for line in lines]


def advice(*sites, seconds=600, reason="exit", notes=(), options=None, **keys):
    return advice_in(text_of(*sites, process={"elapsed_seconds": seconds, "reason": reason},
                             options=DEFAULTS | (options or {}),
                             notes=[{"code": code} for code in notes], **keys))


def flags_in(pieces):
    return [flag for _, sentence in pieces for flag in re.findall(r"--[\w=:+.-]*\w", sentence)]


def test_idle_memory_is_counted_only_where_a_whole_site_is_idle():
    mixed = site("mixed", live=80 * MIB, hot=40 * MIB, cold=40 * MIB)
    assert advice(IDLE, mixed, site("log", live=20 * MIB, hot=0, cold=20 * MIB)) == [
        ("~120 MiB", "Run with --cold-pages=pageout to send idle pages to swap, if there is any"),
        ("~100 MiB", "Keep less from archive, or free it sooner: it lies idle"),
    ]
    assert "estimates" in text_of(IDLE)


def test_a_site_counts_with_all_its_callers():
    parts = [site("node", caller, live=60 * MIB, hot=0, cold=60 * MIB) for caller in "ab"]
    assert advice(IDLE, *parts)[1] == ("~120 MiB", "Keep less from node, or free it sooner: it lies idle")


def test_nothing_is_advised_for_a_trifle():
    assert advice(site("busy", live=900 * MIB, hot=900 * MIB, cold=0),
                  site("idle", live=9 * MIB, hot=0, cold=9 * MIB)) == []
    assert advice(site("unmeasured", live=900 * MIB)) == []


@pytest.mark.parametrize("keys, flags", [
    ({"seconds": 20}, ["--cold-pages=pageout", "--cold-after=5s"]),
    ({"seconds": 20, "reason": "interval"}, ["--cold-pages=pageout"]),
    ({"seconds": 20, "options": {"cold_after": "2s"}}, ["--cold-pages=pageout"]),
    ({"seconds": 20, "options": {"cold_pages": "pageout"}}, ["--cold-after=5s"]),
    ({"seconds": 2}, []),
    ({"options": {"cold_pages": "pageout"}}, []),
    ({"options": {"cold_pages": "node:2"}}, []),
    ({"options": {"cold_pages": None}}, []),
    ({"notes": ["advice_refused"]}, []),
    ({"notes": ["seccomp"]}, []),
    ({"numa": {"nodes": [{"id": 0, "has_processors": True}, {"id": 2, "has_processors": False}]}},
     ["--cold-pages=node:2"]),
    ({"numa": {"nodes": [{"id": 2, "has_processors": False}]}, "notes": ["no_numa"]},
     ["--cold-pages=pageout"]),
], ids=str)
def test_which_options_would_demote_idle_memory(keys, flags):
    assert flags_in(advice(IDLE, **keys)) == flags


def test_with_pageout_the_advice_is_about_swap():
    options = {"cold_pages": "pageout"}
    assert ("~90.0 MiB", "Give the process swap, such as zram: idle pages cannot leave") in advice(
        IDLE, options=options, notes=["no_swap"], page_out={"evictable_bytes": 90 * MIB})
    assert ("~70.0 MiB", "Add swap: it is full, so idle pages stay in memory") in advice(
        IDLE, options=options, notes=["swap_full"], page_out={"in_swap_bytes": 30 * MIB})
    assert advice(IDLE, options=options, page_out={"in_swap_bytes": 99 * MIB}) == []


def test_a_leak_is_credited_with_what_was_lost_through_it():
    def leaking(name, number, direct, links):
        leaked = direct + sum(link["bytes"] for link in links)
        return site(name, leaks={"id": number, "leaked_bytes": leaked, "direct_bytes": direct,
                                 "lost_through": links})

    sites = [leaking("text", 1, 0, [{"id": 3, "bytes": 900}]), leaking("name", 2, 500, []),
             leaking("order", 3, 100, []), leaking("least", 4, 1, [])]
    assert advice(*sites, gc={"leaked_bytes": 1501, "exact": True}) == [
        ("~1000 B", "Fix the leak in order"), ("~500 B", "Fix the leak in name")]
    assert flags_in(advice(*sites, gc={"leaked_bytes": 1501, "exact": False})) == ["--gc-exact=on"]


def test_a_site_gets_one_piece_of_advice():
    growing = IDLE | {"leaks": {"growing_cold_bytes": 100 * MIB}}
    assert [piece for piece in advice(growing, gc={"leaked_bytes": 0}) if "archive" in piece[1]] == [
        ("~100 MiB", "Put a bound on archive: it keeps growing and stays cold")]


@pytest.mark.parametrize("sizes, flags", [
    (range(20), ["--gc=find-leaks"]), ([9] * 20, []), ([*range(19), 3], []), ([1] * 19 + [90], [])])
def test_a_heap_that_keeps_growing_should_be_searched(sizes, flags):
    points = [{"live_bytes": size * MIB} for size in sizes]
    assert flags_in(advice(site("f"), timeline={"points": points})) == flags


def test_handles_are_advised_only_on_evidence():
    busy = site("index", live=80 * MIB, hot=80 * MIB, cold=0, placement="own")
    profiled = {"options": {"sensor": "mprotect"}}
    assert advice(busy | {"page_utilisation": 0.25}, **profiled) == [
        ("~60.0 MiB", "Move index to handles: only 25% of its hot pages is in use")]
    assert advice(busy | {"page_utilisation": 0.9}, **profiled) == []
    assert advice(busy, **profiled, notes=["no_guard"]) == []
    assert advice(busy | {"placement": "large"}) == []
    assert [(saving, text[:19]) for saving, text in advice(busy)] == [("-", "Run hotheap profile")]


@pytest.mark.parametrize("remote, memory_node, keys, is_advised", [
    (400, 0, {}, True),
    (40, 0, {}, False),
    (400, 2, {}, False),
    (400, 0, {"options": {"numa": "migrate"}}, False),
    (400, 0, {"notes": ["no_guard"]}, False),
    (400, 0, {"notes": ["numa_policy"]}, False),
    (400, 0, {"notes": ["numa_filtered"]}, False),
])
def test_migration(remote, memory_node, keys, is_advised):
    numa = {"nodes": [{"id": node, "has_processors": node < 2} for node in range(3)],
            "accesses": [{"thread_node": 0, "memory_node": 0, "malloc_samples": 600},
                         {"thread_node": 1, "memory_node": memory_node, "malloc_samples": remote,
                          "managed_samples": 5000}]}
    assert advice(site("f"), numa=numa, **keys) == is_advised * [
        ("-", "Run with --numa=migrate to move memory to its users: 40% of accesses are remote")]


def test_cold_storage_is_advised_for_what_can_be_frozen():
    managed = {"live_bytes": 90 * MIB, "cold_bytes": 80 * MIB, "pinned_bytes": 10 * MIB,
               "types": [{"name": "(conservative)", "cold_bytes": 20 * MIB}]}
    off = {"cold_storage": "off"}
    assert advice(managed=managed, options=off) == [
        ("~50.0 MiB", "Run with --cold-storage=compress to freeze idle objects")]
    assert advice(managed=managed) == advice(managed=managed, options=off, notes=["no_collection"]) == []
    frozen = managed | {"cold_storage": {"compressed_bytes": 30 * MIB}}
    assert flags_in(advice(managed=frozen)) == ["--cold-storage=file:DIR"]
    assert advice(managed=frozen, options={"cold_storage": "file:/var/tmp"}) == []


def test_a_heavy_site_with_no_name_calls_for_symbols():
    unnamed = site(live=50 * MIB) | {"frames": [{"module": 0, "offset": 16, "file": "x"}]}
    assert "debug symbols of libx.so" in advice(unnamed, modules=[{"path": "/lib/libx.so"}])[0][1]


def test_following_the_advice_pages_out_about_what_it_promised(tmp_path):
    """Or finds that much to page out, on a machine with no swap."""
    def summary(script, *flags):
        return run(COMMAND, "run", "-o", tmp_path / "r.json", "--report-interval=200ms", *flags,
                   sys.executable, "-c", script, tmp_path / "r.json", preload=False).stderr

    script = """if True:
        import json, os, sys, time
        kept = [b"x" * (1 << 20) for _ in range(100)]
        def latest():
            try:
                return json.load(open(f"{sys.argv[1]}.{os.getpid()}"))
            except FileNotFoundError:
                return {"process": {"elapsed_seconds": 0}, "page_out": None}
        while not (lambda report: %s)(latest()):
            time.sleep(0.2)
        os._exit(0)"""
    pieces = advice_in(summary(script % 'report["process"]["elapsed_seconds"] > 4 and '
                                        '(report["totals"]["cold_bytes"] or 0) > 99 << 20'))
    saving, _ = pieces[0]
    promised = float(saving.strip("~ MiB")) * MIB
    again = summary(script % 'any((size or 0) > 90 << 20 for size in (report["page_out"] or {}).values())',
                    *flags_in(pieces[:1]))
    figures = json.loads((tmp_path / "r.json").read_text())["page_out"]
    assert (figures["evictable_bytes"] or figures["in_swap_bytes"]) == pytest.approx(promised, rel=0.3)
    assert "--cold-pages=pageout" not in again
