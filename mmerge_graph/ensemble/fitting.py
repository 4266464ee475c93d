"""Fitting every part's settings and weight at once, for the likelihood of the average.

A few thousand held-out tokens cannot fix a thousand numbers. So the settings are defaults, plus
offsets that all parts share, plus smaller ones of each part's own. These parameters change smoothly
with the level, and have a standard normal prior.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints, Mask
from mmerge_graph.base.progress import Advance, task
from mmerge_graph.ensemble.gradient import PartScorer
from mmerge_graph.ensemble.threads import on_threads
from mmerge_graph.scoring.backoff import BackedOff
from mmerge_graph.scoring.levels import LARGEST_WEIGHT, Levels, Settings
from mmerge_graph.scoring.mixture import Mixture, Part, log_frequencies, previous_scores, shares_of
from mmerge_graph.scoring.smoothing import Smoothed

# The columns: log odds of three discounts, log strength, three of trust and three of share.
_DEFAULTS = np.array([2.0, 0.5, -0.5, -2.5, 2.8, 0.3, -1.5, 0.05, 0.3, 0.8])
_SPREADS = np.array([1.0, 1.0, 1.0, 1.5, 1.5, 0.4, 2.0, 0.2, 0.2, 0.6])
_COUNTS = np.array([1.0, 2.0, 3.0])
# The rows: all levels, the finest, the last, and anchors spread over those between.
_ANCHORS = 4
_SHARED = np.array([0.7, 0.7, 0.7, *[0.3] * _ANCHORS])[:, None]
_OWN = np.array([0.2, 0.2, 0.2, *[0.1] * _ANCHORS])[:, None]

_PERSISTENCE = 0.5  # at most twice this
_LEANING = 0.2  # the prior's spread
_ROUNDS, _MIXING_ROUNDS = 20, 60
_DIGITS = 7


class Parameters(NamedTuple):
    """What is fitted. It does not depend on the parts' sizes, so it suits regrown parts too."""

    shared: Floats
    own: Floats
    weights: Floats
    leanings: Floats
    persistence: Floats


class Parts(NamedTuple):
    """What is averaged. Only the first kind has settings."""

    levels: list[Levels]
    graphs: list[Smoothed]


def default_parameters(parts: Parts) -> Parameters:
    """Equal weights, and the default settings."""
    shape, count = (len(_SHARED), len(_DEFAULTS)), len(parts.levels) + len(parts.graphs)
    own = np.zeros((len(parts.levels), *shape))
    return Parameters(np.zeros(shape), own, np.zeros(count), np.zeros(count), np.zeros(1))


def mixture_of(parts: Parts, parameters: Parameters) -> Mixture:
    """The predictor. Its numbers are rounded, to make a short file."""

    def rounded(values: Floats) -> Floats:
        return np.round(values, _DIGITS)

    predictors: list[Part] = [
        BackedOff(levels, Settings(*map(rounded, _settings(parameters, part, len(levels)))))
        for part, levels in enumerate(parts.levels)
    ]
    weights, leanings = rounded(_weights(parameters)), rounded(_LEANING * parameters.leanings)
    persistence = round(_persistence(parameters), _DIGITS)
    return Mixture([*predictors, *parts.graphs], weights, persistence, leanings)


def fit(parts: Parts, stream: Ints, is_event: Mask) -> Parameters:
    """The most probable parameters, given the known events of an encoded held-out corpus."""
    from scipy.optimize import minimize

    def minimum(function: Callable[[Floats], Any], start: Floats, rounds: int) -> Floats:
        found: Floats = minimize(
            function, start, jac=True, method="L-BFGS-B", options={"maxfun": rounds - 1}
        ).x
        return found

    with task("Fitting", _ROUNDS) as advance:
        objective = Objective(parts, stream, advance, is_event)
        flat = minimum(objective, _flat(default_parameters(parts)), _ROUNDS)
        # With the settings held, a round costs next to nothing, and the weights can converge.
        scores = objective.scores(_unflat(flat, parts))
        flat = minimum(lambda at: objective.with_scores(at, scores), flat, _MIXING_ROUNDS)
    return _unflat(flat, parts)


class Objective:
    """Minus the log posterior of flattened parameters, with its gradient."""

    def __init__(
        self, parts: Parts, stream: Ints, advance: Advance, is_event: Mask | bool = True
    ) -> None:
        self._is_scored = is_event & (stream <= len(parts.levels[0].counts.vocabulary))
        self._parts, self._stream, self._advance = parts, stream, advance
        self._scorers = on_threads(lambda levels: PartScorer(levels, stream), parts.levels)
        self._fixed = on_threads(lambda graph: graph.log_probabilities(stream), parts.graphs)
        self._log_frequencies = log_frequencies(parts.levels[0].counts)[np.roll(stream, 1)]

    def __call__(self, flat: Floats) -> tuple[float, Floats]:
        parameters, scorers = _unflat(flat, self._parts), self._scorers
        likelihood, gradient, importance = self._mixed(parameters, self.scores(parameters))
        slopes = on_threads(lambda at: scorers[at].slopes(importance[at]), range(len(scorers)))
        by_parameter = np.array(list(map(_parameter_slopes, self._settings(parameters), slopes)))
        gradient = gradient._replace(
            shared=by_parameter.sum(axis=0) * _SHARED, own=by_parameter * _OWN
        )
        self._advance(1)
        return float(np.sum(flat**2) / 2 - likelihood), flat - _flat(gradient)

    def scores(self, parameters: Parameters) -> Floats:
        """Each part's log probability at each position."""
        pairs = zip(self._scorers, self._settings(parameters), strict=True)
        return np.array([*on_threads(lambda pair: pair[0].scores(pair[1]), pairs), *self._fixed])

    def with_scores(self, flat: Floats, scores: Floats) -> tuple[float, Floats]:
        """As a call, where only the parameters of the average can move."""
        likelihood, gradient, _ = self._mixed(_unflat(flat, self._parts), scores)
        return float(np.sum(flat**2) / 2 - likelihood), flat - _flat(gradient)

    def _settings(self, parameters: Parameters) -> list[Settings]:
        return [
            _settings(parameters, at, len(levels)) for at, levels in enumerate(self._parts.levels)
        ]

    def _mixed(self, parameters: Parameters, scores: Floats) -> tuple[float, Parameters, Floats]:
        """The log likelihood, and its gradient in the parameters of the average and in the scores.

        For the settings it gives the parameters themselves, which cancels their prior's gradient.
        """
        stream, vocabulary = self._stream, self._parts.levels[0].counts.vocabulary
        previous, persistence = (
            previous_scores(scores, stream, vocabulary),
            _persistence(parameters),
        )
        logits = persistence * previous + np.outer(
            _LEANING * parameters.leanings, self._log_frequencies
        )
        shares = shares_of(_weights(parameters), logits)
        terms = shares * np.exp(scores)
        mixed, is_known = terms.sum(axis=0), self._is_scored

        posteriors = terms / mixed * is_known
        surplus = posteriors - shares * is_known
        importance = posteriors + persistence * np.roll(surplus, -1, 1) * (stream < len(vocabulary))
        by_persistence = persistence * (1 - persistence / 2 / _PERSISTENCE)
        gradient = parameters._replace(
            weights=surplus.sum(axis=1),
            leanings=_LEANING * np.sum(surplus * self._log_frequencies, axis=1),
            persistence=np.sum(surplus * previous) * by_persistence,
        )
        return float(np.log(mixed[is_known]).sum()), gradient, importance


def _interpolation(levels: int) -> Floats:
    """How far each row of parameters moves each level."""
    reach = np.zeros((levels, len(_SHARED)))
    reach[:, 0] = reach[0, 1] = reach[-1, 2] = 1.0
    places = np.linspace(0, _ANCHORS - 1, levels - 2)
    reach[1:-1, 3:] = np.maximum(0, 1 - np.abs(places[:, None] - np.arange(_ANCHORS)))
    return reach


def _settings(parameters: Parameters, part: int, levels: int) -> Settings:
    offsets = _SPREADS * (parameters.shared * _SHARED + parameters.own[part] * _OWN)
    free = np.clip(
        _DEFAULTS + np.einsum("kr,rc->kc", _interpolation(levels), offsets),
        -LARGEST_WEIGHT,
        LARGEST_WEIGHT,
    )
    discounts = _COUNTS / (1 + np.exp(-free[:, :3]))
    return Settings(discounts, np.exp(free[:, 3]), free[:, 4:7], free[:, 7:])


def _parameter_slopes(settings: Settings, slopes: Settings) -> Floats:
    by_odds = slopes.discounts * settings.discounts * (1 - settings.discounts / _COUNTS)
    free = np.column_stack([by_odds, slopes.strength * settings.strength, *slopes[2:]])
    by_parameter: Floats = _SPREADS * np.einsum("kr,kc->rc", _interpolation(len(free)), free)
    return by_parameter


def _weights(parameters: Parameters) -> Floats:
    weights: Floats = np.exp(
        np.maximum(parameters.weights - parameters.weights.max(), -LARGEST_WEIGHT)
    )
    weights /= weights.sum()
    return weights


def _persistence(parameters: Parameters) -> float:
    return float(_PERSISTENCE * (1 + np.tanh(parameters.persistence[0] / 2)))


def _flat(parameters: Parameters) -> Floats:
    return np.concatenate([np.ravel(values) for values in parameters])


def _unflat(flat: Floats, parts: Parts) -> Parameters:
    blank = default_parameters(parts)
    pieces = np.split(flat, np.cumsum([values.size for values in blank[:-1]]))
    return Parameters(
        *(piece.reshape(like.shape) for piece, like in zip(pieces, blank, strict=True))
    )
