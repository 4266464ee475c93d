"""Whole counts for a model that has only probabilities: those that a large sample would have."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import networkx as nx
import numpy as np

from mmerge_graph.base.arrays import Floats
from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import log
from mmerge_graph.base.symbols import END, START
from mmerge_graph.model.counts import BOUNDARY, Cells, Counts
from mmerge_graph.model.graph import DiGraph, State

# The sample's size in tokens. A search keeps tables as long as this, so it cannot be huge.
_SAMPLE = 2_000_000
_NOTICEABLE = 0.001

Edge = tuple[State, State]


class Amounts(NamedTuple):
    """Each state's outputs and each edge, with any numbers above zero in the right proportions."""

    outputs: dict[int, dict[str, float]]
    edges: dict[Edge, float]

    def totals(self, end: int) -> dict[State, float]:
        """The sum over each state's edges: those that leave it for 0, and that enter it for 1."""
        sums: dict[State, float] = defaultdict(float)
        for edge, amount in self.edges.items():
            sums[edge[end]] += amount
        return sums

    def normalized(self) -> "Amounts":
        leaving = self.totals(0)
        emitted = {state: sum(tokens.values()) for state, tokens in self.outputs.items()}
        return Amounts(
            {
                state: {token: amount / emitted[state] for token, amount in tokens.items()}
                for state, tokens in self.outputs.items()
            },
            {edge: amount / leaving[edge[0]] for edge, amount in self.edges.items()},
        )

    def values(self) -> list[float]:
        emitted = (amount for tokens in self.outputs.values() for amount in tokens.values())
        return [*self.edges.values(), *emitted]


def expected_counts(amounts: Amounts) -> Amounts:
    """Whole counts that balance at every state, and give these proportions as nearly as can be."""
    wanted = amounts.normalized()
    whole = _sampled(wanted)
    shift = np.abs(np.subtract(whole.normalized().values(), wanted.values())).max()
    if shift > _NOTICEABLE:
        log.warning(f"Whole counts moved a probability of a rarely visited state by {shift:.2g}.")
    return whole


def whole_counts(counts: Counts) -> tuple[Counts, float]:
    """Counts that kernels can look up in tables, and how many of them stand for one of the given.

    Whole counts stay as they are. Fractions are scaled up and rounded, so that they still balance.
    """
    if not counts.is_fractional:
        return counts, 1
    shares, counts = counts.censored_shares, counts.as_ended()
    outputs: dict[int, dict[str, float]] = {row: {} for row in range(1, counts.size)}
    for row, token, count in counts.outputs.as_lists():
        outputs[row][counts.vocabulary[token]] = count
    edges: dict[Edge, float] = {
        (a or START, b or END): n for a, b, n in counts.transitions.as_lists()
    }
    sample = _sampled(Amounts(outputs, edges).normalized())
    emissions = [count for tokens in sample.outputs.values() for count in tokens.values()]
    whole = replace(
        counts,
        transitions=counts.transitions._replace(values=np.array(list(sample.edges.values()))),
        outputs=counts.outputs._replace(values=np.array(emissions, dtype=np.int64)),
    )
    return whole.with_censoring(shares), float(whole.visits[BOUNDARY] / counts.visits[BOUNDARY])


def _sampled(wanted: Amounts) -> Amounts:
    outputs, weights = wanted
    visits = _visits_by_state(wanted)
    flows = {edge: visits[edge[0]] * weight for edge, weight in weights.items()}
    emissions = [visits[state] * share for state in outputs for share in outputs[state].values()]
    sequences = _sample_size([*flows.values(), *emissions], sum(visits.values()))

    edges = {edge: max(round(sequences * flow), 1) for edge, flow in flows.items()}
    entered = _balance(edges, wanted)
    return Amounts(
        {state: dict(_apportion(entered[state], outputs[state])) for state in outputs}, dict(edges)
    )


def expected_visits(moves: Cells, sequences: int = 1) -> Floats:
    """How often so many sequences pass through each row, given the edges' probabilities."""
    from scipy.sparse import csc_array, eye_array
    from scipy.sparse.linalg import splu

    (sources, targets, probabilities), size = moves, int(moves.rows.max()) + 1
    steps = csc_array((probabilities * (targets != BOUNDARY), (targets, sources)), (size, size))
    return np.asarray(
        splu(eye_array(size, format="csc") - steps).solve(sequences * np.eye(1, size)[0])
    )


def _visits_by_state(model: Amounts) -> dict[State, float]:
    states: list[State] = [START, *model.outputs]
    row = {state: place for place, state in enumerate(states)} | {END: BOUNDARY}
    sources, targets = np.array([(row[a], row[b]) for a, b in model.edges]).T
    try:
        visits = expected_visits(Cells(sources, targets, np.array([*model.edges.values()])))
    except RuntimeError:
        visits = np.array([math.inf])
    if not np.abs(visits).sum() < _SAMPLE:
        raise MergeError(
            f"This graph's sequences average over {_SAMPLE:,} tokens: make END more probable."
        )
    return dict(zip(states, visits.tolist(), strict=True))


def _sample_size(expectations: Iterable[float], length: float) -> int:
    """A number of sequences that makes every expected count whole, or else the most that fit."""
    most, size = int(_SAMPLE / length), 1
    for expected in expectations:
        fraction = Fraction(expected).limit_denominator(most)
        size = math.lcm(size, fraction.denominator)
        if size > most or not math.isclose(fraction, expected, rel_tol=1e-11):
            return most
    return size * int(10 ** (len(str(most // size)) - 1))


def _balance(edges: dict[Edge, int], model: Amounts) -> dict[int, int]:
    """Add to rounded counts until each state is left as often as it is entered, and say how often.

    What a state lacks comes along its likeliest path from the start, and what it has too much of
    goes along its likeliest path to the end.
    """
    graph: DiGraph = nx.DiGraph()
    graph.add_weighted_edges_from((*edge, -math.log(p)) for edge, p in model.edges.items())
    from_start, to_end = _likeliest_tree(graph, START), _likeliest_tree(graph.reverse(), END)
    for state, source in from_start:
        if isinstance(state, int):
            edges[source, state] = max(edges[source, state], len(model.outputs[state]))
    surplus: dict[State, int] = defaultdict(int)
    for (source, target), count in edges.items():
        surplus[source] -= count
        surplus[target] += count
    for tree, sign in (from_start, -1), (to_end, 1):
        for state, nearer in tree:
            if isinstance(state, int) and sign * surplus[state] > 0:
                edges[(state, nearer) if sign > 0 else (nearer, state)] += abs(surplus[state])
                surplus[nearer] += surplus.pop(state)
    return {state: sum(edges[edge] for edge in graph.in_edges(state)) for state in model.outputs}


def _likeliest_tree(graph: DiGraph, root: State) -> list[Edge]:
    """Each state with the next on its likeliest path to the root, the farthest first."""
    nearer, distances = nx.dijkstra_predecessor_and_distance(graph, root)
    return [(state, nearer[state][0]) for state in reversed(distances) if state is not root]


def _apportion(total: int, shares: dict[str, float]) -> dict[str, int]:
    """Split a total in these shares, with at least 1 for each."""
    counts = {token: max(round(total * share), 1) for token, share in shares.items()}
    excess = sum(counts.values()) - total
    for token in sorted(counts, key=counts.__getitem__, reverse=True):
        taken = min(excess, counts[token] - 1)
        counts[token] -= taken
        excess -= taken
    return counts
