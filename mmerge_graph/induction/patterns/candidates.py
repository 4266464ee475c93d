"""Candidates that are patterns, for corpora of short strings."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.induction.candidates import Candidate, Problem
from mmerge_graph.induction.patterns.paradigms import completed
from mmerge_graph.induction.patterns.pieces import Pieces
from mmerge_graph.induction.patterns.search import PatternSearch
from mmerge_graph.induction.patterns.shapes import Graph, Listed, Shape
from mmerge_graph.induction.patterns.splits import Spelling
from mmerge_graph.induction.repair import repaired

# Longer strings are no values of a column, and more strings are no list that someone typed.
_LONGEST_MEAN, _LONGEST_LIST = 200, 30


def pattern_candidates(problem: Problem, _: list[Candidate]) -> Iterator[Candidate]:
    """The best pattern, and the list of the examples."""
    are_values = problem.is_characters and not problem.examples.is_censored.any()
    if are_values and problem.size <= _LONGEST_MEAN * len(problem.examples.tally):
        for shape in _shapes(problem):
            spelled = _laid_out(problem, shape, graph := Graph())
            if graph.has_fields:
                whole = _laid_out(problem, shape, Graph(spells_fields=False))
                spelled = replace(spelled, described=whole.counts)
            yield from filter(None, [repaired(problem, spelled)])


def _shapes(problem: Problem) -> Iterator[Shape]:
    # Copies of one example say nothing more about the fields of the next.
    values = dict.fromkeys(map("".join, problem.examples.rows), 1)
    if len(values) <= _LONGEST_LIST:
        yield from map(Listed, dict.fromkeys([(*values,), completed(values)]))
    # A small alphabet, such as 0 and 1, may be all that there is.
    own, is_small = frozenset(problem.vocabulary), problem.prior.richness < 1 / 2
    for tokens in ([own, None] if is_small else [None]) if problem.classes else [own]:
        yield PatternSearch(Pieces(problem.prior, tokens), Spelling(sorted(own))).run(values).shape


def _laid_out(problem: Problem, shape: Shape, graph: Graph) -> Candidate:
    lines = [*map("".join, problem.examples.rows)]
    first, last, _, paths = shape.lay_out(dict.fromkeys(lines), graph)
    edges = [*graph.edges, *product([0], first), *product(last, [0])]
    path = np.array([state for line in lines for state, _ in [*paths[line], (0, "")]])
    if not graph.spells_fields:
        rows = Corpus([[token for _, token in paths[line]] for line in lines])
        problem = replace(problem, examples=replace(problem.examples, rows=rows))
    return problem.along("examples", "patterns", path, dict(enumerate(graph.alphabets)), edges)
