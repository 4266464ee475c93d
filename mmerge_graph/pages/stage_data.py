"""What the shared script reads of a model: whole counts for scoring, and words for its states."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mmerge_graph.base.text import printable, show_token
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.reading import RARE, Reading
from mmerge_graph.drawing.graphs.abridging import state_count
from mmerge_graph.drawing.graphs.sheet import Panel, Sheet, single
from mmerge_graph.language.classes import class_name
from mmerge_graph.merging.history import History
from mmerge_graph.merging.tree import Step
from mmerge_graph.model.counts import Cells, Counts
from mmerge_graph.model.graph import UNSEEN_EDGE, MarkovModel
from mmerge_graph.model.names import state_names
from mmerge_graph.scoring.evaluation import log_perplexity

Data = dict[str, Any]

_EXAMPLE_TOKENS = 40_000
_LONGEST_NAME = 60


def counts_data(counts: Counts, steps: Sequence[Step] = ()) -> Data:
    """Counts, and the merges that lead from them to later stages."""
    merged = [[step.kept for step in steps], [step.removed for step in steps]]
    return {
        "numbers": counts.numbers.tolist(),
        "transitions": [part.tolist() for part in counts.all_transitions],
        "unseenEdge": UNSEEN_EDGE,
        "outputs": [part.tolist() for part in counts.outputs],
        "unseen": _ranges(counts.unseen),
        "merges": np.searchsorted(counts.numbers, merged).tolist(),
        "vocabulary": counts.vocabulary,
        "shown": [[t, shown] for t in counts.vocabulary if (shown := show_token(t)) != t],
        "reading": reading_data(counts.reading, counts.vocabulary),
    }


def reading_data(reading: Reading, vocabulary: Sequence[str]) -> Data:
    """How the script is to split a typed line."""
    return {
        "characters": reading.tokens == "characters",
        "asTyped": reading.as_typed,
        "lower": reading.lower,
        "splitPunctuation": reading.split_punctuation,
        "prose": reading.prose,
        "collapseRepeats": reading.collapse_repeats,
        "separator": reading.separator,
        "joiner": reading.join(["", ""]),
        "rare": RARE if reading.min_count > 1 and RARE in vocabulary else None,
    }


def stage_data(model: MarkovModel, panel: Panel, merges: int = 0) -> Data:
    """A stage that is this many merges on from its counts, and has this picture."""
    open_ended = {
        s: node["counts"] for s, node in model.nodes.items() if 0 in node["counts"].values()
    }
    return {
        "states": state_count(model),
        "merges": merges,
        "caption": [[line.text, line.colour] for line in panel.caption if line.text],
        "names": [[s, printable(name, _LONGEST_NAME)] for s, name in state_names(model).items()],
        "classes": [[s, name] for s, tokens in open_ended.items() if (name := class_name(tokens))],
        "runs": list(panel.runs.values()),
    }


def training_score(counts: Counts) -> float:
    """The log perplexity along the kept paths, as a caption has it: the unseen takes its share."""
    parts = ((counts.all_transitions, counts.moves()), (counts.all_outputs, counts.emissions()))
    total = sum(float(cells.values @ np.log(chances)) for cells, (*_, chances) in parts)
    return round(log_perplexity(total, counts.token_count), 6)


def training_line(history: History, sizes: Iterable[int]) -> list[tuple[int, float]]:
    """The `training_score` of these stages. Steps record it, unless something is unseen."""
    if history.tree.start.has_unseen:
        return [(size, training_score(history.tree.counts(size))) for size in sizes]
    tree = history.tree
    totals = [tree.start.log_likelihood, *(step.log_likelihood for step in tree.steps)]
    first, tokens = history.tree.start.states, history.tree.start.token_count
    return [(n, round(log_perplexity(totals[first - n], tokens), 6)) for n in sizes]


def uncaptioned(panel: Panel) -> Sheet:
    """A page sets the caption itself."""
    return single(replace(panel, caption=[]))


def examples_of(corpus: Corpus) -> list[list[str]]:
    """Distinct sequences from all over the corpus."""
    distinct = corpus.distinct.sequences
    return distinct[:: 1 + sum(map(len, distinct)) // _EXAMPLE_TOKENS]


def _ranges(cells: Cells) -> list[list[int]]:
    """A row, a first column and a length for each stretch of cells: a class may be 20,000 long."""
    firsts = np.flatnonzero(np.diff(cells.keys, prepend=-2) != 1)
    lengths = np.diff(firsts, append=len(cells.rows))
    stretches: list[list[int]] = np.c_[cells.rows[firsts], cells.columns[firsts], lengths].tolist()
    return stretches
