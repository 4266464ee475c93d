"""Starting points for the parts: each position's state, from its token and its neighbours."""

import math

import numpy as np

from mmerge_graph.base.arrays import Ints
from mmerge_graph.ensemble.recipes import Recipe

# Limits that keep a large corpus to seconds a history. Thresholds rise until they are met.
_MOST_WORDS = 2_500
_MOST_STATES = 60_000
_MOST_PAIRS = 12_000_000
# The mean number of states that a position's token has, which decides how fast a model scores.
MOST_CANDIDATES = 200


def numbered(keys: Ints) -> Ints:
    """Keys as numbers from 0 without gaps, in the same order."""
    return np.unique(keys, return_inverse=True)[1]


def words_of(stream: Ints, least: int) -> Ints:
    """Each position's token from 1, or 0 at an end mark. Rare tokens share one number."""
    frequency = np.bincount(stream)[:-1]
    if len(frequency) > _MOST_WORDS:
        least = max(least, np.sort(frequency)[-_MOST_WORDS] + 1)
    words = np.where(frequency < least, len(frequency), np.arange(len(frequency))) + 1
    return numbered(np.append(words, 0))[stream]


def starting_path(words: Ints, neighbours: Ints, recipe: Recipe) -> Ints:
    """Each position's starting state: its word, in the longest context that is frequent enough."""
    sequence = np.cumsum(np.roll(words, 1) == 0)
    contexts = [words]
    for offset in recipe.context:
        seen = np.roll(neighbours, -offset) * (np.roll(sequence, -offset) == sequence)
        contexts.append(numbered((contexts[-1] << 32 | seen) * (words > 0)))

    least = recipe.least_context
    while True:
        path = words
        for context in contexts[1:]:
            is_frequent = (np.bincount(context)[context] >= least) & (words > 0)
            path = np.where(is_frequent, context + path.max(), path)
        path = numbered(path)
        if _is_affordable(path, words, recipe):
            return path
        least = math.ceil(least * 1.3)


def words_of_states(path: Ints, words: Ints) -> Ints:
    """The word of each state on a path."""
    found = np.zeros(path.max() + 1, dtype=np.int64)
    found[path] = words
    return found


def candidates(path: Ints, words: Ints) -> float:
    """The mean number of states that a position's word has."""
    return float(np.bincount(words_of_states(path, words))[words].mean())


def _is_affordable(path: Ints, words: Ints, recipe: Recipe) -> bool:
    sizes = np.bincount(words_of_states(path, words))
    if recipe.keeps_start and candidates(path, words) > MOST_CANDIDATES:
        return False
    return bool(sizes.sum() <= _MOST_STATES and np.sum(sizes**2) <= 2 * _MOST_PAIRS)
