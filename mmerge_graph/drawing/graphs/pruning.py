"""Choosing what to show of a model: its busiest part, with no dead ends."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import networkx as nx

from mmerge_graph.base.symbols import END, START
from mmerge_graph.drawing.graphs.abridging import state_count
from mmerge_graph.model.graph import MarkovModel, State, censored_in, is_censored, visits

Edge = tuple[State, State]

_MOST_REFUSALS = 300
_LEAST_COUNT = 0.01  # an unseen edge is a way too
_FAINTEST = 0.7  # of the count of the last edge that brought a state


class Limits(NamedTuple):
    """The most to show. Unless `fill` is set, faint edges and tangles are left out too.

    With room for all of a model's states, none is left out, even if no edge of it can be shown.
    """

    states: int
    edges: int
    fill: bool = False
    probability: float = 0.0  # the least that an edge may have

    def taken(self, edges: Collection[Edge]) -> int:
        """The room that some edges take. Loops cross nothing, so only a set limit counts them."""
        return len(edges) if self.fill else sum(tail != head for tail, head in edges)


@dataclass
class Excerpt:
    """The states and edges that a picture shows. Limits allowing, there is no dead end."""

    states: set[State] = field(default_factory=lambda: {START, END})
    edges: set[Edge] = field(default_factory=set)
    # Where even one path is too long to show, a gap stands for this many of its states.
    gaps: dict[Edge, int] = field(default_factory=dict)

    def add(self, path: Sequence[State]) -> None:
        self.states.update(path)
        self.edges.update(pairwise(path))

    def has_room(self, path: Sequence[State], limits: Limits) -> bool:
        return (
            len(self.states) + len(set(path) - self.states) - 2 <= limits.states
            and limits.taken(self.edges.union(pairwise(path))) <= limits.edges
        )


def prune(
    model: MarkovModel,
    limits: Limits,
    *,
    path: Sequence[State] = (),
    required: Collection[State] = (),
    around: Sequence[State] = (),
    wanted: Sequence[Sequence[State]] = (),
) -> Excerpt:
    """The busiest edges, each with the likeliest way to it from the start and on to the end.

    `path` is shown whatever the limits. The `required` states come first, and then the `wanted`
    edges or states. With `around`, only the edges of those states are looked for.
    """
    has_room = not around and state_count(model) <= limits.states
    edges = _busiest_edges(model, around, limits.probability)
    excerpt = Excerpt()
    excerpt.add(path)
    if has_room and len(edges) <= limits.edges:
        return Excerpt(set(model), {*excerpt.edges, *(edge for _, edge in edges)})
    routes = _Routes(model, excerpt, limits)
    every = sorted(model.states, key=lambda state: -visits(model, state)) if has_room else []
    for piece in [*([state] for state in required), *wanted]:
        routes.add(piece)
    for state in every:
        routes.add([state], is_free=not limits.fill)
    excerpt.states.update(every)
    _add_busiest(excerpt, routes, edges, limits)
    if not (excerpt.edges or every) or not excerpt.states.issuperset(around[:1]):
        _add_with_gaps(
            excerpt, routes, [*around, *required], max(min(limits.states, limits.edges - 1), 1)
        )
    if is_censored(model):
        excerpt.edges.intersection_update(model.edges)
        excerpt.gaps = {(a, b): n for (a, b), n in excerpt.gaps.items() if model.pred[b]}
    faint = {edge for edge in excerpt.edges if model.edges[edge]["weight"] < limits.probability}
    excerpt.edges -= faint - set(pairwise(path))
    return excerpt


def _add_busiest(
    excerpt: Excerpt, routes: "_Routes", edges: list[tuple[float, Edge]], limits: Limits
) -> None:
    """Add edges until the room runs out, then go back to where the picture was last legible."""
    legible = set(excerpt.states), set(excerpt.edges)
    refusals, faintest = 0, 0.0
    for count, edge in edges:
        if limits.taken(excerpt.edges) >= limits.edges or (refusals and count < faintest):
            break
        is_new = not excerpt.states.issuperset(edge)
        if is_new and refusals > _MOST_REFUSALS:
            continue
        if not routes.add(edge):
            refusals += 1
        elif not limits.fill:
            faintest = _FAINTEST * count if is_new else faintest
            if limits.taken(excerpt.edges) <= legible_edges(len(excerpt.states) - 2):
                legible = set(excerpt.states), set(excerpt.edges)
    if not limits.fill:
        excerpt.states.intersection_update(legible[0])
        excerpt.edges.intersection_update(legible[1])


def legible_edges(states: int) -> int:
    """The most edges that can be followed at a glance among so many states."""
    return 10 + math.ceil(1.6 * states)


def _busiest_edges(
    model: MarkovModel, around: Collection[State], least: float
) -> list[tuple[float, Edge]]:
    counts = [
        (edge["count"], (a, b))
        for a, edges in model.adjacency()
        for b, edge in edges.items()
        if edge["weight"] >= least and (not around or a in around or b in around)
    ]
    return sorted(counts, key=lambda pair: -pair[0])


class _Routes:
    """The busiest ways from what is shown to any state, and back."""

    def __init__(self, model: MarkovModel, excerpt: Excerpt, limits: Limits) -> None:
        self._excerpt, self._limits = excerpt, limits
        self._back = _Ways(model, START)
        # A way on may stop where sequences were cut off. `prune` drops those steps to the end.
        backwards = model.reverse(copy=is_censored(model))
        for state, count in censored_in(model).items():
            if not model.has_edge(state, END):
                backwards.add_edge(END, state, count=count)
        self._on = _Ways(backwards, END)

    def add(self, piece: Sequence[State], is_free: bool = False) -> bool:
        """Show a state or an edge, with a way to it and a way on, if it is free or has room."""
        route = self._through(piece, self._limits.states + 3 - len(self._excerpt.states))
        fits = bool(route) and (is_free or self._excerpt.has_room(route, self._limits))
        if fits:
            self._excerpt.add(route)
        return fits

    def whole(self, state: State | None) -> list[State]:
        """A path through a state, or the busiest of all, however long."""
        if state is None:
            return self._on.walk(START, {END}, math.inf)
        return self._through([state], math.inf)

    def _through(self, piece: Sequence[State], longest: float) -> list[State]:
        before = self._back.walk(piece[0], self._excerpt.states, longest)
        after = self._on.walk(piece[-1], self._excerpt.states, longest)
        return [*before[:0:-1], *piece, *after[1:]] if before and after else []


class _Ways:
    """Each state's busiest way back to a root."""

    def __init__(self, graph: "nx.DiGraph[State]", root: State) -> None:
        self._graph = graph
        self._parents, _ = nx.dijkstra_predecessor_and_distance(
            graph, root, weight=lambda _a, _b, edge: max(edge["count"], _LEAST_COUNT) ** -2.0
        )

    def walk(self, state: State, shown: set[State], longest: float) -> list[State]:
        """The way from a state back to one that is shown; empty if it is too long."""
        walk = [state]
        while state not in shown:
            if not self._parents.get(state) or len(walk) > longest:
                return []
            edges, step = self._graph.pred[state], self._parents[state][0]
            # An edge to a state that is shown already is worth some loss of traffic.
            near = [(edges[other]["count"], other) for other in shown.intersection(edges)]
            count, shortcut = max(near, default=(0, step))
            state = shortcut if 2 * count >= edges[step]["count"] else step
            walk.append(state)
        return walk


def _add_with_gaps(excerpt: Excerpt, routes: _Routes, focus: list[State], room: int) -> None:
    """Show the ends of one long path, and the part round the state in focus."""
    route = routes.whole(focus[0] if focus else None)
    centres = [1, len(route) - 2]
    if focus and focus[0] in route:
        centres.insert(0, route.index(focus[0]))
    inner = range(1, len(route) - 1)
    nearest = sorted(inner, key=lambda i: min((abs(i - c), n) for n, c in enumerate(centres)))
    for left, right in pairwise([0, *sorted(nearest[:room]), len(route) - 1] if route else []):
        excerpt.states.update((route[left], route[right]))
        if right == left + 1:
            excerpt.edges.add((route[left], route[right]))
        else:
            excerpt.gaps[route[left], route[right]] = right - left - 1
