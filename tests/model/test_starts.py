"""Counting distinct sequences with their copies, against counting every copy."""

import numpy as np
import pytest

import mmerge_graph as mm
from mmerge_graph.model.starts import counts_along, position_weights, start_path

DISTINCT, COPIES = [["a", "b", "a"], [], ["b"], ["c", "a"]], [3, 2, 1, 4]


def counted(sequences, order, copies=None):
    corpus = mm.Corpus(sequences)
    stream, end = corpus.stream, len(corpus.vocabulary)
    weights = None if copies is None else position_weights(stream, end, np.array(copies))
    counts = counts_along(corpus, stream, start_path(stream, end, order), weights)
    return counts.transitions.as_lists(), counts.outputs.as_lists(), counts.is_fractional


@pytest.mark.parametrize("order", [1, 2, 3])
def test_weights_count_as_copies_do(order):
    every = [tokens for tokens, n in zip(DISTINCT, COPIES, strict=True) for _ in range(n)]
    assert counted(DISTINCT, order, COPIES) == counted(every, order)
