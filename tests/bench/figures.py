"""The figures that a workload of tests/bench/managed measures from the inside."""

from pathlib import Path

from bench.model import MIB, Metric

P99_PAUSE = Metric("p99 pause", "ms", 1e-3)
LONGEST_PAUSE = Metric("Longest pause", "ms", 1e-3)
LONGEST_STALL = Metric("Longest stall", "ms", 1e-3)
LIMIT_OVER_LIVE = Metric("max_heap over live bytes", "times")
RSS_IN_COLLECTION = Metric("Peak RSS in a collection", "MiB", MIB)
IDLE_RSS = Metric("RSS when idle", "MiB", MIB)
STEADY_RSS = Metric("Steady RSS", "MiB", MIB)
REQUEST_TIME = Metric("Time per request", "ns", 1e-9)
IDLE_REQUEST = Metric("p99 request for an idle record", "us", 1e-6)
TOUCHED_PAGES = Metric("Pages that the lookups touch", "MiB", MIB)

METRICS = {
    "touched_pages_bytes": TOUCHED_PAGES,
    "touched_frames_bytes": Metric("The same in pages of 2 MiB", "MiB", MIB),
    "pause_p99_ns": P99_PAUSE,
    "pause_max_ns": LONGEST_PAUSE,
    "longest_stall_ns": LONGEST_STALL,
    "limit_over_live_ppm": LIMIT_OVER_LIVE,
    "live_share_ppm": Metric("Live part of the heap at the last collection", "%", 0.01),
    "rss_before_collection_bytes": Metric("RSS before a collection", "MiB", MIB),
    "rss_in_collection_bytes": RSS_IN_COLLECTION,
    "rss_after_collection_bytes": Metric("RSS after a collection", "MiB", MIB),
    "collecting_ns": Metric("Time in hh_collect", "s"),
    "steady_rss_bytes": STEADY_RSS,
    "request_ps": REQUEST_TIME,
    "idle_request_p99_ns": IDLE_REQUEST,
    "idle_request_median_ns": Metric("Median request for an idle record", "us", 1e-6),
    "frozen_bytes": Metric("Frozen", "MiB", MIB),
    "idle_rss_bytes": IDLE_RSS,
    "settling_ns": Metric("Time until RSS settles", "s"),
}

# A workload writes whole numbers, and a name ends in their unit.
DIVISORS = {"ps": 10**12, "ns": 10**9, "ppm": 10**6, "bytes": 1}


def read_figures(file: Path) -> dict[Metric, float]:
    """A workload with nothing to tell, as on most peers, makes no file."""
    lines = map(str.split, file.read_text().splitlines() if file.exists() else [])
    return {METRICS[name]: int(value) / DIVISORS[name.split("_")[-1]] for name, value in lines}
