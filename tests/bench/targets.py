"""Judging a contender's medians against a suite's targets."""

from dataclasses import dataclass

from bench.model import Target
from bench.results import Results


@dataclass(frozen=True)
class Verdict:
    target: Target
    row: str
    figure: float  # A ratio to `baseline`, or in the metric's unit if there is none.
    baseline: str | None  # A peer, or another row.

    @property
    def is_met(self) -> bool:
        return self.figure <= self.target.limit


def judge_row(target: Target, row: str, results: Results, contender: str) -> Verdict | None:
    cells = {peer: (row, peer) for peer in target.against}
    if target.against_row:
        cells[target.against_row] = (target.against_row, contender)
    medians = {}
    for name, cell in {contender: (row, contender), **cells}.items():
        summary = results.summary(target.metric, *cell)
        if summary is None:
            return None
        medians[name] = summary.median
    if not cells:
        return Verdict(target, row, medians[contender] / target.metric.unit_size, None)
    best = min(cells, key=medians.__getitem__)
    return Verdict(target, row, medians[contender] / medians[best], best) if medians[best] else None


def judge(target: Target, results: Results, contender: str) -> Verdict | None:
    """None if this run lacks a figure that the target needs."""
    rows = (target.row, *target.or_rows)
    verdicts = [verdict for row in rows if (verdict := judge_row(target, row, results, contender))]
    return min(verdicts, key=lambda v: v.figure) if len(verdicts) == len(rows) else None
