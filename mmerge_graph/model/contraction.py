"""One merge on the graph. This defines what the search's kernels must agree with."""

import math
from collections import Counter
from collections.abc import Iterable

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.symbols import Symbol
from mmerge_graph.model.graph import (
    MarkovModel,
    ModelLike,
    State,
    build_model,
    censored_in,
    check_intact,
    members_of,
    model_of,
    reading_of,
    visits,
)
from mmerge_graph.model.members import united
from mmerge_graph.model.names import joined, numbered, relabelled, state_names, state_numbers


def contract(model: ModelLike, a: State, b: State) -> MarkovModel:
    """Merge two states into one.

    Counts add up and probabilities follow. Edges between the two states join the self-loop.
    The merged state emits all that either did, unseen members too, and joins their names.

    Parameters
    ----------
    model
        A graph, or a history for its result.
    a, b
        Two emitting states.

    Returns
    -------
    MarkovModel
        A new model, in which the merged state has the smaller number.

    References
    ----------
    Brants (1996). Better language models with model merging. EMNLP, section 3.1.

    Examples
    --------
    >>> merged = mm.contract(mm.trivial_model(["a b"]), 1, 2)
    >>> merged.nodes[1]["outputs"], merged.edges[1, 1]["weight"]
    ({'a': 0.5, 'b': 0.5}, 0.5)
    """
    pair = _checked_pair(model := model_of(model), a, b)
    numbers, plain = state_numbers(model), numbered(model)
    kept, removed = sorted(numbers[state] for state in pair)
    counts = {state: Counter(plain.nodes[state]["counts"]) for state in plain.states}
    counts[kept].update(counts.pop(removed))  # Unlike a sum, this keeps the counts of 0.
    members = {state: members_of(plain, state) for state in plain.states}
    members[kept] = united([members[kept], members.pop(removed)])
    names = state_names(plain)
    if both := [names.pop(state) for state in (kept, removed) if state in names]:
        names[kept] = joined(both)
    edges = _redirected(plain.edges(data="count"), kept, removed)
    triples = [(source, target, count) for (source, target), count in edges.items()]
    censored = censored_in(plain)
    if removed in censored:
        censored[kept] = censored.get(kept, 0) + censored.pop(removed)
    merged = build_model(counts, triples, members, reading_of(model), names, censored)
    if plain is model:
        return merged
    return relabelled(merged, {number: state for state, number in numbers.items()})


def merge_loss(model: ModelLike, a: State, b: State) -> float:
    """The fall in log likelihood along the kept paths if two states merge.

    The likelihood is that of relative frequencies, so a class's unseen members take no part.

    Parameters
    ----------
    model
        A graph, or a history for its result.
    a, b
        Two emitting states.

    Returns
    -------
    float
        In nats.

    Examples
    --------
    The loss is negative where two paths that shared a sequence's probability become one:

    >>> twice = mm.contract(mm.trivial_model(["a b", "a b"]), 1, 3)
    >>> round(mm.merge_loss(twice, 2, 4), 3)
    -1.386
    """
    pair = kept, removed = _checked_pair(model := model_of(model), a, b)
    touching = {*model.in_edges(pair, data="count"), *model.out_edges(pair, data="count")}
    outputs = [Counter(model.nodes[state]["counts"]) for state in pair]
    visited = [visits(model, state) for state in pair]
    left = [model.out_degree(state, "count") for state in pair]

    before = _score([edge[2] for edge in touching], [*outputs[0].values(), *outputs[1].values()])
    after = _score(
        _redirected(touching, kept, removed).values(), (outputs[0] + outputs[1]).values()
    )
    return before - after + _score([sum(visited), sum(left)]) - _score(visited, left)


def _score(*groups: Iterable[float]) -> float:
    return math.fsum(count * math.log(count) for counts in groups for count in counts if count)


def _redirected(
    edges: Iterable[tuple[State, State, int]], kept: int, removed: int
) -> Counter[tuple[State, State]]:
    merged: Counter[tuple[State, State]] = Counter()
    for source, target, count in edges:
        merged[kept if source == removed else source, kept if target == removed else target] += (
            count
        )
    return merged


def _checked_pair(model: MarkovModel, a: State, b: State) -> tuple[int, int]:
    check_intact(model)
    if isinstance(a, Symbol) or isinstance(b, Symbol):
        raise MergeError("The start and end states cannot be merged: choose two emitting states.")
    for state in (a, b):
        if state not in model:
            raise MergeError(f"The model has no state {state!r}: see model.states.")
    if a == b:
        raise MergeError(f"State {a} cannot be merged with itself: choose two different states.")
    return a, b
