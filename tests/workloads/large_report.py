"""A report with very many sites, whose frames are real return addresses in real modules.

As a command: python3 tests/workloads/large_report.py SITES MODULE... >report.json
"""

import json
import random
import re
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

DEPTH = 12
SECONDS = 600
HISTORY_SECONDS = list(range(10, SECONDS + 1, 10))
SITES_WITH_HISTORY = 64


def output_of(*words: str | Path) -> str:
    return subprocess.run(words, check=True, capture_output=True, text=True).stdout


def return_addresses(module: Path) -> list[int]:
    listing = output_of("objdump", "-d", "--no-show-raw-insn", module)
    return [int(address, 16) for address in re.findall(r"\tcall .*\n +([0-9a-f]+):", listing)]


def describe(module: Path) -> dict:
    found = re.search(r"Build ID: (\w+)", output_of("readelf", "-n", module))
    return {"path": str(module), "build_id": found and found[1]}


def stacks(count: int, frames: Sequence[dict], chance: random.Random) -> list[list[dict]]:
    """A call tree: each stack shares its outer part with an earlier one."""
    found = [chance.choices(frames, k=DEPTH)]
    while len(found) < count:
        fresh = chance.randint(2, DEPTH // 2)
        found.append(chance.choices(frames, k=fresh) + chance.choice(found)[fresh:])
    return found


def site(frames: list[dict], rank: int, chance: random.Random) -> dict:
    live = (256 << 20) // rank
    hot = int(live * chance.choice([0, 0, 1, chance.random()]))
    figures = {"live_bytes": live, "hot_bytes": hot, "cold_bytes": live - hot}
    history = {key: [figures[key] * second // SECONDS for second in HISTORY_SECONDS]
               for key in ("live_bytes", "hot_bytes")} if rank <= SITES_WITH_HISTORY else None
    return {
        "frames": frames, **figures, "leaked_bytes": None, "leaks": None,
        "allocated_bytes": 3 * live, "samples": 1 + live // (512 << 10), "probed_pages": 16,
        "placement": "own" if rank < 100 else "shared", "idle_seconds": 0 if hot else 120.5,
        "page_utilisation": None, "touches": None, "at_peak": figures, "history": history,
    }


def large_report(count: int, modules: Sequence[Path], seed: int = 1) -> dict:
    chance = random.Random(seed)
    frames = [{"module": index, "offset": address}
              for index, module in enumerate(modules) for address in return_addresses(module)]
    sites = [site(stack, rank, chance) for rank, stack in enumerate(stacks(count, frames, chance), 1)]
    chance.shuffle(sites)
    totals = {key: sum(each[key] for each in sites)
              for key in ("live_bytes", "hot_bytes", "cold_bytes")}
    totals["resident_bytes"] = totals["live_bytes"] * 9 // 8
    points = [{"elapsed_seconds": second, **{key: totals[key] * second // SECONDS for key in totals}}
              for second in range(2, SECONDS + 1, 2)]
    return {
        "schema_version": 1,
        "process": {"pid": 4242, "program": "server", "command": ["server"],
                    "elapsed_seconds": SECONDS, "reason": "interval"},
        "options": {"sensor": "accessed", "cold_pages": "advise", "cold_after": "30s", "gc": "off"},
        "totals": totals,
        "at_peak": totals | {"elapsed_seconds": SECONDS},
        "timeline": {"step_seconds": 2, "points": points, "history_seconds": HISTORY_SECONDS},
        "sensor": {"name": "accessed", "windows": SECONDS},
        "notes": [],
        "modules": [describe(module) for module in modules],
        "sites": sites,
    }


def as_text(report: dict) -> str:
    return json.dumps(report, separators=(",", ":"))


if __name__ == "__main__":
    print(as_text(large_report(int(sys.argv[1]), [Path(word).resolve() for word in sys.argv[2:]])))
