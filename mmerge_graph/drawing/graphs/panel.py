"""One model as one picture: what is shown, how it looks, and where."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from mmerge_graph.base.symbols import END, START, Symbol
from mmerge_graph.base.text import counted, decimals_for, interval_text
from mmerge_graph.drawing import style
from mmerge_graph.drawing.graphs import shapes, spacing
from mmerge_graph.drawing.graphs.abridging import edge_totals, state_count, traffic_of
from mmerge_graph.drawing.graphs.canvas import Canvas, Choices
from mmerge_graph.drawing.graphs.detail import Level
from mmerge_graph.drawing.graphs.labels import Label, Table, Text, cells_of, size_of
from mmerge_graph.drawing.graphs.placement import Places
from mmerge_graph.drawing.graphs.pruning import Edge, Excerpt
from mmerge_graph.drawing.graphs.routing import bounds
from mmerge_graph.drawing.graphs.sheet import EDGE_TYPE, Link, Look, Panel
from mmerge_graph.drawing.graphs.tiles import tile
from mmerge_graph.model.graph import MarkovModel, State, has_ends

Shapes = dict[State, shapes.Shape]

_MOST_LABELLED_EDGES = 200
_MOST_EXITS, _LONG_EXITS = 8, 3
_STRETCHES = (1, 1.2, 1.45, 1.75, 2.1)


@dataclass(frozen=True)
class Marks:
    """What stands out in a picture."""

    states: Collection[State] = ()
    edges: Collection[Edge] = ()
    tokens: Mapping[State, Collection[str]] = field(default_factory=dict)
    # In a difference: the colours that states share, and those that emit more than their like.
    fills: Mapping[State, str] = field(default_factory=dict)
    differing: Collection[State] = ()
    notes: Mapping[State, Sequence[Text]] = field(default_factory=dict)
    # Edges that do not have the usual look, label and tooltip.
    links: Mapping[Edge, tuple[Look, Label | None, str]] = field(default_factory=dict)

    def accent(self, state: State) -> shapes.Accent:
        tokens, fill = self.tokens.get(state, ()), self.fills.get(state)
        notes = self.notes.get(state, ())
        return shapes.Accent(state in self.states, tokens, fill, state in self.differing, notes)


@dataclass(frozen=True)
class Scene:
    """An excerpt of a model, with its states in these cells."""

    model: MarkovModel
    level: Level
    excerpt: Excerpt
    places: Places
    marks: Marks


def node_name(state: State) -> str:
    """A name that is safe in DOT, HTML and TikZ."""
    return str(state).lower() if isinstance(state, Symbol) else f"s{state}"


def edge_weights(model: MarkovModel, excerpt: Excerpt) -> dict[Edge, float]:
    """Each shown edge's traffic, as a share of the busiest one's; the busiest come first."""
    counts = {edge: model.edges[edge]["count"] for edge in sorted(excerpt.edges)}
    counts |= dict.fromkeys(excerpt.gaps, 1)
    # Long stays would make every other edge look faint, so those are compared among themselves.
    most = max([*counts.values(), 5])
    moving = max([*(count for (tail, head), count in counts.items() if tail != head), 5])
    ranked = sorted(counts, key=lambda edge: -counts[edge])
    return {(a, b): counts[a, b] / (most if a == b else moving) for a, b in ranked}


def short_exits(level: Level, weights: Mapping[Edge, float]) -> set[Edge]:
    """Where many edges lead to the end, the fainter ones. They only point that way."""
    exits = [edge for edge in weights if edge[1] is END and edge[0] is not START]
    are_many = level is Level.BUSIEST and len(exits) > _MOST_EXITS
    return set(exits[_LONG_EXITS:] if are_many else ())


def left_out(model: MarkovModel, excerpt: Excerpt) -> str:
    """A caption that says what a picture leaves out; empty if it is whole."""
    states, (edges, traffic) = state_count(model), edge_totals(model)
    if len(excerpt.edges) == edges and len(excerpt.states) - 2 == states:
        return ""
    shown = len(excerpt.states) - 2
    some = f"all {counted(states, 'state')}" if shown == states else f"{shown} of {states:,} states"
    share = sum(model.edges[edge]["count"] for edge in excerpt.edges) / max(traffic, 1)
    percent = "under 1%" if share < 0.01 else f"{min(share, 0.99):.0%}"
    return (
        f"Shown: {some} and {len(excerpt.edges):,} of {counted(edges, 'edge')}, "
        f"with {percent} of the traffic. The rest is left out."
    )


def model_panel(
    model: MarkovModel, level: Level, excerpt: Excerpt, places: Places, marks: Marks
) -> Panel:
    """The picture of one `Scene`."""
    return steady_panels([Scene(model, level, excerpt, places, marks)])[0]


def steady_panels(scenes: Sequence[Scene]) -> list[Panel]:
    """Pictures in which each cell is at one point. They are spread out until labels have room."""
    looks = [_shapes(scene) for scene in scenes]
    rooms: spacing.Sizes = {}
    edges: set[tuple[complex, complex]] = set()
    for scene, own in zip(scenes, looks, strict=True):
        for state, shape in own.items():
            cell = scene.places[state]
            rooms[cell] = bounds([0j, shape.room, rooms.get(cell, 0j)]).size
        shown = [*scene.excerpt.edges, *scene.excerpt.gaps]
        edges.update((scene.places[tail], scene.places[head]) for tail, head in shown)
    density = max(len(scene.excerpt.edges) / len(scene.excerpt.states) for scene in scenes)
    points = spacing.centres(rooms, min(scene.level for scene in scenes), edges, density)
    for stretch in _STRETCHES:
        panels, choices = [], Choices()
        for scene, own in zip(scenes, looks, strict=True):
            centres = {state: stretch * points[scene.places[state]] for state in own}
            panel, is_crowded = _drawn(scene, own, centres, choices)
            if is_crowded and stretch < _STRETCHES[-1]:
                break
            panels.append(panel)
        else:
            break
    return panels


def caption_line(text: str, colour: str = style.MUTED) -> Text:
    return Text(text, 14, colour)


def title_line(text: str) -> Text:
    return Text(text, 16, face="b")


def _shapes(scene: Scene) -> Shapes:
    model, level, states = scene.model, scene.level, scene.excerpt.states
    traffic = {state: traffic_of(model, state) for state in states - {START, END}}
    most = max([*traffic.values(), 5])
    looks: Shapes = {}
    for state in sorted(states if has_ends(model) else states - {END}):
        accent = scene.marks.accent(state)
        if isinstance(state, Symbol):
            looks[state] = shapes.boundary(state, level, accent)
        elif level >= Level.CIRCLES:
            looks[state] = shapes.circle(model, state, level, accent)
        elif level is Level.PATTERN:
            looks[state] = tile(model, state, accent)
        else:
            looks[state] = shapes.card(model, state, accent, (traffic[state] / most) ** 0.7)
    return looks


def _drawn(
    scene: Scene, looks: Shapes, centres: Mapping[State, complex], choices: Choices
) -> tuple[Panel, bool]:
    """A scene's panel, and whether its labels lack room."""
    nodes = {state: shape.at(node_name(state), centres[state]) for state, shape in looks.items()}
    boxes = {state: node.box for state, node in nodes.items()}
    notes = [node.note_box for node in nodes.values() if node.note]
    canvas = Canvas(list(boxes.values()), notes, scene.level is Level.PATTERN, choices)
    extent = [corner for box in [*boxes.values(), *notes] for corner in box.corners]
    weights, drawn = edge_weights(scene.model, scene.excerpt), []
    short = short_exits(scene.level, weights) - {*scene.marks.edges, *scene.excerpt.gaps}

    def turn(edge: Edge) -> tuple[float, ...]:
        """What is marked, busy or near chooses its way first. Loops and exits take a free side."""
        span = round(abs(centres[edge[1]] - centres[edge[0]]))
        return edge in short, not span, edge not in scene.marks.edges, -weights[edge], span

    for edge in sorted(weights, key=turn):
        look, label, tooltip = scene.marks.links.get(edge) or _usual(scene, edge, weights[edge])
        link = Link(node_name(edge[0]), node_name(edge[1]), [], look, label=label, tooltip=tooltip)
        arrow, (tail, head) = 8 + 1.5 * look.pen, (boxes[end] for end in edge)
        if edge in short:
            link.label = _to_the_end(label)
            route, box = canvas.exit(tail, look.pen, arrow, link.label.size)
            link.label_at = box.centre
            extent += box.corners
        else:
            route = canvas.route(tail, head, look.pen, arrow, edge[::-1] in weights)
        link.controls, link.tip = route.controls.tolist(), route.tip
        drawn.append((link, route, edge not in short))
        extent += route.points(12).tolist()
    # A short edge has the fewest places for its label.
    for link, route, is_long in sorted(drawn, key=lambda part: round(part[1].length / 60)):
        if is_long and len(drawn) > _MOST_LABELLED_EDGES:
            link.label = None
        if is_long and link.label:
            box = canvas.label(route, size_of(link.label), link.look.pen)
            link.label_at = box.centre
            extent += box.corners
    folds = (scene.model.nodes[state].get("fold") for state in looks)
    runs = {fold.states[0]: fold.states for fold in folds if fold and fold.states[1:]}
    # The faintest edges come first, so that they lie beneath.
    links = [link for link, *_ in reversed(drawn)]
    return Panel(list(nodes.values()), links, bounds(extent), runs=runs), canvas.is_crowded


def _to_the_end(label: Label | None) -> Table:
    lines = [replace(cell, text=line) for cell in cells_of(label) for line in cell.text.split("\n")]
    return Table([line.centred()] for line in [Text("End", EDGE_TYPE - 2, face="b"), *lines])


def _usual(scene: Scene, edge: Edge, weight: float) -> tuple[Look, Label | None, str]:
    """An edge's look, label and tooltip. Its `weight` is its share of the busiest one's traffic."""
    look, ink = Look("transition"), style.INK
    if scene.level < Level.CIRCLES:
        pen = 0.9 + (1.1 if scene.level is Level.PATTERN else 4.6) * weight**0.8
        look = Look(look.role, style.blend(*style.EDGE_SHADES, math.sqrt(weight)), pen)
    if edge in scene.marks.edges:
        look, ink = Look("marked transition", style.ORANGE, max(look.pen, 3)), style.ORANGE
    if gap := scene.excerpt.gaps.get(edge):
        return replace(look, dashed=True), Text(f"{gap:,} more", EDGE_TYPE, ink), ""
    data = scene.model.edges[edge]
    stay = scene.model.get_edge_data(edge[0], edge[0], {"weight": 0})["weight"]
    decimals = 2 + (stay >= 0.9) + (stay >= 0.99)  # or the ways out would all read alike
    if "low" in data and "high" in data:
        decimals = decimals_for(data["low"], data["high"])
    chance = Text(style.show_probability(data["weight"], decimals), EDGE_TYPE, ink)
    tooltip = f"{chance.text}, {style.show_count(data['count'], 'time')}"
    if not data["count"]:
        return replace(look, dashed=True), None, tooltip
    if "low" in data and "high" in data and data["low"] < 1:
        interval = Text(interval_text(data["low"], data["high"]), EDGE_TYPE - 3, style.MUTED)
        return look, Table([[chance.centred()], [interval.centred()]]), tooltip
    return look, None if data["weight"] == 1 else chance, tooltip
