"""The chosen candidate as the user's graph, which says why it was chosen."""

from dataclasses import replace
from typing import Any

import numpy as np

from mmerge_graph.base.arrays import Ints
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.induction.candidates import Candidate
from mmerge_graph.induction.prior import READABLE_STATES
from mmerge_graph.induction.searches import SEARCHES
from mmerge_graph.model.counts import Cells, Counts, tally
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.model.starts import ngram_order, start_path

# A longer list of a corpus's tokens would be most of the model's size.
_MOST_MEMBERS = 100_000


def as_graph(best: Candidate, corpus: Corpus, candidates: int) -> MarkovModel:
    """The graph of a candidate that was chosen from so many."""
    problem, model = best.problem, _with_members(best, corpus)
    chosen_by = "posterior" if problem.states is None else "states"
    about: dict[str, Any] = {
        "start": best.start.name,
        "search": best.start.search,
        "states": best.counts.states,
        "chosen_by": chosen_by if problem.dev is None else "dev",
        "candidates": candidates,
        "log_posterior": round(float(best.log_posterior), 3),
        "prior_weight": problem.prior.weight,
    } | ({"reestimated": True} if best.counts.is_fractional else {})
    model.graph["about"] = about | {"reason": _reason(about)}
    return model


def _with_members(best: Candidate, corpus: Corpus) -> MarkovModel:
    """Members are the corpus's tokens, or the n-gram states that a long one was merged from.

    They and the states' numbers are all that depends on the corpus's order.
    """
    examples, start, order = best.problem.examples, best.start, None
    if corpus.token_count > _MOST_MEMBERS:
        corpus, order = corpus.distinct, ngram_order(start.name) if start.search == "merging" else 0
    if not len(start.path) or order == 0 or (order is None and len(corpus) < examples.copies.sum()):
        return replace(best.counts, numbers=np.arange(best.counts.size)).to_model()
    rows = best.path[examples.positions(examples.rows_of(corpus))]
    homes, members, _ = tally(rows, start_path(corpus.stream, len(corpus.vocabulary), order))
    groups = np.split(members, np.flatnonzero(np.diff(homes)) + 1)
    numbers = members.max() + np.cumsum(best.counts.visits == 0)  # for unvisited states
    numbers[np.unique(homes)] = [group[0] for group in groups]
    named = {int(group[0]): tuple(group.tolist()) for group in groups[1:]}
    return _numbered(best.counts, numbers).to_model(dict.fromkeys(numbers[1:].tolist(), ()) | named)


def _numbered(counts: Counts, numbers: Ints) -> Counts:
    """The same states under these numbers, and in their order."""
    row = np.argsort(np.argsort(numbers))

    def edges(cells: Cells) -> Cells:
        return tally(row[cells.rows], row[cells.columns], cells.values)

    def outputs(cells: Cells) -> Cells:
        return tally(row[cells.rows], cells.columns, cells.values)

    return replace(
        counts,
        numbers=np.sort(numbers),
        transitions=edges(counts.transitions),
        unseen_edges=edges(counts.unseen_edges),
        outputs=outputs(counts.outputs),
        unseen=outputs(counts.unseen),
    )


def _reason(about: dict[str, Any]) -> str:
    size, among = counted(about["states"], "state"), counted(about["candidates"], "candidate")
    why = {
        "posterior": f"Of {among}, this one of {size} has the highest posterior.",
        "states": f"Of {among} with the {size} asked for, this one has the highest posterior.",
        "dev": f"Of {among}, this one of {size} predicts the dev corpus best.",
    }[about["chosen_by"]]
    if about["candidates"] == 1:
        why = f"This model of {size} is the only candidate."
    is_limited = about["states"] >= READABLE_STATES and about["search"] != "patterns"
    if about["chosen_by"] == "posterior" and is_limited:
        why += " The prior keeps it readable: a larger model may predict better."
    why += f" It came from {SEARCHES[about['search']].method.format(about['start'])}."
    return why + " Its counts are averaged over paths." * ("reestimated" in about)
