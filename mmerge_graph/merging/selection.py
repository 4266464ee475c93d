"""Choosing the stage that predicts held-out data best."""

import numpy as np

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import task
from mmerge_graph.corpus.corpus import Corpus, index_of
from mmerge_graph.corpus.read import CorpusLike, read_held_out
from mmerge_graph.merging.tree import MergeTree
from mmerge_graph.model.counts import Counts
from mmerge_graph.scoring.evaluation import Evaluation, evaluate_corpus
from mmerge_graph.scoring.smoothing import Smoothed

_SPREAD_SIZES = 32
_CLOSER_SIZES = 8
_CLOSER_ROUNDS = 2


def read_dev(dev: CorpusLike, start: Counts) -> Corpus:
    """Read held-out data the way that the training corpus was read."""
    index = index_of(start.vocabulary)
    corpus = read_held_out(dev, start.reading, index)
    if corpus.vocabulary and not any(token in index for token in corpus.vocabulary):
        raise MergeError(
            "The dev corpus shares no token with the training corpus. "
            "Check that it is the right file, in the same format."
        )
    return corpus


def spread_sizes(smallest: int, largest: int, count: int) -> list[int]:
    """Up to `count` numbers of states, in equal ratios, from the largest down; all, if they fit."""
    if largest - smallest < count:
        return list(range(largest, smallest - 1, -1))
    return sorted({round(size) for size in np.geomspace(smallest, largest, count)}, reverse=True)


def score_stages(tree: MergeTree, dev: Corpus, smoothing: str) -> dict[int, Evaluation]:
    """Score stages of well-spread sizes, and more closely around the best; largest first."""
    scores: dict[int, Evaluation] = {}
    sizes = spread_sizes(tree.sizes[-1], tree.sizes[0], _SPREAD_SIZES)
    with task("Scoring stages", len(sizes) + _CLOSER_ROUNDS * _CLOSER_SIZES) as advance:
        for _ in range(1 + _CLOSER_ROUNDS):
            for size in sizes:
                if size not in scores:
                    scores[size] = evaluate_corpus(Smoothed(tree.counts(size), smoothing), dev)
                advance(1)
            best = best_size(scores)
            below = max((size for size in scores if size < best), default=best)
            above = min((size for size in scores if size > best), default=best)
            sizes = spread_sizes(below, above, _CLOSER_SIZES)
    return dict(sorted(scores.items(), reverse=True))


def best_size(scores: dict[int, Evaluation]) -> int:
    """The size with the lowest perplexity on known tokens; of equals, the smallest."""
    return min(scores, key=lambda size: (scores[size].perplexity_known, size))
