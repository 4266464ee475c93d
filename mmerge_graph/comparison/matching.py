"""How few states predict as well as an n-gram model. It is all decided on held-out data."""

import math
from collections.abc import Callable
from functools import cache

from mmerge_graph.base.arrays import Floats
from mmerge_graph.base.progress import task
from mmerge_graph.comparison.entrants import Merged
from mmerge_graph.comparison.scores import Scored
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.merging.criteria import named_criterion
from mmerge_graph.merging.refinement import refined
from mmerge_graph.merging.tree import MergeTree
from mmerge_graph.model.counts import Counts
from mmerge_graph.reestimation.reestimate import reestimated
from mmerge_graph.scoring.kneser_ney import count_ngrams
from mmerge_graph.scoring.smoothing import Smoothed

ORDERS = (2, 3)
_FIRST_SIZE, _MOST_STATES = 16, 256
# Each size costs a re-estimation, so the answer is narrowed down only to this ratio.
_CLOSE_ENOUGH = 1.25


def smallest_matches(merged: Merged, orders: list[int]) -> dict[int, Counts | None]:
    """For each order, the smallest graph found that is as good, or None."""
    if merged.trial is None:
        return dict.fromkeys(orders)
    trial, whole = merged.trial, merged.whole
    assert trial.corpus is not None and trial.dev is not None and whole.corpus is not None
    fitting, held_out = trial.corpus, Scored(trial.dev, trial.corpus)

    @cache
    def graph(states: int) -> Counts:
        advance(1)
        return _improved(trial.tree, states, fitting)

    @cache
    def scores(states: int) -> Floats:
        return held_out.log_probabilities(Smoothed(graph(states), "kneser-ney"))

    matches: dict[int, Counts | None] = {}
    largest = min(trial.tree.sizes[0], _MOST_STATES)
    with task("Matching n-gram models", 4 * len(orders)) as advance:
        for order in orders:
            target = held_out.log_probabilities(count_ngrams(fitting, order))
            states = smallest_size(lambda size: _lead(scores(size) - target), largest)  # noqa: B023
            if states is not None and trial is not whole:
                matches[order] = _improved(whole.tree, states, whole.corpus)
            elif states is not None:
                matches[order] = graph(states)
            else:
                plain = held_out.log_probabilities(Smoothed(trial.result_counts, "kneser-ney"))
                matches[order] = whole.result_counts if plain.sum() >= target.sum() else None
    return matches


def smallest_size(lead: Callable[[int], float], largest: int) -> int | None:
    """About the least size up to `largest` whose lead is 0 or more, in few calls.

    Sizes double until one has the lead, or until the doublings that are left, each gaining as much
    as the last, would not give it. Then the gap to the last size that fell short is halved.
    """
    short, size = 0, min(_FIRST_SIZE, largest)
    while lead(size) < 0:
        hope = math.log2(largest / size) * (lead(size) - lead(short)) if short else math.inf
        if size == largest or lead(size) + hope < 0:
            return None
        short, size = size, min(2 * size, largest)
    while size > max(short + 1, short * _CLOSE_ENOUGH):
        middle = round(math.sqrt(short * size)) if short else size // 2
        middle = min(max(middle, short + 1), size - 1)
        short, size = (short, middle) if lead(middle) >= 0 else (middle, size)
    return size


def _lead(gains: Floats) -> float:
    """The sequences' gain in log probability, less its standard error.

    Without that margin, the smallest graph that just matches would fall short on new data as often
    as not.
    """
    return round(float(gains.sum() - gains.std() * math.sqrt(len(gains))), 9)


def _improved(tree: MergeTree, states: int, corpus: Corpus) -> Counts:
    """A stage, refined and then re-estimated."""
    start = tree.start
    criterion = named_criterion("bayesian", 1.0, start.token_count, len(start.vocabulary))
    grouping = refined(start, tree.grouping(min(states, start.states)), criterion)
    return reestimated(start.grouped(grouping), corpus)
