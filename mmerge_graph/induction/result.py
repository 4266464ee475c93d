"""The chosen candidate as the user's graph, which says why it was chosen."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from mmerge_graph.base.text import counted
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.induction.candidates import Candidate, moved
from mmerge_graph.induction.prior import READABLE_STATES
from mmerge_graph.induction.searches import SEARCHES
from mmerge_graph.language.dates import date_orders, orders_in
from mmerge_graph.model.copies import Copies, joined
from mmerge_graph.model.counts import BOUNDARY, Counts, tally
from mmerge_graph.model.graph import MarkovModel, members_of
from mmerge_graph.model.members import Members
from mmerge_graph.model.names import numbered, relabelled, state_numbers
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
    model.graph["about"] = about | {"reason": _reason(about)} | dates_of(corpus)
    return model


def as_extension(counts: Counts, start: MarkovModel, corpus: Corpus) -> MarkovModel:
    """The graph of a start that took in a corpus. Its old states keep their labels and members."""
    old = numbered(start)
    added = counts.states - len(old.states)
    # Members are numbered by the old corpus's tokens, so new states come after them all.
    first = max(0, *old.states, counts.token_count - corpus.token_count) + 1
    numbers = np.append(counts.numbers[: counts.size - added], np.arange(first, first + added))
    members = {
        state: members_of(old, state) if old.nodes[state].get("members") else ()
        for state in old.states
    }
    model = replace(counts, numbers=numbers).to_model(members)
    edges = model.number_of_edges() - old.number_of_edges()
    outputs = sum(len(model.nodes[n]["counts"]) - len(old.nodes[n]["counts"]) for n in old.states)
    news = {"state": added, "edge": edges, "output": outputs}
    grown = ", ".join(counted(number, f"new {part}") for part, number in news.items() if number)
    model.graph["about"] = (
        {
            "start": "model",
            "search": "online",
            "states": counts.states,
            "chosen_by": "posterior",
            "reason": f"The start took in {counted(len(corpus), 'sequence')}, "
            + (f"with {grown}." if grown else "and only its counts changed."),
        }
        | ({"reestimated": True} if counts.is_fractional else {})
        | dates_of(corpus, orders_in(start))
    )
    labels = {number: state for state, number in state_numbers(start).items() if state != number}
    return relabelled(model, labels) if labels else model


def dates_of(corpus: Corpus, known: Collection[str] = ()) -> dict[str, list[str]]:
    """The entry of ``about`` that keeps samples to real dates, if the examples have any."""
    orders = [*dict.fromkeys([*known, *date_orders(corpus.distinct)])]
    return {"dates": orders} if orders else {}


def _with_members(best: Candidate, corpus: Corpus) -> MarkovModel:
    """Members are the corpus's tokens, or the n-gram states that a long one was merged from.

    They and the states' numbers are all that depends on the corpus's order.
    """
    if not (groups := _members(best, corpus)):
        return replace(best.counts, numbers=np.arange(best.counts.size)).to_model()
    last = max(group[-1] for group in groups.values())
    # States without members come last.
    numbers = last + np.cumsum(~np.isin(np.arange(best.counts.size), [BOUNDARY, *groups]))
    numbers[[BOUNDARY, *groups]] = [0, *(group[0] for group in groups.values())]
    named = {group[0]: group for group in groups.values()}
    counts = moved(best.counts, np.argsort(np.argsort(numbers)), np.sort(numbers))
    return counts.to_model(dict.fromkeys(numbers[1:].tolist(), ()) | named)


def _members(best: Candidate, corpus: Corpus) -> dict[int, Members]:
    """Those of each visited row; none where they are unknown or too many."""
    examples, start, distinct = best.problem.examples, best.start, corpus.distinct
    if not len(start.path):
        return {}
    is_short = corpus.token_count <= _MOST_MEMBERS
    listed = corpus if is_short else distinct
    rows = best.path[examples.positions(examples.rows_of(listed))]
    # Copies that stand in a row take no more room than one, if they are given one path.
    if not is_short and distinct.lengths[joined(corpus.runs).kinds].sum() <= _MOST_MEMBERS:
        return Copies.of(corpus).members(rows)
    order = None if is_short else ngram_order(start.name)
    if not is_short and (start.search != "merging" or not order):
        return {}
    homes, members, _ = tally(rows, start_path(listed.stream, len(corpus.vocabulary), order))
    groups = np.split(members, np.flatnonzero(np.diff(homes)) + 1)
    return {
        row: tuple(own.tolist())
        for row, own in zip(np.unique(homes).tolist(), groups, strict=True)
        if row
    }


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
