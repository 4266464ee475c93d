"""Choosing what to show of a model: its busiest part, with no dead ends."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import networkx as nx

from mmerge_graph.base.symbols import END, START
from mmerge_graph.model.graph import MarkovModel, State

Edge = tuple[State, State]

_CANDIDATES_PER_EDGE = 60


@dataclass
class Excerpt:
    """The states and edges that a picture shows. Each lies on a path from start to end."""

    states: set[State] = field(default_factory=lambda: {START, END})
    edges: set[Edge] = field(default_factory=set)
    # Where even one path is too long to show, a gap stands for this many of its states.
    gaps: dict[Edge, int] = field(default_factory=dict)

    def add(self, path: Sequence[State]) -> None:
        self.states.update(path)
        self.edges.update(pairwise(path))

    def has_room(self, path: Sequence[State], max_states: int, max_edges: int) -> bool:
        return (
            len(self.states) + len(set(path) - self.states) - 2 <= max_states
            and len(self.edges) + len(set(pairwise(path)) - self.edges) <= max_edges
        )

    def traffic(self, model: MarkovModel) -> float:
        """The share of the corpus's transitions that run along the edges shown."""
        shown: int = sum(model.edges[edge]["count"] for edge in self.edges)
        return shown / max(model.size("count"), 1)


def prune(
    model: MarkovModel,
    max_states: int,
    max_edges: int,
    *,
    path: Sequence[State] = (),
    required: Collection[int] = (),
    around: Collection[int] = (),
) -> Excerpt:
    """The busiest edges, each with the likeliest way to it from the start and on to the end.

    `path` is shown whatever the limits, and the `required` states come first. With `around`, only
    the edges of those states are looked for.
    """
    if not around and len(model) - 2 <= max_states and model.number_of_edges() <= max_edges:
        return Excerpt(set(model), set(model.edges))
    excerpt = Excerpt()
    excerpt.add(path)
    routes = _Routes(model, excerpt)
    wanted: list[Sequence[State]] = [[state] for state in required]
    wanted += _busiest_edges(model, around)[: _CANDIDATES_PER_EDGE * max_edges]
    for piece in wanted:
        route = routes.through(piece, longest=max_states)
        if route and excerpt.has_room(route, max_states, max_edges):
            excerpt.add(route)
    if not excerpt.edges or not excerpt.states.issuperset(list(around)[:1]):
        _add_with_gaps(excerpt, routes, [*around, *required], max(min(max_states, max_edges), 1))
    return excerpt


def _busiest_edges(model: MarkovModel, around: Collection[int]) -> list[Edge]:
    edges: Iterable[Edge] = model.edges
    if around:
        edges = sorted({*model.in_edges(around), *model.out_edges(around)})
    successors = dict(model.adjacency())
    return sorted(edges, key=lambda edge: -successors[edge[0]][edge[1]]["count"])


class _Routes:
    """The likeliest ways from what is shown to any state, and back."""

    def __init__(self, model: MarkovModel, excerpt: Excerpt) -> None:
        self._model, self._shown = model, excerpt.states
        self._before = _likeliest(model, START)
        self._after = _likeliest(model.reverse(copy=False), END)

    def through(self, piece: Sequence[State], longest: int) -> list[State]:
        """A path from one shown state through `piece` to another; empty if there is none."""
        before = self._walk(piece[0], self._before, self._model.pred.__getitem__, longest)
        after = self._walk(piece[-1], self._after, self._model.succ.__getitem__, longest)
        return [*before[:0:-1], *piece, *after[1:]] if before and after else []

    def whole(self, state: State) -> list[State]:
        """A path through a state, however long."""
        return self.through([state], len(self._model)) if state is not START else self._best()

    def _best(self) -> list[State]:
        return self.through([START, self._after[START]], len(self._model)) if self._after else []

    def _walk(
        self,
        state: State,
        likeliest: dict[State, State],
        neighbours: Callable[[State], "nx.coreviews.AtlasView[State, str, int]"],
        longest: int,
    ) -> list[State]:
        walk = [state]
        while state not in self._shown:
            if state not in likeliest or len(walk) > longest:
                return []
            edges, step = neighbours(state), likeliest[state]
            # An edge to a state that is shown already is worth some loss of traffic.
            near = [(edges[other]["count"], other) for other in self._shown if other in edges]
            count, shortcut = max(near, default=(0, step))
            state = shortcut if 2 * count >= edges[step]["count"] else step
            walk.append(state)
        return walk


def _likeliest(graph: "nx.DiGraph[State]", root: State) -> dict[State, State]:
    """Each state's neighbour on its busiest way from the root."""
    parents, _ = nx.dijkstra_predecessor_and_distance(
        graph, root, weight=lambda _a, _b, edge: 1 / edge["count"]
    )
    return {state: choices[0] for state, choices in parents.items() if choices}


def _add_with_gaps(excerpt: Excerpt, routes: _Routes, focus: list[int], room: int) -> None:
    """Show the ends of one long path, and the part round the state in focus."""
    route = routes.whole(focus[0] if focus else START)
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
