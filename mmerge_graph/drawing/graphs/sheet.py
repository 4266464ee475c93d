"""Panels, and the pydot graph that holds one or several.

Every position is written into the graph. ``neato -n2`` keeps them, and ``dot`` makes its own.
"""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pydot

from mmerge_graph.drawing import style
from mmerge_graph.drawing.graphs.markup import Table, Text, quoted
from mmerge_graph.drawing.graphs.routing import Box, bounds

EDGE_TYPE = 13

_PADDING = 16
_GUTTER = 12
_NARROWEST_CAPTION = 380
_TALLEST_SHEET = 1.3  # in widths


@dataclass
class Node:
    name: str
    centre: complex
    size: complex
    attributes: dict[str, str]
    label_at: complex | None = None


@dataclass
class Link:
    tail: str
    head: str
    controls: list[complex]
    attributes: dict[str, str]
    tip: complex | None = None
    label_at: complex | None = None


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


def single(panel: Panel) -> pydot.Dot:
    """The graph of one panel."""
    graph = _blank()
    _fill(graph, panel, "", panel.frame.size / 2 - panel.frame.centre)
    if panel.caption:
        width = max(panel.frame.size.real, _NARROWEST_CAPTION)
        table = panel.caption_table(width)
        table.rows.insert(0, [Text("", 12)])
        graph.set("label", table.markup(width))
    return graph


def sheet(panels: Sequence[Panel], columns: int | None = None, aligned: bool = False) -> pydot.Dot:
    """The graph of panels in reading order. `aligned` panels share their horizontal coordinates."""
    if len(panels) == 1:
        return single(panels[0])
    width, middles = _common_width(panels, aligned)
    heights = [_height(panel, width) for panel in panels]
    columns = columns or math.ceil(math.sqrt(sum(heights) / width / _TALLEST_SHEET))
    graph, top = _blank(), 0.0
    for first in range(0, len(panels), columns):
        height = max(heights[first : first + columns])
        for number in range(first, min(first + columns, len(panels))):
            size = complex(width + 2 * _PADDING, height)
            corner = complex((number - first) * (size.real + _GUTTER), top - height)
            box = Box(corner + size / 2, size)
            graph.add_subgraph(_cluster(number, panels[number], box, middles[number]))
        top -= height + _GUTTER
    return graph


def slides(panels: Sequence[Panel]) -> list[pydot.Dot]:
    """A graph for each panel, all aligned and of one size, so that nothing jumps between them."""
    width, middles = _common_width(panels, aligned=True)
    size = complex(width + 2 * _PADDING, max(_height(panel, width) for panel in panels))
    graphs = [_blank() for _ in panels]
    for graph, panel, middle in zip(graphs, panels, middles, strict=True):
        graph.add_subgraph(_cluster(0, panel, Box(size / 2, size), middle))
    return graphs


def _common_width(panels: Sequence[Panel], aligned: bool) -> tuple[float, list[float]]:
    """A width that holds each panel, and where in each panel its middle lies."""
    whole = bounds(corner for panel in panels for corner in panel.frame.corners)
    frames = [whole if aligned else panel.frame for panel in panels]
    width = max(_NARROWEST_CAPTION, *(frame.size.real for frame in frames))
    return width, [frame.centre.real for frame in frames]


def _height(panel: Panel, width: float) -> float:
    return panel.frame.size.imag + panel.caption_table(width).size.imag + 3 * _PADDING


def _cluster(number: int, panel: Panel, box: Box, middle: float) -> pydot.Subgraph:
    caption = panel.caption_table(box.size.real - 2 * _PADDING)
    low, high = box.corners
    caption_at = complex(box.centre.real, low.imag + _PADDING + caption.size.imag / 2)
    cluster = pydot.Subgraph(
        f"cluster_{number}",
        label=caption.markup(box.size.real - 2 * _PADDING),
        lp=quoted(_point(caption_at)),
        bb=quoted(f"{_point(low)},{_point(high)}"),
        color=quoted(style.RULE),
        style="rounded",
    )
    centre = box.centre + 0.5j * (caption.size.imag + _PADDING)
    _fill(cluster, panel, f"p{number}_", centre - complex(middle, panel.frame.centre.imag))
    return cluster


def _blank() -> pydot.Dot:
    font = quoted(style.FONT)
    graph = pydot.Dot("model", graph_type="digraph", rankdir="LR", fontname=font, labelloc="b")
    graph.set("pad", "0.2")
    graph.set("outputorder", "edgesfirst")
    graph.set("tooltip", quoted(" "))
    return graph


def _fill(graph: pydot.Graph, panel: Panel, prefix: str, shift: complex) -> None:
    font = {"fontname": quoted(style.FONT), "fontcolor": quoted(style.INK)}
    look: dict[str, Any]
    for node in panel.nodes:
        look = font | {"id": prefix + node.name, "pos": quoted(_point(node.centre + shift))}
        look |= {"width": f"{node.size.real / 72:.3f}", "height": f"{node.size.imag / 72:.3f}"}
        look |= {"fixedsize": "true", "margin": "0"}
        if node.label_at is not None:
            look["xlp"] = quoted(_point(node.label_at + shift))
        look |= node.attributes
        graph.add_node(pydot.Node(prefix + node.name, **look))
    for link in panel.links:
        tip = "" if link.tip is None else f"e,{_point(link.tip + shift)} "
        look = font | {"id": quoted(f"{prefix}{link.tail}-{link.head}"), "fontsize": EDGE_TYPE}
        look["pos"] = quoted(tip + " ".join(_point(point + shift) for point in link.controls))
        if link.label_at is not None:
            look["lp"] = quoted(_point(link.label_at + shift))
        look |= link.attributes
        graph.add_edge(pydot.Edge(prefix + link.tail, prefix + link.head, **look))


def _point(point: complex) -> str:
    return f"{point.real:.1f},{point.imag:.1f}"
