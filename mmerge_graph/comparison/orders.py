"""Which n-gram order is best."""

from scipy import special

from mmerge_graph.base.arrays import Floats
from mmerge_graph.base.progress import task
from mmerge_graph.comparison.result import AS_GOOD
from mmerge_graph.comparison.trial import Trial
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.starts import start_counts
from mmerge_graph.scoring.kneser_ney import count_ngrams
from mmerge_graph.statistics.resampling import SIGNIFICANCE

HIGHEST_ORDER = 12
# The search ends this many orders after the last that gained.
_PATIENCE = 3


def best_order(trial: Trial, tried_at_least: int) -> int:
    """Going up, an order takes over if it predicts better beyond chance, by what it remembers."""

    def scores_of(order: int) -> Floats:
        return trial.scores([count_ngrams(part, order) for part in trial.parts])

    best, to_beat = 1, scores_of(1)
    with task("Trying n-gram orders", HIGHEST_ORDER - 1) as advance:
        for order in range(2, HIGHEST_ORDER + 1):
            is_tried = order <= max(tried_at_least, best + _PATIENCE)
            if is_tried and _tells_more(trial.train, order, best):
                scores = scores_of(order)
                if _is_better(trial, scores, to_beat):
                    best, to_beat = order, scores
            advance(1)
    return best


def _is_better(trial: Trial, own: Floats, other: Floats) -> bool:
    change = trial.perplexity(own) / trial.perplexity(other) - 1
    interval = trial.interval(own, other)
    return change < -AS_GOOD and interval is not None and interval[1] < 0


def _tells_more(corpus: Corpus, higher: int, lower: int) -> bool:
    """The likelihood-ratio test of two unsmoothed orders.

    Each order of Kneser-Ney leaves less probability to what was never seen. So where many edges
    are impossible, a higher order predicts better even if its memory is of no use.
    """
    long, short = start_counts(corpus, higher), start_counts(corpus, lower)
    gain = max(long.log_likelihood - short.log_likelihood, 0.0)
    freedom = max(_free_parameters(long) - _free_parameters(short), 1)
    return bool(special.chdtrc(freedom, 2 * gain) <= SIGNIFICANCE / _PATIENCE)


def _free_parameters(counts: Counts) -> int:
    return len(counts.transitions.rows) - counts.size + len(counts.outputs.rows) - counts.states
