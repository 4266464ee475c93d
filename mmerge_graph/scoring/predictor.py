"""What every predictor of the next token can do."""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints, Mask
from mmerge_graph.base.symbols import END, Symbol
from mmerge_graph.corpus.corpus import encode, index_of
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.model.counts import BOUNDARY, Counts
from mmerge_graph.model.starts import events_in

# How many tokens are named as those expected at a place.
EXPECTED = 5
# The weight of the end where no training sequence had one. With 0, a forward pass would divide by
# it at each end mark.
NEVER = 1e-30


class Scorable(ABC):
    """What scores sequences, and is no graph: a predictor, or a grammar."""

    reading: Reading

    @abstractmethod
    def _predictor(self, smoothing: str | None, pseudocount: float = 1.0) -> "Predictor":
        """Its predictor with this smoothing, where it leaves a choice."""


class Predictor(Scorable):
    """A distribution over the next token, given the tokens before it.

    `smooth`, `kneser_ney` and `language_model` return one. Use it through `log_probability`,
    `predict`, `sample`, `evaluate` and `save`; its methods, which work on token ids, are internal.

    Attributes
    ----------
    vocabulary
        The known tokens, sorted.

    Examples
    --------
    >>> predictor = mm.smooth(mm.ngram_model(["a b", "a c"], 2))
    >>> isinstance(predictor, mm.Predictor), predictor.vocabulary
    (True, ('a', 'b', 'c'))
    """

    vocabulary: tuple[str, ...]
    # False if every training sequence was cut off. All that it scores are then prefixes.
    has_ends = True
    # The training sequences' mean length, if any was cut off.
    observed_length: int | None = None

    def _describe(self, counts: Counts) -> None:
        """Take the attributes above from the counts of a graph."""
        self.vocabulary, self.reading = counts.vocabulary, counts.reading
        if counts.is_censored:
            self.has_ends = counts.has_ends
            self.observed_length = math.ceil(counts.token_count / round(counts.visits[BOUNDARY]))

    def _predictor(self, smoothing: str | None, pseudocount: float = 1.0) -> "Predictor":
        return self

    @cached_property
    def index(self) -> dict[str, int]:
        """Each known token's id. The next two ids are the end mark and the unknown token."""
        return index_of(self.vocabulary)

    @abstractmethod
    def log_probabilities(self, stream: Ints) -> Floats:
        """The natural log probability of each position of an encoded corpus, given its prefix."""

    @abstractmethod
    def begin(self) -> Any:
        """What the predictor remembers before the first token."""

    @abstractmethod
    def advance(self, context: Any, token: int) -> Any:
        """What it remembers after one more token."""

    @abstractmethod
    def distribution(self, context: Any) -> Floats:
        """The probability of each id coming next."""

    def events(self, stream: Ints, censored: Mask | bool) -> Mask:
        """The positions that count: all but the end marks of sequences that were cut off."""
        return events_in(stream, len(self.vocabulary), censored if self.has_ends else True)

    def after(self, tokens: list[str]) -> Any:
        """What it remembers after a sequence's first tokens."""
        context = self.begin()
        for token in encode([tokens], self.index)[:-1].tolist():
            context = self.advance(context, token)
        return context

    def likeliest(self, context: Any) -> list[str | Symbol]:
        """The few known tokens, or `END`, that are most likely to come next."""
        probabilities = self.distribution(context)[: len(self.vocabulary) + 1]
        return [
            self.vocabulary[token] if token < len(self.vocabulary) else END
            for token in ranked(probabilities, EXPECTED)
        ]

    def is_possible(self, tokens: Sequence[str]) -> bool:
        """Whether a draw will do as a sample."""
        return True

    def draw(self, context: Any, rng: random.Random, limit: int) -> list[str]:
        """Random known tokens that end a sequence, broken off when there are `limit` of them."""
        end = len(self.vocabulary)
        tokens: list[str] = []
        while len(tokens) < limit:
            cumulative = np.cumsum(self.distribution(context)[: end + 1])
            token = int(np.searchsorted(cumulative, rng.random() * cumulative[-1], "right"))
            if token >= end:
                break
            tokens.append(self.vocabulary[token])
            context = self.advance(context, token)
        return tokens


def ranked(probabilities: Floats, most: int) -> list[int]:
    """The places of the `most` highest probabilities above 0. Of equal ones, the first wins."""
    least = np.partition(probabilities, -most)[-most] if len(probabilities) > most else 0
    places = np.flatnonzero((probabilities >= least) & (probabilities > 0))
    order: list[int] = places[np.argsort(-probabilities[places], kind="stable")][:most].tolist()
    return order
