"""The busiest part of a large stage, for its picture, without building the stage's whole graph."""

import heapq
from collections.abc import Collection

import numpy as np

from mmerge_graph.base.arrays import Ints, offsets
from mmerge_graph.base.symbols import END, START
from mmerge_graph.merging.history import History
from mmerge_graph.model.counts import BOUNDARY, Cells, Counts
from mmerge_graph.model.graph import MarkovModel, State, output_probabilities, visits

_BUSIEST_EDGES = 150  # three times what a picture shows
_MOST_WHOLE_STATES = 160


class Abridged(MarkovModel):
    """Some states of a model, with their true probabilities. It is good only for drawing."""

    whole: Counts


def stage_graph(history: History, states: int) -> MarkovModel:
    """A stage, or enough of a large one for a picture of the usual detail."""
    tree = history.tree
    is_large = _MOST_WHOLE_STATES < states <= tree.start.states
    if not is_large or tree.start.has_unseen or tree.start.names or tree.start.is_censored:
        return history.at(states)
    grouping = tree.grouping(states)
    counts = tree.start.grouped(grouping)
    pair = [(step.kept, step.removed) for step in tree.steps[tree.start.states - states :][:1]]
    rows = _busiest_rows(counts, np.searchsorted(counts.numbers, pair).ravel().tolist())
    graph = _part(counts, rows)
    leaders = np.searchsorted(tree.start.numbers, counts.numbers[rows])
    for state, leader in zip(graph.states, leaders[1:], strict=True):
        graph.nodes[state]["members"] = tuple(tree.start.numbers[grouping == leader].tolist())
    return graph


def counts_of(model: MarkovModel) -> Counts:
    """The counts of a whole model, even where this is only a part of it."""
    return model.whole if isinstance(model, Abridged) else Counts.from_model(model)


def state_count(model: MarkovModel) -> int:
    return model.whole.states if isinstance(model, Abridged) else len(model) - 2


def edge_totals(model: MarkovModel) -> tuple[int, float]:
    """The number of edges, and the sum of their counts."""
    if isinstance(model, Abridged):
        return len(model.whole.transitions.values), float(model.whole.transitions.values.sum())
    counts = [edge["count"] for _, edges in model.adjacency() for edge in edges.values()]
    return len(counts), sum(counts)


def traffic_of(model: MarkovModel, state: State) -> float:
    """A state's visits."""
    traffic: float = model.nodes[state].get("visits") or visits(model, state)
    return traffic


def _busiest_rows(counts: Counts, first: list[int]) -> list[int]:
    """Some rows and the ends of the busiest edges, each with a way to and from the boundary."""
    sources, targets, crossings = counts.transitions
    busiest = np.argsort(-crossings, kind="stable")[:_BUSIEST_EDGES]
    both_ways = counts.transitions, counts.transitions.transposed()
    sides = [(cells, offsets(cells.rows, counts.size), {BOUNDARY}) for cells in both_ways]
    rows = {BOUNDARY}
    for row in [*first, *np.c_[sources[busiest], targets[busiest]].ravel().tolist()]:
        if len(rows) > _MOST_WHOLE_STATES:
            break
        for cells, bounds, reached in sides:
            reached.update(_way(row, reached, cells, bounds))
            rows |= reached
    return sorted(rows)


def _way(start: int, goals: Collection[int], cells: Cells, bounds: Ints) -> list[int]:
    """The busiest way from a row to any of some others, by the measure of `prune`."""
    parents: dict[int, int] = {}
    waiting, row = [(0.0, start, start)], start
    while row not in goals:
        distance, row, parent = heapq.heappop(waiting)
        if row not in parents:
            parents[row] = parent
            span = slice(bounds[row], bounds[row + 1])
            for head, count in zip(*(part[span].tolist() for part in cells[1:]), strict=True):
                heapq.heappush(waiting, (distance + count**-2.0, head, row))
    way = [row]
    while way[-1] != start:
        way.append(parents[way[-1]])
    return way


def _part(counts: Counts, rows: list[int]) -> Abridged:
    is_kept = np.zeros(counts.size, bool)
    is_kept[rows] = True
    states: dict[int, State] = dict(zip(rows, counts.numbers[rows].tolist(), strict=True))
    totals = dict(zip(rows, counts.visits[rows].tolist(), strict=True))
    emitted: dict[int, dict[str, float]] = {row: {} for row in rows}
    outputs = np.flatnonzero(is_kept[counts.outputs.rows])
    for row, token, count in _taken(counts.outputs, outputs):
        emitted[row][counts.vocabulary[token]] = count
    graph = Abridged(reading=counts.reading, about={})
    graph.whole, states[BOUNDARY] = counts, START
    for row, own in emitted.items():
        graph.add_node(states[row], counts=own, outputs=output_probabilities(own), members=())
        graph.nodes[states[row]]["visits"] = totals[row]
    graph.add_node(END, **graph.nodes[START])
    sources, targets, _ = counts.transitions
    inner = np.flatnonzero(is_kept[sources] & is_kept[targets])
    graph.add_edges_from(
        (states[a], states[b] if b else END, {"count": count, "weight": count / totals[a]})
        for a, b, count in _taken(counts.transitions, inner)
    )
    return graph


def _taken(cells: Cells, places: Ints) -> list[tuple[int, int, float]]:
    """Some of the cells, the highest count first."""
    places = places[np.argsort(-cells.values[places], kind="stable")]
    return Cells(*(part[places] for part in cells)).as_lists()
