"""The prior, after Stolcke and Omohundro: what each part of a model costs to describe, in nats."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.language.classes import Class, classes_within, is_digit, whole_classes
from mmerge_graph.language.fields import FIELDS

# Over a small alphabet, only this share of a description is charged. The full price would leave a
# handful of examples no structure at all.
_SHARE, _SMALL_ALPHABET = 0.45, 3
# About as many as there are classes and fields to choose from.
_NAMES = 256
# For a set that holds only part of a class. A sample shows few of a class's members far more often
# than a format forbids the others, and above all for digits, since numbers come in clusters.
_SOME_DIGITS, _SOME_LETTERS = 20.0, 5.0
# A list that needed some example for one of its characters will refuse other new values too. And
# people seldom mean some digits of a number that varies. Both were set on real columns.
_SEEN_ONCE, _PART_OF_A_NUMBER = 8.0, 60.0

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
    spells_words: bool = False  # whether the examples could be a list of words
    writes_numbers: bool = True  # whether their digits could be numbers

    @classmethod
    def of(cls, corpus: Corpus, weight: float, choices: int) -> "Prior":
        """With the descriptions that can apply to a corpus. The score decides whether they do."""
        distinct, tokens = corpus.distinct, corpus.vocabulary
        lengths = len(np.unique(distinct.lengths))
        # Words have many letters for their length, unlike logs. Many of one length are codes.
        is_varied = len(tokens) > math.sqrt(distinct.token_count) + 2 and (
            lengths > 1 or len(distinct) <= 3
        )
        are_words = (
            is_varied
            and corpus.censored is None
            and all(len(token) == 1 and token.isalpha() for token in tokens)
        )
        # Nothing but digits, in runs of very many lengths, are the codes of events.
        are_events = lengths > 8 and all(map(is_digit, tokens))
        return cls(len(tokens), weight, choices, are_words, not are_events)

    @property
    def richness(self) -> float:
        """0 for a small alphabet, and towards 1 for a large one.

        Prices rise with it towards the full ones. A rare token would otherwise be cheaper to write
        into the model than to emit, and chance correlations between tokens would pay.
        """
        return max(0, 1 - (_SMALL_ALPHABET + 1) / (self.types + 1))

    def choice_cost(self, options: float) -> float:
        """For naming one of some things."""
        return self.weight * _SHARE * math.log(options)

    def arc_cost(self, states: int) -> float:
        """For naming the state that an edge leads to."""
        return self.weight * (_SHARE + (1 - _SHARE) * self.richness) * math.log(states + 1)

    def token_costs(self, tokens: Ints) -> Floats:
        """For naming each state's tokens, or those that it lacks, by how many it has."""
        named = np.clip(self.types + 1 - tokens, 0, tokens)
        picking = self.richness * named * np.log((self.types + 1) / np.maximum(named, 1))
        costs: Floats = self.weight * (tokens * _SHARE * self._spelling + picking)
        return costs

    def list_costs(self, tokens: Ints) -> Floats:
        """For a state that lists so many tokens."""
        costs: Floats = self.token_costs(tokens) + (tokens - 1) * self.pooling_cost
        return costs

    @property
    def pooling_cost(self) -> float:
        """For each token that joins another in a state.

        Without it, a few examples would rather pool their tokens than show their structure. It
        works against generalising, so a very heavy prior does not raise it.
        """
        return min(self.weight, 2) * self._spelling

    def set_cost(self, tokens: frozenset[str]) -> float:
        """For a state's tokens: as a field, as a list, or as classes with their exceptions."""
        return self.choice_cost(_NAMES) if is_field(tokens) else _set_cost(self, tokens)

    def memorising_cost(self, seen_once: int, lists_a_number: bool) -> float:
        """For characters outside a class that a state emitted once, and for part of a number."""
        cost = _SEEN_ONCE * seen_once + _PART_OF_A_NUMBER * (lists_a_number and self.writes_numbers)
        return self.weight * self.richness * cost

    def size_cost(self, states: float) -> float:
        """For being too large to read."""
        return self.weight * _LEAST_GAIN * self.choices * max(0, states - READABLE_STATES)

    @property
    def _spelling(self) -> float:
        return math.log(min(self.types, _SMALL_ALPHABET) + 1)


def is_field(tokens: frozenset[str]) -> bool:
    """Whether some tokens are the values of a field, such as the months."""
    return any(tokens == field.values for field in FIELDS)


@functools.lru_cache(maxsize=1024)
def _set_cost(prior: Prior, tokens: frozenset[str]) -> float:
    listed, single = prior.list_costs(np.array([len(tokens), 1])).tolist()
    if any(len(token) != 1 for token in tokens):
        return float(listed)

    def by_class(own: frozenset[str], named: Class) -> float:
        # People seldom leave a member out of a class, while a sample often lacks one by chance.
        names, kept = 3 * len(named.members - own), "".join(sorted(own & named.members))
        if names and kept in "".join(sorted(named.members)):
            names = 2  # A range, such as 1-8, has two ends.
        lacking = prior.weight * names * math.log(len(named.members))
        return prior.choice_cost(_NAMES) + lacking + len(own - named.members) * float(single)

    costs = [
        (len(own) * single, min((by_class(own, one) for one in classes), default=math.inf))
        for own, classes in classes_within(tokens)
    ]
    uses_class = any(named < plain for plain, named in costs)
    cost = float(min(listed, math.fsum(map(min, costs))) if uses_class else listed)
    left = whole_classes(tokens)[1] if len(tokens) > 1 else frozenset()
    parts = _SOME_DIGITS * (prior.writes_numbers and any(map(is_digit, left)))
    parts += _SOME_LETTERS * any(map(str.isalpha, left))
    return cost + prior.weight * prior.richness * parts
