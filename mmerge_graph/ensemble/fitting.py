"""Fitting every part's settings and weight at once, for the likelihood of the average.

A few thousand held-out tokens cannot fix a thousand numbers. So the settings are defaults plus
knobs that all parts share, plus smaller knobs of each part's own; knobs change smoothly with the
level, and have a standard normal prior.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.base.progress import Advance, task
from mmerge_graph.ensemble.gradient import Trial
from mmerge_graph.ensemble.threads import on_threads
from mmerge_graph.scoring.backoff import BackedOff
from mmerge_graph.scoring.levels import LARGEST_WEIGHT, Levels, Settings
from mmerge_graph.scoring.mixture import Mixture, records, shares_of

# The columns: log odds of three discounts, log strength, three of trust and three of share.
_DEFAULTS = np.array([2.0, 0.5, -0.5, -2.5, 2.8, 0.3, -1.5, 0.05, 0.3, 0.8])
_SPREADS = np.array([1.0, 1.0, 1.0, 1.5, 1.5, 0.4, 2.0, 0.2, 0.2, 0.6])
_COUNTS = np.array([1.0, 2.0, 3.0])
# The rows: all levels, the finest, the last, and anchors spread over those between.
_ANCHORS = 4
_SHARED = np.array([0.7, 0.7, 0.7, *[0.3] * _ANCHORS])[:, None]
_OWN = np.array([0.2, 0.2, 0.2, *[0.1] * _ANCHORS])[:, None]

_PERSISTENCE = 0.5  # at most twice this
_ROUNDS = 20
_DIGITS = 7


class Knobs(NamedTuple):
    """What is fitted. It does not depend on the parts' sizes, so it suits regrown parts too."""

    shared: Floats
    own: Floats
    weights: Floats
    persistence: Floats


def default_knobs(parts: int) -> Knobs:
    """Equal weights, and the default settings."""
    shape = len(_SHARED), len(_DEFAULTS)
    return Knobs(np.zeros(shape), np.zeros((parts, *shape)), np.zeros(parts), np.zeros(1))


def mixture_of(parts: Sequence[Levels], knobs: Knobs) -> Mixture:
    """The predictor. Its numbers are rounded, to make a short file."""

    def rounded(values: Floats) -> Floats:
        return np.round(values, _DIGITS)

    predictors = [
        BackedOff(levels, Settings(*map(rounded, _settings(knobs, part, len(levels)))))
        for part, levels in enumerate(parts)
    ]
    return Mixture(predictors, rounded(_weights(knobs)), round(_persistence(knobs), _DIGITS))


def fit(parts: Sequence[Levels], stream: Ints) -> Knobs:
    """The knobs that are most probable, given the known tokens of an encoded held-out corpus."""
    from scipy.optimize import minimize

    with task("Fitting", _ROUNDS) as advance:
        objective = Objective(parts, stream, advance)
        start = _flat(default_knobs(len(parts)))
        options = {"maxfun": _ROUNDS - 1}
        result = minimize(objective, start, jac=True, method="L-BFGS-B", options=options)
    return _unflat(result.x, len(parts))


class Objective:
    """Minus the log posterior of flattened knobs, with its gradient."""

    def __init__(self, parts: Sequence[Levels], stream: Ints, advance: Advance) -> None:
        self._parts, self._stream, self._advance = parts, stream, advance
        self._trials = on_threads(lambda levels: Trial(levels, stream), parts)

    def __call__(self, flat: Floats) -> tuple[float, Floats]:
        parts, trials, stream = self._parts, self._trials, self._stream
        knobs, numbers = _unflat(flat, len(parts)), range(len(parts))
        vocabulary, persistence = parts[0].counts.vocabulary, _persistence(knobs)
        settings = [_settings(knobs, part, len(parts[part])) for part in numbers]
        scores = np.array(on_threads(lambda part: trials[part].scores(settings[part]), numbers))
        record = records(scores, stream, vocabulary)
        shares = shares_of(_weights(knobs), persistence, record)
        terms = shares * np.exp(scores)
        mixed, is_known = terms.sum(axis=0), stream <= len(vocabulary)

        credit = terms / mixed * is_known
        surplus = credit - shares * is_known
        importance = credit + persistence * np.roll(surplus, -1, 1) * (stream < len(vocabulary))
        slopes = on_threads(lambda part: trials[part].slopes(importance[part]), numbers)
        turns = np.array(list(map(_knob_slopes, settings, slopes)))
        by_persistence = (
            np.sum(surplus * record) * persistence * (1 - persistence / 2 / _PERSISTENCE)
        )
        gradient = Knobs(
            turns.sum(axis=0) * _SHARED, turns * _OWN, surplus.sum(axis=1), by_persistence
        )
        self._advance(1)
        return float(np.sum(flat**2) / 2 - np.log(mixed[is_known]).sum()), flat - _flat(gradient)


def _reach(levels: int) -> Floats:
    """How far each row of knobs moves each level."""
    reach = np.zeros((levels, len(_SHARED)))
    reach[:, 0] = reach[0, 1] = reach[-1, 2] = 1.0
    places = np.linspace(0, _ANCHORS - 1, levels - 2)
    reach[1:-1, 3:] = np.maximum(0, 1 - np.abs(places[:, None] - np.arange(_ANCHORS)))
    return reach


def _settings(knobs: Knobs, part: int, levels: int) -> Settings:
    turned = _SPREADS * (knobs.shared * _SHARED + knobs.own[part] * _OWN)
    free = np.clip(
        _DEFAULTS + np.einsum("kr,rc->kc", _reach(levels), turned), -LARGEST_WEIGHT, LARGEST_WEIGHT
    )
    discounts = _COUNTS / (1 + np.exp(-free[:, :3]))
    return Settings(discounts, np.exp(free[:, 3]), free[:, 4:7], free[:, 7:])


def _knob_slopes(settings: Settings, slopes: Settings) -> Floats:
    by_odds = slopes.discounts * settings.discounts * (1 - settings.discounts / _COUNTS)
    free = np.column_stack([by_odds, slopes.strength * settings.strength, *slopes[2:]])
    turns: Floats = _SPREADS * np.einsum("kr,kc->rc", _reach(len(free)), free)
    return turns


def _weights(knobs: Knobs) -> Floats:
    weights: Floats = np.exp(np.maximum(knobs.weights - knobs.weights.max(), -LARGEST_WEIGHT))
    weights /= weights.sum()
    return weights


def _persistence(knobs: Knobs) -> float:
    return float(_PERSISTENCE * (1 + np.tanh(knobs.persistence[0] / 2)))


def _flat(knobs: Knobs) -> Floats:
    return np.concatenate([np.ravel(values) for values in knobs])


def _unflat(flat: Floats, parts: int) -> Knobs:
    blank = default_knobs(parts)
    pieces = np.split(flat, np.cumsum([values.size for values in blank[:-1]]))
    return Knobs(*(piece.reshape(like.shape) for piece, like in zip(pieces, blank, strict=True)))
