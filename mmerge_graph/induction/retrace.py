"""A merge history that leads to a given model."""

from dataclasses import replace

import numpy as np

from mmerge_graph.base.arrays import Ints
from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import task
from mmerge_graph.corpus.corpus import Corpus, index_of
from mmerge_graph.corpus.read import CorpusLike, read_held_out
from mmerge_graph.merging.batch import count_pairs
from mmerge_graph.merging.constraints import Phase
from mmerge_graph.merging.history import History
from mmerge_graph.merging.origin import viterbi_path
from mmerge_graph.merging.search import Search
from mmerge_graph.merging.tree import MergeTree
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.model.starts import counts_along, ngram_order, start_path

# The most pairs of states that a history's first stage may allow: some seconds of merging.
_MOST_PAIRS = 30_000_000


def retrace(model: MarkovModel, corpus: CorpusLike) -> History:
    """A history that leads to a model's states, for drawing its stages or opening its report.

    It merges best-first, but only tokens that share a state of the model: on the paths that the
    model was counted along, where its `members` tell them, and else on their Viterbi paths.
    It begins at the trivial model. Where that is too large, tokens of one state that are the same
    word after the same word begin merged, or else all that are the same word.

    Examples
    --------
    >>> corpus = ["ab", "abab"]
    >>> history = mm.retrace(mm.learn(corpus), corpus)
    >>> [(step.kept, step.removed) for step in history.steps]
    [(1, 3), (2, 4), (2, 6), (1, 5)]
    """
    counts = Counts.from_model(model)
    training = read_held_out(corpus, counts.reading, index_of(counts.vocabulary))
    training = replace(training, reading=counts.reading)
    if not training.sequences:
        raise MergeError("The corpus is empty: give the one that the model was made from.")
    stream = training.stream
    # Members are tokens, or the states of the n-gram model that the model was merged from.
    for order in dict.fromkeys([None, ngram_order(str(model.graph.get("about", {}).get("start")))]):
        path = _members_path(model, start_path(stream, len(training.vocabulary), order))
        if _has_counts(training, stream, path, counts):
            return _history_along(training, stream, path)
    return _history_along(training, stream, np.array(viterbi_path(model, training)))


def _history_along(corpus: Corpus, stream: Ints, path: Ints) -> History:
    """Merge best-first until the positions that share a label on the path are one state."""
    trivial = start_path(stream, len(corpus.vocabulary), None)
    first = _first_stage(stream, len(corpus.vocabulary), trivial, path)
    goal = np.zeros(corpus.token_count + 1, dtype=np.int64)
    goal[trivial] = path
    search = Search(MergeTree(counts_along(corpus, stream, first)))
    with task("Retracing", len(np.unique(first)) - len(np.unique(path))) as advance:
        search.run([Phase("retrace", lambda stage, _: goal[stage.numbers])], advance=advance)
    start = "trivial" if first is trivial else "model"
    return History(search.tree, "exhausted", start, approximate=search.approximate, corpus=corpus)


def _first_stage(stream: Ints, end: int, trivial: Ints, path: Ints) -> Ints:
    """The finest path that merges into `path` in good time, in the trivial model's numbers."""
    if count_pairs(path[path > 0]) <= _MOST_PAIRS:
        return trivial
    for order in (3, 2):
        keys = start_path(stream, end, order) << 32 | path
        _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
        if count_pairs(path[first]) <= _MOST_PAIRS:
            break
    stage: Ints = trivial[first][inverse]
    return stage


def _members_path(model: MarkovModel, starting: Ints) -> Ints:
    """The state that has each starting state on a path as a member; 0 where none has."""
    home = {old: state for state in model.states for old in model.nodes[state].get("members", ())}
    return np.array([home.get(old, 0) for old in starting.tolist()])


def _has_counts(corpus: Corpus, stream: Ints, path: Ints, counts: Counts) -> bool:
    """Whether counting a corpus along a path gives just these counts."""
    if corpus.vocabulary != counts.vocabulary or np.count_nonzero(path) != corpus.token_count:
        return False
    recounted = counts_along(corpus, stream, path)
    ours, theirs = ((*both.transitions, *both.outputs) for both in (recounted, counts))
    return all(map(np.array_equal, ours, theirs))
