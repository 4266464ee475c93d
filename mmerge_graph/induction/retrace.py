"""A merge history that leads to a given model."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Ints, renumber
from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import task
from mmerge_graph.corpus.corpus import Corpus, index_of
from mmerge_graph.corpus.read import CorpusLike, read_held_out
from mmerge_graph.merging.batch import count_pairs
from mmerge_graph.merging.constraints import Phase
from mmerge_graph.merging.folding import Folding, is_repetitive
from mmerge_graph.merging.history import History
from mmerge_graph.merging.origin import has_counts_of, recounted, viterbi_path
from mmerge_graph.merging.search import Search
from mmerge_graph.merging.tree import MergeTree
from mmerge_graph.model.copies import Copies
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.graph import MarkovModel, ModelLike, model_of
from mmerge_graph.model.members import landmarks
from mmerge_graph.model.names import numbered
from mmerge_graph.model.starts import counts_along, ngram_order, start_path

# The most pairs of states that a history's first stage may allow: some seconds of merging.
_MOST_PAIRS = 30_000_000


def retrace(model: ModelLike, corpus: CorpusLike) -> History:
    """A history that leads to a model's states, for drawing its stages or opening its report.

    It merges best-first, but only tokens that share a state of the model: on the paths that the
    model was counted along, where its `members` tell them, and else on their Viterbi paths.
    It begins at the trivial model. Where that is too large, tokens of one state that are the same
    word after the same word begin merged, or else all that are the same word.

    Parameters
    ----------
    model
        The graph to arrive at.
    corpus
        The corpus that it was made from. With another, the result has that corpus's counts.

    Returns
    -------
    History
        Its result is the model, with the same numbers, and any classes, fractions and names.

    Examples
    --------
    >>> corpus = ["ab", "abab"]
    >>> history = mm.retrace(mm.learn(corpus), corpus)
    >>> [(step.kept, step.removed) for step in history.steps]
    [(1, 3), (2, 4), (2, 6), (1, 5)]
    """
    model = numbered(model_of(model))
    counts = Counts.from_model(model)
    training = read_held_out(corpus, counts.reading, index_of(counts.vocabulary))
    training = training.changed(reading=counts.reading)
    if not len(training):
        raise MergeError("The corpus is empty: give the one that the model was made from.")
    tokens = _tokens_of(training, counts.states)
    stream, end = tokens.corpus.stream, len(training.vocabulary)
    # Members are tokens, or the states of the n-gram model that the model was merged from.
    for order in dict.fromkeys([None, ngram_order(str(model.about.get("start")))]):
        starting = tokens.numbers if order is None else start_path(stream, end, order)
        path = _members_path(model, starting)
        if path[stream < end].all():
            result = recounted(model, tokens.corpus, path, tokens.weights)
            if _are_equal(result, counts):
                break
    else:
        path = viterbi_path(model, training, distinct=tokens.copies is not None)
        is_own = has_counts_of(counts, training)
        if is_own:
            _visit_every_state(model, tokens.corpus, path)
        result = counts if is_own else recounted(model, tokens.corpus, path, tokens.weights)
    history = replace(_history_along(tokens, path), corpus=training)
    is_last_stage = _are_equal(history.result_counts, result) and not result.names
    return history if is_last_stage else replace(history, result=result)


class _Tokens(NamedTuple):
    """The positions to give states to: all of a corpus's, or one for all copies of each."""

    corpus: Corpus
    numbers: Ints  # in the trivial model
    weights: Ints | None = None
    copies: Copies | None = None


def _tokens_of(corpus: Corpus, states: int) -> _Tokens:
    if is_repetitive(corpus) and states <= corpus.distinct.token_count:
        copies = Copies.of(corpus)
        return _Tokens(copies.sequences, copies.numbers, copies.weights, copies)
    return _Tokens(corpus, start_path(corpus.stream, len(corpus.vocabulary), None))


def _history_along(tokens: _Tokens, path: Ints) -> History:
    """Merge best-first until the positions that share a label on the path are one state."""
    corpus, trivial = tokens.corpus, tokens.numbers
    first = _first_stage(corpus.stream, len(corpus.vocabulary), trivial, path)
    is_trivial, folding = first is trivial, None
    first = _numbered_towards(first, path)
    goal = path[np.unique(first, return_index=True)[1]]
    if tokens.copies and np.array_equal(first, trivial):
        folding = Folding(tokens.copies, "likelihood", 1.0)
        folding = replace(folding, constraints=(("retrace", folding.possible),))
        tree = folding.tree(folding.merges)
    else:
        tree = MergeTree(counts_along(corpus, corpus.stream, first, tokens.weights))

    def classify(stage: Counts, _: object) -> Ints:
        goals = goal[np.searchsorted(tree.start.numbers, stage.numbers)]
        return np.unique(goals, return_inverse=True)[1]

    search = Search(tree)
    with task("Retracing", tree.start.size - len(np.unique(path))) as advance:
        search.run([Phase("retrace", classify)], advance=advance)
    start = "trivial" if folding or (is_trivial and not tokens.copies) else "model"
    return History(search.tree, "exhausted", start, approximate=search.approximate, folding=folding)


def _first_stage(stream: Ints, end: int, trivial: Ints, path: Ints) -> Ints:
    """The finest path that merges into `path` in good time, in the trivial model's numbers."""
    path = renumber(path)[1]
    if count_pairs(path[trivial > 0]) <= _MOST_PAIRS:
        return trivial
    for order in (3, 2):
        keys = start_path(stream, end, order) << 32 | path
        _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
        if count_pairs(path[first]) <= _MOST_PAIRS:
            break
    stage: Ints = trivial[first][inverse]
    return stage


def _numbered_towards(first: Ints, path: Ints) -> Ints:
    """Renumber a path's states, so that merging, which keeps the lower number, gives `path`'s."""
    old, where, rows = np.unique(first, return_index=True, return_inverse=True)
    goals = path[where].tolist()
    taken, waiting = set(goals), set(goals)
    numbers, last = [], 0
    for own, goal in zip(old.tolist(), goals, strict=True):
        if goal in waiting:
            waiting.remove(goal)
            numbers.append(goal)
            continue
        last = max(own, last + 1, goal + 1)
        while last in taken:
            last += 1
        numbers.append(last)
    renumbered: Ints = np.array(numbers)[rows]
    return renumbered


def _visit_every_state(model: MarkovModel, corpus: Corpus, path: Ints) -> None:
    """Give each state that is on no Viterbi path one token, so that the history has it too."""
    index = index_of(corpus.vocabulary)
    for state in sorted(set(model.states).difference(path.tolist())):
        _, rows, visits = np.unique(path, return_inverse=True, return_counts=True)
        for token in filter(index.__contains__, model.nodes[state]["counts"]):
            if len(spare := np.flatnonzero((corpus.stream == index[token]) & (visits[rows] > 1))):
                path[spare[0]] = state
                break


def _members_path(model: MarkovModel, starting: Ints) -> Ints:
    """The state that has each starting state on a path as a member; 0 where none has."""
    members = dict(model.nodes(data="members"))
    home = {old: state for state in model.states for old in landmarks(members[state] or ())}
    return np.array([home.get(old, 0) for old in starting.tolist()])


def _are_equal(one: Counts, other: Counts) -> bool:
    ours, theirs = (
        (both.numbers, *both.all_transitions, *both.all_outputs, *both.censored)
        for both in (one, other)
    )
    is_alike = (one.vocabulary, one.is_fractional) == (other.vocabulary, other.is_fractional)
    return is_alike and all(map(np.array_equal, ours, theirs))
