"""A suite's results as an SVG chart: each figure over the best peer's, with its range."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from statistics import median

from bench.model import PEAK_RSS, WALL_TIME, Contender, Metric, Suite
from bench.results import Results

LEFT, WIDTH, TOP, LINE = 190, 520, 66, 7

# Okabe and Ito's colours. The shapes differ too, so that no reader needs them.
STYLES = (
    ("#d55e00", "M-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0"),
    ("#000000", "M-3-3h6v6h-6z"),
    ("#0072b2", "M0-4l4 7h-8z"),
    ("#009e73", "M0-4l4 4-4 4-4-4z"),
    ("#cc79a7", "M0 4l4-7h-8z"),
    ("#56b4e9", "M-4-1h3v-3h2v3h3v2h-3v3h-2v-3h-3z"),
    ("#e69f00", "M-4-4l8 4-8 4z"),
)

Ratios = Mapping[str, Mapping[str, Sequence[float]]]  # by row, then contender: one for each round


@dataclass(frozen=True)
class Axis:
    """From one power of two to another."""

    low: int
    high: int

    def x(self, ratio: float) -> float:
        return round(LEFT + WIDTH * (math.log2(ratio) - self.low) / (self.high - self.low), 1)


def ratios_to_best_peer(results: Results, metric: Metric, peers: Sequence[str]) -> Ratios:
    ratios = {}
    for row, cells in results.figures.get(metric, {}).items():
        if best := min((median(cells[peer]) for peer in peers if peer in cells), default=0):
            ratios[row] = {name: [value / best for value in values] for name, values in cells.items()}
    return ratios


def text(x: float, y: float, words: str, anchor: str = "start") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{escape(words)}</text>'


def mark(index: int, x: float, y: float) -> str:
    colour, shape = STYLES[index]
    return f'<path transform="translate({x} {y})" fill="{colour}" d="{shape}"/>'


def rows(ratios: Ratios, names: Sequence[str], axis: Axis, step: int) -> Iterator[str]:
    for number, (row, cells) in enumerate(ratios.items()):
        top = TOP + number * step
        if number % 2 == 0:
            yield f'<rect y="{top}" width="100%" height="{step}" opacity=".05"/>'
        yield text(LEFT - 14, top + step // 2 + 4, row, "end")
        for index, name in enumerate(names):
            if values := cells.get(name):
                y = top + (index + 1) * LINE
                yield (f'<path stroke="{STYLES[index][0]}" '
                       f'd="M{axis.x(min(values))} {y}H{axis.x(max(values))}"/>')
                yield mark(index, axis.x(median(values)), y)


def chart(title: str, ratios: Ratios, names: Sequence[str]) -> str:
    logs = [math.log2(v) for cells in ratios.values() for values in cells.values() for v in values]
    axis = Axis(math.floor(min(logs)), math.floor(max(logs)) + 1)
    step = (len(names) + 1) * LINE
    bottom = TOP + len(ratios) * step
    parts = [text(12, 22, f"{title}, over the best peer's. Left is better; a line spans the rounds.")]
    for index, name in enumerate(names):
        parts += [mark(index, 18 + 104 * index, 44), text(28 + 104 * index, 48, name)]
    for power in range(axis.low, axis.high + 1):
        x = axis.x(2.0**power)
        parts += [f'<path stroke="{"#555" if power == 0 else "#ddd"}" d="M{x} {TOP}V{bottom}"/>',
                  text(x, bottom + 16, f"{2.0**power:g}×", "middle")]
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{LEFT + WIDTH + 30}" height="{bottom + 26}" '
        'font-family="sans-serif" font-size="13"><rect width="100%" height="100%" fill="#fff"/>',
        *parts, *rows(ratios, names, axis, step), "</svg>\n",
    ])


def draw(folder: Path, suite: Suite, results: Results, contenders: Sequence[Contender]) -> None:
    """Writes SUITE-time.svg and SUITE-memory.svg, where there are peers and few enough contenders."""
    names = [contender.name for contender in contenders]
    peers = [contender.name for contender in contenders if contender.is_peer]
    for suffix, metric in (("time", WALL_TIME), ("memory", PEAK_RSS)):
        if len(names) <= len(STYLES) and (ratios := ratios_to_best_peer(results, metric, peers)):
            folder.mkdir(parents=True, exist_ok=True)
            (folder / f"{suite.name}-{suffix}.svg").write_text(chart(metric.title, ratios, names))
