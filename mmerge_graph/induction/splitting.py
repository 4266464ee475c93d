"""Candidates by splitting states, re-estimating, and merging again.

Where states share tokens, a sequence has many paths and any one of them misleads. This search
sums over all of them.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mmerge_graph.base.arrays import Floats
from mmerge_graph.induction.candidates import Candidate, Problem
from mmerge_graph.induction.estimation import Estimator, Expected, Fit
from mmerge_graph.induction.prior import READABLE_STATES

_MOST_TYPES, _MOST_STATES = 200, 64
_SAMPLE_TOKENS = 30_000
_BUDGET_PER_TOKEN = 55_000
# Where classes of characters describe a corpus, hidden states seldom add to them.
_EFFORT_ON_FORMAT = 0.25
_SPLITS, _STEPS, _MERGES_TRIED = 6, 50, 3
# The share of counts that is spread over all edges and outputs, in turns, so new ones can grow.
_LEAKS = 0.03, 0.2
# The rounds without a gain after which the search ends: when it leads, and when it trails.
_PATIENCE, _PATIENCE_BEHIND = 12, 3


def splitting_candidates(problem: Problem, rivals: list[Candidate]) -> Iterator[Candidate]:
    """The best model that the rounds reach, unless the corpus is too small or too rich for them."""
    if problem.is_toy or problem.prior.types > _MOST_TYPES or (problem.states or 0) > _MOST_STATES:
        return
    seed = problem.candidate(problem.start(2))
    if seed.counts.states > READABLE_STATES:
        small = [one for one in rivals if one.counts.states <= _MOST_STATES]
        if not small:
            return
        seed = problem.most_probable(small)
    sample = _sample(problem)
    lead = problem.most_probable(rivals).log_posterior if sample is problem.sequences else -math.inf
    effort = _EFFORT_ON_FORMAT if any(one.is_format for one in rivals) else 1
    fit = _rounds(problem, sample, Expected.of(seed.seen), lead, effort)

    estimator = problem.estimator
    if sample is not problem.sequences:
        fit = estimator.fit(_with_all_tokens(fit.counts), _STEPS // 3, 1.0)
    found = problem.along(seed.start.name, "splitting", estimator.path(fit.counts, problem.stream))
    if problem.allows(found.counts):
        yield found


def _sample(problem: Problem) -> list[tuple[int, ...]]:
    """Enough of the corpus to find its structure in."""
    if problem.distinct_tokens <= _SAMPLE_TOKENS:
        return problem.sequences
    order = np.random.default_rng(0).permutation(len(problem.sequences)).tolist()
    sample, room = [], _SAMPLE_TOKENS
    while room > 0:
        sample.append(problem.sequences[order.pop()][:room])
        room -= len(sample[-1])
    return sample


def _rounds(
    problem: Problem, sample: list[tuple[int, ...]], seed: Expected, lead: float, effort: float
) -> Fit:
    tokens = sum(map(len, sample))
    share = (tokens + len(sample)) / len(problem.stream)
    prior = replace(problem.prior, choices=round(share * problem.prior.choices))
    estimator, chance = (
        Estimator(sample, prior, problem.corpus.vocabulary),
        np.random.default_rng(0),
    )
    budget = effort * _BUDGET_PER_TOKEN * min(problem.distinct_tokens, _SAMPLE_TOKENS)
    best, failures = estimator.fit(seed, 1), 0
    while estimator.work < budget:
        leak = _LEAKS[failures % len(_LEAKS)]
        grown = estimator.fit(_split(best.counts, leak, chance), _STEPS, 0.3)
        fit = estimator.fit(_shrunk(estimator, grown, problem.states).counts, _STEPS, 0.1)
        nearer = problem.distance(best.counts.states) - problem.distance(fit.counts.states)
        gain = nearer, round(fit.log_posterior - best.log_posterior, 6)
        failures = 0 if gain > (0, 3) else failures + 1
        if gain > (0, 0):
            best = fit
        if failures >= (_PATIENCE if best.log_posterior > lead else _PATIENCE_BEHIND):
            break
    return best


def _split(counts: Expected, leak: float, chance: np.random.Generator) -> Expected:
    """Copy some states, busy ones mostly, and shake the counts so that the copies can part."""
    visits = counts.outputs[1:].sum(axis=1)
    number = min(counts.states, _SPLITS)
    copied = 1 + chance.choice(counts.states, number, replace=False, p=visits / visits.sum())
    rows = np.append(np.arange(counts.states + 1), copied)
    shares = 1 / np.bincount(rows)[rows]
    transitions, outputs = counts.only(rows)
    transitions, outputs = transitions * np.outer(shares, shares), outputs * shares[:, None]
    is_copy = shares < 1
    for matrix, shaken in (transitions, is_copy[:, None] | is_copy), (outputs, is_copy[:, None]):
        matrix *= np.exp(chance.standard_normal(matrix.shape) * shaken)
    transitions += leak * _independent(transitions)
    outputs[is_copy, :-1] += leak * _independent(outputs)[is_copy, :-1]
    return Expected(transitions, outputs)


def _independent(matrix: Floats) -> Floats:
    """The matrix with the same totals, in which rows and columns say nothing of each other."""
    spread: Floats = np.outer(matrix.sum(axis=1), matrix.sum(axis=0) / matrix.sum())
    return spread


def _with_all_tokens(counts: Expected) -> Expected:
    """Offer every state the tokens that the sample lacked."""
    outputs = counts.outputs.copy()
    outputs[1:, outputs.sum(axis=0) == 0] = 0.1
    return Expected(counts.transitions, outputs)


def _shrunk(estimator: Estimator, fit: Fit, states: int | None) -> Fit:
    """Merge down to a set size, or while one of the likeliest few merges raises the posterior."""
    while fit.counts.states > (states or 1):
        trials = []
        for kept, removed in _closest_pairs(fit.counts)[:_MERGES_TRIED]:
            trial = estimator.fit(_merged(fit.counts, kept, removed), 2)
            if fit.log_posterior - 60 < trial.log_posterior < fit.log_posterior:
                trial = estimator.fit(trial.counts, 8, 0.3)  # It may yet catch up.
            trials.append(trial)
            if trial.log_posterior > fit.log_posterior:
                break
        best = max(trials, key=lambda trial: trial.log_posterior)
        if states is None and best.log_posterior <= fit.log_posterior:
            break
        fit = best
    return fit


def _closest_pairs(counts: Expected) -> list[tuple[int, int]]:
    """Pairs of states, the most alike first.

    Two states that agree in any two of successors, predecessors and outputs merge without loss.
    """
    first, second = 1 + np.array(np.triu_indices(counts.states, 1))
    losses = []
    for view in counts.transitions, counts.transitions.T, counts.outputs:
        alone = _log_likelihoods(view)
        losses.append(alone[first] + alone[second] - _log_likelihoods(view[first] + view[second]))
    order = np.argsort(np.sum(losses, axis=0) - np.max(losses, axis=0), kind="stable")
    return list(zip(first[order].tolist(), second[order].tolist(), strict=True))


def _log_likelihoods(rows: Floats) -> Floats:
    from scipy.special import xlogy

    totals = rows.sum(axis=1)
    logs: Floats = xlogy(rows, rows).sum(axis=1) - xlogy(totals, totals)
    return logs


def _merged(counts: Expected, kept: int, removed: int) -> Expected:
    transitions, outputs = counts.transitions.copy(), counts.outputs.copy()
    for matrix in transitions, transitions.T, outputs:
        matrix[kept] += matrix[removed]
    return Expected(transitions, outputs).only(np.delete(np.arange(counts.states + 1), removed))
