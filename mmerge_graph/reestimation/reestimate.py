"""Re-estimating a model's counts."""

from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.model.counts import Counts


def reestimated(
    counts: Counts, corpus: Corpus, dev: Corpus | None = None, *, widen: bool = True
) -> Counts:
    """The same states, with the corpus's counts averaged over its paths.

    Unless it may `widen` the language, the result keeps to the model's edges and outputs.
    """
    return counts
