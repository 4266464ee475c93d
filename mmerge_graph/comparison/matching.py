"""How few states predict as well as an n-gram model. It is all decided on held-out data."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from mmerge_graph.base.arrays import renumber
from mmerge_graph.base.progress import task
from mmerge_graph.comparison.entrants import Merged
from mmerge_graph.comparison.scores import Scored
from mmerge_graph.corpus.weighted import Weighted
from mmerge_graph.merging.criteria import named_criterion
from mmerge_graph.merging.history import History
from mmerge_graph.merging.refinement import refined
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.starts import ngram_order, start_path
from mmerge_graph.reestimation.reestimate import SAMPLED_POSITIONS, reestimated
from mmerge_graph.scoring.kneser_ney import count_ngrams
from mmerge_graph.scoring.predictor import Predictor
from mmerge_graph.scoring.smoothing import Smoothed

ORDERS = (2, 3)
_FIRST_SIZE, _MOST_STATES = 32, 256
# Each size costs a re-estimation, so the answer is narrowed only to a ratio, by short runs.
_CLOSE_ENOUGH = 1.25
_EFFORT = 0.15


def smallest_matches(merged: Merged, sizes: dict[int, int]) -> dict[int, Counts | None]:
    """For each order and its graph's size, the smallest graph found that is as good.

    It is None where no such graph has fewer states than the n-gram graph.
    """
    if merged.trial is None:
        return dict.fromkeys(sizes)
    trial, whole = merged.trial, merged.whole
    assert trial.corpus is not None and trial.dev is not None
    fitting, held_out = trial.corpus, Scored(trial.dev, trial.corpus)

    @cache
    def graph(states: int) -> Counts:
        advance(1)
        return _improved(trial, states)

    def score(predictor: Predictor) -> float:
        return round(float(held_out.log_probabilities(predictor) @ held_out.design.unit_copies), 6)

    @cache
    def score_of(states: int) -> float:
        return score(Smoothed(graph(states), "kneser-ney"))

    def smallest(order: int) -> Counts | None:
        target = score(count_ngrams(fitting, order))
        largest = min(trial.tree.sizes[0], _MOST_STATES, sizes[order] - 1)
        states = smallest_size(lambda size: score_of(size) - target, largest) if largest else None
        if states is not None:
            return graph(states) if trial is whole else _improved(whole, states)
        is_as_good = score(Smoothed(trial.result_counts, "kneser-ney")) >= target
        is_smaller = whole.result_counts.states < sizes[order]
        return whole.result_counts if is_as_good and is_smaller else None

    with task("Matching n-gram models", 4 * len(sizes)) as advance:
        return {order: smallest(order) for order in sizes}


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


def _improved(run: History, states: int) -> Counts:
    """A stage of a run from an n-gram model, refined and then re-estimated."""
    start, corpus = run.tree.start, run.corpus
    assert corpus is not None
    criterion = named_criterion(run.criterion, 1.0, start.token_count, len(start.vocabulary))
    grouping = refined(start, run.tree.grouping(min(states, start.states)), criterion)
    examples = Weighted.of(corpus, SAMPLED_POSITIONS)
    # States are numbered as they first appear in the corpus, and the examples are in another order.
    held = corpus.rows[0].stream
    both = np.append(held, examples.stream)
    rows = start_path(both, len(corpus.vocabulary), ngram_order(run.start))[len(held) :]
    path = renumber(grouping)[1][rows]
    return reestimated(start.grouped(grouping), examples, path=path, effort=_EFFORT)
