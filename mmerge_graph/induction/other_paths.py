"""What a model's other paths add to the one that was counted (after Cheeseman and Stutz)."""

import numpy as np

from mmerge_graph.base.arrays import offsets
from mmerge_graph.corpus.weighted import Weighted
from mmerge_graph.model.counts import BOUNDARY, Counts
from mmerge_graph.model.starts import is_event
from mmerge_graph.scoring._forward import SparseRows, Tables, token_probabilities

# For their cost, larger models are scored along their own paths, which can only underrate them.
_LARGEST_SUMMED = 200


def other_paths(counts: Counts, examples: Weighted) -> float:
    """The examples' log likelihood over all paths, less that along the paths of these counts."""
    if counts.states > _LARGEST_SUMMED or not _is_ambiguous(counts):
        return 0.0
    end, stream = len(counts.vocabulary), examples.stream
    sources, targets, moves = counts.moves()
    tokens, states, emissions = counts.outputs.transposed()
    first = offsets(np.append(tokens, end), end + 1)
    emitters = SparseRows(
        first, np.append(states, BOUNDARY), np.append(emissions / counts.visits[states], 1.0)
    )
    edges = SparseRows(offsets(sources, counts.size), targets, moves)
    unsmoothed = np.zeros(counts.size)
    tables = Tables(edges, unsmoothed, unsmoothed, emitters)
    probabilities = token_probabilities(tables, stream, end)
    seen = is_event(examples.rows)
    return float(examples.weights[seen] @ np.log(probabilities[seen])) - counts.log_likelihood


def _is_ambiguous(counts: Counts) -> bool:
    """Whether some state has two successors that emit the same token."""
    emitters, tokens, _ = counts.outputs
    is_shared = np.bincount(tokens)[tokens] > 1
    emitters, tokens = emitters[is_shared], tokens[is_shared]
    is_edge = np.zeros((counts.size, counts.size), dtype=bool)
    is_edge[counts.transitions.rows, counts.transitions.columns] = True
    sources, outputs = np.nonzero(is_edge[:, emitters])
    return len(np.unique(sources << 32 | tokens[outputs])) < len(sources)
