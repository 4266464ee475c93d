"""A run's negatives: reading them, and refusing a start or a size that they rule out."""

from collections.abc import Sequence
from dataclasses import replace

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import log
from mmerge_graph.base.text import counted, printable
from mmerge_graph.corpus.negatives import read_negatives
from mmerge_graph.corpus.read import CorpusLike, read_held_out
from mmerge_graph.merging.history import History
from mmerge_graph.merging.negatives import accepted
from mmerge_graph.model.starts import ngram_order


def with_negatives(history: History, source: CorpusLike | None) -> History:
    """A history with these negatives beside its own, if its last stage accepts none."""
    if history.negatives:
        log.info(f"Keeping to the history's {counted(len(history.negatives), 'counter-example')}.")
    if source is None:
        return history
    negatives = tuple(dict.fromkeys([*history.negatives, *map(tuple, _read(source, history))]))
    if negatives and not history.tree.start.has_ends:
        raise MergeError(
            "A counter-example is a whole sequence, and no sequence of this corpus has an end: "
            "all are censored. Leave out the counter-examples, or the censoring."
        )
    verdicts = accepted(history.tree.counts(history.tree.sizes[-1]), negatives)
    if any(verdicts):
        first = _quoted(negatives[verdicts.index(True)], history)
        others = f" (one of {sum(verdicts):,})" if sum(verdicts) > 1 else ""
        is_ngram = ngram_order(history.start) is not None and not history.steps
        raise MergeError(
            f"The {history.start + ' model' if is_ngram else 'start'} already accepts the "
            f"counter-example {first}{others}, and merging takes no sequence away. "
            f"Start from {'a higher order' if is_ngram else 'an earlier stage'}, or from 'trivial'."
        )
    return replace(history, negatives=negatives)


def check_size_met(history: History, states: int | None) -> None:
    """Refuse a run that the negatives stopped short of the size that was asked for."""
    if states is None or history.stopped != "negatives":
        return
    reached = history.tree.sizes[-1]
    within = ", within the window," if history.approximate else ""
    raise MergeError(
        f"Merging cannot reach {counted(states, 'state')}: at {reached:,}, every allowed merge"
        f"{within} would admit a counter-example. Ask for {reached:,} or more, or give no size."
    )


def _read(source: CorpusLike, history: History) -> list[list[str]]:
    if history.corpus is not None:
        return read_negatives(source, history.corpus)
    start = history.tree.start
    given = read_held_out(source, start.reading, set(start.vocabulary), may_be_empty=True)
    return given.negatives or given.sequences


def _quoted(tokens: Sequence[str], history: History) -> str:
    text = printable(history.tree.start.reading.join(tokens), 80)
    return f"'{text}'" if tokens else "with no token"
