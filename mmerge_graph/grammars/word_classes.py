"""A head start: tokens with like neighbours form classes, found by merging the bigram model."""

import math
from collections.abc import Iterator

import numpy as np

from mmerge_graph.base.evidence import dirichlet_evidence
from mmerge_graph.grammars.draft import Rules
from mmerge_graph.merging.merge import merge
from mmerge_graph.model.counts import Cells, Counts

# Most classes never follow each other.
_PSEUDOCOUNT = 0.2


def word_classes(examples: Rules) -> Iterator[list[str]]:
    """The likeliest classes of two tokens or more, and then ever finer ones."""
    tree = merge([[*one] for one in examples], start="bigram", constraints="none").tree
    sizes = [tree.sizes[0]]
    while sizes[-1] > 1:
        sizes.append(int(sizes[-1] * 0.93))
    best = max(sizes, key=lambda size: round(_evidence(tree.counts(size)), 7))
    return (_classes(tree.counts(size)) for size in sizes[sizes.index(best) : 0 : -1])


def _rows(cells: Cells) -> list[list[int]]:
    return [row.tolist() for row in np.split(cells.values, np.flatnonzero(np.diff(cells.rows)) + 1)]


def _evidence(counts: Counts) -> float:
    """The log probability of the classes, and of the examples under their bigram model."""
    order = sum(
        dirichlet_evidence(row, counts.size, _PSEUDOCOUNT) for row in _rows(counts.transitions)
    )
    words = sum(dirichlet_evidence(row, len(row)) for row in _rows(counts.outputs))
    classes = math.lgamma(counts.size) - len(counts.vocabulary) * math.log(counts.states)
    return order + words + classes


def _classes(counts: Counts) -> list[str]:
    members: dict[int, str] = {}
    for row, token, _ in counts.outputs.as_lists():
        members[row] = members.get(row, "") + counts.vocabulary[token]
    return [tokens for tokens in members.values() if len(tokens) > 1]
