"""The hardware and system that the figures belong to."""

import os
import platform
import re
from pathlib import Path

from bench import procfs


def last_level_cache() -> str:
    sizes = sorted(Path("/sys/devices/system/cpu/cpu0/cache").glob("index*/size"))
    return f"{int(sizes[-1].read_text().strip().rstrip('K')) / 1024:g} MiB" if sizes else "unknown"


def huge_page_mode() -> str:
    setting = Path("/sys/kernel/mm/transparent_hugepage/enabled")
    chosen = re.search(r"\[(\w+)\]", setting.read_text()) if setting.exists() else None
    return chosen[1] if chosen else "absent"


def node_count() -> int:
    """Of the NUMA nodes with processors."""
    lists = Path("/sys/devices/system/node").glob("node*/cpulist")
    return max(sum(bool(path.read_text().strip()) for path in lists), 1)


def describe() -> str:
    memory = procfs.byte_count("/proc/meminfo", "MemTotal") / (1 << 30)
    return (
        f"{procfs.field('/proc/cpuinfo', 'model name')}, {len(os.sched_getaffinity(0))} cores, "
        f"{node_count()} NUMA node(s), "
        f"last-level cache {last_level_cache()}, {memory:.0f} GiB of RAM. "
        f"Linux {platform.release()}, {' '.join(platform.libc_ver())}, "
        f"transparent huge pages: {huge_page_mode()}. "
        f"Load average at the start: {os.getloadavg()[0]:.2f}."
    )
