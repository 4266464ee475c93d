"""Curving edges round the states, and finding clear places for their labels.

A raster remembers what is drawn where. Each edge tries a family of curves and takes the one that
runs over least. Points and sizes are complex numbers, in points.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.drawing.graphs.placement import Points

Layer = NDArray[np.float32]

_BENDS = np.array([0, 9, 20, 34, 52, 75, 100, 135, 180])
# How far to the left an arc's two inner controls lie, what that costs, and how long it must be.
_FIRST, _SECOND = np.array(list(product(np.append(_BENDS, -_BENDS[1:]), repeat=2))).T
_BEND_PAIRS = np.stack([0 * _FIRST, _FIRST, _SECOND, 0 * _SECOND], axis=1)
_BEND_COSTS = 0.12 * (abs(_FIRST) + abs(_SECOND)) + 0.45 * abs(_FIRST - _SECOND)
_BEND_COSTS += 0.5 * (_FIRST + _SECOND < 0) + 6 * ((_FIRST != 0) | (_SECOND != 0))
_KEEPS_RIGHT = np.minimum(_FIRST, _SECOND) < 20
_ROOM_TO_BEND = np.maximum(abs(_FIRST - _SECOND) / 0.35, abs(_FIRST) / 0.7)
_EXITS = np.array([1, 1 - 1j, 1 + 1j, -1j, 1j, -1 - 1j, -1 + 1j, -1])
_EXIT_COSTS, _EXIT_LENGTH = np.array([0, 0.1, 0.2, 0.3, 0.4, 0.6, 0.7, 0.9]), 12
_PLAINEST = 7
_ALOOF = 8  # how far a label likes to be from other things
_SIDES = np.array([[1j], [-1j]])
_PATCH = (np.linspace(-0.5, 0.5, 13)[:, None] + 1j * np.linspace(-0.45, 0.45, 7)).ravel()
_STEP = 5.0
_CORNER = 10
_TURN, _JOIN = 20, 70  # tracks turn this near a state, and may run together this near
_MARGIN = 200
_TAKEN = 1000.0
_MOST_STRUCK, _LEAST_STROKE = 0.12, 0.06  # shares of the labels, and of one's area
_MOST_PIXELS = 4_000_000
_STATE_COST, _HALO_COST, _LABEL_COST, _EDGE_COST = 40.0, 3.0, 12.0, 3.5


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
        points: Points = self.controls @ _bases(count)[0]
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


class Canvas:
    """What has been drawn so far, as the cost of drawing over it.

    `flowing` edges would rather leave and arrive level, like the tracks of a railroad diagram.
    """

    def __init__(self, states: list[Box], labels: list[Box], flowing: bool = False) -> None:
        self._flowing = flowing
        self._taken = np.array([(box.centre, box.size) for box in [*states, *labels]])
        self._labels = self._overlapping = self._struck = 0
        frame = bounds(corner for box in states for corner in box.corners)
        size = frame.size + 2 * _MARGIN * (1 + 1j)
        self._origin = frame.centre - size / 2
        self._pixel = max(2.0, (size.real * size.imag / _MOST_PIXELS) ** 0.5)
        # The layers are flat, column by column.
        self._columns, self._rows = (int(n / self._pixel) + 1 for n in (size.real, size.imag))
        self._solid, self._lines, self._halo = np.zeros((3, self._columns * self._rows), np.float32)
        for box in states:
            self._paint(box, (self._solid, 11, _HALO_COST), (self._solid, 3, _STATE_COST))
        for box in labels:
            self._paint(box, (self._solid, 2, _LABEL_COST), (self._halo, 0, _LABEL_COST))

    @property
    def is_crowded(self) -> bool:
        """Whether a label lies on another or on a state, or lines run through many."""
        return self._overlapping > 0 or self._struck > _MOST_STRUCK * self._labels

    def route(self, tail: Box, head: Box, pen: float, arrow: float, paired: bool) -> Route:
        """Draw an edge. One that is `paired` with an edge back keeps to its left."""
        curves, costs = _loops(tail) if tail is head else _arcs(tail.centre, head.centre, paired)
        is_track = self._flowing and not paired
        if is_track and tail is not head:
            flows, cheap = _flows(tail, head)
            curves, costs = np.concatenate([flows, curves]), np.concatenate([cheap, costs + 40])
        count = int(min(max(1.3 * abs(head.centre - tail.centre) / _STEP, 40), 200))
        # The plainest curves go first. Only those whose shape costs less than the trouble that
        # these run into are worth trying.
        order = costs.round(3).argsort(kind="stable")
        curves, costs = curves[order], costs[order]
        lengths, troubles = self._tried(curves[:_PLAINEST], tail, head, count, is_track)
        totals = costs[:_PLAINEST] + lengths + troubles
        hopeful = np.searchsorted(costs, totals.min() - lengths.min())
        if hopeful > _PLAINEST:
            more = self._tried(curves[_PLAINEST:hopeful], tail, head, count, is_track)
            totals = np.append(totals, costs[_PLAINEST:hopeful] + sum(more))
        route = _clipped(curves[totals.round(3).argmin()], tail, head, arrow)
        self._draw(route, 3 * count, pen, arrow)
        return route

    def exit(self, tail: Box, pen: float, arrow: float, size: complex) -> tuple[Route, Box]:
        """Draw a short arrow that points at its label, on the clearest side of a state."""
        rims = (
            tail.centre + _EXITS.real * tail.size.real / 2 + 1j * _EXITS.imag * tail.size.imag / 2
        )
        ways = _EXITS / abs(_EXITS)
        rims -= 3 * ways * (abs(_EXITS) > 1.3)  # Corners are round.
        tips = rims + ways * (arrow + _EXIT_LENGTH)
        centres = tips + ways * (np.abs(ways.real) * size.real + np.abs(ways.imag) * size.imag) / 2
        trouble = self._halo[self._pixels(rims[:, None] + (tips - rims)[:, None] * _spaced(8))]
        best, box = self._put(centres, ways, size, trouble.mean(axis=1) + _EXIT_COSTS)
        route = Route(rims[best] + ways[best] * _EXIT_LENGTH * _spaced(4), complex(tips[best]))
        self._draw(route, 12, pen, arrow)
        return route, box

    def label(self, route: Route, size: complex, pen: float) -> Box:
        """Put a label beside a curve: near its middle, above it, and clear of all else."""
        points, tangents = route.controls @ _LABEL_BASIS, route.controls @ _LABEL_TANGENTS
        normals = np.exp(1j * np.angle(tangents)) * _SIDES
        reach = (np.abs(normals.real) * size.real + np.abs(normals.imag) * size.imag + pen) / 2 + 2
        # Where lanes fan out, there is most room at their far ends.
        fans = self._flowing and abs((route.tip - route.controls[0]).imag) > _TURN / 2
        costs = np.abs(_LABEL_TIMES - (0.7 if fans else 0.5)) + 0.15 * (normals.imag < 0)
        return self._put((points + normals * reach).ravel(), normals.ravel(), size, costs.ravel())[
            1
        ]

    def _put(self, centres: Points, away: Points, size: complex, costs: Floats) -> tuple[int, Box]:
        """Take the best of some places for a label, which lie `away` from its own line."""
        patch = _PATCH.real * size.real + 1j * _PATCH.imag * size.imag
        covered = self._pixels(centres)[:, None] + self._offsets(patch)
        # A label that is near another edge would seem to belong to it.
        wider = patch + _ALOOF * 2 * _PATCH
        nearby = self._pixels(centres + _ALOOF * away)[:, None] + self._offsets(wider)
        struck = self._lines.take(covered, mode="clip").sum(axis=1) / len(patch)
        near = self._solid.take(covered, mode="clip") + 25 * self._lines.take(nearby, mode="clip")
        apart, touching = centres[:, None] - self._taken[:, 0], (self._taken[:, 1] + size) / 2
        gaps = np.maximum(abs(apart.real) - touching.real, abs(apart.imag) - touching.imag).min(1)
        overlaps, costs = gaps < 0, costs + 1.5 * np.maximum(1 - gaps / _ALOOF, 0)
        costs = costs + 50 * struck + near.sum(axis=1) / len(patch) + _TAKEN * overlaps
        best = int(costs.round(3).argmin())
        self._taken = np.append(self._taken, [(centres[best], size + 4 + 3j)], axis=0)
        self._labels += 1
        self._overlapping += int(overlaps[best])
        self._struck += int(struck[best] > _LEAST_STROKE)
        return best, Box(complex(centres[best]), size)

    def _draw(self, route: Route, count: int, pen: float, arrow: float) -> None:
        point = self._pixels(route.controls[3] + (route.tip - route.controls[3]) * _spaced(8))
        trace = np.append(self._pixels(route.points(count)), point)
        self._stroke(self._lines, trace, pen / 2 + 1, 1.0)
        self._stroke(self._halo, trace[::2], pen / 2 + 4, _EDGE_COST)
        self._stroke(self._halo, point, arrow / 2, _EDGE_COST)
        self._stroke(self._lines, point, arrow / 2.4, 1.0)

    def _tried(
        self, curves: Points, tail: Box, head: Box, count: int, is_track: bool
    ) -> tuple[Floats, Floats]:
        """For each curve, the cost of its length, and that of what it runs over."""
        basis, slopes = _bases(count)
        points = curves @ basis
        pixels = self._pixels(points)
        to_head = head.distance(points)
        to_either = np.minimum(tail.distance(points), to_head)
        steps = np.abs(curves @ slopes) * (to_either >= 0)
        # Edges that crowd at a state's rim hide each other's arrows.
        crowding = self._halo[pixels] * (1 + (to_head < 14))
        if is_track:
            crowding *= np.where(to_either < _JOIN, 0.1, 1.0)
        trouble = steps * (crowding + (to_either >= 14) * self._solid[pixels])
        return 0.5 * steps.sum(axis=1), trouble.sum(axis=1)

    def _offsets(self, points: Points) -> Ints:
        cells = np.rint(points / self._pixel)
        return (cells.real * self._rows + cells.imag).astype(np.int64)

    def _pixels(self, points: Points) -> Ints:
        """Places in the layers. Beyond the margin nothing is drawn, so any pixel of it will do."""
        places: Ints = np.maximum(self._offsets(points - self._origin), 0)
        np.minimum(places, len(self._solid) - 1, out=places)
        return places

    def _paint(self, box: Box, *coats: tuple[Layer, float, float]) -> None:
        """Add a cost to a layer, within some margin of a box. The widest margin comes first."""
        low, high = (corner - self._origin for corner in box.corners)
        across, up = (
            np.arange(
                int((a - coats[0][1]) / self._pixel), int((b + coats[0][1]) / self._pixel) + 2
            )
            for a, b in ((low.real, high.real), (low.imag, high.imag))
        )
        grid = (across[:, None] + 1j * up).astype(np.complex128)
        distances = box.distance(self._origin + grid * self._pixel)
        pixels = (across[:, None] * self._rows + up).clip(0, len(self._solid) - 1)
        for layer, margin, cost in coats:
            layer[pixels[distances < margin]] += cost

    def _stroke(self, layer: Layer, pixels: Ints, radius: float, cost: float) -> None:
        brush = _brush(round(2 * radius / self._pixel) / 2, self._rows)
        covered = (pixels[:, None] + brush).ravel()
        layer.put(covered, layer.take(covered, mode="clip") + cost, mode="clip")


def along(controls: Points, times: Floats) -> Points:
    """Points on Bézier curves whose four controls are the last axis."""
    points: Points = controls @ _basis(times)
    return points


def _basis(times: Floats) -> Points:
    rest = 1 - times
    return np.array([rest**3, 3 * rest**2 * times, 3 * rest * times**2, times**3], complex)


@cache
def _spaced(count: int) -> Floats:
    return np.linspace(0, 1, count)


@cache
def _bases(count: int) -> tuple[Points, Points]:
    """What turns controls into so many points of their curve, and into the steps between them."""
    basis = _basis(_spaced(count))
    return basis, np.gradient(basis, axis=1)


@lru_cache(maxsize=256)
def _brush(radius: float, rows: int) -> Ints:
    """The pixels within a radius of one."""
    span = range(-math.ceil(radius), math.ceil(radius) + 1)
    return np.array([x * rows + y for x in span for y in span if math.hypot(x, y) <= radius + 0.3])


_LABEL_TIMES = np.linspace(0.08, 0.92, 15)
_LABEL_BASIS = _basis(_LABEL_TIMES)
_LABEL_TANGENTS = _basis(_LABEL_TIMES + 0.01) - _LABEL_BASIS


def _arcs(tail: complex, head: complex, paired: bool) -> tuple[Points, Floats]:
    """Curves between two centres, each with the cost of its shape."""
    span = head - tail
    usable = abs(span) > _ROOM_TO_BEND
    bends = _BEND_PAIRS[usable]
    straight = np.array([tail, tail + 0.28 * span, head - 0.28 * span, head])
    costs = _BEND_COSTS[usable] + 60 * paired * _KEEPS_RIGHT[usable]
    return straight + bends * (1j * span / abs(span)), costs


def _flows(tail: Box, head: Box) -> tuple[Points, Floats]:
    """Bends from lane to lane, arches over and under states, and returns to the next line."""
    start, end = tail.centre, head.centre
    span = end - start
    right, left = (start + tail.size.real / 2).real, (end - head.size.real / 2).real
    turns = [(left + right) / 2, right + _TURN, left - _TURN] if span.real > 0 else []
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


def _loops(box: Box) -> tuple[Points, Floats]:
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
    costs = np.array([_TAKEN * box.round, 4, 12, 12, 14, 14, 20, 20])
    return rims[:, None] + sides[:, None] * shape, costs


def _clipped(curve: Points, tail: Box, head: Box, arrow: float) -> Route:
    """The part of a curve between two rims, less the length of its arrow."""
    count = min(200 + 50 * int(abs(curve[3] - curve[0]) / 50), 800)
    times, points = _spaced(count), curve @ _bases(count)[0]
    first = int(np.argmin(tail.distance(points) < 0))
    last = len(times) - 1 - int(np.argmin(head.distance(points[::-1]) < 1))
    base = last - int(np.argmax(np.abs(points[last::-1] - points[last]) >= arrow))
    # Four points on a cubic fix its controls.
    a, b, c, d = along(curve, times[first] + max(base - first, 1) * times[1] * _spaced(4))
    inner = (-5 * a + 18 * b - 9 * c + 2 * d) / 6, (2 * a - 9 * b + 18 * c - 5 * d) / 6
    return Route(np.array([a, *inner, d]), complex(points[last]))
