"""Candidates that are patterns, for corpora of short strings."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from mmerge_graph.induction.candidates import Candidate, Problem
from mmerge_graph.induction.patterns.fields import Fields
from mmerge_graph.induction.patterns.odd import best_pattern
from mmerge_graph.induction.patterns.paradigms import completed
from mmerge_graph.induction.patterns.shapes import Graph, Listed, Shape
from mmerge_graph.induction.patterns.splits import Spelling
from mmerge_graph.induction.prior import READABLE_STATES
from mmerge_graph.induction.repair import repaired

_LONGEST_MEAN, _LONGEST_LIST = 200, 30
# More copies of one example say little more about the fields of the next.
_MOST_COPIES = 2


def pattern_candidates(problem: Problem, _: list[Candidate]) -> Iterator[Candidate]:
    """The best pattern, and the list of the examples."""
    if problem.is_characters and problem.size <= _LONGEST_MEAN * len(problem.examples.tally):
        yield from filter(None, (repaired(problem, one) for one in _patterns(problem)))


def _patterns(problem: Problem) -> Iterator[Candidate]:
    spelling, lines = Spelling(problem.vocabulary), [*map("".join, problem.examples.rows)]
    counts = Counter(dict(zip(dict.fromkeys(lines), problem.examples.tally.values(), strict=True)))
    if len(counts) <= _LONGEST_LIST:
        yield _laid_out(problem, lines, Listed((*counts,)))
        if len(forms := completed(counts)) > len(counts):
            yield _laid_out(problem, lines, Listed(forms))
    values = {line: min(count, _MOST_COPIES) for line, count in counts.items()}
    fields = Fields(problem.prior, None if problem.classes else frozenset("".join(counts)))
    yield (best := _laid_out(problem, lines, best_pattern(fields, spelling, values)))
    fee = problem.prior.size_fee(READABLE_STATES + 1) * sum(values.values()) / counts.total()
    if fee and best.counts.states > READABLE_STATES:
        sparing = replace(fields, state_fee=fee)
        yield _laid_out(problem, lines, best_pattern(sparing, spelling, values))


def _laid_out(problem: Problem, lines: list[str], shape: Shape) -> Candidate:
    graph = Graph([frozenset()])  # State 0 is the boundary.
    first, last, _, paths = shape.lay_out(dict.fromkeys(lines), graph)
    edges = [*graph.edges, *((0, state) for state in first), *((state, 0) for state in last)]
    path = np.fromiter(chain.from_iterable([*paths[line], 0] for line in lines), np.int64)
    alphabets = {state: graph.alphabets[state] for state in np.unique(path).tolist()}
    return problem.along("examples", "patterns", path, alphabets, edges)
