"""The prior, after Stolcke and Omohundro: what each part of a model costs to describe, in nats."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.language.classes import Class, classes_within

# The share of a plain description length that is charged. The full one would leave a handful of
# examples no structure at all.
_SHARE = 0.45
# That share holds for alphabets up to this size. Beyond it, a token would be cheaper to write into
# the model than to emit, and the best model would be a list of the corpus.
_SMALL_ALPHABET = 3
# About as many as there are classes to choose from, and as an alphabet has letters.
_CLASSES, _LETTERS = 256, 26

READABLE_STATES = 30
# Each state beyond those must lower the perplexity by this fraction.
_LEAST_GAIN = 0.008


@dataclass(frozen=True)
class Prior:
    """The prior over models of a corpus with this many token types.

    `choices` is the corpus's number of tokens and ends, or 0 where a model may be of any size.
    """

    types: int
    weight: float = 1.0
    choices: int = 0

    @property
    def richness(self) -> float:
        """0 for a small alphabet, and towards 1 for a large one."""
        return max(0, 1 - (_SMALL_ALPHABET + 1) / (self.types + 1))

    def choice_fee(self, options: float) -> float:
        """For naming one of some things, such as an edge's target."""
        return self.weight * _SHARE * math.log(options)

    def arc_fee(self, states: int) -> float:
        """For naming where one token leads in an automaton.

        A rare token must pay in full, or it would be a cheap place to memorise what follows it.
        """
        return self.weight * (_SHARE + (1 - _SHARE) * self.richness) * math.log(states + 1)

    def token_fees(self, tokens: Ints) -> Floats:
        """For naming each state's tokens, or those that it lacks, by how many it has."""
        named = np.clip(self.types + 1 - tokens, 0, tokens)
        picking = self.richness * named * np.log((self.types + 1) / np.maximum(named, 1))
        fees: Floats = self.weight * (tokens * _SHARE * self._spelling + picking)
        return fees

    def list_fees(self, tokens: Ints) -> Floats:
        """For a state that lists so many tokens."""
        # Without this, a few examples would rather pool their tokens than show their structure.
        # It works against generalising, so a heavy prior does not raise it.
        pooling = min(self.weight, 1) * (tokens - 1) * self._spelling
        fees: Floats = self.token_fees(tokens) + pooling
        return fees

    def set_fee(self, tokens: frozenset[str]) -> float:
        """For a state's tokens: as a list, or as classes with their exceptions."""
        return _set_fee(self, tokens)

    def size_fee(self, states: float) -> float:
        """For being too large to read."""
        return self.weight * _LEAST_GAIN * self.choices * max(0, states - READABLE_STATES)

    @property
    def _spelling(self) -> float:
        return math.log(min(self.types, _SMALL_ALPHABET) + 1)


@functools.lru_cache(maxsize=1024)
def _set_fee(prior: Prior, tokens: frozenset[str]) -> float:
    listed, single = prior.list_fees(np.array([len(tokens), 1])).tolist()
    if any(len(token) != 1 for token in tokens):
        return float(listed)

    def by_class(own: frozenset[str], named: Class) -> float:
        lacking = len(named.members - own) * prior.weight * math.log(len(named.members))
        return prior.choice_fee(_CLASSES) + lacking + len(own - named.members) * float(single)

    fees = [
        (len(own) * single, min((by_class(own, one) for one in classes), default=math.inf))
        for own, classes in classes_within(tokens)
    ]
    uses_class = any(named < plain for plain, named in fees)
    return float(min(listed, math.fsum(map(min, fees))) if uses_class else listed)


def spelling_saved(named: Class) -> float:
    """What a class saves for each token that no list need then spell: it is one of so many."""
    return max(0.0, math.log(len(named.members) / _LETTERS))
