"""Which of the calls that can fail have been made to. faults/faults.c says what a path is."""

import functools
import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from harness import succeed

from soak.plan import FAULTY_PRELOAD


def site_name(text: str) -> str:
    return re.sub(r"\S*/", "", text)


def lines_of(callers: list[int]) -> list[str]:
    """For each return address, the function and line of its call."""
    text = succeed("addr2line", "-fpse", FAULTY_PRELOAD, preload=False,
                   input="".join(f"{caller - 1:x}\n" for caller in callers))
    return [line.partition(" (discriminator")[0] for line in text.splitlines()]


@functools.cache
def calls_in_library() -> dict[int, str]:
    """The callee of each direct call, by its return address."""
    code = succeed("objdump", "-d", "--no-show-raw-insn", FAULTY_PRELOAD, preload=False)
    calls = re.findall(r"\b(?:call|bl)\s+\w+ <([\w.]+)>\n(?= +(\w+):)", code)
    return {int(address, 16): callee for callee, address in calls}


def names_of(calls: dict[int, str]) -> dict[int, str]:
    """Names such as "vm_map in resize at table.c:38"."""
    return {caller: f"{callee} in {line}"
            for (caller, callee), line in zip(calls.items(), lines_of(list(calls)))}


def callers_named(callee: str, function: str) -> tuple[int, ...]:
    calls = {caller: name for caller, name in calls_in_library().items() if name == callee}
    return tuple(caller for caller, name in names_of(calls).items() if f" in {function} at " in name)


@dataclass(frozen=True)
class Entry:
    """A line of a run's log."""

    has_failed: bool
    site: str
    callers: list[int]


def log_in(folder: Path) -> list[Entry]:
    log = folder / "faults.log"
    lines = log.read_text().splitlines() if log.exists() else []
    return [Entry(error != "0", site_name(f"{call} {place}"), list(map(int, callers)))
            for error, _, call, place, *callers in map(str.split, lines)]


def was_refused_its_heap(folder: Path) -> bool:
    callers = set(callers_named("vm_reserve", "try_to_reserve"))
    return any(entry.has_failed and entry.site.startswith("mmap ") and callers & set(entry.callers)
               for entry in log_in(folder))


@dataclass
class Coverage:
    failures: Counter[str] = field(default_factory=Counter)  # by site; one for a path in a process
    reached: set[int] = field(default_factory=set)  # the return addresses on any path
    failed: set[int] = field(default_factory=set)

    def add(self, folder: Path) -> None:
        for entry in log_in(folder):
            self.reached.update(entry.callers)
            if entry.has_failed:
                self.failed.update(entry.callers)
                self.failures[entry.site] += 1

    def candidates(self) -> dict[int, str]:
        """Every site, and every call of a function that has been seen to lead to one."""
        calls = calls_in_library()
        callees = {calls.get(caller) for caller in self.reached} | {"fault_for"}
        return {caller: callee for caller, callee in calls.items() if callee in callees}

    def spared(self) -> tuple[int, ...]:
        return tuple(sorted(self.candidates().keys() - self.failed))

    def sites(self) -> dict[str, int]:
        found = re.findall(rb"site (\w+ \S+:\d+)\0", FAULTY_PRELOAD.read_bytes())
        return {name: self.failures[name] for name in sorted(site_name(s.decode()) for s in found)}

    def callers(self) -> dict[str, list[str]]:
        """The lines that call a function on some path, by how far the runs have got with them."""
        names = names_of({caller: callee for caller, callee in self.candidates().items()
                          if callee != "fault_for"})
        failed = {name for caller, name in names.items() if caller in self.failed}
        reached = {name for caller, name in names.items() if caller in self.reached}
        return {"that saw a failure": sorted(failed),
                "that were reached and saw none": sorted(reached - failed),
                "that were not reached": sorted(set(names.values()) - reached)}
