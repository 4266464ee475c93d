"""From the searches' candidates to the one model that `learn` returns."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mmerge_graph.base.progress import task
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.induction.candidates import Candidate, Problem
from mmerge_graph.induction.contexts import from_longer_contexts
from mmerge_graph.induction.posterior import log_posterior
from mmerge_graph.induction.prior import READABLE_STATES
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.reestimation.reestimate import can_widen, perplexity, reestimated, usual_path
from mmerge_graph.reestimation.search import has_few_types, machine_graph
from mmerge_graph.scoring.smoothing import Smoothed

_METHODS = {
    "patterns": "taking the {} apart into fields",
    "categories": "folding the {} into an automaton over categories",
    "merging": "merging and refining the {} model",
    "folding": "folding the {} into an automaton",
    "splitting": "splitting, re-estimating and merging states, from the {} model",
    "sampling": "merging the {} model, and drawing each token's state again",
    "annealing": "training, merging and splitting states, from a {} start",
}
# A short run of the sampler is tried near these multiples of the best size so far.
_SIZES = (1, 0.5, 1.4)
# Averaging does the smoothing that many states did, so it is tried on ever fewer.
_SIZES_TO_AVERAGE = tuple(0.5**halvings for halvings in range(8))
_TRIAL_EFFORT, _RIVAL_EFFORT = 0.08, 0.35
# What more re-estimation may yet gain, as ratios of perplexity.
_REACH_OF_WHOLE_COUNTS, _REACH_OF_A_TRIAL = 1.05, 1.015
_LARGEST_RIVAL = 200
# The full run adds more to a larger model, so a smaller one must be ahead by this ratio.
_CLEAR_LEAD = 0.99
# On a longer corpus even a short run takes more than all the searches.
_MOST_TOKENS_TO_TRY = 150_000


def chosen_model(
    problem: Problem,
    found: list[Candidate],
    dev: Corpus | None,
    *,
    reestimate: bool,
    is_allowed: Callable[[Counts], bool] | None = None,
) -> MarkovModel:
    """The best of the candidates as a graph, whose ``about`` says why.

    Where negatives rule some models out, `is_allowed` tells which. All of `found` must pass it.
    """
    found = [one for one in found if problem.states in (None, one.counts.states)]
    corpus, widen = problem.corpus, is_allowed is None
    machine = None
    if dev is None or not widen or problem.is_toy:
        best = problem.most_probable(found) if dev is None else _best_on(dev, found)
    else:
        can_try = corpus.token_count <= _MOST_TOKENS_TO_TRY
        found += from_longer_contexts(problem, found) if can_try else []
        if reestimate and problem.states is None and has_few_types(corpus):
            machine = machine_graph(corpus)
        if can_try and not reestimate:
            found += _resampled(_best_on(dev, found), found, dev)
        wants_trials = can_try and reestimate and machine is None
        best = _best_to_average(dev, found)[0] if wants_trials else _best_on(dev, found)

    counts = best.counts
    if dev is not None and machine is not None:
        best, counts = _against(machine, best, found, dev)
    elif reestimate:
        counts = reestimated(counts, corpus, dev, widen=widen, path=best.path)
    start, search = best.start.name, best.start.search
    if counts is machine:
        model, start, search = counts.to_model(), "random", "annealing"
        score = log_posterior(problem.prior, counts.transitions, counts.outputs, counts.vocabulary)
    else:
        model, score = problem.to_model(replace(best, counts=counts)), best.log_posterior

    chosen_by = "dev" if dev is not None else "posterior" if problem.states is None else "states"
    about: dict[str, Any] = {
        "start": start,
        "search": search,
        "states": counts.states,
        "chosen_by": chosen_by,
        "candidates": len(found) + (machine is not None),
        "log_posterior": round(float(score), 3),
        "prior_weight": problem.prior.weight,
    } | ({"reestimated": True} if reestimate and counts.is_fractional else {})
    model.graph["about"] = about | {"reason": _reason(about)}
    return model


def _resampled(best: Candidate, found: list[Candidate], dev: Corpus) -> list[Candidate]:
    """Merging moves whole words or contexts. The sampler moves single tokens, and finds more."""
    problem, seeds = best.problem, _seeds(best, found, dev, _SIZES)
    results = []
    with task("Resampling", len(seeds)) as advance:
        for seed in seeds:
            path = usual_path(seed.counts, problem.stream, seed.path, _TRIAL_EFFORT)
            results.append(problem.along(seed.start.name, "sampling", path))
            advance(1)
    return [one for one in results if problem.states in (None, one.counts.states)]


def _against(
    machine: Counts, best: Candidate, found: list[Candidate], dev: Corpus
) -> tuple[Candidate, Counts]:
    """The counts that predict best, with their candidate unless they are the machine's.

    The search for the machine took long, so a rival gets more work only while it may still win.
    """
    entries, bar = [(best, machine), (best, best.counts)], perplexity(machine, dev)
    if perplexity(best.counts, dev) < _REACH_OF_WHOLE_COUNTS * bar:
        small = [one for one in found if one.counts.states <= _LARGEST_RIVAL]
        rival, counts = _best_to_average(dev, small or [best])
        if perplexity(counts, dev) < _REACH_OF_A_TRIAL * bar:
            corpus = rival.problem.corpus
            counts = reestimated(rival.counts, corpus, dev, path=rival.path, effort=_RIVAL_EFFORT)
        entries.append((rival, counts))
    return entries[_ranking(dev, [counts for _, counts in entries])[0]]


def _best_to_average(dev: Corpus, found: list[Candidate]) -> tuple[Candidate, Counts]:
    """The candidate that a short re-estimation makes most of, and its best counts so far."""
    best = _best_on(dev, found)
    seeds = _seeds(best, found, dev, _SIZES_TO_AVERAGE)
    if len(seeds) < 2:
        return best, best.counts
    leader, counts, least = best, best.counts, math.inf
    with task("Trying sizes", len(seeds)) as advance:
        for seed in seeds:
            corpus = seed.problem.corpus
            trial = reestimated(seed.counts, corpus, path=seed.path, effort=_TRIAL_EFFORT)
            advance(1)
            if (score := perplexity(trial, dev)) > least:
                break
            if score < _CLEAR_LEAD * least:
                leader, counts, least = seed, trial, score
    return [(best, best.counts), (leader, counts)][_ranking(dev, [best.counts, counts])[0]]


def _seeds(
    best: Candidate, found: list[Candidate], dev: Corpus, multiples: Sequence[float]
) -> list[Candidate]:
    """The best candidate within a quarter of each size."""
    seeds: list[Candidate] = []
    for size in (multiple * best.counts.states for multiple in multiples):
        near = [one for one in found if 0.8 <= one.counts.states / size <= 1.25]
        if near and can_widen((seed := _best_on(dev, near)).counts) and seed not in seeds:
            seeds.append(seed)
    return seeds


def _best_on(dev: Corpus, candidates: list[Candidate]) -> Candidate:
    return candidates[_ranking(dev, [one.counts for one in candidates])[0]]


def _ranking(dev: Corpus, models: Sequence[Counts]) -> list[int]:
    """The models' places, by perplexity on the tokens that any knows; of equals, the smallest."""
    vocabularies = [set(known) for known in {counts.vocabulary for counts in models}]
    known = sorted(set().union(*vocabularies))
    is_scored = dev.encoded({token: at for at, token in enumerate(known)}) <= len(known)

    def rank(place: int) -> tuple[float, int]:
        predictor = Smoothed(models[place], "kneser-ney")
        stream, lacking = dev.encoded(predictor.index), len(known) - len(predictor.vocabulary)
        # The tokens that only others know share this model's probability for the unknown.
        shared = math.log(max(lacking, 1)) * (stream > len(predictor.vocabulary))
        scores = predictor.log_probabilities(stream) - shared
        return round(-float(np.mean(scores[is_scored])), 9), models[place].states

    return sorted(range(len(models)), key=rank)


def _reason(about: dict[str, Any]) -> str:
    size, among = counted(about["states"], "state"), counted(about["candidates"], "candidate")
    why = {
        "posterior": f"Of {among}, this one of {size} has the highest posterior.",
        "states": f"Of {among} with the {size} asked for, this one has the highest posterior.",
        "dev": f"Of {among}, this one of {size} predicts the dev corpus best.",
    }[about["chosen_by"]]
    if about["candidates"] == 1:
        why = f"This model of {size} is the only candidate."
    is_limited = about["states"] >= READABLE_STATES and about["search"] != "patterns"
    if about["chosen_by"] == "posterior" and is_limited:
        why += " The prior keeps it readable: a larger model may predict better."
    method = _METHODS.get(about["search"], about["search"] + ", from the {}")
    why += f" It came from {method.format(about['start'])}."
    return why + " Its counts are averaged over paths." * ("reestimated" in about)
