"""Judges a run by the files that it has left."""

import json
import re
import signal
from collections import Counter
from pathlib import Path
from typing import Any

from harness import COMMAND, run, sites_through

from soak.coverage import log_in, was_refused_its_heap
from soak.plan import Plan

Report = dict[str, Any]


class Failure(Exception):
    pass


# Each feature, and the key of a report that is above 0 once it has acted.
REPORTED = {
    "accessed-bit sensor": "sensor.windows",
    "mprotect sensor": "sensor.faults",
    "demotion": "placement.demoted_bytes",
    "huge pages": "placement.huge_bytes",
    "own pools": "placement.own_pools",
    "leaks found": "gc.leaked_bytes",
    "leaks reclaimed": "gc.reclaimed_bytes",
    "cycles": "managed.cycles",
    "locality cycles": "managed.locality_cycles",
    "young collections": "managed.young.collections",
    "promotion": "managed.young.promoted_bytes",
    "moves by the program": "managed.moved_bytes.by_mutators",
    "moves by the collector": "managed.moved_bytes.by_collector",
    "sliding": "managed.moved_bytes.by_sliding",
    "pinning": "managed.pinned_bytes",
    "freezing": "managed.cold_storage.ever_frozen_bytes",
    "reheating": "managed.cold_storage.reheated_bytes",
    "cold cycles": "managed.cold_storage.cycles",
}
REPORTED_IN_GUEST = {
    "paging out": "page_out.paged_out_bytes",
    "cold tier": "numa.migrations.to_cold_tier_bytes",
    "tracing by node": "managed.numa.local_objects",
}

# The figures that the program prints.
PRINTED = ["blocking_calls", "signals", "forks", "finalized", "refusals"]

LAST_WORDS = (r"(hotheap: (cannot take the sensor's protection off \w+"
              r"|no memory is left to bring a frozen object back)\s*)+")


def figure(report: Report, key: str) -> Any:
    value: Any = report
    for part in key.split("."):
        value = value and value.get(part)
    return value


def open_report(path: Path) -> Report:
    for form in "text", "json":
        result = run(COMMAND, "report", f"--format={form}", path, preload=False)
        if result.returncode != 0:
            raise Failure(f"{path.name} does not open: {result.stderr}")
    report: Report = json.loads(result.stdout)
    return report


def check_leaks(report: Report) -> None:
    """A fork's child may lose what other threads held, but the first process loses no such block."""
    if figure(report, "gc.exact"):
        for function in "block_new", "grow_heap":
            if any(site["leaked_bytes"] for site in sites_through(report, function)):
                raise Failure(f"a reachable block from {function} is reported as leaked")


def first_report(folder: Path, process: int) -> Report | None:
    """Opens all of them, merged, and then that of the first process."""
    if paths := list(folder.glob("report.*.json")):
        result = run(COMMAND, "report", *paths, preload=False)
        if result.returncode != 0:
            raise Failure(f"the reports do not open: {result.stderr}")
    path = folder / f"report.{process}.json"
    return open_report(path) if path.exists() else None


def unexpected_messages(plan: Plan, folder: Path) -> str:
    """The runtime does speak up about a load-site profile that was asked for and is out of reach."""
    text = (folder / "stderr").read_text(errors="replace")
    text = re.sub(r"hotheap: ignoring the profile .*\n", "", text)
    if plan.faults or "missing" in plan.options.get("record_load_sites", ""):
        text = re.sub(r"hotheap: cannot record load sites in .*\n", "", text)
    return text.strip()


def may_starve(plan: Plan, folder: Path) -> bool:
    """The managed heap takes its address space once, and settles for less at each refusal."""
    return bool(plan.faults and (plan.faults.is_lasting or was_refused_its_heap(folder)))


def has_rightly_given_up(plan: Plan, folder: Path, ending: str | None, message: str) -> bool:
    """Neither a load nor an access to a watched page can fail, so the runtime has no other way out
    if the kernel will never again make memory accessible."""
    was_refused = any(entry.has_failed and entry.site.startswith("mprotect ")
                      for entry in log_in(folder))
    return bool(plan.faults and plan.faults.is_lasting and was_refused
                and ending == f"exit status {-signal.SIGABRT}" and re.fullmatch(LAST_WORDS, message))


def judge(plan: Plan, folder: Path, ending: str | None) -> Counter[str]:
    """Returns the features that acted, or raises Failure."""
    message = unexpected_messages(plan, folder)
    if has_rightly_given_up(plan, folder, ending, message):
        return Counter(["gave up"])
    if ending or message:
        raise Failure(": ".join(filter(None, [ending, message])))
    printed = {name: int(value)
               for name, value in map(str.split, (folder / "stdout").read_text().splitlines())}
    if "starved" in printed and not may_starve(plan, folder):
        raise Failure("allocations are still refused after the faults have passed")

    acted = Counter(name for name in [*PRINTED, "starved"] if printed.get(name))
    if report := first_report(folder, printed["process"]):
        check_leaks(report)
        acted.update(name for name, key in (REPORTED | REPORTED_IN_GUEST).items()
                     if figure(report, key))
    elif not plan.faults:
        raise Failure("there is no report")
    return acted
