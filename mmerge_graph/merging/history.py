"""The history of a run: every step, and any stage as a graph on demand."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from mmerge_graph.base.arrays import Ints
from mmerge_graph.base.errors import MergeError, check_whole
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.read import CorpusLike
from mmerge_graph.merging.selection import best_size, read_dev, score_stages
from mmerge_graph.merging.tree import MergeTree, Step
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.graph import MarkovModel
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
class History:
    """A run of merging. Iterating over it gives every stage as a graph, from the start.

    Attributes
    ----------
    steps
        Each with ``kept``, ``removed``, ``constraint``, ``loss`` and ``log_likelihood``.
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

    @property
    def steps(self) -> list[Step]:
        return self._steps

    @cached_property
    def _steps(self) -> list[Step]:
        return list(self.tree.steps)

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
        model.graph["about"] |= {"stopped": self.stopped, "refined": self.refinement is not None}
        if self.result is not None and self.result.is_fractional:
            model.graph["about"]["reestimated"] = True
        return model

    def at(self, states: int) -> MarkovModel:
        """The stage with this many states."""
        sizes = self.tree.sizes
        check_whole("The number of states", states, 0)
        if states not in sizes:
            raise MergeError(
                f"No stage has {counted(states, 'state')}: choose from {sizes[-1]} to {sizes[0]}."
            )
        return self._described(self.tree.graph(self.tree.grouping(states)))

    def best(self, dev: CorpusLike, smoothing: str = "kneser-ney") -> MarkovModel:
        """The stage with the lowest perplexity on held-out data, unknown tokens left out."""
        return self.at(
            best_size(score_stages(self.tree, read_dev(dev, self.tree.start), smoothing))
        )

    def __iter__(self) -> Iterator[MarkovModel]:
        return map(self.at, self.tree.sizes)

    def __len__(self) -> int:
        return len(self.tree.sizes)

    def __repr__(self) -> str:
        sizes = self.tree.sizes
        return (
            f"<History from {sizes[0]:,} to {counted(sizes[-1], 'state')}: {STOPS[self.stopped]}>"
        )

    def _repr_svg_(self) -> str | None:
        from mmerge_graph.drawing.draw import notebook_svg

        return notebook_svg(self)

    def _described(self, model: MarkovModel) -> MarkovModel:
        about = {"start": self.start, "criterion": self.criterion, "approximate": self.approximate}
        model.graph["about"] = about
        return model
