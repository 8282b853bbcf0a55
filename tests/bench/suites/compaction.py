"""How little memory the managed heap can work in, and how soon it gives memory back."""

from dataclasses import replace
from functools import partial

from bench.figures import IDLE_RSS, LIMIT_OVER_LIVE, RSS_IN_COLLECTION
from bench.managed_heaps import Workload, describe, lineup
from bench.model import (
    MIB, PEAK_RSS, WALL_TIME, Benchmark, Contender, Metric, Sample, Suite, Target, Workspace,
)

ROOMY = Workload("mixed-churn", 4, "turnovers")
TIGHT = Workload("mixed-churn-tight", 4, "turnovers")
COPYING = Workload("fragmented-copying", 2, "periods")
SLIDING = Workload("fragmented-sliding", 2, "periods")
DIE_OFF = Workload("die-off", 2_000_000, "objects")

SURVIVING_BYTES = DIE_OFF.repeats // 10 * 240


def measure_one_heap(workload: Workload, workspace: Workspace, contender: Contender) -> Sample:
    """A locality cycle would give one run's collection another heap than the next one's."""
    steady = replace(contender, options=f"relocate_all=off,{contender.options}")
    return measure_without(PEAK_RSS, workload, workspace, steady)


def measure_without(
    metric: Metric, workload: Workload, workspace: Workspace, contender: Contender
) -> Sample:
    sample = workload.measure_with_figures(workspace, contender)
    figures = {kept: figure for kept, figure in sample.figures.items() if kept != metric}
    return Sample(figures, sample.checksum)


SUITE = Suite(
    "compaction",
    "Mixed churn replaces random entries of a cache of 256 MiB, whose values take 16 bytes to "
    "2 KiB; a turnover allocates as much as is live. The tight one has `max_heap` at 1.2 times the "
    "live bytes, headers included, from its start. In a period of the fragmented ones, a cache of "
    "400 MiB serves four requests for each key, evicts 35% at random and calls `hh_collect`: with "
    "no limit, so that it copies, or with `max_heap` under 1% above the heap's size, so that it "
    "slides. Both have `relocate_all=off`, and their RSS is the greatest over the collections. "
    "In the die-off, nine in ten 240-byte "
    f"objects die at random, which leaves {SURVIVING_BYTES / MIB:.1f} MiB without headers, and the "
    "program idles for 10 s. The mallocs free the dead, bdwgc is told to collect and unmap, and "
    "hotheap is told nothing. RSS has settled once it stays within 2% of its last reading. "
    f"{describe([ROOMY, TIGHT, COPYING, SLIDING, DIE_OFF])}",
    [
        Benchmark(ROOMY.name, ROOMY.measure_with_figures, rounds=3),
        Benchmark(TIGHT.name, TIGHT.measure_with_figures, rounds=3, has_peers=False),
        # These reset the kernel's record of the peak, so it does not cover the run.
        *(
            Benchmark(w.name, partial(measure_one_heap, w), rounds=3, has_peers=False)
            for w in (COPYING, SLIDING)
        ),
        # Its time is nearly all sleep.
        Benchmark(DIE_OFF.name, partial(measure_without, WALL_TIME, DIE_OFF), rounds=1),
    ],
    [
        Target(TIGHT.name, LIMIT_OVER_LIVE, 1.2),
        Target(SLIDING.name, RSS_IN_COLLECTION, 0.75, against_row=COPYING.name),
        Target(SLIDING.name, WALL_TIME, 1 / (1 - 0.07), against_row=COPYING.name),
        Target(DIE_OFF.name, IDLE_RSS, 1.25 * SURVIVING_BYTES / MIB + 16),
    ],
    lineup=lineup,
)
