"""Curving edges round the states, and finding clear places for their labels.

A raster remembers what is drawn where. Each edge tries a family of curves and takes the one that
runs over least.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.drawing.graphs.placement import Points
from mmerge_graph.drawing.graphs.routing import (
    TURN,
    Box,
    Route,
    arcs,
    bases,
    basis_at,
    bounds,
    clipped,
    flows,
    loops,
    spaced,
)

Layer = NDArray[np.float32]
# For an edge between two boxes: the number of its curve, and what that cost.
Choices = dict[tuple[Box, Box, bool], tuple[int, float]]

_MARGIN, _MOST_PIXELS = 200, 4_000_000
_STATE_COST, _HALO_COST, _LABEL_COST, _EDGE_COST, _TAKEN = 40.0, 3.0, 12.0, 3.5, 1000.0
_STEP = 5.0  # between the points at which a curve is judged
_PLAINEST = 7  # so many curves are tried first
_WORSE = 1.1  # how much more than before a curve may cost, with no new search
_JOIN = 70  # tracks may run together this near a state
_EXITS = np.array([1, 1 - 1j, 1 + 1j, -1j, 1j, -1 - 1j, -1 + 1j, -1])
_EXIT_COSTS, _EXIT_LENGTH = np.array([0, 0.1, 0.2, 0.3, 0.4, 0.6, 0.7, 0.9]), 12

# Where along a curve a label may be, and the points of its box that are looked at.
_LABEL_TIMES, _SIDES = np.linspace(0.08, 0.92, 15), np.array([[1j], [-1j]])
_LABEL_BASIS = basis_at(_LABEL_TIMES)
_LABEL_TANGENTS = basis_at(_LABEL_TIMES + 0.01) - _LABEL_BASIS
_PATCH = (np.linspace(-0.5, 0.5, 13)[:, None] + 1j * np.linspace(-0.45, 0.45, 7)).ravel()
_ALOOF = 8  # how far a label likes to be from other things
_LEAST_STROKE, _ILLEGIBLE = 0.06, 0.25  # shares of a label that lines cover
_MOST_STRUCK = 0.12  # of the labels


class Canvas:
    """What has been drawn so far, as the cost of drawing over it.

    `flowing` edges would rather leave and arrive level, like the tracks of a railroad diagram.
    The canvases of an animation share their `choices`, so that edges keep their curves.
    """

    def __init__(
        self, states: list[Box], labels: list[Box], flowing: bool, choices: Choices
    ) -> None:
        self._flowing, self._choices = flowing, choices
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
        """Whether a label cannot be read, or lines run through many."""
        return self._overlapping > 0 or self._struck > _MOST_STRUCK * self._labels

    def route(self, tail: Box, head: Box, pen: float, arrow: float, paired: bool) -> Route:
        """Draw an edge. One that is `paired` with an edge back keeps to its left."""
        curves, costs = loops(tail) if tail is head else arcs(tail.centre, head.centre, paired)
        is_track = self._flowing and not paired
        if is_track and tail is not head:
            tracks, cheap = flows(tail, head)
            curves, costs = np.concatenate([tracks, curves]), np.concatenate([cheap, costs + 40])
        count = int(min(max(1.3 * abs(head.centre - tail.centre) / _STEP, 40), 200))
        # The plainest curves go first. Only those whose shape costs less than the trouble that
        # these run into are worth trying.
        order = costs.round(3).argsort(kind="stable")
        curves, costs = curves[order], costs[order]
        earlier, earlier_cost = self._choices.get(key := (tail, head, paired), (0, -math.inf))
        tried = np.append(np.arange(min(_PLAINEST, len(curves))), min(earlier, len(curves) - 1))
        lengths, troubles = self._tried(curves[tried], tail, head, count, is_track)
        totals = costs[tried] + lengths + troubles
        hopeful = np.arange(_PLAINEST, np.searchsorted(costs, totals.min() - lengths.min()))
        if len(hopeful) and totals.min() > _WORSE * earlier_cost:
            more = self._tried(curves[hopeful], tail, head, count, is_track)
            tried, totals = np.append(tried, hopeful), np.append(totals, costs[hopeful] + sum(more))
        best = totals.round(3).argmin()
        self._choices[key] = tried[best], totals[best]
        route = clipped(curves[tried[best]], tail, head, arrow)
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
        trouble = self._halo[self._pixels(rims[:, None] + (tips - rims)[:, None] * spaced(8))]
        best, box = self._put(centres, ways, size, trouble.mean(axis=1) + _EXIT_COSTS)
        route = Route(rims[best] + ways[best] * _EXIT_LENGTH * spaced(4), complex(tips[best]))
        self._draw(route, 12, pen, arrow)
        return route, box

    def label(self, route: Route, size: complex, pen: float) -> Box:
        """Put a label beside a curve: near its middle, above it, and clear of all else."""
        points, tangents = route.controls @ _LABEL_BASIS, route.controls @ _LABEL_TANGENTS
        normals = np.exp(1j * np.angle(tangents)) * _SIDES
        reach = (np.abs(normals.real) * size.real + np.abs(normals.imag) * size.imag + pen) / 2 + 2
        # Where lanes fan out, there is most room at their far ends.
        fans = self._flowing and abs((route.tip - route.controls[0]).imag) > TURN / 2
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
        self._overlapping += int(overlaps[best] or struck[best] > _ILLEGIBLE)
        self._struck += int(struck[best] > _LEAST_STROKE)
        return best, Box(complex(centres[best]), size)

    def _draw(self, route: Route, count: int, pen: float, arrow: float) -> None:
        point = self._pixels(route.controls[3] + (route.tip - route.controls[3]) * spaced(8))
        trace = np.append(self._pixels(route.points(count)), point)
        self._stroke(self._lines, trace, pen / 2 + 1, 1.0)
        self._stroke(self._halo, trace[::2], pen / 2 + 4, _EDGE_COST)
        self._stroke(self._halo, point, arrow / 2, _EDGE_COST)
        self._stroke(self._lines, point, arrow / 2.4, 1.0)

    def _tried(
        self, curves: Points, tail: Box, head: Box, count: int, is_track: bool
    ) -> tuple[Floats, Floats]:
        """For each curve, the cost of its length, and that of what it runs over."""
        basis, slopes = bases(count)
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
        cells: Points = np.rint(points / self._pixel)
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


@lru_cache(maxsize=256)
def _brush(radius: float, rows: int) -> Ints:
    """The pixels within a radius of one."""
    span = range(-math.ceil(radius), math.ceil(radius) + 1)
    return np.array([x * rows + y for x in span for y in span if math.hypot(x, y) <= radius + 0.3])
