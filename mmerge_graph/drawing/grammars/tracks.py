"""The pieces of a railroad diagram: boxes, one after another or one above another.

A piece is entered and left at the same height. It reaches `up` above that and `down` below it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Protocol

from mmerge_graph.drawing import style
from mmerge_graph.drawing.grammars.canvas import Canvas, Chip
from mmerge_graph.drawing.graphs.labels import Text, size_of
from mmerge_graph.drawing.graphs.sheet import Link, Look, straight

_TRACK = Look("track", style.BUSY_EDGE, 1.4)
_RADIUS, _BETWEEN, _CLEARANCE = 10, 16, 9
_SHARE_TYPE, _SHARE_ROOM = 11, 36
# A Bézier curve with controls this far along its tangents is all but a quarter circle.
_ARC = 0.5523


@dataclass
class Tracks:
    """Where one diagram is laid. Its tracks all belong to the nodes at its two ends."""

    canvas: Canvas
    first: str
    last: str

    def add(self, controls: list[complex]) -> Link:
        self.canvas.links.append(link := Link(self.first, self.last, controls, _TRACK))
        return link


class Piece(Protocol):
    width: float
    up: float
    down: float

    def lay(self, tracks: Tracks, at: complex) -> None:
        """Draw it from the point where it is entered."""


class Stop:
    """A box on the track."""

    def __init__(self, chip: Chip) -> None:
        self._chip, self.width = chip, chip.size.real
        self.up = self.down = chip.size.imag / 2

    def lay(self, tracks: Tracks, at: complex) -> None:
        tracks.canvas.put_after(self._chip, at)


class Series:
    """Pieces one after another."""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self._pieces = pieces
        self.width = max(sum(piece.width + _BETWEEN for piece in pieces) - _BETWEEN, 0.0)
        self.up = max((piece.up for piece in pieces), default=0.0)
        self.down = max((piece.down for piece in pieces), default=0.0)

    def lay(self, tracks: Tracks, at: complex) -> None:
        for number, piece in enumerate(self._pieces):
            if number:
                tracks.add(straight(at, at := at + _BETWEEN))
            piece.lay(tracks, at)
            at += piece.width


@dataclass
class Choice:
    """Branches one above another, each with its probability. The first goes straight on."""

    branches: Sequence[tuple[Piece, float]]
    width: float = field(init=False)
    up: float = field(init=False)
    down: float = field(init=False)

    def __post_init__(self) -> None:
        pieces = [piece for piece, _ in self.branches]
        self.width = max(piece.width for piece in pieces) + 4 * _RADIUS + _SHARE_ROOM
        self.up, self._drops = max(pieces[0].up, _SHARE_TYPE + 3), [0.0]
        for above, piece in pairwise(pieces):
            apart = above.down + _CLEARANCE + max(piece.up, _SHARE_TYPE + 3)
            self._drops.append(self._drops[-1] + max(apart, 2 * _RADIUS))
        self.down = self._drops[-1] + pieces[-1].down

    def lay(self, tracks: Tracks, at: complex) -> None:
        end = at + self.width
        for (piece, share), drop in zip(self.branches, self._drops, strict=True):
            entry = at + 2 * _RADIUS + _SHARE_ROOM - 1j * drop
            link = tracks.add(_bend(at, entry))
            link.label = Text(style.show_probability(share), _SHARE_TYPE, style.MUTED)
            link.label_at = entry - _SHARE_ROOM / 2 - 3 + 1j * (size_of(link.label).imag / 2 + 2.5)
            piece.lay(tracks, entry)
            tracks.add(_bend(end, entry + piece.width)[::-1])


def _bend(start: complex, goal: complex) -> list[complex]:
    """A track that bends down from a level one, and levels out again towards its goal."""
    if start.imag == goal.imag:
        return straight(start, goal)
    along, down = _RADIUS * (1 if goal.real > start.real else -1), -1j * _RADIUS
    high, low = start + along + down, complex(start.real + along, goal.imag) - down
    level = low + down + along
    return [
        *(start, start + _ARC * along, high - _ARC * down),
        *straight(high, low),
        *(low + _ARC * down, level - _ARC * along),
        *straight(level, goal),
    ]
