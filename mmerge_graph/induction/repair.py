"""Narrowing a model until it accepts no negative, and little further.

Some stretch of a negative's path is in no example. States are split so as to leave that stretch
out, and nothing else.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from mmerge_graph.induction.candidates import Candidate, Problem
from mmerge_graph.merging.negatives import accepted
from mmerge_graph.model.counts import BOUNDARY
from mmerge_graph.model.paths import Trellis
from mmerge_graph.scoring.prediction import log_probability

Step = tuple[int, str | None]  # a row, and the token that it emits
Stretch = tuple[Step, ...]

# A pattern allows many values that no example shows, so their absence says nothing against them.
# One negative may take away this share of the values: a day of the year, but not a month. Several
# that share a stretch show a rule, and may take that many times as much, squared.
_MOST_LOST = 0.004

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
        graph = _Graph(candidate)
        paths = [*map(graph.path, compress(problem.negatives, wrong))]
        options = [*map(graph.without, graph.new_stretches(paths)[:_MOST_STRETCHES])]
        trials -= len(options)
        # One change that rules out several negatives is likelier to be what the user means.
        left = [sum(accepted(one.counts, problem.negatives)) for one in options]
        candidate = problem.most_probable(
            one for one, count in zip(options, left, strict=True) if count == min(left)
        )
    return replace(candidate, inherited=max(candidate.log_posterior, with_exceptions))


class _Graph:
    """A candidate's edges and tokens, and the steps that its examples take."""

    def __init__(self, candidate: Candidate) -> None:
        self._candidate, self._alphabets = candidate, candidate.alphabets
        self._trellis = Trellis(candidate.counts.to_model())
        self._after: dict[int, list[int]] = {row: [] for row in self._alphabets}
        for source, target, _ in candidate.counts.all_transitions.as_lists():
            self._after[source].append(target)
        words = [*candidate.problem.vocabulary, None]
        steps = zip(candidate.path.tolist(), candidate.problem.stream.tolist(), strict=True)
        self._steps: list[Step] = [(row, words[token]) for row, token in steps]

    def path(self, tokens: Sequence[str]) -> Stretch:
        """The best path for the tokens, from the boundary to the boundary."""
        rows = np.searchsorted(
            self._candidate.counts.numbers, self._trellis.best_path(tokens).states
        )
        return ((BOUNDARY, None), *zip(rows.tolist(), tokens, strict=True), (BOUNDARY, None))

    def new_stretches(self, paths: Sequence[Stretch]) -> list[Stretch]:
        """The first path's shortest stretches that no example has, and that take away little."""
        path, steps = paths[0], (self._steps[-1], *self._steps)
        is_pattern = self._candidate.start.search == "patterns"
        ways = self._ways(len(path)) if is_pattern else []
        for length in range(1, len(path)):
            known = set(_stretches(steps, length))
            having = Counter(one for own in paths for one in set(_stretches(own, length)))
            new = [one for one in dict.fromkeys(_stretches(path, length)) if one not in known]
            if is_pattern:
                new = [one for one in new if _share(one, *ways) <= _MOST_LOST * having[one] ** 2]
            if new:
                return new
        return [path]

    def _ways(self, steps: int) -> list[list[Counter[int]]]:
        """Of paths with so many steps: by place and row, the ways to get there, and to go on."""
        width = {row: len(tokens) or 1 for row, tokens in self._alphabets.items()}
        to, on = [Counter([BOUNDARY])], [Counter([BOUNDARY])]
        for place in range(1, steps):
            before, after = to[-1], on[0]
            to, on = [*to, Counter()], [Counter(), *on]
            for source, targets in self._after.items():
                for target in targets:
                    if source != BOUNDARY or place == 1:
                        to[-1][target] += before[source] * width[source]
                    if target != BOUNDARY or place == 1:
                        on[0][source] += after[target] * width[target]
        return [to, on]

    def without(self, stretch: Stretch) -> Candidate:
        """The product of the graph with an automaton that counts how much of a stretch is read."""

        def read(matched: int, step: Step) -> int:
            recent = (*stretch[:matched], step)
            return next(
                n for n in range(matched + 1, -1, -1) if recent[matched + 1 - n :] == stretch[:n]
            )

        begun, special = read(0, (BOUNDARY, None)), {token for _, token in stretch}
        states = [(BOUNDARY, begun, frozenset[str]())]  # row, matched, tokens
        labels, moves, edges = {states[0]: 0}, dict[tuple[int, int, str | None], int](), []
        for source, (row, matched, _) in enumerate(states):
            for target in self._after[row]:
                if target == BOUNDARY:
                    edges += [(source, 0)] * (read(matched, (target, None)) < len(stretch))
                    continue
                # Tokens that leave as much of the stretch matched stay in one state.
                groups = {0: set(self._alphabets[target] - special)}
                for token in sorted(self._alphabets[target] & special):
                    groups.setdefault(read(matched, (target, token)), set()).add(token)
                for reached, tokens in groups.items():
                    if tokens and reached < len(stretch):
                        if (state := (target, reached, frozenset(tokens))) not in labels:
                            labels[state] = len(states)
                            states.append(state)
                        edges.append((source, labels[state]))
                        moves |= {(matched, target, token): labels[state] for token in tokens}
        path = [0]
        for row, word in self._steps:
            path.append(row and moves[states[path[-1]][1], row, word])
        start, alphabets = self._candidate.start, {at: one[2] for at, one in enumerate(states)}
        along = self._candidate.problem.along
        return along(start.name, start.search, np.array(path[1:]), alphabets, edges)


def _stretches(steps: Stretch, length: int) -> Iterator[Stretch]:
    return zip(*(steps[begin:] for begin in range(length)), strict=False)


def _share(stretch: Stretch, to: list[Counter[int]], on: list[Counter[int]]) -> float:
    """The share of the paths of one length that have a stretch."""
    (first, _), (last, _) = stretch[0], stretch[-1]
    having = sum(a[first] * b[last] for a, b in zip(to, on[len(stretch) - 1 :], strict=False))
    return having / to[-1][BOUNDARY]
