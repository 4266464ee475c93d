"""Candidates that are patterns, for corpora of short strings."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from mmerge_graph.induction.candidates import Candidate, Problem
from mmerge_graph.induction.patterns.fields import Fields, is_closed
from mmerge_graph.induction.patterns.odd import best_pattern
from mmerge_graph.induction.patterns.paradigms import completed
from mmerge_graph.induction.patterns.shapes import Graph, Listed, Shape
from mmerge_graph.induction.patterns.splits import Column, Spelling
from mmerge_graph.induction.prior import READABLE_STATES, is_varied
from mmerge_graph.induction.repair import repaired
from mmerge_graph.language.classes import is_digit

_LONGEST_MEAN = 200
# More copies of one example say little more about the fields of the next.
_MOST_COPIES = 2
# The share of examples that may be laid out like no other, in a corpus that has a format.
_MOST_ODD = 0.25
_MOST_LENGTHS, _LEAST_DIGITS = 6, 6


def pattern_candidates(problem: Problem, _: list[Candidate]) -> Iterator[Candidate]:
    """The best pattern, and the list of the examples where that may be complete."""
    corpus = problem.corpus
    if problem.is_characters and corpus.token_count <= _LONGEST_MEAN * len(corpus):
        yield from filter(None, (repaired(problem, one) for one in _patterns(problem)))


def has_format(problem: Problem) -> bool:
    """Whether the examples are numbers, too few words to show habits, or laid out in fields.

    Fields show in a sign that all have equally often, or in layouts that most share with another.
    """
    spelling, lines = Spelling(problem.corpus.vocabulary), [*map("".join, problem.corpus)]
    if not spelling.has_fields and is_digit(problem.corpus.vocabulary[0]):
        return problem.prior.types >= _LEAST_DIGITS and len(set(map(len, lines))) <= _MOST_LENGTHS
    if is_varied("".join(filter(str.isalpha, "".join(set(lines))))):
        return True
    layouts = Counter(map(spelling.layout, lines))
    odd = sum(count == 1 for count in layouts.values()) if len(layouts) > 1 else 0
    is_laid_out = odd <= _MOST_ODD * len(lines) or Column(Counter(lines), spelling).anchor
    return spelling.has_fields and bool(is_laid_out)


def _patterns(problem: Problem) -> Iterator[Candidate]:
    spelling, lines = Spelling(problem.corpus.vocabulary), [*map("".join, problem.corpus)]
    counts = Counter(lines)
    if is_closed(counts, is_whole=True) or problem.prior.favours_lists:
        yield _laid_out(problem, lines, Listed((*counts,)))
    if problem.prior.favours_lists and len(forms := completed(counts)) > len(counts):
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
    return problem.along("examples", "patterns", path, dict(enumerate(graph.alphabets)), edges)
