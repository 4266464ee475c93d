"""Turning cells into points, with room for each state and for the edges between them."""

import math
from collections import Counter
from collections.abc import Collection
from itertools import accumulate, groupby, pairwise

from mmerge_graph.drawing.graphs.detail import Level

# By cell. The start is alone in the first column, and the end in the last.
Sizes = dict[complex, complex]
Centres = dict[complex, complex]
Edges = Collection[tuple[complex, complex]]

_COLUMN_GAP, _ROW_GAP = 58, 42
_CLOSE_GAP, _LINE_GAP = 26, 80
_LINE_WIDTH = 1150


def centres(sizes: Sizes, level: Level, edges: Edges, density: float) -> Centres:
    """The middle of each cell. A higher `density`, of edges for each state, needs more room."""
    spread = min(max(1.0, (density / 1.55) ** 1.1), 3)
    if level >= Level.CIRCLES:
        return _even_centres(sizes, edges, spread)
    widths = [0.0] * (int(max(cell.real for cell in sizes)) + 1)
    for cell, size in sizes.items():
        widths[int(cell.real)] = max(widths[int(cell.real)], size.real)
    if level is Level.PATTERN:
        return _written_centres(sizes, widths, edges, spread)
    steps = [(a + b) / 2 + spread * _COLUMN_GAP * bool(b) for a, b in pairwise(widths)]
    across = list(accumulate(steps, initial=0.0))
    # Low states can afford wider gaps.
    low = max(0.0, 70 - sum(size.imag for size in sizes.values()) / len(sizes))
    levels = _levels(sizes, spread * (_ROW_GAP + low / 3))
    return {cell: complex(across[int(cell.real)], levels[cell.imag]) for cell in sizes}


def _written_centres(sizes: Sizes, widths: list[float], edges: Edges, spread: float) -> Centres:
    """A pattern is set close, but for its forks and joins, and broken into lines like text."""
    levels = _levels(sizes, spread * _ROW_GAP * 0.7)
    forks = {tail for tail, leaving in Counter(tail for tail, _ in edges).items() if leaving > 1}
    gaps, crossings = [float(_CLOSE_GAP)] * len(widths), [0] * len(widths)
    for tail, head in edges:
        left, right = sorted((int(tail.real), int(head.real)))
        for column in range(left, right):
            crossings[column] += 1
        rise = abs(levels[tail.imag] - levels[head.imag])
        if right - left == 1 and (rise or tail in forks):
            gaps[left] = max(gaps[left], spread * _COLUMN_GAP + 0.35 * rise)
    lefts = list(accumulate(map(sum, zip(widths, gaps, strict=True)), initial=0.0))
    points, top = {}, 0.0
    for first, end in pairwise(_breaks(lefts, crossings)):
        line = {cell: levels[cell.imag] for cell in sizes if first <= cell.real < end}
        top -= max(height + sizes[cell].imag / 2 for cell, height in line.items())
        for cell, height in line.items():
            column = int(cell.real)
            points[cell] = complex(lefts[column] - lefts[first] + widths[column] / 2, top + height)
        top += min(height - sizes[cell].imag / 2 for cell, height in line.items()) - _LINE_GAP
    return points


def _breaks(lefts: list[float], crossings: list[int]) -> list[int]:
    """The columns that begin lines of about equal width, and the end. One edge crosses a break."""
    lines = math.ceil(lefts[-1] / max(_LINE_WIDTH, math.sqrt(lefts[-1] * 300)) - 0.25)
    possible = [column for column in range(2, len(crossings) - 1) if crossings[column - 1] == 1]
    wishes = [lefts[-1] * line / lines for line in range(1, lines)]
    nearest = [min((abs(lefts[c] - wish), c) for c in possible) for wish in wishes if possible]
    return sorted({0, len(crossings), *(c for miss, c in nearest if miss < _LINE_WIDTH / 3)})


def _even_centres(sizes: Sizes, edges: Edges, spread: float) -> Centres:
    """A toy's grid is even, so that its stages line up."""
    width = max(size.real for size in sizes.values()) + spread * _COLUMN_GAP
    height = max(size.imag for size in sizes.values()) + (spread - 0.5) * _ROW_GAP
    points = {cell: complex(cell.real * width, cell.imag * height) for cell in sizes}
    # A wide fan of edges from the start, or to the end, needs room to open.
    for end, side in ((min(sizes, key=_column), -1), (max(sizes, key=_column), 1)):
        rows = max((abs((a - b).imag) for a, b in edges if end in (a, b)), default=0)
        points[end] += side * max(2 * rows - 3, 0) * height / 3
    return points


def _column(cell: complex) -> float:
    return cell.real


def _levels(sizes: Sizes, gap: float) -> dict[float, float]:
    """The height of each row: as low as the states beneath it allow."""
    pitch = sum(size.imag for size in sizes.values()) / len(sizes) + gap
    levels: dict[float, float] = {}
    tops: dict[float, float] = {}
    for row, cells in groupby(sorted(sizes, key=lambda cell: cell.imag), lambda cell: cell.imag):
        halves = {cell.real: sizes[cell].imag / 2 for cell in cells}
        floors = [tops[column] + gap + half for column, half in halves.items() if column in tops]
        floors += [level + pitch * (row - below) for below, level in levels.items()]
        levels[row] = max(floors, default=0.0)
        tops |= {column: levels[row] + half for column, half in halves.items()}
    return levels
