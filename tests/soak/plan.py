"""All that a seed decides about a run. The options come from the table in the command's help."""

import functools
import re
import signal
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from random import Random

from harness import BUILD, COMMAND, PRELOAD, succeed

PROGRAM = BUILD / "soak" / "soak"
FAULTY_PRELOAD = BUILD / "soak" / "libhotheap-preload.so"

Draw = Callable[[Random], str]


def one_of(*values: str) -> Draw:
    return lambda random: random.choice(values)


# A value for each placeholder of the help. Paths start at the run's own folder.
PLACEHOLDERS: dict[str, Draw] = {
    "TIME": one_of("100us", "1ms", "20ms", "200ms", "1s", "3s"),
    "SIZE": one_of("1M", "3M", "16M", "100M"),
    "COUNT": one_of("1", "1", "2", "3", "8"),
    "0..1": one_of("0", "0.3", "0.9", "1"),
    "PATH": one_of("load-sites.%p", "missing/file"),
    "file:DIR": one_of("file:.", "file:.", "file:missing"),
    "node:N": one_of("node:0", "node:1", "node:2"),
    "NAME:...": one_of("blocks_lose", "soak", "blocks_lose:shadow_new:missing"),
}

# Where the program needs a narrower range: room for its data, and some time of its own.
NARROWED: dict[str, Draw] = {
    "report": one_of("report.%p.json"),
    "max_heap": one_of("auto", "96M", "160M", "1G"),
    "report_interval": one_of("auto", "off", "100ms", "1s"),
    "gc_interval": one_of("auto", "off", "200ms", "1s"),
}

# Any other option is given in two runs of five.
CHANCES = {"report": 1, "cold_after": 0.8, "cold_storage": 0.7, "sensor": 0.8, "gc": 0.8,
           "reclaim_only": 0.2, "verify": 0.6}


@functools.cache
def option_table() -> dict[str, list[str]]:
    text = succeed(COMMAND, "run", "--help", preload=False)
    rows = re.findall(r"^  --([a-z-]+)=(\S+)  \(default", text, re.M)
    return {name.replace("-", "_"): syntax.split("|") for name, syntax in rows}


def draw_value(name: str, random: Random) -> str:
    if name in NARROWED:
        return NARROWED[name](random)
    value = random.choice(option_table()[name])
    return PLACEHOLDERS[value](random) if value in PLACEHOLDERS else value


def draw_options(seed: int) -> dict[str, str]:
    """Each has a generator to itself, so that a new option changes no other's value."""
    generators = {name: Random(f"{seed} {name}") for name in option_table()}
    return {name: draw_value(name, random) for name, random in generators.items()
            if random.random() < CHANCES.get(name, 0.4)}


@dataclass(frozen=True)
class Faults:
    odds: int  # one path in so many fails
    is_lasting: bool
    aim: tuple[int, ...] = ()  # if any, just the paths through these return addresses fail


@dataclass(frozen=True)
class Plan:
    seed: int
    seconds: float
    options: dict[str, str]
    faults: Faults | None

    @staticmethod
    def of(seed: int) -> "Plan":
        """Two seeds in three have faults."""
        random = Random(seed)
        seconds = random.choice([0.5, 1, 1, 2, 3, 6])
        faults = Faults(random.choice([2, 3, 8]), is_lasting=random.random() < 0.25)
        return Plan(seed, seconds, draw_options(seed), faults if seed % 3 else None)

    def command(self) -> list[str]:
        words = [str(PROGRAM), str(self.seed), str(self.seconds)]
        name = self.options.get("gc_signal", "off")
        if name != "off" and self.options.get("gc", "off") != "off":
            words.append(str(signal.Signals[name].value))
        return words

    def variables(self, folder: Path) -> dict[str, str]:
        variables = {
            "LD_PRELOAD": str(FAULTY_PRELOAD if self.faults else PRELOAD),
            "HOTHEAP_OPTIONS": ",".join(f"{name}={value}" for name, value in self.options.items()),
        }
        if self.faults:
            variables["SOAK_FAULTS"] = (
                f"{self.seed} {self.faults.odds} {self.faults.is_lasting:d} {folder}")
        if self.faults and self.faults.aim:
            variables["SOAK_AIM"] = "".join(f"{caller} " for caller in self.faults.aim)
        return variables
