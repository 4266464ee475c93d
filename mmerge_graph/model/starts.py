"""Starting points: the trivial model and the n-gram models."""

import numpy as np

from mmerge_graph.base.arrays import Ints, Mask, renumber
from mmerge_graph.base.errors import check_whole
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.read import CorpusLike, read_corpus
from mmerge_graph.model.counts import BOUNDARY, NO_CELLS, Cells, Counts, tally
from mmerge_graph.model.graph import MarkovModel

NGRAM_NAMES = ("unigram", "bigram", "trigram")


def trivial_model(corpus: CorpusLike, *, tokens: str = "auto") -> MarkovModel:
    """The model with one path for each sequence. State `k` is the corpus's `k`-th token.

    Parameters
    ----------
    corpus
        A corpus, a file, or a list of sequences.
    tokens
        ``"words"`` or ``"characters"``: what lines are split into, where the guess is wrong.

    Returns
    -------
    MarkovModel

    References
    ----------
    Brants (1996). Better language models with model merging. EMNLP, section 3.1.

    Examples
    --------
    >>> model = mm.trivial_model(["a b", "a c", "a b a c"])
    >>> list(model.successors(mm.START)), model.nodes[4]["outputs"]
    ([1, 3, 5], {'c': 1.0})
    """
    return start_counts(read_corpus(corpus, tokens=tokens), None).to_model()


def ngram_model(corpus: CorpusLike, order: int, *, tokens: str = "auto") -> MarkovModel:
    """The n-gram model as a graph, with one state for each run of ``order - 1`` tokens.

    Parameters
    ----------
    corpus
        A corpus, a file, or a list of sequences.
    order
        2 for a first-order Markov chain, with one state a token; 1 for a single state.
    tokens
        ``"words"`` or ``"characters"``: what lines are split into, where the guess is wrong.

    Returns
    -------
    MarkovModel
        Its states are numbered in order of first appearance.

    Examples
    --------
    >>> [len(mm.ngram_model(["a b", "a c", "a b a c"], order).states) for order in (1, 2, 3)]
    [1, 3, 4]
    """
    check_whole("The order", order, 1)
    model = start_counts(read_corpus(corpus, tokens=tokens), order).to_model()
    model.graph["about"] = {"start": ngram_name(order)}
    return model


def ngram_name(order: int) -> str:
    """``bigram`` for 2, ``4-gram`` for 4."""
    return NGRAM_NAMES[order - 1] if order <= len(NGRAM_NAMES) else f"{order}-gram"


def ngram_order(name: str) -> int | None:
    """The inverse of `ngram_name`, or None where the name is not an n-gram's."""
    if name in NGRAM_NAMES:
        return NGRAM_NAMES.index(name) + 1
    digits = name.removesuffix("gram").removesuffix("-")
    if name.endswith("gram") and digits.isdecimal() and len(digits) < 10:
        return int(digits) or None
    return None


def start_counts(corpus: Corpus, order: int | None) -> Counts:
    """The counts of an n-gram model, or of the trivial model where `order` is None."""
    end, weights = len(corpus.vocabulary), None
    if order is not None and (rows := corpus.rows)[0] is not corpus:
        corpus, weights = rows[0], position_weights(rows[0].stream, end, rows[1])
    elif order == 2 and corpus.censored is None:
        return _bigram_counts(corpus)
    return counts_along(corpus, corpus.stream, start_path(corpus.stream, end, order), weights)


def _bigram_counts(corpus: Corpus) -> Counts:
    """The same as counting along the path, in a third of the memory: the start of large runs."""
    stream, end = corpus.stream, len(corpus.vocabulary)
    first = np.full(end + 1, len(stream))
    np.minimum.at(first, stream, np.arange(len(stream)))
    first[end] = -1
    token_of = np.argsort(first)
    row_of = np.argsort(token_of)
    keys = (row_of << 32)[np.roll(stream, 1)]
    keys |= row_of[stream]
    keys.sort()
    begins = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
    keys, crossings = keys[begins], np.diff(begins, append=len(keys))
    numbers = np.arange(end + 1)
    outputs = Cells(numbers[1:], token_of[1:], np.bincount(stream)[token_of[1:]])
    transitions = Cells(keys >> 32, keys & 0xFFFFFFFF, crossings)
    return Counts(numbers, transitions, outputs, corpus.vocabulary, corpus.reading)


def start_path(stream: Ints, end: int, order: int | None) -> Ints:
    """The state of each position in an encoded corpus: the boundary at each `end` mark."""
    is_token = stream != end
    path = np.zeros(len(stream), dtype=np.int64)
    if order is None:
        path[is_token] = np.arange(1, np.count_nonzero(is_token) + 1)
        return path
    if order == 1:
        return np.where(is_token, 1, 0)
    classes = 0
    for _ in range(order - 1):
        # A context one token longer is the shorter one before it, followed by this token.
        before = np.roll(path, 1)
        first, numbers = renumber((before * end + stream)[is_token])
        if len(first) == classes:
            break
        path[is_token], classes = numbers + 1, len(first)
    return path


def counts_along(corpus: Corpus, stream: Ints, path: Ints, weights: Ints | None = None) -> Counts:
    """Count an encoded corpus along a path that gives each position's state number.

    `weights` says how many copies each position stands for, as `position_weights` gives them.
    """
    numbers = np.unique_counts(path).values
    rows = path if numbers[-1] < len(numbers) else np.searchsorted(numbers, path)
    emits = rows != BOUNDARY

    def counted(first: Ints, second: Ints, at: Mask | slice) -> Cells:
        return tally(first[at], second[at], None if weights is None else weights[at])

    before, outputs = np.roll(rows, 1), counted(rows, stream, emits)
    if corpus.censored is None:
        steps, cut = counted(before, rows, slice(None)), NO_CELLS
    else:
        seen = is_event(corpus)
        steps, cut = counted(before, rows, seen), counted(before, rows, ~seen)
    return Counts(numbers, steps, outputs, corpus.vocabulary, corpus.reading, censored=cut)


def is_event(corpus: Corpus) -> Mask:
    """For each position of a corpus's stream, False where it is the end mark of a cut-off."""
    return events_in(corpus.stream, len(corpus.vocabulary), corpus.is_censored)


def events_in(stream: Ints, end: int, censored: Mask | bool) -> Mask:
    """The same for any stream, given whether each of its sequences is censored."""
    seen: Mask = stream != end
    seen[~seen] = np.logical_not(censored)
    return seen


def position_weights(stream: Ints, end: int, copies: Ints) -> Ints:
    """For each position of a stream, end marks included, the copies of its sequence."""
    return np.repeat(copies, np.diff(np.flatnonzero(stream == end), prepend=-1))
