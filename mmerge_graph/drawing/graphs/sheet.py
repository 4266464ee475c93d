"""A picture, whatever its format: nodes and links make a panel, and panels make a sheet.

Everything has its place already. Points and sizes are complex numbers, in points, and up is +i.
"""

import math
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Literal

from mmerge_graph.drawing import style
from mmerge_graph.drawing.graphs.labels import Label, Table, Text, cells_of
from mmerge_graph.drawing.graphs.routing import Box, bounds

EDGE_TYPE = 13

_PADDING = 16
_GUTTER = 12
_NARROWEST_CAPTION = 380
_TALLEST_SHEET = 1.3  # in widths


@dataclass(frozen=True)
class Look:
    """How a node or a link is painted. Its `role` is a word or two, which names a TikZ style."""

    role: str
    colour: str = style.INK  # of the outline, or the line
    pen: float = 1.3
    fill: str = style.WHITE
    form: Literal["circle", "rounded", "square", "bare"] = "rounded"  # a bare node is just text
    dashed: bool = False
    unmarked: "Look | None" = None  # what a marked node would otherwise look like


@dataclass
class Node:
    """A shape with a label. Its name is of ASCII letters and digits, and begins with a letter."""

    name: str
    centre: complex
    size: complex
    look: Look
    label: Label | None = None
    note: Table | None = None  # stands above it
    tooltip: str = ""

    @property
    def box(self) -> Box:
        return Box(self.centre, self.size, self.look.form == "circle")

    @property
    def note_box(self) -> Box:
        size = self.note.size if self.note else 0j
        return Box(self.centre + 1j * ((self.size.imag + size.imag) / 2 + 3), size)


@dataclass
class Link:
    """A line between two nodes: a point, and three more `controls` for each Bézier curve.

    If it has a `tip`, an arrow leads there from its last point.
    """

    tail: str
    head: str
    controls: list[complex]
    look: Look
    tip: complex | None = None
    label: Label | None = None
    label_at: complex = 0j
    tooltip: str = ""


def straight(*corners: complex) -> list[complex]:
    """The controls of straight lines through some points."""
    return [corners[0], *(point for a, b in pairwise(corners) for point in (a, b, b))]


@dataclass
class Panel:
    """A picture in its own coordinates, and the lines beneath it."""

    nodes: list[Node]
    links: list[Link]
    frame: Box
    caption: list[Text] = field(default_factory=list)
    # The states in each box that has several. A box is named after the first.
    runs: dict[int, tuple[int, ...]] = field(default_factory=dict)

    def caption_table(self, width: float) -> Table:
        """The caption, wrapped to a width, in type that grows with the picture."""
        scale = min(max(1.0, width / 1100), 4)
        rows = []
        for line in self.caption:
            line = replace(line, size=round(line.size * scale))
            fitting = max(20, int(len(line.text) * width / max(line.width, 1)))
            rows += [[replace(line, text=part)] for part in textwrap.wrap(line.text, fitting)]
        return Table(rows)


@dataclass(frozen=True)
class Mount:
    """A panel on a sheet: how far it is moved, and where its caption and its border are."""

    panel: Panel
    shift: complex
    caption: Table
    caption_box: Box
    border: Box | None = None
    prefix: str = ""  # keeps the names of its nodes apart from those of other panels


@dataclass(frozen=True)
class Sheet:
    """What goes into one file."""

    mounts: list[Mount]
    size: complex

    def texts(self) -> Iterator[str]:
        """All the text that is shown."""
        for mount in self.mounts:
            nodes, links = mount.panel.nodes, mount.panel.links
            labels = [mount.caption, *(n.label for n in nodes), *(n.note for n in nodes)]
            for label in [*labels, *(link.label for link in links)]:
                yield from (cell.text for cell in cells_of(label))


def single(panel: Panel) -> Sheet:
    """The sheet of one panel."""
    size = panel.frame.size
    width = max(size.real, _NARROWEST_CAPTION) if panel.caption else size.real
    caption = panel.caption_table(width)
    height = caption.size.imag
    below = Box(complex(size.real / 2, -_PADDING - height / 2), complex(width, height))
    mount = Mount(panel, size / 2 - panel.frame.centre, caption, below)
    return Sheet([mount], complex(width, size.imag + _PADDING + height))


def sheet(panels: Sequence[Panel], columns: int | None = None, aligned: bool = False) -> Sheet:
    """The sheet of panels in reading order. `aligned` panels share their horizontal coordinates."""
    if len(panels) == 1:
        return single(panels[0])
    whole = _common_frame(panels)
    frames = [whole if aligned else panel.frame for panel in panels]
    width = max(_NARROWEST_CAPTION, *(frame.size.real for frame in frames))
    captions = [panel.caption_table(width).size.imag for panel in panels]
    heights = [p.frame.size.imag + n + 3 * _PADDING for p, n in zip(panels, captions, strict=True)]
    columns = columns or math.ceil(math.sqrt(sum(heights) / width / _TALLEST_SHEET))
    mounts, top, pitch = [], 0.0, width + 2 * _PADDING + _GUTTER
    for first in range(0, len(panels), columns):
        height = max(heights[first : first + columns])
        for n in range(first, min(first + columns, len(panels))):
            size = complex(width + 2 * _PADDING, height)
            border = Box(complex((n - first) * pitch, top - height) + size / 2, size)
            middle = complex(frames[n].centre.real, panels[n].frame.centre.imag)
            mounts.append(_mounted(panels[n], middle, border, captions[n], f"p{n}_"))
        top -= height + _GUTTER
    return Sheet(mounts, complex(min(columns, len(panels)) * pitch - _GUTTER, -top - _GUTTER))


def slides(panels: Sequence[Panel]) -> list[Sheet]:
    """A sheet for each panel. They share a size and all coordinates, so that nothing jumps."""
    whole = _common_frame(panels)
    width = max(_NARROWEST_CAPTION, whole.size.real)
    caption = max(panel.caption_table(width).size.imag for panel in panels)
    size = complex(width + 2 * _PADDING, whole.size.imag + caption + 3 * _PADDING)
    border = Box(size / 2, size)
    return [Sheet([_mounted(p, whole.centre, border, caption, "p0_")], size) for p in panels]


def _common_frame(panels: Sequence[Panel]) -> Box:
    return bounds(corner for panel in panels for corner in panel.frame.corners)


def _mounted(panel: Panel, middle: complex, border: Box, room: float, prefix: str) -> Mount:
    """A panel whose `middle` is in the middle of a border, above some `room` for its caption."""
    width = border.size.real - 2 * _PADDING
    caption = panel.caption_table(width)
    top, height = border.corners[0].imag + _PADDING + room, caption.size.imag
    below = Box(complex(border.centre.real, top - height / 2), complex(width, height))
    shift = border.centre + 0.5j * (room + _PADDING) - middle
    return Mount(panel, shift, caption, below, border, prefix)
