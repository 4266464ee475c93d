"""Candidates by best-first merging, with refinement on the way down."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mmerge_graph.induction.candidates import Candidate, Problem, Start
from mmerge_graph.merging.descent import Descent
from mmerge_graph.merging.refinement import SWEEPS

# All of these bound the cost. A window of 0.05 GB holds some 3,500 states.
_LARGEST_CANDIDATE, _LARGEST_REFINED, _MEMORY = 2_000, 200, 0.05
_BUDGET, _ROUNDS = 12_000_000, 12  # of regrouping, in edges times states


def merging_candidates(problem: Problem, _: list[Candidate]) -> Iterator[Candidate]:
    """Models of many sizes from each n-gram start that is small enough, and the best regrouped."""
    found = [one for start in _starts(problem) for one in descended(problem.candidate(start))]
    yield from found
    best = problem.most_probable(found)
    if best.counts.states <= _largest_refined(problem):
        yield (best := _regrouped(problem, best))
        if best.start is problem.start(2):
            yield _with_contexts(problem, best)


def descended(top: Candidate, descent: Descent | None = None) -> Iterator[Candidate]:
    """A model and ever smaller ones, down to the set size, or until they fall far behind."""
    problem, least = top.problem, top.problem.states or 1
    sizes = _sizes(least, min(top.counts.states, max(_LARGEST_CANDIDATE, least) + 1))
    largest_refined = max(_largest_refined(problem), least * (least <= _LARGEST_CANDIDATE))
    yield top
    descent = descent or descent_from(problem, top.start)
    best = -math.inf
    for labels in descent.cuts(sizes, top.labels, largest_refined):
        yield (stage := problem.candidate(top.start, labels))
        best = max(best, stage.log_posterior)
        if problem.states is None and _is_far_behind(stage, best):
            return


def _is_far_behind(candidate: Candidate, best: float) -> bool:
    """Whether it is too far behind a score for more work on it to pay: 100 nats, and 2%."""
    return best - candidate.log_posterior > max(100, abs(best) / 50)


def descent_from(problem: Problem, start: Start) -> Descent:
    return Descent(start.counts, problem.criterion, 4, _MEMORY, problem.negatives)


def _largest_refined(problem: Problem) -> int:
    """Refining is slow, and of no use where a state has only a few tokens."""
    return min(_LARGEST_REFINED, max(problem.size // 10, 8))


def _starts(problem: Problem) -> list[Start]:
    """The bigram model and the small higher orders, as far as size and negatives allow."""
    starts = [problem.start(2)]
    for order in 3, 4, 5:
        if starts[-1].counts.states > _LARGEST_CANDIDATE / 2:
            break
        if starts[-1].counts.states < problem.start(order).counts.states <= _LARGEST_CANDIDATE:
            starts.append(problem.start(order))
    larger = (problem.start(order) for order in (3, 4, 6, None))

    def will_do(start: Start) -> bool:
        return start.counts.states >= (problem.states or 0) and problem.allows(start.counts)

    return list(filter(will_do, starts)) or [next(filter(will_do, larger))]


def _sizes(least: int, beyond: int) -> list[int]:
    """Sizes from below `beyond` down to `least`, each about a fifth less than the one before."""
    sizes = [least]
    while sizes[-1] < beyond:
        sizes.append(max(sizes[-1] + 1, round(sizes[-1] / 0.8)))
    return sizes[-2::-1]


def _regrouped(problem: Problem, best: Candidate) -> Candidate:
    """Halve every state at random, refine and merge back, and keep the result if it is better."""
    start, states, rng = best.start, best.counts.states, np.random.default_rng(0)
    descent, work = descent_from(problem, start), len(start.counts.transitions.rows) * (states + 10)
    # A few types leave little to regroup, and each negative makes every move slower.
    rounds = min(_ROUNDS // (1 + len(problem.negatives)) or 1, problem.prior.types // 10)
    rounds = min(rounds, problem.size // 100)
    for _ in range(min(rounds, _BUDGET // work)):
        halves = np.append(0, rng.integers(2, size=start.counts.states))
        labels = descent.refined(2 * best.labels + halves)
        *_, labels = labels, *descent.cuts(_sizes(states, len(np.unique(labels)) - 1), labels)
        best = problem.most_probable([best, problem.candidate(start, labels)])
    return best


def _with_contexts(problem: Problem, classes: Candidate) -> Candidate:
    """Let a word move to another state after some words, so that it can have several categories."""
    start = problem.start(3)
    labels = np.zeros(start.counts.size, dtype=np.int64)
    labels[start.path] = classes.path
    descent = replace(descent_from(problem, start), sweeps=SWEEPS)
    return problem.candidate(start, descent.refined(labels))
