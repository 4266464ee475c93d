"""Narrowing a model until it accepts no negative, and no further.

First to go is whatever a negative uses that no example does: a member of a class, or an edge.
Where it uses nothing of the kind, some stretch of its path is still in no example, and states are
split so as to leave that stretch out.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from mmerge_graph.induction.candidates import Candidate, Problem
from mmerge_graph.induction.greedy import merging_candidates
from mmerge_graph.merging.negatives import accepted
from mmerge_graph.model.counts import BOUNDARY

Step = tuple[int, str | None]  # a row, and the token that it emits

_BUDGET, _PER_TRIAL = 3_000_000, 5_000  # in tokens read
_MOST_STRETCHES, _MOST_ACCEPTED, _MOST_TOKENS = 8, 5, 2_000


def repaired_candidates(problem: Problem, _: list[Candidate]) -> Iterator[Candidate]:
    """What merging finds without the negatives, narrowed, if only a few speak against it.

    Someone who rules out one wrong sample expects the rest of the model to stay.
    """
    if not problem.negatives or problem.distinct_tokens > _MOST_TOKENS:
        return
    free = replace(problem, negatives=())
    best = free.most_probable(merging_candidates(free, []))
    if sum(accepted(best.counts, problem.negatives)) <= _MOST_ACCEPTED:
        narrowed = repaired(problem, problem.along(best.start.name, "repairing", best.path))
        yield from filter(None, [narrowed])


def repaired(problem: Problem, candidate: Candidate) -> Candidate | None:
    """The candidate without the negatives, or None where that takes too much work."""
    trials = _BUDGET // (len(problem.stream) + _PER_TRIAL) + 1
    while any(wrong := accepted(candidate.counts, problem.negatives)):
        if trials <= 0:
            return None
        graph = _Graph(problem, candidate)
        path = graph.path(problem.negatives[wrong.index(True)])
        options = [*graph.without_unseen(path)] or [*graph.without_stretches(path)]
        trials -= len(options)
        # One change that rules out several negatives is likelier to be what the user means.
        left = [sum(accepted(one.counts, problem.negatives)) for one in options]
        candidate = problem.most_probable(
            one for one, count in zip(options, left, strict=True) if count == min(left)
        )
    return candidate


class _Graph:
    def __init__(self, problem: Problem, candidate: Candidate) -> None:
        self._problem, self._candidate = problem, candidate
        counts, words = candidate.counts, [*problem.corpus.vocabulary, None]
        self._edges = [(source, target) for source, target, _ in counts.all_transitions.as_lists()]
        self._alphabets = candidate.alphabets
        steps = zip(candidate.path.tolist(), problem.stream.tolist(), strict=True)
        self._steps: list[Step] = [(row, words[token]) for row, token in steps]

    def path(self, tokens: Sequence[str]) -> list[Step]:
        """A path that accepts the tokens, from the boundary to the boundary."""
        paths: dict[int, list[Step]] = {BOUNDARY: [(BOUNDARY, None)]}
        for token in [*tokens, None]:
            paths = {
                target: [*paths[source], (target, token)]
                for source, target in self._edges
                if source in paths and (token in self._alphabets[target] or token is None)
            }
        return paths[BOUNDARY]

    def without_unseen(self, path: list[Step]) -> Iterator[Candidate]:
        allowing, seen = self._candidate.allowing, set(self._steps)
        for source, target, _ in self._candidate.counts.unseen_edges.as_lists():
            if (source, target) in pairwise(row for row, _ in path):
                yield allowing(self._alphabets, set(self._edges) - {(source, target)})
        for row, token in dict.fromkeys(step for step in path if step not in seen):
            for kept in self._alphabets[row] - {token}, frozenset():
                yield allowing(self._alphabets | {row: kept}, self._edges)

    def without_stretches(self, path: list[Step]) -> Iterator[Candidate]:
        """For each of the shortest stretches of the path that no example has."""
        steps = [self._steps[-1], *self._steps]
        for length in range(2, len(path) + 1):
            known = set(zip(*(steps[begin:] for begin in range(length)), strict=False))
            stretches = (tuple(path[at : at + length]) for at in range(len(path) - length + 1))
            if new := [one for one in dict.fromkeys(stretches) if one not in known]:
                for stretch in new[:_MOST_STRETCHES]:
                    yield from self._without(stretch)
                return

    def _without(self, stretch: tuple[Step, ...]) -> Iterator[Candidate]:
        """Copies of the stretch's states remember how much of it has been read."""
        at_start = int(stretch[0][0] == BOUNDARY)

        def entry(matched: int, row: int) -> int:
            return matched if stretch[matched][0] == row else 0

        copies = {(BOUNDARY, 0, False): 0}  # by row, entry, and whether it goes on with the stretch
        path, matched = [], at_start
        for row, token in self._steps:
            if row == BOUNDARY:
                path.append(0)
                matched = at_start
                continue
            read = entry(matched, row)
            goes_on = stretch[read] == (row, token)
            path.append(copies.setdefault((row, read, goes_on), len(copies)))
            matched = read + 1 if goes_on else 0

        edges, old, wide, narrow = [], set(self._edges), {}, {}
        for (row, read, goes_on), label in copies.items():
            matched = at_start if row == BOUNDARY else (read + 1) * goes_on
            for (target, its_entry, _), other in copies.items():
                is_end = target == BOUNDARY and not (matched and stretch[matched][0] == BOUNDARY)
                if (row, target) in old and (
                    is_end or (target and its_entry == entry(matched, target))
                ):
                    edges.append((label, other))
            if not goes_on:
                is_split = stretch[read][0] == row
                wide[label] = (
                    self._alphabets[row] - {stretch[read][1]} if is_split else self._alphabets[row]
                )
                narrow[label] = frozenset() if read else wide[label]
        start = self._candidate.start
        for alphabets in wide, narrow:
            yield self._problem.along(start.name, start.search, np.array(path), alphabets, edges)
