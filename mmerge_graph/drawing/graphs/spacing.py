"""Turning cells into points, with room for each state and for the edges between them."""

import math
from collections import Counter
from collections.abc import Collection
from itertools import accumulate, groupby, pairwise

from mmerge_graph.base.symbols import END, START
from mmerge_graph.drawing.graphs.detail import Level
from mmerge_graph.drawing.graphs.placement import Places
from mmerge_graph.drawing.graphs.pruning import Edge
from mmerge_graph.drawing.graphs.routing import bounds
from mmerge_graph.model.graph import State

Sizes = dict[State, complex]

_COLUMN_GAP, _ROW_GAP = 58, 42
_CLOSE_GAP, _LINE_GAP = 26, 80
_LINE_WIDTH = 1150


def centres(
    places: Places, sizes: Sizes, level: Level, edges: Collection[Edge]
) -> dict[State, complex]:
    """The middle of each state."""
    if level >= Level.CIRCLES:
        return _even_centres(places, sizes)
    widths = [0.0] * (int(places[END].real) + 1)
    for state, size in sizes.items():
        widths[int(places[state].real)] = max(widths[int(places[state].real)], size.real)
    # More edges for each state need more room between states.
    spread = min(max(1.0, (len(edges) / len(sizes) / 1.55) ** 1.1), 3)
    if level is Level.PATTERN:
        return _written_centres(places, sizes, widths, edges, spread)
    steps = [(a + b) / 2 + spread * _COLUMN_GAP * bool(b) for a, b in pairwise(widths)]
    across = list(accumulate(steps, initial=0.0))
    # Low states can afford wider gaps.
    low = max(0.0, 70 - sum(size.imag for size in sizes.values()) / len(sizes))
    levels = _levels(places, sizes, spread * (_ROW_GAP + low / 3))
    return {s: complex(across[int(places[s].real)], levels[places[s].imag]) for s in sizes}


def _written_centres(
    places: Places, sizes: Sizes, widths: list[float], edges: Collection[Edge], spread: float
) -> dict[State, complex]:
    """A pattern is set close, but for its forks and joins, and broken into lines like text."""
    levels = _levels(places, sizes, spread * _ROW_GAP * 0.7)
    forks = {tail for tail, leaving in Counter(tail for tail, _ in edges).items() if leaving > 1}
    gaps, crossings = [float(_CLOSE_GAP)] * len(widths), [0] * len(widths)
    for tail, head in edges:
        left, right = sorted(int(places[state].real) for state in (tail, head))
        for column in range(left, right):
            crossings[column] += 1
        rise = abs(levels[places[tail].imag] - levels[places[head].imag])
        if right - left == 1 and (rise or tail in forks):
            gaps[left] = max(gaps[left], spread * _COLUMN_GAP + 0.35 * rise)
    lefts = list(accumulate(map(sum, zip(widths, gaps, strict=True)), initial=0.0))
    points, top = {}, 0.0
    for first, end in pairwise(_breaks(lefts, crossings)):
        line = {
            s: (int(c.real), levels[c.imag]) for s, c in places.items() if first <= c.real < end
        }
        top -= max(height + sizes[state].imag / 2 for state, (_, height) in line.items())
        for state, (column, height) in line.items():
            points[state] = complex(lefts[column] - lefts[first] + widths[column] / 2, top + height)
        top += (
            min(height - sizes[state].imag / 2 for state, (_, height) in line.items()) - _LINE_GAP
        )
    return points


def _breaks(lefts: list[float], crossings: list[int]) -> list[int]:
    """The columns that begin lines of about equal width, and the end. One edge crosses a break."""
    lines = math.ceil(lefts[-1] / max(_LINE_WIDTH, math.sqrt(lefts[-1] * 300)) - 0.25)
    possible = [column for column in range(2, len(crossings) - 1) if crossings[column - 1] == 1]
    wishes = [lefts[-1] * line / lines for line in range(1, lines)]
    nearest = [min((abs(lefts[c] - wish), c) for c in possible) for wish in wishes if possible]
    return sorted({0, len(crossings), *(c for miss, c in nearest if miss < _LINE_WIDTH / 3)})


def _even_centres(places: Places, sizes: Sizes) -> dict[State, complex]:
    """A toy's grid is even, so that its stages line up."""
    width = max(size.real for size in sizes.values()) + _COLUMN_GAP
    height = max(size.imag for size in sizes.values()) + _ROW_GAP / 2
    centres = {s: complex(places[s].real * width, places[s].imag * height) for s in sizes}
    # A wide fan of edges needs room to open.
    rows = bounds(places.values()).size.imag
    centres[START] -= max(rows - 3, 0) * height / 3
    return centres


def _levels(places: Places, sizes: Sizes, gap: float) -> dict[float, float]:
    """The height of each row: as low as the states beneath it allow."""
    pitch = sum(size.imag for size in sizes.values()) / len(sizes) + gap
    levels: dict[float, float] = {}
    tops: dict[float, float] = {}
    ranked = sorted(sizes, key=lambda state: places[state].imag)
    for row, group in groupby(ranked, lambda state: places[state].imag):
        halves = {places[state].real: sizes[state].imag / 2 for state in group}
        floors = [tops[column] + gap + half for column, half in halves.items() if column in tops]
        floors += [level + pitch * (row - below) for below, level in levels.items()]
        levels[row] = max(floors, default=0.0)
        tops |= {column: levels[row] + half for column, half in halves.items()}
    return levels
