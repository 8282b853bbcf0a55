"""The defaults beside the fixed configurations of the HCSGC paper's table 2."""

from collections.abc import Sequence

from bench import managed_heaps
from bench.model import WALL_TIME, Benchmark, Contender, Suite, Target
from bench.suites.layout import ONE_PHASE

SWITCHES = ("hotness", "cold_page", "relocate_all", "lazy_relocate")

# The switches that are on, and cold_confidence, in the paper's order.
SETTINGS: Sequence[tuple[str, float]] = (
    ("", 0),
    ("lazy_relocate", 0),
    ("relocate_all", 0),
    ("relocate_all lazy_relocate", 0),
    *(
        (f"hotness {others}", confidence)
        for others in ("", "lazy_relocate", "cold_page", "cold_page lazy_relocate")
        for confidence in (0, 0.5, 1)
    ),
    ("hotness cold_page relocate_all", 0),
    ("hotness cold_page relocate_all lazy_relocate", 0),
)


def configuration(number: int, switched_on: Sequence[str], confidence: float) -> Contender:
    options = [f"{switch}={'on' if switch in switched_on else 'off'}" for switch in SWITCHES]
    options.append(f"cold_confidence={confidence}")
    shown = [*switched_on, options[-1]] if confidence else switched_on
    name = f"{number} ({', '.join(shown) or 'all off'})"
    return Contender(name, None, is_peer=True, options=",".join(options), heap="hotheap")


CONFIGURATIONS = [
    configuration(number, switches.split(), confidence)
    for number, (switches, confidence) in enumerate(SETTINGS, start=1)
]
NAME = "fixed-or-auto"


def lineup(chosen: Sequence[Contender]) -> list[Contender]:
    ours = [contender for contender in managed_heaps.lineup(chosen) if not contender.is_peer]
    return [*ours, *CONFIGURATIONS] if ours else []


SUITE = Suite(
    "configurations",
    "The paper's 18 configurations on its synthetic array, beside hotheap's default, which is "
    f"`auto` for all five options. {managed_heaps.describe([ONE_PHASE])}",
    [Benchmark(NAME, ONE_PHASE.measure, rounds=3)],
    [Target(NAME, WALL_TIME, 1.05, against=[contender.name for contender in CONFIGURATIONS])],
    lineup=lineup,
    has_row_per_contender=True,
)
