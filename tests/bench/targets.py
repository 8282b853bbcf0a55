"""Judging a contender's medians against a suite's targets."""

from dataclasses import dataclass

from bench.model import Target
from bench.results import Results


@dataclass(frozen=True)
class Verdict:
    target: Target
    figure: float  # A ratio to `peer`, or in the metric's unit if there is no peer.
    peer: str | None

    @property
    def is_met(self) -> bool:
        return self.figure <= self.target.limit


def judge(target: Target, results: Results, contender: str) -> Verdict | None:
    """None if this run lacks a figure that the target needs."""
    medians = {}
    for name in (contender, *target.against):
        summary = results.summary(target.metric, target.row, name)
        if summary is None:
            return None
        medians[name] = summary.median
    if not target.against:
        return Verdict(target, medians[contender] / target.metric.unit_size, None)
    best_peer = min(target.against, key=medians.__getitem__)
    return Verdict(target, medians[contender] / medians[best_peer], best_peer)
