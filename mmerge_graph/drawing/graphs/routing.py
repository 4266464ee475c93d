"""Curving edges round the states, and finding clear places for their labels.

A raster remembers what is drawn where. Each edge tries a family of curves and takes the one that
runs over least. Points and sizes are complex numbers, in points.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.drawing.graphs.placement import Points

_BENDS = np.array([0, 9, 20, 34, 52, 75, 100, 135, 180])
_SIGNED_BENDS = np.concatenate([_BENDS, -_BENDS[1:]])
_STEP = 5.0
_CORNER = 10
_TURN, _JOIN = 20, 70  # tracks turn this near a state, and may run together this near
_MARGIN = 200
_TAKEN = 1000.0
_MOST_STRUCK = 0.12  # of the labels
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
        return along(self.controls, np.linspace(0, 1, count))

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
        shape = int(size.real / self._pixel) + 1, int(size.imag / self._pixel) + 1
        self._solid, self._lines, self._halo = np.zeros((3, *shape), np.float32)
        for box in states:
            self._paint(self._solid, box, 3, _STATE_COST)
            self._paint(self._solid, box, 11, _HALO_COST)
        for box in labels:
            self._paint(self._solid, box, 2, _LABEL_COST)
            self._paint(self._halo, box, 0, _LABEL_COST)

    @property
    def is_crowded(self) -> bool:
        """Whether a label lies on another or on a state, or lines run through many."""
        return self._overlapping > 0 or self._struck > _MOST_STRUCK * self._labels

    def route(self, tail: Box, head: Box, pen: float, arrow: float, paired: bool) -> Route:
        """Draw an edge. One that is `paired` with an edge back keeps to its left."""
        curves, costs = _loops(tail) if tail is head else _arcs(tail.centre, head.centre, paired)
        if self._flowing and tail is not head and not paired:
            flows, cheap = _flows(tail, head)
            curves, costs = np.concatenate([flows, curves]), np.concatenate([cheap, costs + 40])
        count = int(np.clip(1.3 * abs(head.centre - tail.centre) / _STEP, 40, 200))
        points = along(curves, np.linspace(0, 1, count))
        steps = np.abs(np.gradient(points, axis=1))
        pixels = self._pixels(points)
        to_head = head.distance(points)
        to_either = np.minimum(tail.distance(points), to_head)
        outside, clear = to_either >= 0, to_either >= 14
        # Edges that crowd at a state's rim hide each other's arrows.
        crowding = self._halo[pixels] * np.where(to_head < 14, 2.0, 1.0)
        if self._flowing and not paired:
            crowding *= np.where(to_either < _JOIN, 0.1, 1.0)
        costs = costs + (steps * outside * (0.5 + crowding + clear * self._solid[pixels])).sum(
            axis=1
        )
        route = _clipped(curves[np.argmin(costs.round(3))], tail, head, arrow)
        trace = np.append(route.points(4 * count), np.linspace(route.controls[3], route.tip, 8))
        self._stroke(self._lines, trace, pen / 2 + 1, 1.0)
        self._stroke(self._halo, trace, pen / 2 + 4, _EDGE_COST)
        self._stroke(self._halo, trace[-8:], arrow / 2, _EDGE_COST)
        self._stroke(self._lines, trace[-8:], arrow / 3, 1.0)
        return route

    def label(self, route: Route, size: complex, pen: float) -> Box:
        """Put a label beside a curve: near its middle, above it, and clear of all else."""
        times = np.linspace(0.08, 0.92, 15)
        points = along(route.controls, times)
        tangents = along(route.controls, times + 0.01) - points
        normals = 1j * np.exp(1j * np.angle(tangents)) * np.array([[1], [-1]])
        reach = (np.abs(normals.real) * size.real + np.abs(normals.imag) * size.imag + pen) / 2 + 2
        centres = points + normals * reach
        spread = np.linspace(-0.5, 0.5, 13)[:, None] * size.real
        patch = (spread + 1j * np.linspace(-0.45, 0.45, 6) * size.imag).ravel()
        covered = self._pixels(centres[..., None] + patch)
        # A label that is near another edge would seem to belong to it.
        nearby = self._pixels((centres + 5 * normals)[..., None] + 1.25 * patch)
        struck = self._lines[covered].mean(axis=-1)
        apart, touching = centres[..., None] - self._taken[:, 0], (self._taken[:, 1] + size) / 2
        overlaps = ((abs(apart.real) < touching.real) & (abs(apart.imag) < touching.imag)).any(-1)
        costs = 30 * struck + self._solid[covered].mean(axis=-1) + _TAKEN * overlaps
        costs += 12 * self._lines[nearby].mean(axis=-1)
        # Where lanes fan out, there is most room at their far ends.
        fans = self._flowing and abs((route.tip - route.controls[0]).imag) > _TURN / 2
        costs += np.abs(times - (0.7 if fans else 0.5)) + 0.15 * (normals.imag < 0)
        best = np.argmin(costs.round(3))
        box = Box(complex(centres.flat[best]), size)
        self._taken = np.append(self._taken, [(box.centre, size + 3 + 2j)], axis=0)
        self._labels += 1
        self._overlapping += overlaps.flat[best]
        self._struck += struck.flat[best] > 0.04
        self._paint(self._solid, box, 2, _STATE_COST)
        return box

    def _pixels(self, points: Points) -> tuple[Ints, Ints]:
        scaled = (points - self._origin) / self._pixel
        columns, rows = self._solid.shape
        return (
            np.clip(np.rint(scaled.real).astype(int), 0, columns - 1),
            np.clip(np.rint(scaled.imag).astype(int), 0, rows - 1),
        )

    def _paint(self, layer: NDArray[np.float32], box: Box, margin: float, cost: float) -> None:
        (left, right), (low, high) = self._pixels(
            np.array(box.corners) + np.array([-1, 1]) * margin * (1 + 1j)
        )
        grid = np.arange(left, right + 1)[:, None] + 1j * np.arange(low, high + 1)
        inside = box.distance(self._origin + grid * self._pixel) < margin
        layer[left : right + 1, low : high + 1] += cost * inside

    def _stroke(self, layer: NDArray[np.float32], line: Points, radius: float, cost: float) -> None:
        offsets = np.linspace(-radius, radius, 2 * int(radius / self._pixel) + 3)
        brush = (offsets[:, None] + 1j * offsets).ravel()
        layer[self._pixels(line[:, None] + brush[np.abs(brush) <= radius * 1.01])] += cost


def along(controls: Points, times: Floats) -> Points:
    """Points on Bézier curves whose four controls are the last axis."""
    rest = 1 - times
    basis = np.stack([rest**3, 3 * rest**2 * times, 3 * rest * times**2, times**3], axis=-1)
    points: Points = np.einsum("...c,tc->...t", controls, basis)
    return points


def _arcs(tail: complex, head: complex, paired: bool) -> tuple[Points, Floats]:
    """Curves between two centres, each with the cost of its shape."""
    span = head - tail
    left = 1j * span / abs(span)
    first, second = np.array(list(product(_SIGNED_BENDS, repeat=2))).T
    usable = (np.abs(first - second) < 0.35 * abs(span)) & (np.abs(first) < 0.7 * abs(span))
    first, second = first[usable], second[usable]
    ends = np.ones(len(first))
    controls = [tail + 0.28 * span + first * left, head - 0.28 * span + second * left]
    costs = 0.12 * (np.abs(first) + np.abs(second)) + 0.45 * np.abs(first - second)
    costs += 0.5 * (first + second < 0) + 6 * ((first != 0) | (second != 0))
    if paired:
        costs += 60 * (np.minimum(first, second) < 20)
    return np.stack([tail * ends, *controls, head * ends], axis=1), costs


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
    times = np.linspace(0, 1, 800)
    points = along(curve, times)
    first = int(np.argmin(tail.distance(points) < 0))
    last = len(times) - 1 - int(np.argmin(head.distance(points[::-1]) < 1))
    base = last - int(np.argmax(np.abs(points[last::-1] - points[last]) >= arrow))
    # Four points on a cubic fix its controls.
    a, b, c, d = along(curve, np.linspace(times[first], times[max(base, first + 1)], 4))
    inner = (-5 * a + 18 * b - 9 * c + 2 * d) / 6, (2 * a - 9 * b + 18 * c - 5 * d) / 6
    return Route(np.array([a, *inner, d]), complex(points[last]))
