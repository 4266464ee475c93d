"""The history of a run: every step, and any stage as a graph on demand."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from operator import itemgetter
from typing import Any

from mmerge_graph.base.arrays import Ints
from mmerge_graph.base.display import Pictured
from mmerge_graph.base.errors import MergeError, check_whole
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.read import CorpusLike
from mmerge_graph.merging.folding import AllSteps, Folding
from mmerge_graph.merging.selection import best_size, read_dev, score_stages
from mmerge_graph.merging.tree import MergeTree, Step
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.graph import HasModel, MarkovModel
from mmerge_graph.scoring.evaluation import Evaluation

STOPS = {
    "states": "it reached the number of states that was asked for",
    "threshold": "the next merge would have passed the threshold",
    "dev": "this stage predicts the dev corpus best",
    "exhausted": "no allowed merge is left",
    "constraints": "the last constraint reached its total of merges",
    "negatives": "every merge that is left would admit a counter-example",
    "interrupted": "it was interrupted",
}


@dataclass(frozen=True, eq=False, repr=False)
class History(HasModel, Pictured):
    """A run of merging. Iterating over it gives every stage as a graph, from the start.

    Attributes
    ----------
    steps
        Each with ``kept``, ``removed``, ``constraint``, ``loss`` and ``log_likelihood``.
        Where the corpus is mostly copies, this reads like a list but makes its items when asked.
    model
        The result: the last stage, or the best on `dev`; refined or re-estimated if that was asked.
    stopped
        Why: ``"states"``, ``"threshold"``, ``"dev"``, ``"exhausted"`` (no allowed merge is left),
        ``"constraints"`` (the cascade's last number was reached), ``"negatives"`` (every merge
        that is left would admit a counter-example) or ``"interrupted"``.
    approximate
        Whether the search went over its memory budget, and used a window.
    dev_scores
        The evaluation on `dev` of each stage that was scored, by its number of states.

    Examples
    --------
    >>> history = mm.merge(["a b", "a c", "a b a c"], states=2)
    >>> [len(stage.states) for stage in history], history.stopped
    ([8, 7, 6, 5, 4, 3, 2], 'states')
    >>> history.at(states=4).nodes[1]["members"]
    (1, 3, 5)
    """

    tree: MergeTree
    stopped: str
    start: str = "trivial"
    criterion: str = "likelihood"
    prior_weight: float = 1.0
    smoothing: str = "kneser-ney"
    approximate: bool = False
    corpus: Corpus | None = None
    dev: Corpus | None = None
    dev_scores: dict[int, Evaluation] = field(default_factory=dict)
    refinement: Ints | None = None  # the result's grouping, where it is no stage of the tree
    # The result, where no grouping gives it: it has fractions or classes. Its states carry the
    # numbers of those in `result_grouping` that they come from.
    result: Counts | None = None
    negatives: tuple[tuple[str, ...], ...] = ()  # the sequences that no stage accepts
    folding: Folding | None = None  # the merges that come before the tree's start

    @property
    def steps(self) -> Sequence[Step]:
        return self._steps

    @cached_property
    def _steps(self) -> Sequence[Step]:
        return AllSteps(self.folding, self.tree.steps) if self.folding else list(self.tree.steps)

    @property
    def folded(self) -> int:
        """The number of merges before the tree's start, which join copies of sequences."""
        return self.folding.merges if self.folding else 0

    @property
    def sizes(self) -> range:
        """The number of states at each stage, from the start."""
        return range(self.tree.sizes[0] + self.folded, self.tree.sizes[-1] - 1, -1)

    @property
    def initial_log_likelihood(self) -> float:
        """The corpus's natural log probability along its paths, before any merge."""
        return (self.folding or self.tree.start).log_likelihood

    @property
    def phases(self) -> list[tuple[str, int]]:
        """Each constraint that made merges, and the total of merges when it ended."""
        folded = self.folding.constraints if self.folding else ()
        steps = enumerate(self.tree.steps, self.folded + 1)
        ends = [*folded, *((step.constraint, total) for total, step in steps)]
        return [[*same][-1] for _, same in groupby(ends, itemgetter(0))]

    @property
    def result_size(self) -> int:
        """The number of states of the stage that the result is, or was made from."""
        return best_size(self.dev_scores) if self.dev_scores else self.tree.sizes[-1]

    @property
    def result_grouping(self) -> Ints:
        """Which starting rows are one state in the result."""
        return self.tree.grouping(self.result_size) if self.refinement is None else self.refinement

    @cached_property
    def result_counts(self) -> Counts:
        """The counts of `model`."""
        return self.result or self.tree.start.grouped(self.result_grouping)

    @cached_property
    def model(self) -> MarkovModel:
        model = self._described(
            self.result_counts.to_model(self.tree.members_of(self.result_grouping))
        )
        model.about.update(stopped=self.stopped, refined=self.refinement is not None)
        if self.result is not None and self.result.is_fractional:
            model.about["reestimated"] = True
        return model

    @property
    def about(self) -> dict[str, Any]:
        """How `model` was made."""
        return self.model.about

    def at(self, states: int) -> MarkovModel:
        """The stage with this many states."""
        sizes = self.sizes
        check_whole("The number of states", states, 0)
        if (states := int(states)) not in sizes:
            raise MergeError(
                f"No stage has {counted(states, 'state')}: choose from {sizes[-1]} to {sizes[0]}."
            )
        tree = self.tree
        if self.folding and states not in tree.sizes:
            tree = self.folding.tree(sizes[0] - states)
        return self._described(tree.graph(tree.grouping(states)))

    def best(self, dev: CorpusLike, smoothing: str = "kneser-ney") -> MarkovModel:
        """The stage with the lowest perplexity on held-out data, unknown tokens left out."""
        return self.at(
            best_size(score_stages(self.tree, read_dev(dev, self.tree.start), smoothing))
        )

    def __iter__(self) -> Iterator[MarkovModel]:
        return map(self.at, self.sizes)

    def __len__(self) -> int:
        return len(self.sizes)

    def __repr__(self) -> str:
        sizes = self.sizes
        return (
            f"<History from {sizes[0]:,} to {counted(sizes[-1], 'state')}: {STOPS[self.stopped]}>"
        )

    def _described(self, model: MarkovModel) -> MarkovModel:
        about = {"start": self.start, "criterion": self.criterion, "approximate": self.approximate}
        model.graph["about"] = about
        return model
