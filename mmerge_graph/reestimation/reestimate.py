"""Re-estimating a model: its counts become their mean over many paths through the corpus."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np

from mmerge_graph.base.arrays import Ints, sums
from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import Advance, log, task
from mmerge_graph.corpus.corpus import Corpus, index_of
from mmerge_graph.corpus.weighted import Weighted
from mmerge_graph.model.counts import BOUNDARY, NO_CELLS, Cells, Counts
from mmerge_graph.model.paths import Trellis
from mmerge_graph.model.starts import is_event
from mmerge_graph.reestimation.priors import ClosedPrior, OpenPrior
from mmerge_graph.reestimation.sampler import Pseudocounts, Sample, Sampler, Shape, mean
from mmerge_graph.reestimation.thinning import balanced, rescaled, thinned
from mmerge_graph.scoring.evaluation import evaluate_corpus
from mmerge_graph.scoring.smoothing import Smoothed

# The sampler holds every possible edge.
MOST_STATES = 5_000
# Up to this many positions, each copy of a sequence takes a path of its own.
SAMPLED_POSITIONS = 100_000
PROGRESS_STEPS = 100
# On fewer tokens, unconstrained paths drift away from the model.
_LEAST_TOKENS_TO_WIDEN = 300
# In candidate states scored: about five seconds.
_WORK = 1.1e9
# The more counts a model has, the longer its paths take to mix, and the more it gains from them.
_LEAST_ROUNDS, _MOST_ROUNDS, _CELLS_PER_ROUND = 8, 400, 2
_BURN_IN = 0.25
# Paths that keep to a model's edges have few choices, and mix quickly.
_CLOSED_EFFORT = 0.1


def reestimated(
    counts: Counts,
    corpus: Corpus | Weighted,
    dev: Corpus | None = None,
    *,
    widen: bool = True,
    path: Ints | None = None,
    effort: float = 1.0,
) -> Counts:
    """The same states, with the corpus's counts averaged over its paths.

    Parameters
    ----------
    dev
        Held-out data. The result keeps to the model's edges and outputs if that predicts it better.
    widen
        Whether edges and outputs may come and go. Those of a model with classes never do.
    path
        The row at each position of a weighted corpus, if that is known.
    effort
        The share of the usual work to do.
    """
    if counts.states > MOST_STATES:
        log.warning(
            f"The counts stay as they are: re-estimation takes at most {MOST_STATES:,} states, "
            f"not {counts.states:,}. Ask for fewer."
        )
        return counts
    assert path is None or isinstance(corpus, Weighted), "weighting would reorder the corpus"
    examples = corpus if isinstance(corpus, Weighted) else Weighted.of(corpus, SAMPLED_POSITIONS)
    stream = examples.rows.encoded(index_of(counts.vocabulary))
    path = _likeliest_path(counts, examples.rows, stream) if path is None else path
    shape, events = Shape.of(counts), is_event(examples.rows)
    sampler = partial(Sampler, stream, path, shape, examples.weights, events)
    with task("Re-estimating", PROGRESS_STEPS) as advance:
        if not widen or not can_widen(counts):
            return _within(counts, sampler(), effort, advance)
        wide = widened(counts, sampler(), effort, advance)
        if dev is None:
            return wide
        narrow = _within(counts, sampler(), effort, lambda _: None)
        return min(narrow, wide, key=lambda one: perplexity(one, dev))


def can_widen(counts: Counts) -> bool:
    """Whether a model's paths may take edges and outputs that it lacks."""
    is_fitting = counts.token_count >= _LEAST_TOKENS_TO_WIDEN and counts.states <= MOST_STATES
    return is_fitting and not counts.has_unseen


def modal_path(counts: Counts, examples: Weighted, path: Ints, effort: float) -> Ints:
    """The state that each position has most often, in unconstrained samples, by a majority vote."""
    events = is_event(examples.rows)
    sampler = Sampler(examples.stream, path, Shape.of(counts), examples.weights, events)
    lead = np.zeros(len(path), dtype=np.int64)
    with task("Resampling", PROGRESS_STEPS) as advance:
        for _ in drawn(sampler, OpenPrior(sampler.shape, sampler.rng), effort, advance):
            path = np.where(lead > 0, path, sampler.path)
            lead += np.where(path == sampler.path, 1, -1)
    return path


def perplexity(counts: Counts, dev: Corpus) -> float:
    """On the known tokens of held-out data."""
    return evaluate_corpus(Smoothed(counts, "kneser-ney"), dev).perplexity_known


def drawn(
    sampler: Sampler, prior: Callable[[Sample], Pseudocounts], effort: float, advance: Advance
) -> Iterator[Sample]:
    """A sample for each round but the first few. It reports `PROGRESS_STEPS` steps of progress."""
    cells = sum(len(table.rows) for table in sampler.sample)
    most = max(math.ceil(min(cells / _CELLS_PER_ROUND, _MOST_ROUNDS) * effort), _LEAST_ROUNDS)
    rounds, done = 0, 0.0
    while done < 1:
        sample, before, rounds = sampler.round(prior, most), done, rounds + 1
        spent = min(sampler.work / (effort * _WORK), rounds / _LEAST_ROUNDS)
        done = min(max(rounds / most, spent), 1)
        if done > _BURN_IN:
            yield sample
        advance(int(PROGRESS_STEPS * done) - int(PROGRESS_STEPS * before))


def widened(counts: Counts, sampler: Sampler, effort: float, advance: Advance) -> Counts:
    """The mean counts of unconstrained paths, sampled from the model's own onwards."""
    own = _as_sample(counts)
    samples = drawn(sampler, OpenPrior(sampler.shape, sampler.rng), effort, advance)
    # With the model itself among the samples, no state is left without counts.
    graph = thinned(mean([own, *samples]), sampler)
    frequencies = sums(own.outputs.rows, own.outputs.values)
    edges, outputs = balanced(rescaled(graph, frequencies), round(frequencies[-1]))
    return _with_counts(counts, edges, outputs, sampler)


def _within(counts: Counts, sampler: Sampler, effort: float, advance: Advance) -> Counts:
    """The same language: every edge and output keeps a count, and none is added."""
    if _has_one_state_a_token(counts):
        return counts
    own = _as_sample(counts)
    allowed = counts.transitions, own.outputs
    jeffreys = (cells._replace(values=np.full(len(cells.rows), 0.5)) for cells in allowed)
    prior = ClosedPrior(sampler.shape, Sample(*jeffreys))
    edges, outputs = mean([own, *drawn(sampler, prior, effort * _CLOSED_EFFORT, advance)])
    if all(map(_is_same, own, (edges, outputs))):
        return counts  # Whole counts are smoothed as such.
    outputs = outputs.where(outputs.columns != BOUNDARY).transposed()
    return _with_counts(counts, edges, outputs, sampler)


def _with_counts(counts: Counts, edges: Cells, outputs: Cells, sampler: Sampler) -> Counts:
    ended = replace(counts, transitions=edges, outputs=outputs)
    return ended.with_censoring(sampler.censored_shares)


def _is_same(first: Cells, second: Cells) -> bool:
    return len(first.rows) == len(second.rows) and np.allclose(first.values, second.values)


def _as_sample(counts: Counts) -> Sample:
    ends = [len(counts.vocabulary)], [BOUNDARY], [counts.visits[BOUNDARY]]
    outputs = Cells(*map(np.append, counts.outputs.transposed(), ends))
    return Sample(counts.as_ended().transitions, outputs)


def _has_one_state_a_token(counts: Counts) -> bool:
    return bool(np.bincount(counts.outputs.columns).max(initial=1) == 1)


def _likeliest_path(counts: Counts, corpus: Corpus, stream: Ints) -> Ints:
    if _has_one_state_a_token(counts):
        row_of = np.zeros(len(counts.vocabulary) + 1, dtype=np.int64)
        row_of[counts.outputs.columns] = counts.outputs.rows
        return row_of[stream]
    seen = replace(counts, numbers=np.arange(counts.size), unseen=NO_CELLS, unseen_edges=NO_CELLS)
    best_path = cache(Trellis(replace(seen, names=None).to_model()).best_path)
    rows: list[int] = []
    with task("Finding paths", len(corpus)) as advance:
        for tokens, censored in zip(corpus, corpus.is_censored.tolist(), strict=True):
            found = best_path(tuple(tokens), censored)
            if found.fails_at is not None:
                raise MergeError("Re-estimation needs the corpus that the model was counted from.")
            rows += [*found.states, BOUNDARY]
            advance(1)
    return np.array(rows)
