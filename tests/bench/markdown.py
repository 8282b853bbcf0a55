"""A suite's results as Markdown that also reads well in a terminal."""

from collections.abc import Iterator, Sequence

from bench.model import GEOMETRIC_MEAN, Contender, Metric, Suite
from bench.results import Results, Summary
from bench.targets import Verdict, judge

LEGEND = (
    "Each cell is the median of interleaved rounds, ± half their range. Lower is better. "
    "Targets compare medians."
)


def number(value: float) -> str:
    decimals = 3 if value < 10 else 1
    return f"{value:.{decimals}f}"


def cell(summary: Summary | None, metric: Metric) -> str:
    if summary is None:
        return "-"
    spread = "" if summary.spread is None else f" ±{summary.spread:.0%}"
    return number(summary.median / metric.unit_size) + spread


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(header, *rows)]
    rule = ["-" * width for width in widths]
    return "\n".join(
        "| " + " | ".join(text.ljust(width) for text, width in zip(line, widths)) + " |"
        for line in (header, rule, *rows)
    )


def metric_table(suite: Suite, results: Results, metric: Metric, names: Sequence[str]) -> str:
    rows = list(results.figures[metric])
    if suite.has_geometric_mean and len(rows) > 1:
        rows.append(GEOMETRIC_MEAN)
    lines: list[Sequence[str]] = [
        [f"{metric.title} ({metric.unit})", *names],
        *([row, *(cell(results.summary(metric, row, n), metric) for n in names)] for row in rows),
    ]
    if suite.has_row_per_contender:
        lines = list(zip(*lines))
    return table(lines[0], lines[1:])


def verdict_line(verdict: Verdict, contender: str) -> str:
    target = verdict.target
    kind = "aim" if target.is_aim else "target"
    outcome = "met" if verdict.is_met else "missed" if target.is_aim else "MISSED"
    unit = "x" if verdict.baseline else f" {target.metric.unit}"
    whose = f" {verdict.baseline}'s" if verdict.baseline else ""
    if len(target.against) > 1:
        whose += ", the best peer's"
    row = verdict.row
    if target.or_rows:
        row += f" (the best of {', '.join((target.row, *target.or_rows))})"
    return (
        f"- {kind} {outcome}: {row}, {target.metric.title}: {contender} has "
        f"{number(verdict.figure)}{unit}{whose} (at most {target.limit:.3g}{unit})"
    )


def verdict_lines(suite: Suite, results: Results, contenders: Sequence[Contender]) -> Iterator[str]:
    for contender in contenders:
        if contender.is_peer:
            continue
        for target in suite.targets:
            if verdict := judge(target, results, contender.name):
                yield verdict_line(verdict, contender.name)


def section(suite: Suite, results: Results, contenders: Sequence[Contender]) -> str:
    names = [contender.name for contender in contenders]
    rounds = " or ".join(map(str, sorted({benchmark.rounds for benchmark in suite.benchmarks})))
    paragraphs = [
        f"## {suite.name}",
        f"{suite.description} Rounds: {rounds}.",
        *(metric_table(suite, results, metric, names) for metric in results.figures),
        "\n".join(verdict_lines(suite, results, contenders)),
        "\n".join(f"- FAILED: {failure}" for failure in results.failures),
    ]
    return "\n\n".join(filter(None, paragraphs))
