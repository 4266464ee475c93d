"""Narrowing a model until it accepts no negative, and no further.

First to go is whatever a negative uses that no example does: a member of a class, or an edge.
Where it uses nothing of the kind, some stretch of its path is still in no example, and states are
split so as to leave that stretch out.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress, pairwise

import numpy as np

from mmerge_graph.induction.candidates import Candidate, Problem
from mmerge_graph.merging.negatives import accepted
from mmerge_graph.model.counts import BOUNDARY
from mmerge_graph.scoring.prediction import log_probability

Step = tuple[int, str | None]  # a row, and the token that it emits

# All of these bound the cost. The budget is in tokens read.
_BUDGET, _PER_TRIAL = 3_000_000, 5_000
_MOST_STRETCHES, _MOST_NEGATIVES, _MOST_TOKENS = 8, 20, 20_000


def can_repair(problem: Problem) -> bool:
    """Whether it is cheap enough to learn a second time, and to rule out the negatives in turn."""
    return 0 < len(problem.negatives) <= _MOST_NEGATIVES and problem.size <= _MOST_TOKENS


def repaired(problem: Problem, candidate: Candidate) -> Candidate | None:
    """The candidate without the negatives, or None where that takes too much work.

    The shortest description of the result is often the candidate itself, with the negatives that
    it accepts as exceptions. Each of those costs what it takes to name it among the sequences.
    """
    if not (
        exceptions := [*compress(problem.negatives, accepted(candidate.counts, problem.negatives))]
    ):
        return candidate
    model = candidate.counts.to_model()
    naming = -sum(log_probability(model, list(one)) for one in exceptions)
    with_exceptions = candidate.log_posterior - problem.prior.weight * naming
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
    return replace(candidate, inherited=max(candidate.log_posterior, with_exceptions))


class _Graph:
    def __init__(self, problem: Problem, candidate: Candidate) -> None:
        self._problem, self._candidate = problem, candidate
        counts, words = candidate.counts, [*problem.vocabulary, None]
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
        start, seen = self._candidate.start, set(self._steps)
        allowing = partial(self._problem.along, start.name, start.search, self._candidate.path)
        for source, target, _ in self._candidate.counts.unseen_edges.as_lists():
            if (source, target) in pairwise(row for row, _ in path):
                yield allowing(self._alphabets, set(self._edges) - {(source, target)})
        for row, token in dict.fromkeys(step for step in path if step not in seen):
            yield allowing(self._alphabets | {row: self._alphabets[row] - {token}}, self._edges)

    def without_stretches(self, path: list[Step]) -> Iterator[Candidate]:
        """For each of the shortest stretches of the path that no example has."""
        steps = [self._steps[-1], *self._steps]
        for length in range(2, len(path) + 1):
            known = set(zip(*(steps[begin:] for begin in range(length)), strict=False))
            stretches = (tuple(path[at : at + length]) for at in range(len(path) - length + 1))
            if new := [one for one in dict.fromkeys(stretches) if one not in known]:
                yield from map(self._without, new[:_MOST_STRETCHES])
                return

    def _without(self, stretch: tuple[Step, ...]) -> Candidate:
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

        edges, old, alphabets = [], set(self._edges), {}
        for (row, read, goes_on), label in copies.items():
            matched = at_start if row == BOUNDARY else (read + 1) * goes_on
            for (target, its_entry, _), other in copies.items():
                is_end = target == BOUNDARY and not (matched and stretch[matched][0] == BOUNDARY)
                if (row, target) in old and (
                    is_end or (target and its_entry == entry(matched, target))
                ):
                    edges.append((label, other))
            if not goes_on:
                barred = {stretch[read][1]} if stretch[read][0] == row else set()
                alphabets[label] = self._alphabets[row] - barred
        start = self._candidate.start
        return self._problem.along(start.name, start.search, np.array(path), alphabets, edges)
