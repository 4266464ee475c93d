"""Cross-validation: every sequence is held out once."""

import numpy as np

from mmerge_graph.base.errors import check_whole
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.statistics.resampling import FEWEST_FOR_PERPLEXITY, check_enough, generator

FOLDS = 5


def split_in_folds(corpus: Corpus, folds: int, seed: int | None) -> list[tuple[Corpus, Corpus]]:
    """For each fold, the rest of the corpus and the fold. Sequences are dealt to them at random."""
    check_whole("folds", folds, 2)
    least = max(FEWEST_FOR_PERPLEXITY, folds)
    check_enough(len(corpus), "The corpus", f"to cross-validate in {folds:,} folds", least)
    homes = generator(seed).permutation(len(corpus)) % folds
    return [
        (corpus.take(np.flatnonzero(homes != fold)), corpus.take(np.flatnonzero(homes == fold)))
        for fold in range(folds)
    ]
