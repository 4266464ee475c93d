"""Which tokens a grammar sets side by side, and how often (Stolcke and Segal, 1994)."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from mmerge_graph.base.arrays import Floats
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.grammars.rules import Category, Rule
from mmerge_graph.grammars.tables import Tables
from mmerge_graph.model.counts import BOUNDARY, Cells, Counts


def edge_tokens(tables: Tables, side: int, columns: Sequence[int], width: int) -> Floats:
    """For each category, the probability of each first (`side` 0) or last (-1) token.

    A token is counted in its place among `columns`.
    """
    links = [(rule.left, rule.right[side], rule.source.probability) for rule in tables.rules]
    own = np.zeros((len(tables.symbols) - tables.top, width))
    for left, item, probability in links:
        if item < tables.top:
            own[left - tables.top, columns[item]] += probability
    return tables.closure(links) @ own


def sequence_count(rules: Sequence[Rule], start: Category) -> float:
    """How many sequences the counts are of: the start's uses, less those inside other phrases."""
    return max(sum(r.count * ((r.left == start) - r.right.count(start)) for r in rules), 1)


def implied_bigrams(tables: Tables, sequences: float, reading: Reading) -> Counts:
    """The bigram graph of the grammar's sequences, with the counts to expect among `sequences`."""
    size = len(tables.vocabulary) + 1
    rows = [*range(1, size), *[BOUNDARY] * (tables.top - size + 1)]
    pairs = Counter[tuple[int, int]]()
    for left, right, source in tables.rules:
        rule = source.rule
        filled = 1 - tables.empties.probability.get(rule.left, 0)
        uses = sequences if left == tables.top else rule.count / rule.probability * filled
        for pair in pairwise(right[:-1] if left == tables.top else right):
            pairs[pair] += uses * source.probability  # type: ignore[assignment]
    # Rows of the graph, and after them the categories.
    places = [*rows, *range(size, size + len(tables.symbols) - tables.top)]
    counts = np.zeros((places[-1] + 1, places[-1] + 1))
    for (before, after), count in pairs.items():
        counts[places[before], places[after]] += count
    counts = counts[:, :size] + counts[:, size:] @ edge_tokens(tables, 0, rows, size)
    counts = counts[:size] + edge_tokens(tables, -1, rows, size).T @ counts[size:]
    sources, targets = np.nonzero(counts)
    states = np.arange(1, size)
    outputs = Cells(states, states - 1, counts.sum(axis=1)[1:])
    edges = Cells(sources, targets, counts[sources, targets])
    return Counts(np.arange(size), edges, outputs, tables.vocabulary, reading)
