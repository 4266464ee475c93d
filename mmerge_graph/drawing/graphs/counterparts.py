"""Which states of two graphs correspond: those that emit alike, before and after others that do."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator

import networkx as nx
import numpy as np

from mmerge_graph.base.arrays import Floats
from mmerge_graph.base.symbols import END, START
from mmerge_graph.model.graph import MarkovModel, State, visits

# Each state's counterparts in the other graph.
Counterparts = dict[State, set[State]]

_MOST_CANDIDATES = 8
_MOST_ALIGNED = 200
_ROUNDS = 24
_WITHOUT_CONTEXT = 0.05


def outputs_of(graph: MarkovModel, box: State) -> dict[str, float]:
    """What a state emits, or all that a box of literal text does."""
    node = graph.nodes[box]
    if "fold" not in node or not node["fold"].texts:
        return dict(node["outputs"])
    shares: dict[str, float] = defaultdict(float)
    for text, share in node["fold"].texts.items():
        for letter in text:
            shares[letter] += share / len(text)
    return shares


def sharers(one: MarkovModel, states: Collection[State], other: MarkovModel) -> Counterparts:
    """For some states, all those of the other graph that have a token in common with them."""
    emitters: dict[str, list[State]] = defaultdict(list)
    for state in other:
        for token in outputs_of(other, state):
            emitters[token].append(state)
    found = {
        s: {t for token in outputs_of(one, s) for t in emitters.get(token, ())} for s in states
    }
    return found | {START: {START}, END: {END}}


def families(
    graphs: tuple[MarkovModel, MarkovModel], sharing: tuple[Counterparts, Counterparts]
) -> list[tuple[set[State], set[State]]]:
    """The groups of states that correspond, on each side. Each state joins the one most like it.

    Graphs without loops are first matched one to one, as two texts would be aligned.
    """
    pools = [set(found) for found in sharing]
    for side, other in ((0, 1), (1, 0)):
        traffic = {s: visits(graphs[other], s) for s in set().union(*sharing[side].values())}
        for candidates in sharing[side].values():
            pools[other].update(
                sorted(candidates, key=lambda s: (-traffic[s], s))[:_MOST_CANDIDATES]
            )
    ours, theirs = map(sorted, pools)
    likeness = _likeness(graphs[0], ours, graphs[1], theirs).round(12)
    links: nx.Graph[tuple[int, State]] = nx.Graph()
    if all(len(graph) <= _MOST_ALIGNED and nx.is_directed_acyclic_graph(graph) for graph in graphs):
        links.add_edges_from(((0, ours[i]), (1, theirs[j])) for i, j in _one_to_one(likeness))
    aligned = {node: next(iter(links[node])) for node in links}
    for side, rows, columns, matrix in ((0, ours, theirs, likeness), (1, theirs, ours, likeness.T)):
        for state, row in zip(rows, matrix, strict=True):
            best = 1 - side, columns[int(row.argmax())]
            if state not in sharing[side] or (side, state) in aligned or not row.max():
                continue
            if best not in aligned or _may_share(graphs[side], state, aligned[best][1]):
                links.add_edge((side, state), best)
    return [
        ({state for side, state in group if not side}, {state for side, state in group if side})
        for group in nx.connected_components(links)
    ]


def _one_to_one(likeness: Floats) -> Iterator[tuple[int, int]]:
    left = likeness.copy()
    while left.max() > 0:
        row, column = divmod(int(left.argmax()), left.shape[1])
        left[row], left[:, column] = 0, 0
        yield row, column


def _may_share(graph: MarkovModel, one: State, two: State) -> bool:
    """Whether two states could be one elsewhere, with no loop: neighbours, or alternatives."""
    pairs = (one, two), (two, one)
    return any(pair in graph.edges for pair in pairs) or not any(
        nx.has_path(graph, *p) for p in pairs
    )


def _likeness(a: MarkovModel, ours: list[State], b: MarkovModel, theirs: list[State]) -> Floats:
    """The overlap of each pair's outputs, times the likeness of what comes before, and after."""
    others = [outputs_of(b, state) for state in theirs]
    overlap = np.array(
        [
            [
                sum(math.sqrt(one[t] * two[t]) for t in sorted(one.keys() & two.keys()))
                for two in others
            ]
            for one in (outputs_of(a, state) for state in ours)
        ],
        float,
    )
    overlap[0, 0] = overlap[-1, -1] = 1
    flows = _flows(a, ours), _flows(b, theirs)
    likeness = overlap.copy()
    for one, two in (flows, (flows[0].T, flows[1].T)):
        one, two = (np.sqrt(f / np.maximum(f.sum(axis=1, keepdims=True), 1e-9)) for f in (one, two))
        alike = overlap
        for _ in range(_ROUNDS):
            context = np.minimum(_best_matches(one, alike, two), 1)
            context[~one.any(axis=1)[:, None] & ~two.any(axis=1)] = 1
            alike = overlap * (_WITHOUT_CONTEXT + (1 - _WITHOUT_CONTEXT) * context)
        likeness *= np.sqrt(alike)
    return likeness


def _best_matches(one: Floats, alike: Floats, two: Floats) -> Floats:
    """For each pair, the sum over our neighbours of their likeness to the best of theirs."""
    best = np.stack([(alike[:, row > 0] * row[row > 0]).max(axis=1, initial=0) for row in two], 1)
    matches: Floats = one @ best
    return matches


def _flows(graph: MarkovModel, states: list[State]) -> Floats:
    traffic = np.array([visits(graph, state) for state in states], float)
    flows: Floats = nx.to_numpy_array(graph, states, weight="weight") * traffic[:, None]
    return flows
