"""The numbers behind the paper's Figures 2 to 4."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from mmerge_graph.base.arrays import Floats
from mmerge_graph.base.progress import task
from mmerge_graph.merging.constraints import make_phase
from mmerge_graph.merging.criteria import named_criterion
from mmerge_graph.merging.history import History
from mmerge_graph.merging.search import Search
from mmerge_graph.merging.selection import spread_sizes
from mmerge_graph.merging.tree import MergeTree
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.starts import ngram_order, start_counts
from mmerge_graph.scoring.evaluation import evaluate_corpus, log_perplexity
from mmerge_graph.scoring.smoothing import Smoothed

# Log perplexity by number of states, from the largest stage down.
Line = dict[int, float]

_EVEN_SIZES = 10
_WINDOWS_PER_DOUBLING = 7


@dataclass(frozen=True)
class Lines:
    """Log perplexity on the training corpus, along its kept paths, and on held-out data."""

    training: Line
    held_out: Line


@dataclass(frozen=True)
class Change:
    """One constraint gives way to another at this many states."""

    states: int
    dropped: str
    taken: str


def changes(history: History) -> list[Change]:
    sizes = history.tree.sizes
    return [
        Change(sizes[merges], before.constraint, after.constraint)
        for merges, (before, after) in enumerate(pairwise(history.tree.steps), 1)
        if before.constraint != after.constraint
    ]


def run_lines(history: History) -> Lines:
    """The run itself. Held-out data is scored evenly, where the run did not score it."""
    sizes = history.tree.sizes
    scored = {size: scores.log_perplexity for size, scores in history.dev_scores.items()}
    wanted = {change.states for change in changes(history)} | _evenly(sizes[-1], sizes[0])
    if not scored:
        wanted |= set(spread_sizes(sizes[-1], sizes[0], 2 * _EVEN_SIZES))
    scored |= _held_out(history, history.tree, wanted - set(scored))
    return Lines(_training(history.tree), dict(sorted(scored.items(), reverse=True)))


def kept_lines(history: History, change: Change) -> Lines | None:
    """How the run would have gone on, had it kept a constraint that can be rebuilt."""
    lexicon = history.corpus.lexicon if history.corpus else None
    if not (ngram_order(change.dropped) or (change.dropped == "ambiguity" and lexicon)):
        return None
    start, weight = history.tree.start, history.prior_weight
    criterion = named_criterion(history.criterion, weight, start.token_count, len(start.vocabulary))
    so_far = replace(history.tree, steps=history.tree.steps[: start.states - change.states])
    search = Search(so_far, criterion, negatives=history.negatives)
    search.run([make_phase(change.dropped, lexicon=lexicon)])
    tree = search.tree
    if tree.sizes[-1] == change.states:
        return None
    training = {size: value for size, value in _training(tree).items() if size <= change.states}
    return Lines(training, _held_out(history, tree, _evenly(tree.sizes[-1], change.states, 6)))


def bigram_lines(history: History) -> Lines | None:
    """The bigram model, where its counts can be had."""
    start = history.tree.start
    if len(start.outputs.rows) == start.states:
        return point(history, start.grouped(np.append(0, start.outputs.columns + 1)))
    return None if history.corpus is None else point(history, start_counts(history.corpus, 2))


def point(history: History, counts: Counts) -> Lines:
    """One model of the history's corpus, as lines of one point."""
    tree = MergeTree(counts)
    return Lines(_training(tree), _held_out(history, tree, {counts.states}))


def slope(line: Line) -> tuple[Floats, Floats]:
    """The mean rise for each merge, over windows of states that narrow towards the end."""
    sizes, values = np.array(list(line)), np.array(list(line.values()))
    windows = 1 + math.ceil(_WINDOWS_PER_DOUBLING * math.log2(max(sizes[0], 1) / max(sizes[-1], 1)))
    edges = spread_sizes(sizes[-1], sizes[0], max(windows, len(sizes) * (len(sizes) < 100), 2))
    at = sizes[0] - np.array(edges)
    return (sizes[at][:-1] + sizes[at][1:] - 1) / 2, np.diff(values[at]) / np.diff(at)


def _evenly(smallest: int, largest: int, count: int = _EVEN_SIZES) -> set[int]:
    return {round(size) for size in np.linspace(smallest, largest, count)}


def _training(tree: MergeTree) -> Line:
    tokens = tree.start.token_count
    totals = [tree.start.log_likelihood, *(step.log_likelihood for step in tree.steps)]
    return {size: log_perplexity(t, tokens) for size, t in zip(tree.sizes, totals, strict=True)}


def _held_out(history: History, tree: MergeTree, sizes: set[int]) -> Line:
    if (dev := history.dev) is None:
        return {}

    def score(counts: Counts) -> float:
        advance(1)
        return evaluate_corpus(Smoothed(counts, history.smoothing), dev).log_perplexity

    with task("Scoring stages", len(sizes)) as advance:
        return {size: score(tree.counts(size)) for size in sorted(sizes, reverse=True)}
