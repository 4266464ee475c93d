"""One model as one picture: what is shown, how it looks, and where."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from mmerge_graph.base.symbols import END, START, Symbol
from mmerge_graph.base.text import counted
from mmerge_graph.drawing import style
from mmerge_graph.drawing.graphs import shapes, spacing
from mmerge_graph.drawing.graphs.detail import Level
from mmerge_graph.drawing.graphs.labels import Text, size_of
from mmerge_graph.drawing.graphs.placement import Places
from mmerge_graph.drawing.graphs.pruning import Edge, Excerpt
from mmerge_graph.drawing.graphs.routing import Box, Canvas, bounds
from mmerge_graph.drawing.graphs.sheet import EDGE_TYPE, Link, Look, Panel
from mmerge_graph.drawing.graphs.tiles import tile
from mmerge_graph.model.graph import MarkovModel, State, visits

Boxes = dict[State, Box]
Looks = dict[State, shapes.Shape]

_MOST_LABELLED_EDGES = 200


@dataclass(frozen=True)
class Marks:
    """What stands out in a picture."""

    states: Collection[State] = ()
    edges: Collection[Edge] = ()
    tokens: Mapping[State, Collection[str]] = field(default_factory=dict)
    # In a difference: the colours that states share, and those that emit more than their like.
    fills: Mapping[State, str] = field(default_factory=dict)
    differing: Collection[State] = ()

    def accent(self, state: State) -> shapes.Accent:
        tokens, fill = self.tokens.get(state, ()), self.fills.get(state)
        return shapes.Accent(state in self.states, tokens, fill, state in self.differing)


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
    rooms = {state: look.room for state, look in looks.items()}
    edges = [*excerpt.edges, *excerpt.gaps] if level is Level.PATTERN else excerpt.edges
    centres = spacing.centres(places, rooms, level, edges)
    nodes = [look.at(node_name(state), centres[state]) for state, look in looks.items()]
    boxes = {state: node.box for state, node in zip(looks, nodes, strict=True)}
    labels = [node.note_box for node in nodes if node.note]
    canvas = Canvas(list(boxes.values()), labels, flowing=level is Level.PATTERN)
    links, extent = _links(model, level, excerpt, marks, boxes, canvas)
    extent += [corner for box in [*boxes.values(), *labels] for corner in box.corners]
    folds = (model.nodes[state].get("fold") for state in looks)
    runs = {fold.states[0]: fold.states for fold in folds if fold and fold.states[1:]}
    return Panel(nodes, links, bounds(extent), runs=runs)


def caption_line(text: str, colour: str = style.MUTED) -> Text:
    return Text(text, 14, colour)


def title_line(text: str) -> Text:
    return Text(text, 16, face="b")


def _shapes(model: MarkovModel, excerpt: Excerpt, marks: Marks, level: Level) -> Looks:
    traffic = {state: visits(model, state) for state in excerpt.states - {START, END}}
    most = max([*traffic.values(), 5])
    looks: Looks = {}
    for state in sorted(excerpt.states):
        accent = marks.accent(state)
        if isinstance(state, Symbol):
            looks[state] = shapes.boundary(state, level)
        elif level >= Level.CIRCLES:
            looks[state] = shapes.circle(model, state, level, accent)
        elif level is Level.PATTERN:
            looks[state] = tile(model, state, accent)
        else:
            looks[state] = shapes.card(model, state, accent, (traffic[state] / most) ** 0.7)
    return looks


def _links(
    model: MarkovModel, level: Level, excerpt: Excerpt, marks: Marks, boxes: Boxes, canvas: Canvas
) -> tuple[list[Link], list[complex]]:
    """The edges, the faintest first so that they lie beneath, and points that they reach."""
    weights, drawn = edge_weights(model, excerpt), []
    # Loops go last, on whichever side is still free.
    for edge in sorted(weights, key=lambda edge: edge[0] == edge[1]):
        look = _look(weights[edge], level, edge in marks.edges)
        arrow = 8 + 1.5 * look.pen
        route = canvas.route(boxes[edge[0]], boxes[edge[1]], look.pen, arrow, edge[::-1] in weights)
        drawn.append((edge, route, look))
    links, extent = [], []
    for edge, route, look in drawn:
        link = Link(node_name(edge[0]), node_name(edge[1]), list(route.controls), look, route.tip)
        if edge in excerpt.gaps:
            text, link.look = f"{excerpt.gaps[edge]:,} more", replace(look, dashed=True)
        else:
            text = style.show_probability(model.edges[edge]["weight"])
            count = model.edges[edge]["count"]
            link.tooltip = f"{text}, {style.show_count(count, 'time')}"
            if not count:
                text, link.look = "", replace(look, dashed=True)
        if text not in ("", "1") and len(weights) <= _MOST_LABELLED_EDGES:
            link.label = Text(text, EDGE_TYPE, style.ORANGE if edge in marks.edges else style.INK)
            box = canvas.label(route, size_of(link.label), look.pen)
            link.label_at = box.centre
            extent += box.corners
        extent += list(route.points(12))
        links.append(link)
    return links[::-1], extent


def _look(weight: float, level: Level, marked: bool) -> Look:
    look = Look("transition")
    if level < Level.CIRCLES:
        pen = 0.9 + (1.1 if level is Level.PATTERN else 4.6) * weight**0.8
        look = Look(look.role, style.blend(*style.EDGE_SHADES, math.sqrt(weight)), pen)
    return Look("marked transition", style.ORANGE, max(look.pen, 3)) if marked else look
