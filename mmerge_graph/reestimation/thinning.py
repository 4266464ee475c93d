"""From mean counts to a sparse graph whose counts balance."""

import numpy as np

from mmerge_graph.base.arrays import Floats, Mask, sums
from mmerge_graph.model.counts import BOUNDARY, Cells
from mmerge_graph.model.expected_counts import expected_visits
from mmerge_graph.reestimation.priors import ClosedPrior
from mmerge_graph.reestimation.sampler import Sample, Sampler

# Smaller mean counts are dropped. Smoothing makes up for an edge, but not for an output.
_LEAST_EDGE, _LEAST_OUTPUT = 0.4, 0.025
# A rare state keeps whatever is this share of its visits, or of one visit if it has less.
_LEAST_SHARE = 0.15
# With the kept counts times this as its prior, a path takes no other cell unless it must.
_PRIOR_STRENGTH = 1e4


def thinned(average: Sample, sampler: Sampler) -> Sample:
    """The counts that are large enough, and those that some sequence of the corpus needs."""
    rows, targets, crossings = average.edges
    visits = sums(targets, crossings)
    is_edge = crossings >= _LEAST_EDGE
    if not sampler.shape.machine:
        rarer = np.minimum(visits[rows], visits[targets])
        is_edge |= crossings >= _LEAST_SHARE * np.maximum(rarer, 1)
    _, states, emissions = average.outputs
    most = np.zeros(len(visits))
    np.maximum.at(most, states, emissions)
    is_output = emissions >= np.minimum(_LEAST_OUTPUT, most[states])

    kept = Sample(average.edges.where(is_edge), average.outputs.where(is_output))
    prior = Sample(*(cells._replace(values=cells.values * _PRIOR_STRENGTH) for cells in kept))
    needed = sampler.round(ClosedPrior(sampler.shape, prior), 1)
    is_edge |= np.isin(average.edges.keys, needed.edges.keys)
    is_output |= np.isin(average.outputs.keys, needed.outputs.keys)
    if not sampler.shape.machine:
        is_edge = _connected(average.edges, is_edge)
        is_edge = _connected(Cells(targets, rows, crossings), is_edge)
    return Sample(average.edges.where(is_edge), average.outputs.where(is_output))


def _connected(edges: Cells, is_kept: Mask) -> Mask:
    """The kept edges, and for each state that they leave out of reach, its strongest way in."""
    sources, targets, crossings = edges
    is_kept, is_reached = is_kept.copy(), np.arange(targets.max() + 1) == BOUNDARY
    while len(ways := np.flatnonzero(is_reached[sources] & ~is_reached[targets])):
        if is_kept[ways].any():
            ways = ways[is_kept[ways]]
        else:
            ways = ways[np.argsort(-crossings[ways], kind="stable")]
            ways = ways[np.unique(targets[ways], return_index=True)[1]]
        is_kept[ways] = is_reached[targets[ways]] = True
    return is_kept


def on_a_path(edges: Cells, size: int) -> Mask:
    """Which states some path from the start to the end goes through."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    matrix = csr_array((edges.values, edges[:2]), shape=(size, size))
    parts = connected_components(matrix, connection="strong")[1]
    is_on: Mask = parts == parts[BOUNDARY]
    return is_on


def rescaled(graph: Sample, frequencies: Floats) -> Sample:
    """Scale up the kept counts, so that each token is about as frequent as it was."""
    (sources, targets, crossings), (tokens, states, emissions) = graph
    emissions = emissions * frequencies[tokens] / sums(tokens, emissions)[tokens]
    visits = sums(states, emissions)
    for _ in range(30):  # Sinkhorn's scaling need not end: `balanced` does the rest.
        for ends in targets, sources:
            # Limited, since no scaling may exist, and then some edges would shrink for ever.
            crossings = crossings * np.clip(visits / sums(ends, crossings), 0.8, 1.25)[ends]
    return Sample(Cells(sources, targets, crossings), Cells(tokens, states, emissions))


def balanced(graph: Sample, sequences: int) -> tuple[Cells, Cells]:
    """The edges and outputs of `Counts`: what so many sequences take, with these probabilities."""
    sources, targets, crossings = graph.edges
    moves = crossings / sums(sources, crossings)[sources]
    visits = expected_visits(Cells(sources, targets, moves), sequences)
    # The solver's last digits may depend on its threads.
    visits = visits.astype(np.float32).astype(np.float64)
    states, tokens, emissions = graph.outputs.where(graph.outputs.columns != BOUNDARY).transposed()
    return (
        Cells(sources, targets, moves * visits[sources]),
        Cells(states, tokens, emissions / sums(states, emissions)[states] * visits[states]),
    )
