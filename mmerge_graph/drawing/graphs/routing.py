"""Boxes, and the curves that an edge between two of them can take.

Points and sizes are complex numbers, in points.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from mmerge_graph.base.arrays import Floats
from mmerge_graph.drawing.graphs.placement import Points

_BENDS = np.array([0, 9, 20, 34, 52, 75, 100, 135, 180])
# How far to the left an arc's two inner controls lie, what that costs, and how long it must be.
_FIRST, _SECOND = np.array(list(product(np.append(_BENDS, -_BENDS[1:]), repeat=2))).T
_BEND_PAIRS = np.stack([0 * _FIRST, _FIRST, _SECOND, 0 * _SECOND], axis=1)
_BEND_COSTS = 0.12 * (abs(_FIRST) + abs(_SECOND)) + 0.45 * abs(_FIRST - _SECOND)
_BEND_COSTS += 0.5 * (_FIRST + _SECOND < 0) + 6 * ((_FIRST != 0) | (_SECOND != 0))
_KEEPS_RIGHT = np.minimum(_FIRST, _SECOND) < 20
_ROOM_TO_BEND = np.maximum(abs(_FIRST - _SECOND) / 0.35, abs(_FIRST) / 0.7)
_CORNER = 10
TURN = 20  # tracks turn this near a state
_NEVER = 1000.0


@dataclass(frozen=True)
class Box:
    """A rectangle, or the circle inside it."""

    centre: complex
    size: complex
    round: bool = False

    def distance(self, points: Points) -> Floats:
        """How far outside its rounded rim these points are."""
        offsets = points - self.centre
        radius = self.size.real / 2 if self.round else _CORNER
        across = np.maximum(np.abs(offsets.real) - self.size.real / 2 + radius, 0)
        up = np.maximum(np.abs(offsets.imag) - self.size.imag / 2 + radius, 0)
        distances: Floats = np.sqrt(across**2 + up**2) - radius
        return distances

    @property
    def corners(self) -> list[complex]:
        return [self.centre - self.size / 2, self.centre + self.size / 2]


@dataclass(frozen=True)
class Route:
    """A cubic Bézier curve, and the tip of its arrow."""

    controls: Points
    tip: complex

    def points(self, count: int) -> Points:
        points: Points = self.controls @ bases(count)[0]
        return points

    @property
    def length(self) -> float:
        return float(np.abs(np.diff(self.points(6))).sum())


def bounds(points: Iterable[complex]) -> Box:
    """The smallest box round some points."""
    array = np.array(list(points))
    low = complex(array.real.min(), array.imag.min())
    high = complex(array.real.max(), array.imag.max())
    return Box((low + high) / 2, high - low)


def along(controls: Points, times: Floats) -> Points:
    """Points on Bézier curves whose four controls are the last axis."""
    points: Points = controls @ basis_at(times)
    return points


def basis_at(times: Floats) -> Points:
    """What turns four controls into the points of their curve at these times."""
    rest = 1 - times
    return np.array([rest**3, 3 * rest**2 * times, 3 * rest * times**2, times**3], complex)


@cache
def spaced(count: int) -> Floats:
    return np.linspace(0, 1, count)


@cache
def bases(count: int) -> tuple[Points, Points]:
    """What turns controls into so many points of their curve, and into the steps between them."""
    basis = basis_at(spaced(count))
    return basis, np.gradient(basis, axis=1)


def arcs(tail: complex, head: complex, paired: bool) -> tuple[Points, Floats]:
    """Curves between two centres, each with the cost of its shape."""
    span = head - tail
    usable = abs(span) > _ROOM_TO_BEND
    bends = _BEND_PAIRS[usable]
    straight = np.array([tail, tail + 0.28 * span, head - 0.28 * span, head])
    costs = _BEND_COSTS[usable] + 60 * paired * _KEEPS_RIGHT[usable]
    return straight + bends * (1j * span / abs(span)), costs


def flows(tail: Box, head: Box) -> tuple[Points, Floats]:
    """Bends from lane to lane, arches over and under states, and returns to the next line."""
    start, end = tail.centre, head.centre
    span = end - start
    right, left = (start + tail.size.real / 2).real, (end - head.size.real / 2).real
    turns = [(left + right) / 2, right + TURN, left - TURN] if span.real > 0 else []
    inner = [(complex(x, start.imag), complex(x, end.imag)) for x in turns]
    if span.real <= 0:
        inner = [(start + 1j * k * span.imag, end - 1j * k * span.imag) for k in (1, 1.25, 1.5)]
    for rise in (70, 100, 140, 190, -70, -100, -140, -190):
        inner.append((start + 0.12 * span + 1j * rise, end - 0.12 * span + 1j * rise))
    # These keep to one lane for as long as they can.
    inner += [
        (corner, corner) for corner in (end.real + 1j * start.imag, start.real + 1j * end.imag)
    ]
    costs = np.array([0, 6, 6, *[30] * 10], float)
    return np.array([(start, first, second, end) for first, second in inner]), costs


def loops(box: Box) -> tuple[Points, Floats]:
    """Loops on every side of a state. The top is best, unless a circle's outputs are there."""
    sides = np.exp(1j * np.radians([90, 270, 45, 135, 315, 225, 0, 180]))
    half = box.size / 2
    if box.round:
        rims = box.centre + sides * half.real
    else:
        inset = np.where(np.abs(sides.real * sides.imag) > 0.1, 3, 0)
        rims = box.centre + np.rint(sides.real) * half.real + 1j * np.rint(sides.imag) * half.imag
        rims -= inset * sides
    shape = np.array([-8 + 3j, 36 + 36j, 36 - 36j, -8 - 3j])
    costs = np.array([_NEVER * box.round, 4, 12, 12, 14, 14, 20, 20])
    return rims[:, None] + sides[:, None] * shape, costs


def clipped(curve: Points, tail: Box, head: Box, arrow: float) -> Route:
    """The part of a curve between two rims, less the length of its arrow."""
    count = min(200 + 50 * int(abs(curve[3] - curve[0]) / 50), 800)
    times, points = spaced(count), curve @ bases(count)[0]
    first = int(np.argmin(tail.distance(points) < 0))
    last = len(times) - 1 - int(np.argmin(head.distance(points[::-1]) < 1))
    base = last - int(np.argmax(np.abs(points[last::-1] - points[last]) >= arrow))
    # Four points on a cubic fix its controls.
    a, b, c, d = along(curve, times[first] + max(base - first, 1) * times[1] * spaced(4))
    inner = (-5 * a + 18 * b - 9 * c + 2 * d) / 6, (2 * a - 9 * b + 18 * c - 5 * d) / 6
    return Route(np.array([a, *inner, d]), complex(points[last]))
