"""One model as one picture: what is shown, how it looks, and where."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from itertools import accumulate, groupby, pairwise

from mmerge_graph.base.symbols import END, START, Symbol
from mmerge_graph.base.text import counted
from mmerge_graph.drawing import style
from mmerge_graph.drawing.graphs import shapes
from mmerge_graph.drawing.graphs.detail import Level
from mmerge_graph.drawing.graphs.markup import Text, quoted
from mmerge_graph.drawing.graphs.placement import Places
from mmerge_graph.drawing.graphs.pruning import Edge, Excerpt
from mmerge_graph.drawing.graphs.routing import Box, Canvas, bounds
from mmerge_graph.drawing.graphs.sheet import EDGE_TYPE, Link, Node, Panel
from mmerge_graph.model.graph import MarkovModel, State, visits

Boxes = dict[State, Box]
Looks = dict[State, shapes.Shape]

_COLUMN_GAP, _ROW_GAP = 58, 42
_MOST_LABELLED_EDGES = 200


@dataclass(frozen=True)
class Marks:
    """What stands out in a picture."""

    states: Collection[State] = ()
    edges: Collection[Edge] = ()
    tokens: Mapping[State, Collection[str]] = field(default_factory=dict)


def node_name(state: State) -> str:
    """A name that is safe in DOT and HTML."""
    return str(state).lower() if isinstance(state, Symbol) else f"s{state}"


def edge_weights(model: MarkovModel, excerpt: Excerpt) -> dict[Edge, float]:
    """Each shown edge's traffic, as a share of the busiest one's; the busiest come first."""
    counts = {edge: model.edges[edge]["count"] for edge in sorted(excerpt.edges)}
    counts |= dict.fromkeys(excerpt.gaps, 1)
    most = max([*counts.values(), 5])
    return {edge: counts[edge] / most for edge in sorted(counts, key=lambda edge: -counts[edge])}


def left_out(model: MarkovModel, excerpt: Excerpt) -> str:
    """A caption that says what a picture leaves out; empty if it is whole."""
    states, edges = len(model) - 2, model.number_of_edges()
    if len(excerpt.edges) == edges and len(excerpt.states) == len(model):
        return ""
    shown = len(excerpt.states) - 2
    some = f"all {counted(states, 'state')}" if shown == states else f"{shown} of {states:,} states"
    share = excerpt.traffic(model)
    percent = "under 1%" if share < 0.01 else f"{min(share, 0.99):.0%}"
    return (
        f"Shown: {some} and {len(excerpt.edges):,} of {counted(edges, 'edge')}, "
        f"with {percent} of the traffic. The rest is left out."
    )


def model_panel(
    model: MarkovModel, level: Level, excerpt: Excerpt, places: Places, marks: Marks
) -> Panel:
    """The picture of an excerpt, with its states in these cells."""
    looks = _shapes(model, excerpt, marks, level)
    centres = _centres(places, looks, level, len(excerpt.edges))
    boxes = {state: Box(centres[state], look.size, look.round) for state, look in looks.items()}
    nodes, labels = [], []
    for state, look in looks.items():
        node = Node(node_name(state), centres[state], look.size, dict(look.attributes))
        if look.outputs:
            lift = (look.size.imag + look.outputs.size.imag) / 2 + 3
            labels.append(Box(centres[state] + 1j * lift, look.outputs.size))
            node.attributes["xlabel"], node.label_at = look.outputs.markup(), labels[-1].centre
        nodes.append(node)
    canvas = Canvas(list(boxes.values()), labels)
    links, extent = _links(model, level, excerpt, marks, boxes, canvas)
    extent += [corner for box in [*boxes.values(), *labels] for corner in box.corners]
    return Panel(nodes, links, bounds(extent))


def caption_line(text: str, colour: str = style.MUTED) -> Text:
    return Text(text, 14, colour)


def title_line(text: str) -> Text:
    return Text(text, 16, face="b")


def _shapes(model: MarkovModel, excerpt: Excerpt, marks: Marks, level: Level) -> Looks:
    traffic = {state: visits(model, state) for state in excerpt.states - {START, END}}
    most = max([*traffic.values(), 5])
    looks: Looks = {}
    for state in sorted(excerpt.states):
        marked, tokens = state in marks.states, marks.tokens.get(state, ())
        if isinstance(state, Symbol):
            looks[state] = shapes.boundary(state, level)
        elif level >= Level.CIRCLES:
            looks[state] = shapes.circle(model, state, level, marked, tokens)
        else:
            looks[state] = shapes.card(model, state, marked, tokens, (traffic[state] / most) ** 0.7)
    return looks


def _centres(places: Places, looks: Looks, level: Level, edges: int) -> dict[State, complex]:
    """Turn cells into points."""
    sizes = {state: look.room for state, look in looks.items()}
    if level >= Level.CIRCLES:
        return _even_centres(places, sizes)
    # More edges for each state need more room between states.
    spread = min(max(1.0, (edges / len(looks) / 1.55) ** 1.1), 3)
    widths = [0.0] * (int(places[END].real) + 1)
    for state, size in sizes.items():
        widths[int(places[state].real)] = max(widths[int(places[state].real)], size.real)
    steps = [(a + b) / 2 + spread * _COLUMN_GAP * bool(b) for a, b in pairwise(widths)]
    across = list(accumulate(steps, initial=0.0))
    # Low states can afford wider gaps.
    low = max(0.0, 70 - sum(size.imag for size in sizes.values()) / len(sizes))
    levels = _levels(places, sizes, spread * (_ROW_GAP + low / 3))
    return {s: complex(across[int(places[s].real)], levels[places[s].imag]) for s in looks}


def _even_centres(places: Places, sizes: dict[State, complex]) -> dict[State, complex]:
    """A toy's grid is even, so that its stages line up."""
    width = max(size.real for size in sizes.values()) + _COLUMN_GAP
    height = max(size.imag for size in sizes.values()) + _ROW_GAP / 2
    centres = {s: complex(places[s].real * width, places[s].imag * height) for s in sizes}
    # A wide fan of edges needs room to open.
    rows = bounds(places.values()).size.imag
    centres[START] -= max(rows - 3, 0) * height / 3
    return centres


def _levels(places: Places, sizes: dict[State, complex], gap: float) -> dict[float, float]:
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


def _links(
    model: MarkovModel, level: Level, excerpt: Excerpt, marks: Marks, boxes: Boxes, canvas: Canvas
) -> tuple[list[Link], list[complex]]:
    """The edges, the faintest first so that they lie beneath, and points that they reach."""
    weights, drawn = edge_weights(model, excerpt), []
    # Loops go last, on whichever side is still free.
    for edge in sorted(weights, key=lambda edge: edge[0] == edge[1]):
        pen, colour = _pen(weights[edge], level, edge in marks.edges)
        arrow = 8 + 1.5 * pen
        route = canvas.route(boxes[edge[0]], boxes[edge[1]], pen, arrow, edge[::-1] in weights)
        look = {"penwidth": f"{pen:.1f}", "color": quoted(colour)}
        # Graphviz outlines an arrow with the edge's pen, which makes it longer.
        look["arrowsize"] = f"{(arrow - 1.2 * pen) / 10:.2f}"
        drawn.append((edge, pen, route, look))
    links, extent = [], []
    for edge, pen, route, look in drawn:
        link = Link(node_name(edge[0]), node_name(edge[1]), list(route.controls), look, route.tip)
        if edge in excerpt.gaps:
            text, look["style"] = f"{excerpt.gaps[edge]:,} more", "dashed"
        else:
            text = style.show_probability(model.edges[edge]["weight"])
            look["tooltip"] = quoted(f"{text}, {counted(model.edges[edge]['count'], 'time')}")
        if text != "1" and len(weights) <= _MOST_LABELLED_EDGES:
            size = complex(style.text_width(text, EDGE_TYPE), EDGE_TYPE)
            box = canvas.label(route, size, pen)
            look["label"], link.label_at = quoted(text), box.centre
            look["fontcolor"] = quoted(style.ORANGE if edge in marks.edges else style.INK)
            extent += box.corners
        extent += list(route.points(12))
        links.append(link)
    return links[::-1], extent


def _pen(weight: float, level: Level, marked: bool) -> tuple[float, str]:
    """An edge's width and colour."""
    pen, colour = 1.3, style.INK
    if level < Level.CIRCLES:
        pen, colour = 0.9 + 4.6 * weight**0.8, style.blend("#8e9ba8", "#22384d", math.sqrt(weight))
    return (max(pen, 3), style.ORANGE) if marked else (pen, colour)
