"""Candidates by best-first merging, with refinement on the way down."""

from collections.abc import Iterator

import numpy as np

from mmerge_graph.base.arrays import Ints, renumber
from mmerge_graph.induction.candidates import Candidate, Problem, Start
from mmerge_graph.merging.constraints import make_phase
from mmerge_graph.merging.refinement import SWEEPS, refined
from mmerge_graph.merging.search import Search
from mmerge_graph.merging.tree import MergeTree

# Each size on the way down is about this share of the one before.
_STEP = 0.8
_LARGEST_CANDIDATE = 2_000
_LARGEST_REFINED, _LARGEST_REFINED_TOY = 200, 16
_SWEEPS = 4
# In gigabytes: a window of some 3,500 states. Refinement repairs what a window misses.
_MEMORY = 0.05
# The work that regrouping may take, in edges times states, and its most rounds.
_BUDGET, _ROUNDS = 12_000_000, 12
_ROUNDS_WITH_NEGATIVES = 1  # Checking each move against them takes several times as long.


def merging_candidates(problem: Problem, rivals: list[Candidate]) -> Iterator[Candidate]:
    """Models of many sizes from each n-gram start that is small enough, and the best regrouped."""
    found: list[Candidate] = []
    for start in _starts(problem):
        found += descent(problem, problem.candidate(start))
        if rivals and problem.most_probable(rivals + found).is_format:
            yield from found
            return  # Longer contexts would find only the habits of its letters.
    yield from found
    best = problem.most_probable(found)
    if best.counts.states > _LARGEST_REFINED or problem.is_toy:
        return
    yield (best := _regrouped(problem, best))
    if best.start is problem.start(2):
        yield _with_contexts(problem, best)


def descent(problem: Problem, top: Candidate) -> Iterator[Candidate]:
    """A model and ever smaller ones, down to the set size or to one state."""
    least, start, labels = problem.states or 1, top.start, top.labels
    sizes = _sizes(least, min(top.counts.states, max(_LARGEST_CANDIDATE, least) + 1))
    most_refined = _LARGEST_REFINED_TOY if problem.is_toy else _LARGEST_REFINED
    yield top
    for size in sizes:
        labels = _merged(problem, start, labels, size)
        if size <= most_refined or size == least <= _LARGEST_CANDIDATE:
            labels = _refined(problem, start, labels)
        yield (found := problem.candidate(start, labels))
        if found.counts.states > size:
            return  # Every merge that is left would admit a negative.


def _starts(problem: Problem) -> list[Start]:
    """The bigram model and the small higher orders, as far as size and negatives allow."""
    starts = [problem.start(2)]
    for order in 3, 4, 5:
        if starts[-1].counts.states > _LARGEST_CANDIDATE / 2:
            break
        if starts[-1].counts.states < problem.start(order).counts.states <= _LARGEST_CANDIDATE:
            starts.append(problem.start(order))
    least = problem.states or 0
    larger = (problem.start(order) for order in (3, 4, 6, None))

    def will_do(start: Start) -> bool:
        return start.counts.states >= least and problem.allows(start.counts)

    return list(filter(will_do, starts)) or [next(filter(will_do, larger))]


def _sizes(least: int, beyond: int) -> list[int]:
    """Sizes from below `beyond` down to `least`."""
    sizes = [least]
    while sizes[-1] < beyond:
        sizes.append(max(sizes[-1] + 1, round(sizes[-1] / _STEP)))
    return sizes[-2::-1]


def _merged(problem: Problem, start: Start, labels: Ints, states: int) -> Ints:
    """The labels after best-first merging of their groups down to a size."""
    tree = MergeTree(start.counts.grouped(labels))
    search = Search(tree, problem.criterion, memory=_MEMORY, negatives=problem.negatives)
    search.run([make_phase("none")], states)
    return search.tree.grouping(search.tree.sizes[-1])[renumber(labels)[1]]


def _refined(problem: Problem, start: Start, labels: Ints, sweeps: int = _SWEEPS) -> Ints:
    criterion = problem.criterion
    return refined(start.counts, labels, criterion, sweeps=sweeps, negatives=problem.negatives)


def _regrouped(problem: Problem, best: Candidate) -> Candidate:
    """Halve every state at random, refine and merge back, and keep the result if it is better."""
    start, states, chance = best.start, best.counts.states, np.random.default_rng(0)
    rounds = _ROUNDS_WITH_NEGATIVES if problem.negatives else _ROUNDS
    for _ in range(min(rounds, _BUDGET // (len(start.counts.transitions.rows) * (states + 10)))):
        halves = np.append(0, chance.integers(2, size=start.counts.states))
        labels = _refined(problem, start, 2 * best.labels + halves)
        for size in _sizes(states, len(np.unique(labels)) - 1):
            labels = _refined(problem, start, _merged(problem, start, labels, size))
        best = problem.most_probable([best, problem.candidate(start, labels)])
    return best


def _with_contexts(problem: Problem, classes: Candidate) -> Candidate:
    """Let a word move to another state after some words, so that it can have several categories."""
    start = problem.start(3)
    labels = np.zeros(start.counts.size, dtype=np.int64)
    labels[start.path] = classes.path
    return problem.candidate(start, _refined(problem, start, labels, SWEEPS))
