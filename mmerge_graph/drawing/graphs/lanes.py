"""Placing a pattern to be read like text: from left to right, with alternatives in lanes."""

import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import count, pairwise

import networkx as nx

from mmerge_graph.base.symbols import END, START
from mmerge_graph.drawing.graphs.placement import Places
from mmerge_graph.drawing.graphs.pruning import Edge
from mmerge_graph.model.graph import DiGraph, State

_MOST_EDGES_BACK = 3


def in_lanes(weights: Mapping[Edge, float]) -> Places | None:
    """A place for each state, unless the graph is too tangled. The busiest edges come first."""
    graph = nx.DiGraph(edge for edge in weights if edge[0] != edge[1])
    if START not in graph or END not in graph:
        return None
    finished = {state: n for n, state in enumerate(nx.dfs_postorder_nodes(graph, START))}
    if len(finished) < len(graph):
        return None
    back = [(a, b) for a, b in graph.edges if finished[a] < finished[b]]
    if len(back) > _MOST_EDGES_BACK or len(graph.edges) > 1.6 * len(graph) + 4:
        return None
    graph.remove_edges_from(back)
    order = sorted(graph, key=lambda state: -finished[state])
    earliest, latest = _columns(graph, order)
    places: Places = {}
    taken: dict[int, set[int]] = defaultdict(set)
    while len(places) < len(graph):
        lane = _longest_lane(graph, order, places, weights)
        # A short lane is stretched from its fork to its join, so that no edge cuts across others.
        shares = [n / (len(lane) - 1) for n in range(len(lane))] if lane[1:] else [0.5]
        columns = [
            earliest[state] + math.floor(share * (latest[state] - earliest[state]))
            for state, share in zip(lane, shares, strict=True)
        ]
        ends = [places[s] for s in (*graph.pred[lane[0]], *graph.succ[lane[-1]]) if s in places]
        span = {*range(earliest[lane[0]], latest[lane[-1]] + 1)}
        near = int(min((end.imag for end in ends), default=0))
        row = next(row for row in count(near, -1) if taken[row].isdisjoint(span))
        taken[row] |= span
        places |= {state: complex(column, row) for state, column in zip(lane, columns, strict=True)}
    return _centred(graph, places)


def _columns(graph: DiGraph, order: list[State]) -> tuple[dict[State, int], dict[State, int]]:
    """The first and the last column that each state can have, with every edge going right."""
    earliest: dict[State, int] = {}
    for state in order:
        earliest[state] = max((earliest[source] + 1 for source in graph.pred[state]), default=0)
    earliest[END] = 1 + max(column for state, column in earliest.items() if state is not END)
    latest: dict[State, int] = {END: earliest[END], START: 0}
    for state in reversed(order):
        after = (latest[target] - 1 for target in graph.succ[state])
        latest.setdefault(state, min(after, default=earliest[state]))
    return earliest, latest


def _longest_lane(
    graph: DiGraph, order: list[State], placed: Places, weights: Mapping[Edge, float]
) -> list[State]:
    """The longest path of states that have no place yet, and of those the busiest."""
    best: dict[State, tuple[float, list[State]]] = {}
    for state in order:
        if state not in placed:
            ways = [
                (min(best[source][0], weights[source, state]), best[source][1])
                if source in best
                else (weights[source, state], [])
                for source in graph.pred[state]
            ]
            traffic, lane = max(ways, key=_merit, default=(1.0, []))
            best[state] = traffic, [*lane, state]
    return best[END][1] if END in best else max(best.values(), key=_merit)[1]


def _merit(way: tuple[float, list[State]]) -> tuple[int, float]:
    return len(way[1]), way[0]


def _centred(graph: DiGraph, places: Places) -> Places:
    """Spread the lanes evenly round the states that no lane passes by."""
    passed = {
        column
        for a, b in graph.edges
        if places[a].imag or places[b].imag
        for column in range(int(places[a].real) + 1, int(places[b].real))
    }
    passed |= {int(cell.real) for cell in places.values() if cell.imag}
    joints = [column for column in range(int(places[END].real) + 1) if column not in passed]
    for left, right in pairwise(joints):
        between = {state: cell for state, cell in places.items() if left < cell.real < right}
        middle = min((cell.imag for cell in between.values()), default=0) / 2
        places |= {state: cell - 1j * middle for state, cell in between.items()}
    return places
