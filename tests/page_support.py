"""Reports for the tests of the page."""

from harness import MIB

TIMES = list(range(10, 121, 10))


def frames(*functions):
    return [{"module": None, "offset": 1, "function": name, "file": f"/src/{name[:5]}.c", "line": 7}
            for name in functions]


def heat(live, hot):
    """Figures in MiB. With `hot` None they have no verdict."""
    return {"live_bytes": int(live * MIB),
            "hot_bytes": None if hot is None else int(hot * MIB),
            "cold_bytes": None if hot is None else int((live - hot) * MIB)}


def site(*functions, live=1, hot=0, **keys):
    return {"frames": frames(*functions), **heat(live, hot)} | keys


def history(live, hot):
    return {"live_bytes": [int(live(time) * MIB) for time in TIMES],
            "hot_bytes": [None if hot(time) is None else int(hot(time) * MIB) for time in TIMES]}


def document(*sites, **keys):
    def total(key):
        known = [each[key] for each in sites if each[key] is not None]
        return sum(known) if known else None

    totals = {key: total(key) for key in ("live_bytes", "hot_bytes", "cold_bytes")}
    return {
        "schema_version": 1,
        "process": {"pid": 7, "command": ["/bin/shop", "--port=80"], "elapsed_seconds": 120,
                    "started_at": 86400, "reason": "exit"},
        "totals": totals | {"resident_bytes": 600 * MIB},
        "sites": list(sites),
    } | keys


def point(time):
    return {"elapsed_seconds": time, "resident_bytes": (120 + 4 * time) * MIB,
            **heat(40 + 3 * time, None if time < 20 else time),
            "managed_live_bytes": 60 * MIB, "managed_hot_bytes": 20 * MIB,
            "managed_cold_bytes": 40 * MIB, "frozen_bytes": max(time - 80, 0) * MIB,
            "pauses": 3 * (time % 20 == 0), "pause_seconds": time / 50_000 * (time % 20 == 0),
            "longest_pause_seconds": time / 100_000 if time % 20 == 0 else None}


def leaks(number, direct, indirect, **keys):
    return {"id": number, "leaked_bytes": (direct + indirect) * MIB, "direct_bytes": direct * MIB,
            "indirect_bytes": indirect * MIB, "direct_blocks": direct * 1000,
            "indirect_blocks": indirect * 1000} | keys


def whole_report():
    """One with something for every part of the page."""
    touches = {"reads": 9, "writes": 1, "threads": [{"id": 8, "node": 1, "reads": 9, "writes": 1}],
               "code": [{"frames": frames("lookup"), "reads": 9, "writes": 1}]}
    sites = [
        site("read_row", "load_archive", "main", live=200, idle_seconds=90, placement="own",
             history=history(lambda time: 200, lambda time: 200 * (time <= 30))),
        site("read_row", "load_prices", "main", live=40, hot=20,
             history=history(lambda time: time / 3, lambda time: None if time < 20 else time / 6)),
        site("grow_index", "serve", "main", live=100, hot=100, touches=touches,
             page_utilisation=0.1, remote={"share": 0.4, "samples": 50}),
        site("open_session", "serve", "main", live=32, leaks=leaks(1, 12, 0)),
        site("copy_header", "open_session", "serve", "main", live=8,
             leaks=leaks(2, 0, 8, lost_through=[{"id": 1, "bytes": 8 * MIB, "blocks": 8000}])),
        site("start_up", "main", live=20, hot=None),
    ]
    accesses = [(0, 0, 90), (0, 1, 8), (0, 2, 2), (1, 0, 30), (1, 1, 70)]
    return document(
        *sites,
        options={"cold_pages": "advise", "gc": "find-leaks", "sensor": "mprotect"},
        sensor={"name": "mprotect", "windows": 120},
        notes=[{"code": "table_full", "message": "a site table is full"}],
        timeline={"points": [point(time) for time in range(0, 121, 5)], "history_seconds": TIMES},
        gc=leaks(0, 12, 8, mode="find-leaks", exact=True, final=True, collections=4),
        managed={
            "heap_bytes": 70 * MIB, **heat(60, 20), "pinned_bytes": 2 * MIB, "cycles": 6,
            "pauses": {"count": 21, "p99_seconds": 0.0012, "max_seconds": 0.0012},
            "cold_storage": {"frozen_bytes": 40 * MIB, "ever_frozen_bytes": 50 * MIB,
                             "compressed_bytes": 9 * MIB, "reheated_share": 0.2},
            "types": [{"name": "struct order", **heat(45, 9), "pinned_bytes": 0},
                      {"name": "struct cart", **heat(15, 11), "pinned_bytes": 2 * MIB}],
            "conservative_sites": [{"frames": frames("box"), "live_bytes": 64,
                                    "pins_bytes": 2 * MIB}],
            "load_sites": [{"frames": frames("scan"), "class": "transient", "loaded_bytes": MIB}],
        },
        numa={
            "nodes": [{"id": node, "has_processors": node < 2, "resident_bytes": resident * MIB}
                      for node, resident in enumerate([300, 200, 100])],
            "accesses": [{"thread_node": thread, "memory_node": memory,
                          "malloc_samples": count // 2,
                          "managed_samples": count // 2} for thread, memory, count in accesses],
            "migrations": {"to_users_bytes": 30 * MIB, "to_cold_tier_bytes": 100 * MIB},
        },
    )
