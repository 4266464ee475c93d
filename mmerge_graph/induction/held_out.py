"""Ranking by held-out data, and the searches whose candidates only that would choose.

The posterior keeps a model readable, so it would never take these.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mmerge_graph.base.progress import task
from mmerge_graph.corpus.corpus import Corpus, index_of
from mmerge_graph.induction.candidates import Candidate, Problem, Start
from mmerge_graph.induction.merging import descended, descent_from
from mmerge_graph.model.starts import is_event
from mmerge_graph.reestimation.prediction import has_few_types, machine_graph
from mmerge_graph.reestimation.reestimate import can_widen, modal_path, perplexity, reestimated
from mmerge_graph.scoring.smoothing import Smoothed

# These bound the cost: of a start in states and gigabytes, and of the sampler in positions.
_LARGEST_START, _MEMORY, _LONGEST = 30_000, 0.2, 150_000
# The share of a whole re-estimation that a trial gets, and what the rest may yet gain.
_TRIAL, _REACH = 0.08, 1.015


def best_on(dev: Corpus, candidates: Sequence[Candidate]) -> Candidate:
    """By perplexity on the tokens that any candidate knows; of equals, the smallest."""
    known = sorted(set().union(*{one.counts.vocabulary for one in candidates}))
    is_scored = (dev.encoded(index_of(known)) <= len(known)) & is_event(dev)

    def rank(candidate: Candidate) -> tuple[float, int]:
        predictor = Smoothed(candidate.counts, "kneser-ney")
        stream, lacking = dev.encoded(predictor.index), len(known) - len(predictor.vocabulary)
        # The tokens that only others know share this model's probability for the unknown.
        shared = math.log(max(lacking, 1)) * (stream > len(predictor.vocabulary))
        scores = predictor.log_probabilities(stream) - shared
        return round(-float(np.mean(scores[is_scored])), 9), candidate.counts.states

    distance = candidates[0].problem.distance
    return min(candidates, key=lambda one: (distance(one.counts.states), rank(one)))


def context_candidates(problem: Problem, found: list[Candidate]) -> Iterator[Candidate]:
    """Stages from n-gram models that are too large for `merging`. They often predict best."""
    if not _can_try(problem):
        return
    tried = {one.start for one in found}
    for start in map(problem.start, (3, 4)):
        if start not in tried and (problem.states or 1) <= start.counts.states <= _LARGEST_START:
            descent = replace(descent_from(problem, start), memory=_MEMORY, constraints="auto")
            _, *stages = descended(problem.candidate(start), descent)
            yield from stages


def sampling_candidates(problem: Problem, found: list[Candidate]) -> Iterator[Candidate]:
    """Merging moves whole words or contexts. The sampler moves single tokens, and finds more."""
    if problem.dev is None or problem.reestimate or not _can_try(problem):
        return
    for seed in _near_the_best(problem.dev, found, [1, 0.5, 1.4]):
        path = modal_path(seed.counts, problem.examples, seed.path, _TRIAL)
        yield problem.along(seed.start.name, "sampling", path)


def machine_candidates(problem: Problem, _: list[Candidate]) -> Iterator[Candidate]:
    """The hidden search again, with no limit to the size and with prediction as its judge."""
    is_free = problem.reestimate and problem.states is None and not problem.negatives
    if problem.dev is not None and is_free and has_few_types(problem.examples):
        counts = machine_graph(problem.examples)
        yield problem.candidate(Start("random", "machines", np.empty(0, np.int64), counts))


def averaged_candidates(problem: Problem, found: list[Candidate]) -> Iterator[Candidate]:
    """Averaging does the smoothing that many states did, so it is tried on ever fewer."""
    if (dev := problem.dev) is None or not problem.reestimate:
        return
    whole = [one for one in found if one.start.search != "machines"]
    seeds = _near_the_best(dev, whole, [0.5**halvings for halvings in range(8)])
    trials: dict[Candidate, float] = {}
    with task("Trying sizes", len(seeds)) as advance:
        for seed in seeds if len(seeds) > 1 and _can_try(problem) else ():
            trials[seed] = perplexity(averaged(seed, _TRIAL).counts, dev)
            advance(1)
            if trials[seed] > min(trials.values()):
                break
    machines = [perplexity(one.counts, dev) for one in found if one.start.search == "machines"]
    bar = _REACH * min([*trials.values(), *machines], default=math.inf)
    finalists = [seed for seed in sorted(trials, key=trials.__getitem__) if trials[seed] <= bar]
    yield from map(averaged, finalists[:2] if trials else [best_on(dev, whole)])


def averaged(candidate: Candidate, effort: float = 1.0) -> Candidate:
    """The same states, with their counts averaged over paths."""
    problem, counts = candidate.problem, candidate.counts
    dev, widen = problem.dev if effort == 1 else None, not problem.negatives
    mean = reestimated(
        counts, problem.examples, dev, widen=widen, path=candidate.path, effort=effort
    )
    return replace(candidate, counts=mean, inherited=candidate.log_posterior)


def _can_try(problem: Problem) -> bool:
    return problem.dev is not None and not problem.negatives and len(problem.stream) <= _LONGEST


def _near_the_best(dev: Corpus, found: list[Candidate], multiples: list[float]) -> list[Candidate]:
    """The best candidate within a quarter of each multiple of the best one's size."""
    best, seeds = best_on(dev, found), []
    for size in (multiple * best.counts.states for multiple in multiples):
        near = [one for one in found if 0.8 <= one.counts.states / size <= 1.25]
        seeds += [best_on(dev, near)] if near else []
    return [
        seed
        for seed in dict.fromkeys(seeds)
        if can_widen(seed.counts) and not seed.problem.distance(seed.counts.states)
    ]
