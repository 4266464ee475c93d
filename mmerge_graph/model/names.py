"""States that a user has relabelled: arrays and pictures number them, and keep their names."""

from collections.abc import Hashable, Iterable, Mapping
from itertools import count
from typing import Any

import networkx as nx

from mmerge_graph.model.graph import MarkovModel, check_model, is_number, members_of


def state_numbers(model: MarkovModel) -> dict[Any, int]:
    """A number from 1 for each emitting state.

    A state keeps its own. A relabelled one takes its first member's where that is free, which is
    the number that merging gave it.
    """
    states = model.states
    numbers: dict[Hashable, int] = {state: int(state) for state in states if is_number(state)}
    taken = set(numbers.values())
    for state in states:
        if state in numbers or not model.nodes[state].get("members"):
            continue
        if is_number(first := members_of(model, state)[0]) and first not in taken:
            numbers[state] = first
            taken.add(first)
    free = (number for number in count(1) if number not in taken)
    return {state: numbers.get(state) or next(free) for state in states}


def state_names(model: MarkovModel) -> dict[int, str]:
    """The name of each state that has one: its label if that is no number, or its ``name``."""
    names = {
        state: model.nodes[state].get("name") if is_number(state) else state
        for state in model.states
    }
    return {state: str(name) for state, name in names.items() if name is not None}


def numbered(model: MarkovModel) -> MarkovModel:
    """The model with its states numbered from 1, and any other label kept as a ``name``.

    A model that is numbered already is returned as it is, and not copied.

    >>> import networkx as nx
    >>> named = nx.relabel_nodes(mm.ngram_model(["the cat"], 2), {1: "Determiner"})
    >>> numbered(named).states, numbered(named).nodes[1]["name"]
    ([1, 2], 'Determiner')
    """
    check_model(model)
    if all(type(state) is int and is_number(state) for state in model.states):
        return model
    numbers = state_numbers(model)
    result = relabelled(model, numbers)
    for state, name in state_names(model).items():
        result.nodes[numbers[state]]["name"] = name
    return result


def relabelled(model: MarkovModel, labels: Mapping[Any, Hashable]) -> MarkovModel:
    """A copy in which some states have other labels."""
    result: MarkovModel = nx.relabel_nodes(model, labels)  # type: ignore[assignment]
    return result


def joined(names: Iterable[str]) -> str:
    """The name of a state that was merged from states with these names."""
    return "+".join(dict.fromkeys(names))
