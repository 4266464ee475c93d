"""The baseline: an interpolated modified Kneser-Ney n-gram model (Chen and Goodman, 1998)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints, totals
from mmerge_graph.base.errors import check_whole
from mmerge_graph.base.progress import log
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.read import CorpusLike, read_corpus
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.model.counts import Cells
from mmerge_graph.model.starts import is_event, ngram_name, position_weights
from mmerge_graph.scoring.discounts import FALLBACK_DISCOUNTS, discount_of, estimate_discounts
from mmerge_graph.scoring.predictor import NEVER, Predictor

_UNSEEN = -1


def kneser_ney(corpus: CorpusLike, order: int, *, tokens: str = "auto") -> Predictor:
    """The interpolated modified Kneser-Ney n-gram model, estimated as KenLM does.

    Where the counts of an order are too few to estimate discounts, it takes 0.5, 1 and 1.5, and
    says so.

    Parameters
    ----------
    corpus
        A corpus, a file, or a list of sequences.
    order
        2 for bigrams, 3 for trigrams, and so on.
    tokens
        ``"words"`` or ``"characters"``: what lines are split into, where the guess is wrong.

    Returns
    -------
    Predictor

    References
    ----------
    Chen and Goodman (1998). An empirical study of smoothing techniques for language modeling.
    Harvard University, TR-10-98.

    Examples
    --------
    >>> trigrams = mm.kneser_ney(["a b", "a c", "a b a c"], 3)
    >>> round(mm.predict(trigrams, "b a")["c"], 2)
    0.71
    """
    check_whole("The order", order, 1)
    predictor = count_ngrams(read_corpus(corpus, tokens=tokens), int(order))
    if predictor.fallback_orders:
        log.warning(fallback_remark(predictor.fallback_orders))
    return predictor


def fallback_remark(orders: Sequence[int]) -> str:
    """Says at which orders the discounts could not be estimated."""
    return (
        f"The counts of order {', '.join(map(str, orders))} cannot give Kneser-Ney discounts, so "
        "0.5, 1 and 1.5 stand in. That is usual with little text, or with few distinct tokens."
    )


class _Order(NamedTuple):
    keys: Ints  # context and token of each n-gram, sorted
    kept: Floats  # each n-gram's discounted probability
    backoff: Floats  # what each context leaves to the order below


class KneserNey(Predictor):
    """An n-gram model, from the adjusted counts of each order.

    A cell of `ngrams` is a context, a token and a count. A context is the place of an n-gram in
    the order below; 0 for unigrams. As a context, the end mark stands for a sequence's start.
    """

    def __init__(
        self,
        ngrams: Sequence[Cells],
        vocabulary: tuple[str, ...],
        reading: Reading,
        observed_length: int | None = None,
    ) -> None:
        self.has_ends, self.observed_length = bool(ngrams[0].values[-1]), observed_length
        self.ngrams, self.vocabulary, self.reading = tuple(ngrams), vocabulary, reading
        self.fallback_orders: list[int] = []
        self._orders: list[_Order] = []
        size = 1
        for order, (contexts, tokens, counts) in enumerate(ngrams, 1):
            discounts = estimate_discounts(counts)
            if discounts is None:
                self.fallback_orders.append(order)
            freed = discount_of(counts, discounts or FALLBACK_DISCOUNTS)
            # The extra place is read for an unseen context, which leaves everything.
            seen = np.bincount(contexts, counts, size + 1)
            spared = np.bincount(contexts, freed, size + 1)
            backoff = np.divide(spared, seen, out=np.ones(size + 1), where=seen > 0)
            kept = (counts - freed) / seen[contexts]
            self._orders.append(_Order(contexts << 32 | tokens, kept, backoff))
            size = len(counts)

    def __repr__(self) -> str:
        return f"<Predictor: the Kneser-Ney {ngram_name(len(self.ngrams))} model>"

    @property
    def parameters(self) -> int:
        """The number of counts that it keeps."""
        return sum(len(cells.values) for cells in self.ngrams)

    def log_probabilities(self, stream: Ints) -> Floats:
        probabilities: Floats = self._uniform()[stream]
        contexts = np.zeros(len(stream), dtype=np.int64)
        for depth, (keys, kept, backoff) in enumerate(self._orders):
            ngrams = _find(keys, contexts, stream)
            probabilities = kept[ngrams] * (ngrams != _UNSEEN) + backoff[contexts] * probabilities
            contexts = _next_contexts(ngrams, stream, len(self.vocabulary), depth)
        return np.log(probabilities)

    def begin(self) -> list[int]:
        return [0, len(self.vocabulary), *[_UNSEEN] * len(self._orders)][: len(self._orders)]

    def advance(self, context: list[int], token: int) -> list[int]:
        pairs = zip(self._orders[:-1], context, strict=False)
        return [0, *(int(_find(order.keys, np.array(at), np.array(token))) for order, at in pairs)]

    def distribution(self, context: list[int]) -> Floats:
        probabilities = self._uniform()
        for (keys, kept, backoff), at in zip(self._orders, context, strict=True):
            seen = slice(*np.searchsorted(keys, [at << 32, (at + 1) << 32]))
            probabilities *= backoff[at]
            probabilities[keys[seen] & 0xFFFFFFFF] += kept[seen]
        return probabilities

    def _uniform(self) -> Floats:
        """What the unigrams back off to: the known tokens, the end and the unknown token."""
        weights = np.append(np.ones(len(self.vocabulary)), [1 if self.has_ends else NEVER, 1])
        return weights / float(weights.sum())


def count_ngrams(corpus: Corpus, order: int) -> KneserNey:
    """The model of a corpus, in silence. Orders that no sequence is long enough for are left out.

    An n-gram counts its distinct left neighbours, or where it can have none, its occurrences.
    """
    end = len(corpus.vocabulary)
    rows, repeats = corpus.rows
    stream, is_cut = rows.stream, ~is_event(rows)
    # A cut-off counts 0, but the end keeps its cell among the unigrams, as the context of a start.
    weights = position_weights(stream, end, repeats) * ~is_cut
    contexts = np.zeros(len(stream), dtype=np.int64)
    shorter = contexts
    orders: list[Cells] = []
    while len(orders) < order and len(places := np.flatnonzero(contexts != _UNSEEN)):
        keys, first, inverse = np.unique(contexts[places] << 32 | stream[places], True, True)
        counts = totals(inverse, weights[places], len(keys))
        if orders:
            below = orders[-1].values
            neighbours = np.bincount(shorter[places[first]], minlength=len(below))
            np.copyto(below, neighbours, where=neighbours > 0)
        shorter = np.full(len(stream), _UNSEEN)
        shorter[places] = inverse
        contexts = _next_contexts(shorter, stream, end, len(orders))
        contexts[is_cut] = _UNSEEN
        orders.append(Cells(keys >> 32, keys & 0xFFFFFFFF, counts))
    length = math.ceil(corpus.token_count / len(corpus)) if is_cut.any() else None
    return KneserNey(orders, corpus.vocabulary, corpus.reading, length)


def _find(keys: Ints, contexts: Ints, tokens: Ints) -> Ints:
    wanted = contexts << 32 | tokens
    places = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[places] == wanted, places, _UNSEEN)


def _next_contexts(ngrams: Ints, stream: Ints, end: int, depth: int) -> Ints:
    """Each position's context one order up: the n-gram before it, unless that spans the start."""
    contexts = np.roll(ngrams, 1)
    if depth:
        contexts[np.roll(stream, 1) == end] = _UNSEEN
    return contexts
