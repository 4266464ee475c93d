"""The corpus as a prefix tree, laid out so that each subtree is one run of nodes."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints


class PrefixTree(NamedTuple):
    """Node 0 is the empty prefix. Node `i` and those below it are ``range(i, after[i])``."""

    parent: Ints
    token: Ints
    passing: Ints  # how many sequences begin with this prefix
    ending: Ints  # how many are this prefix
    after: Ints
    refused: Ints  # 1 where this prefix is a negative


def prefix_tree(
    sequences: Mapping[tuple[int, ...], tuple[int, int]], negatives: set[tuple[int, ...]]
) -> PrefixTree:
    """The tree of encoded sequences, each with its count and its ends. Negatives count nowhere."""
    parent, token, passing, ending, after, refused = [0], [0], [0], [0], [0], [0]
    branch = [0]  # the nodes of the last sequence
    for sequence in sorted({*negatives, *sequences}):
        for depth, symbol in enumerate(sequence, 1):
            if depth == len(branch) or token[branch[depth]] != symbol:
                branch[depth:] = [len(parent)]
                parent.append(branch[depth - 1])
                token.append(symbol)
                for column in (passing, ending, after, refused):
                    column.append(0)
        count, ends = sequences.get(sequence, (0, 0))
        ending[branch[-1]], refused[branch[-1]] = ends, sequence in negatives and not ends
        for node in branch:
            passing[node] += count
            after[node] = len(parent)
    return PrefixTree(*np.array([parent, token, passing, ending, after, refused], dtype=np.int64))


def below(tree: PrefixTree, values: Ints | Floats) -> Floats:
    """For each node, the sum of its value and of all the values below it."""
    running = np.append(0.0, np.cumsum(values))
    inside: Floats = running[tree.after] - running[:-1]
    return inside
