"""The busiest part of a large stage, for its picture, without building the stage's whole graph."""

import heapq
from collections.abc import Collection, Iterator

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
    if not is_large or tree.start.has_unseen or tree.start.names:
        return history.at(states)
    grouping = tree.grouping(states)
    counts = tree.start.grouped(grouping)
    sources, targets, crossings = counts.transitions
    busiest = np.argsort(-crossings, kind="stable")[:_BUSIEST_EDGES]
    pair = [(step.kept, step.removed) for step in tree.steps[tree.start.states - states :][:1]]
    ends = [sources[busiest], targets[busiest], np.searchsorted(counts.numbers, pair).ravel()]
    wanted = set(np.concatenate(ends).tolist())
    both_ways = counts.transitions, counts.transitions.transposed()
    rows = {row for cells in both_ways for row in _ways_to(wanted, cells, counts.size)}
    graph = _part(counts, sorted(rows | wanted | {BOUNDARY}))
    members = tree.members_of(grouping)
    for state, node in graph.nodes.items():
        node["members"] = members[state] if isinstance(state, int) else ()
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


def _ways_to(wanted: Collection[int], cells: Cells, size: int) -> Iterator[int]:
    """The rows on the busiest ways from the boundary to these, as `prune` would find them."""
    bounds, lengths = offsets(cells.rows, size), cells.values**-2.0
    parents: dict[int, int] = {}
    waiting, missing = [(0.0, BOUNDARY, BOUNDARY)], set(wanted)
    while waiting and missing:
        distance, row, parent = heapq.heappop(waiting)
        if row in parents:
            continue
        parents[row] = parent
        missing.discard(row)
        span = slice(bounds[row], bounds[row + 1])
        for head, length in zip(cells.columns[span].tolist(), lengths[span].tolist(), strict=True):
            if head not in parents:
                heapq.heappush(waiting, (distance + length, head, row))
    for row in wanted:
        while row in parents:
            yield row
            row = parents.pop(row)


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
        graph.add_node(
            states[row], counts=own, outputs=output_probabilities(own), visits=totals[row]
        )
    graph.add_node(END, counts={}, outputs={}, visits=totals[BOUNDARY])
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
