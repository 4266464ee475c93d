"""Growing one history, and cutting it at a few sizes."""

from mmerge_graph.base.arrays import Ints, renumber
from mmerge_graph.base.progress import task
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.ensemble.recipes import Recipe
from mmerge_graph.ensemble.starts import (
    MOST_CANDIDATES,
    candidates,
    numbered,
    starting_path,
    words_of,
    words_of_states,
)
from mmerge_graph.merging.constraints import Phase
from mmerge_graph.merging.criteria import Criterion
from mmerge_graph.merging.descent import Descent
from mmerge_graph.merging.search import Search
from mmerge_graph.merging.tree import MergeTree
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.starts import counts_along, is_event
from mmerge_graph.reestimation.reestimate import PROGRESS_STEPS, widened
from mmerge_graph.reestimation.sampler import Sampler, Shape
from mmerge_graph.scoring.levels import Levels

_CUT_RATIO = 3.0
_SMALLEST_CUT = 8
_MOST_UNCONSTRAINED = 4_000
_SWEEPS = 3
_SAMPLING_EFFORT, _LEAST_TOKENS_PER_STATE = 0.15, 30
_GOLDEN_RATIO = (5**0.5 - 1) / 2


def grow(corpus: Corpus, recipe: Recipe, number: int) -> list[Ints]:
    """The corpus's paths through the levels of one part, the finest first.

    Its `number` shifts the cuts, so that parts differ in them too.
    """
    stream = corpus.stream
    words = words_of(stream, recipe.least_token)
    criterion = Criterion("dirichlet", recipe.concentration, recipe.mass)
    neighbours = words
    if recipe.classes:
        classes = _Stage(corpus, words, criterion)
        classes.merge_to(recipe.classes)
        neighbours = classes.path
    stage = _Stage(corpus, starting_path(words, neighbours, recipe), criterion)

    paths = [stage.path] if recipe.keeps_start else []
    stage.merge_within(words, while_gaining=True)
    while candidates(stage.path, words) > MOST_CANDIDATES:
        stage.merge_within(words, max(stage.states * 4 // 5, int(words.max())))
    paths.append(stage.path)
    if recipe.through_words or stage.states > _MOST_UNCONSTRAINED:
        stage.merge_within(words, None if recipe.through_words else _MOST_UNCONSTRAINED)
        paths.append(stage.path)
    return [*paths, *_cuts(stage, number)]


def resample(
    corpus: Corpus, paths: list[Ints], recipe: Recipe, number: int
) -> tuple[list[Ints], Counts]:
    """From a part's levels, those of one more part and a graph, by drawing its paths again."""
    stream, criterion = corpus.stream, Criterion("dirichlet", recipe.concentration, recipe.mass)
    size = min(recipe.resampled, 1 + corpus.token_count // _LEAST_TOKENS_PER_STATE)
    above = [path for path in paths if path.max() >= size] or paths[:1]
    stage = _Stage(corpus, above[-1], criterion)
    stage.merge_to(size)
    with task("Re-estimating", PROGRESS_STEPS) as advance:
        sampler = Sampler(stream, stage.path, Shape.of(stage.counts), None, is_event(corpus))
        graph = widened(stage.counts, sampler, _SAMPLING_EFFORT, advance)
    stage = _Stage(corpus, numbered(sampler.path), criterion)
    return [stage.path, *_cuts(stage, number)], graph


def _cuts(stage: "_Stage", number: int) -> list[Ints]:
    paths = []
    size = stage.states / _CUT_RATIO ** (0.5 + number * _GOLDEN_RATIO % 1)
    while size >= _SMALLEST_CUT:
        stage.merge_to(int(size))
        paths.append(stage.path)
        size /= _CUT_RATIO
    return paths


class _Stage:
    """A model that is being merged, and the path of the corpus through it."""

    def __init__(self, corpus: Corpus, path: Ints, criterion: Criterion) -> None:
        self.path, self._criterion = path, criterion
        self.counts = counts_along(corpus, corpus.stream, path)

    @property
    def states(self) -> int:
        return self.counts.states

    def merge_within(
        self, words: Ints, states: int | None = None, *, while_gaining: bool = False
    ) -> None:
        """Merge under the unigram constraint."""
        classes = words_of_states(self.path, words)
        search = Search(MergeTree(self.counts), self._criterion)
        phase = Phase("", lambda *_: classes, while_gaining=while_gaining)
        with task("Merging", self.states) as advance:
            search.run([phase], states, advance=advance)
        tree = search.tree
        self._move(tree.grouping(tree.sizes[-1]))

    def merge_to(self, states: int) -> None:
        """Merge under no constraint, and refine."""
        if states < self.states:
            self._move(next(Descent(self.counts, self._criterion, _SWEEPS).cuts([states])))

    def _move(self, grouping: Ints) -> None:
        self.path, self.counts = renumber(grouping)[1][self.path], self.counts.grouped(grouping)


def levels_of(corpus: Corpus, paths: list[Ints]) -> Levels:
    """At the finest level, rare tokens have states of their own again, to remember their edges."""
    finer = numbered(paths[0] << 32 | corpus.stream)
    counts, cuts = counts_along(corpus, corpus.stream, finer), []
    for path in paths[1:]:
        if path.max() < finer.max():
            cuts.append(words_of_states(finer, path))
            finer = path
    return Levels(counts, cuts)
