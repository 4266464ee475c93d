"""From the user's starting point to a history with no new step yet."""

import os
from dataclasses import replace

import numpy as np

from mmerge_graph.base.arrays import Ints
from mmerge_graph.base.errors import MergeError, check_choice, option
from mmerge_graph.base.progress import log
from mmerge_graph.base.symbols import END, START
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.corpus import Corpus, index_of
from mmerge_graph.corpus.read import CorpusLike, read_corpus, read_held_out
from mmerge_graph.merging.history import History
from mmerge_graph.merging.tree import MergeTree
from mmerge_graph.model.counts import BOUNDARY, Counts
from mmerge_graph.model.graph import MarkovModel, State, check_model, members_of
from mmerge_graph.model.names import numbered, state_names
from mmerge_graph.model.paths import Trellis
from mmerge_graph.model.starts import (
    NGRAM_NAMES,
    counts_along,
    ngram_name,
    ngram_order,
    start_counts,
)
from mmerge_graph.scoring.predictor import Scorable

Start = str | MarkovModel | History

# Re-estimation drops negligible counts, so its totals are only near those of its corpus.
_DRIFT = 0.05


def origin(corpus: CorpusLike | None, start: Start) -> History:
    """The history that a run goes on from."""
    if isinstance(start, History):
        training = start.corpus if corpus is None else _read(corpus, start.tree.start)
        if (
            corpus is not None
            and training is not None
            and not has_counts_of(start.tree.start, training)
        ):
            raise MergeError(
                "This history was made from another corpus. "
                "Give that one, or start from the history's model."
            )
        if start.result is not None:
            log.warning(
                "A history goes on from its last stage, which lacks its result's classes or "
                "fractions. To keep those, start from the history's model."
            )
        return replace(start, result=None, corpus=start.corpus or training)
    if isinstance(start, MarkovModel):
        return _from_model(corpus, numbered(start))
    if isinstance(start, os.PathLike):
        raise MergeError("To start from a saved file, pass start=mm.load(path).")
    if isinstance(start, Scorable):
        check_model(start)
    order = ngram_order(str(start))
    if order is None:
        check_choice("start", start, ["trivial", *NGRAM_NAMES, "4-gram"])
    if corpus is None:
        raise MergeError("Give a corpus, or a model or history to start from.")
    training = read_corpus(corpus)
    name = "trivial" if order is None else ngram_name(order)
    return History(MergeTree(start_counts(training, order)), "states", name, corpus=training)


def viterbi_path(model: MarkovModel, corpus: Corpus, distinct: bool = False) -> Ints:
    """The state of each token on its sequence's Viterbi path, and the boundary after each.

    With `distinct`, the path is that of the corpus's distinct sequences.
    """
    trellis, (kinds, repeats) = Trellis(model), corpus.runs
    paths = list(map(trellis.best_path, corpus.distinct, corpus.distinct.is_censored))
    for kind, path in enumerate(paths):
        if path.fails_at is not None:
            raise MergeError(
                f"Sequence {repeats[: np.argmax(kinds == kind)].sum() + 1:,} of the corpus is "
                "outside the model's language. Give the corpus that the model was made from; to "
                f"add examples, give the model to learn as {option('start')}."
            )
    order = paths if distinct else [paths[kind] for kind in kinds.repeat(repeats).tolist()]
    return np.array([state for path in order for state in (*path.states, BOUNDARY)], np.int64)


def recounted(
    model: MarkovModel, corpus: Corpus, path: Ints, weights: Ints | None = None
) -> Counts:
    """The counts of another corpus along a path through a model, which keeps what was unseen."""
    counts = counts_along(corpus, corpus.stream, path, weights)
    counts = replace(counts, names=state_names(model) or None)
    rows: dict[State, int] = {state: row for row, state in enumerate(counts.numbers.tolist())}
    rows[START] = rows[END] = rows.pop(BOUNDARY)
    outputs = {row: model.nodes[state]["counts"] for state, row in rows.items()}
    classes = {row: tokens for row, tokens in outputs.items() if not all(tokens.values())}
    edges = [(a, b) for a, b in model.edges(rows) if b in rows and not model.edges[a, b]["count"]]
    return counts.with_unseen(classes).with_unseen_edges((rows[a], rows[b]) for a, b in edges)


def _from_model(corpus: CorpusLike | None, model: MarkovModel) -> History:
    counts = Counts.from_model(model)
    training = None if corpus is None else _read(corpus, counts)
    if training is not None and not has_counts_of(counts, training):
        path = viterbi_path(model, training, distinct=True)
        weights = np.repeat(training.copies, training.distinct.lengths + 1)
        before, counts = counts, recounted(model, training.distinct, path, weights)
        _warn_of_forgetting(before, counts)
    members = {state: members_of(model, state) for state in counts.numbers[1:].tolist()}
    approximate = bool(model.about.get("approximate"))
    tree = MergeTree(counts, (), members)
    return History(tree, "states", "model", approximate=approximate, corpus=training)


def _warn_of_forgetting(before: Counts, after: Counts) -> None:
    lost = {
        "state": before.states - after.states,
        "edge": len(before.all_transitions.rows) - len(after.all_transitions.rows),
        "output": len(before.all_outputs.rows) - len(after.all_outputs.rows),
    }
    if parts := [counted(number, part) for part, number in lost.items() if number]:
        log.warning(
            "The start was counted again on this corpus alone, and forgets what the corpus does "
            f"not use: {', '.join(parts)}. To add examples to a model, give it to learn as "
            f"{option('start')}. To merge it further as it is, give no corpus."
        )


def _read(corpus: CorpusLike, counts: Counts) -> Corpus:
    training = read_held_out(corpus, counts.reading, index_of(counts.vocabulary))
    return training.changed(reading=counts.reading)


def has_counts_of(counts: Counts, corpus: Corpus) -> bool:
    """Whether a model has a corpus's number of sequences, of cut-offs, and of each token."""
    emitted = np.bincount(counts.outputs.columns, counts.outputs.values).tolist()
    own = {token: n for token, n in zip(counts.vocabulary, emitted, strict=False) if n}
    rows, repeats = corpus.rows
    uses = np.bincount(rows.stream, np.repeat(repeats, rows.lengths + 1)).tolist()
    theirs = dict(zip(rows.vocabulary, uses, strict=False))
    gap = sum(abs(count - theirs.get(token, 0)) for token, count in own.items())
    gap += abs(len(corpus) - counts.visits[BOUNDARY])
    gap += abs(repeats[rows.is_censored].sum() - counts.censored.values.sum())
    slack = _DRIFT * corpus.token_count * counts.is_fractional
    return own.keys() == theirs.keys() and bool(gap <= slack)
