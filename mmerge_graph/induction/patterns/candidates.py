"""Candidates that are patterns, for corpora of short strings."""

import re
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
_NO_CHANCE = 8  # so many values seldom have one length by chance


def pattern_candidates(problem: Problem, _: list[Candidate]) -> Iterator[Candidate]:
    """The best pattern, and the list of the examples."""
    are_values = problem.is_characters and not problem.examples.is_censored.any()
    if are_values and problem.size <= _LONGEST_MEAN * len(problem.examples.tally):
        for shape in _shapes(problem):
            spelled = _laid_out(problem, shape, graph := Graph(), length := _set_length(problem))
            if graph.has_fields or length:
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


def _set_length(problem: Problem) -> int:
    """The length that all values have although their signs move, as in ISBNs; or else 0."""
    values = {*map("".join, problem.examples.rows)}
    lengths, signs = {*map(len, values)}, {re.sub(r"\w", "x", value) for value in values}
    are_alike = len({one.replace("x", "") for one in signs}) == 1
    is_set = len(values) >= _NO_CHANCE and len(lengths) == 1 and len(signs) > 1 and are_alike
    return lengths.pop() if is_set else 0


def _laid_out(problem: Problem, shape: Shape, graph: Graph, length: int = 0) -> Candidate:
    lines = [*map("".join, problem.examples.rows)]
    first, last, _, paths = shape.lay_out(dict.fromkeys(lines), graph)
    edges = [*graph.edges, *product([0], first), *product(last, [0])]
    path = np.array([state for line in lines for state, _ in [*paths[line], (0, "")]])
    if not graph.spells_fields:
        rows = Corpus([[token for _, token in paths[line]] for line in lines])
        problem = replace(problem, examples=replace(problem.examples, rows=rows))
    alphabets = dict(enumerate(graph.alphabets))
    if length:
        # A copy of each state for each place. Those that are on no path of this length drop out.
        size, places = len(alphabets), range(length)
        path = np.where(path > 0, path + size * (np.arange(len(path)) % (length + 1)), 0)
        alphabets = {state + size * at: own for state, own in alphabets.items() for at in places}
        edges = [(a + size * at, b + size * (at + 1)) for a, b in graph.edges for at in places]
        edges += [*product([0], first), *((state + size * (length - 1), 0) for state in last)]
    return problem.along("examples", "patterns", path, alphabets, edges)
