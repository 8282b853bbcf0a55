"""The figures of one suite, and their summaries."""

import statistics
from dataclasses import dataclass, field

from bench.model import GEOMETRIC_MEAN, Metric, Sample


@dataclass(frozen=True)
class Summary:
    median: float
    spread: float | None  # Half the range, over the median. None if there is one figure.


def summarise(figures: list[float]) -> Summary:
    median = statistics.median(figures)
    if len(figures) == 1 or median == 0:
        return Summary(median, None)
    return Summary(median, (max(figures) - min(figures)) / 2 / median)


@dataclass
class Results:
    # By metric, then benchmark, then contender: one figure for each round.
    figures: dict[Metric, dict[str, dict[str, list[float]]]] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)

    def add(self, benchmark: str, contender: str, sample: Sample) -> None:
        for metric, figure in sample.figures.items():
            row = self.figures.setdefault(metric, {}).setdefault(benchmark, {})
            row.setdefault(contender, []).append(figure)

    def summary(self, metric: Metric, row: str, contender: str) -> Summary | None:
        """A row is a benchmark or GEOMETRIC_MEAN. None if it was not measured."""
        if row == GEOMETRIC_MEAN:
            return self._geometric_mean(metric, contender)
        figures = self.figures.get(metric, {}).get(row, {}).get(contender)
        return summarise(figures) if figures else None

    def _geometric_mean(self, metric: Metric, contender: str) -> Summary | None:
        """Of the medians. A contender that lacks a row gets none, since it would not compare."""
        rows = self.figures.get(metric, {}).values()
        if len(rows) < 2 or any(contender not in row for row in rows):
            return None
        medians = (statistics.median(row[contender]) for row in rows)
        return Summary(statistics.geometric_mean(medians), None)
