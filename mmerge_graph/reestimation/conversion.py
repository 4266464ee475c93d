"""A machine's counts as those of a graph, whose states emit before they move and never end."""

import numpy as np

from mmerge_graph.base.arrays import Floats, offsets, ranges, sums
from mmerge_graph.corpus.weighted import Weighted
from mmerge_graph.model.counts import BOUNDARY, Cells, Counts, tally
from mmerge_graph.reestimation.sampler import Sample, Shape
from mmerge_graph.reestimation.thinning import balanced, on_a_path


def graph_of(machine: Sample, shape: Shape, examples: Weighted) -> Counts:
    """The graph with a machine's probabilities."""
    tokens, states, emissions = machine.outputs
    stops = sums(states, emissions * (tokens == shape.end), shape.size)
    of_tokens = machine.outputs.where(tokens != shape.end)
    edges, outputs = (_of_arcs if shape.arcs else _of_states)(machine.edges, of_tokens, stops)
    edges = edges.where(edges.values > 0)
    size = 1 + max(edges.rows.max(), edges.columns.max(), outputs.columns.max())
    is_used = on_a_path(edges, size)
    row = np.cumsum(is_used) - 1
    edges = edges.where(is_used[edges.rows] & is_used[edges.columns])
    outputs = outputs.where(is_used[outputs.columns])
    graph = Sample(
        Cells(row[edges.rows], row[edges.columns], edges.values),
        outputs._replace(columns=row[outputs.columns]),
    )
    numbers, corpus = np.arange(row[-1] + 1), examples.rows
    tables = balanced(graph, int(examples.copies.sum()))
    return Counts(numbers, *tables, corpus.vocabulary, corpus.reading)


def _of_states(edges: Cells, of_tokens: Cells, stops: Floats) -> Sample:
    """The same states. The share of an edge after which its target stops leads to the end."""
    sources, targets, crossings = edges
    visits = stops + sums(of_tokens.columns, of_tokens.values, len(stops))
    stopping = np.divide(stops, visits, out=np.zeros(len(stops)), where=visits > 0)[targets]
    going_on = crossings * (1 - stopping) * (visits > 0)[targets]
    onward = np.append(targets, np.full(len(targets), BOUNDARY))
    amounts = np.append(going_on, crossings * stopping)
    return Sample(tally(np.tile(sources, 2), onward, amounts), of_tokens)


def _of_arcs(edges: Cells, of_tokens: Cells, stops: Floats) -> Sample:
    """A state for each token and the place that it leads to. Those of a place share its edges."""
    size = len(stops)
    starts, arcs = edges.where(edges.rows == BOUNDARY), edges.where(edges.rows != BOUNDARY)
    tokens, places = np.divmod(arcs.rows, size)
    pairs, states = np.unique(tokens * size + arcs.columns, return_inverse=True)
    emitted = sums(
        of_tokens.rows * size + of_tokens.columns, of_tokens.values, int(arcs.rows[-1]) + 1
    )
    taken = arcs.values * emitted[arcs.rows] / sums(arcs.rows, arcs.values)[arcs.rows]
    ways = tally(
        np.append(places, np.arange(size)),
        np.append(states + 1, np.full(size, BOUNDARY)),
        np.append(taken, stops),
    )
    ways = ways.where(ways.values > 0)
    probabilities, first = (
        ways.values / sums(ways.rows, ways.values)[ways.rows],
        offsets(ways.rows, size),
    )

    # The start stands in each place with some probability, and every other state in one.
    sources = np.append(np.full(len(starts.rows), BOUNDARY), np.arange(len(pairs)) + 1)
    homes, weights = np.append(starts.columns, pairs % size), np.ones(len(sources))
    weights[: len(starts.rows)] = starts.values
    degrees = np.diff(first)[homes]
    way = ranges(first[homes], degrees)
    moves = np.repeat(weights, degrees) * probabilities[way]
    return Sample(
        tally(np.repeat(sources, degrees), ways.columns[way], moves),
        Cells(pairs // size, np.arange(len(pairs)) + 1, np.ones(len(pairs))),
    )
