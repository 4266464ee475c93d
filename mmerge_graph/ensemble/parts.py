"""Which parts a corpus gets, and growing them side by side."""

from collections.abc import Callable
from functools import partial

from mmerge_graph.base.progress import task
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.weighted import Weighted
from mmerge_graph.ensemble.fitting import Parts
from mmerge_graph.ensemble.growing import grow, levels_of, resample
from mmerge_graph.ensemble.recipes import RECIPES
from mmerge_graph.ensemble.threads import on_threads
from mmerge_graph.induction.learn import learn
from mmerge_graph.model.counts import Counts
from mmerge_graph.reestimation.prediction import has_few_types, machine_graph
from mmerge_graph.reestimation.reestimate import SAMPLED_POSITIONS
from mmerge_graph.scoring.smoothing import Smoothed

_LEAST_TOKENS_TO_RESAMPLE = 1_000
# Beyond this many tokens in all, fewer histories are resampled.
_MOST_RESAMPLED = 1_500_000
# On a small corpus of few types, the simplest automaton may be the truth.
_MOST_TYPES_TO_LEARN, _MOST_TOKENS_TO_LEARN = 60, 20_000


def grown(corpus: Corpus, whole: Corpus, description: str) -> Parts:
    """The parts for a corpus. Which they are depends only on the `whole` that it is taken from."""
    jobs: list[Callable[[], Parts]] = []
    chosen = [number for number, recipe in enumerate(RECIPES) if recipe.resampled]
    chosen = chosen[: _MOST_RESAMPLED // whole.token_count]
    if has_few_types(Weighted.of(whole, SAMPLED_POSITIONS)):
        jobs.append(lambda: _graph(machine_graph(Weighted.of(corpus, SAMPLED_POSITIONS))))
        chosen = chosen[:2]
    if whole.token_count < _LEAST_TOKENS_TO_RESAMPLE:
        chosen = []
    if len(whole.vocabulary) <= _MOST_TYPES_TO_LEARN and whole.token_count <= _MOST_TOKENS_TO_LEARN:
        jobs.append(lambda: _graph(Counts.from_model(learn(corpus, classes=False))))
    jobs += [partial(_history, corpus, at, at in chosen) for at in range(len(RECIPES))]
    with task(description, len(jobs)) as advance:
        found = on_threads(lambda job: job(), jobs, advance)
    return Parts(
        [levels for parts in found for levels in parts.levels],
        [graph for parts in found for graph in parts.graphs],
    )


def _graph(counts: Counts) -> Parts:
    return Parts([], [Smoothed(counts, "kneser-ney")])


def _history(corpus: Corpus, number: int, is_resampled: bool) -> Parts:
    paths = grow(corpus, RECIPES[number], number)
    levels = [levels_of(corpus, paths)]
    if not is_resampled:
        return Parts(levels, [])
    paths, counts = resample(corpus, paths, RECIPES[number], number)
    return _graph(counts)._replace(levels=[*levels, levels_of(corpus, paths)])
