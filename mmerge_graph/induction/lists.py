"""The smallest graph without loops that accepts some sequences and no others."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, TypeVar

Tokens = TypeVar("Tokens", bound=Sequence[Any])


def list_paths(sequences: Iterable[Tokens]) -> dict[Tokens, list[int]]:
    """Each sequence's states, numbered from 0.

    A state stands for tokens that lead from the same place to the same future, so sequences share
    their beginnings and their ends.
    """
    children: list[dict[Hashable, int]] = [{}]
    nodes_of: dict[Tokens, list[int]] = {}
    for sequence in sequences:
        nodes = nodes_of[sequence] = [0]
        for token in sequence:
            nodes.append(children[nodes[-1]].setdefault(token, len(children)))
            if nodes[-1] == len(children):
                children.append({})

    ends = {nodes[-1] for nodes in nodes_of.values()}
    futures: dict[Hashable, int] = {}
    states: dict[Hashable, int] = {}
    future, state = [0] * len(children), [0] * len(children)
    for node in reversed(range(len(children))):
        ways: dict[int, set[Hashable]] = {}
        for token, child in children[node].items():
            ways.setdefault(future[child], set()).add(token)
        arcs = {target: (target, frozenset(tokens)) for target, tokens in ways.items()}
        future[node] = futures.setdefault((node in ends, frozenset(arcs.values())), len(futures))
        for child in children[node].values():
            state[child] = states.setdefault(arcs[future[child]], len(states))
    return {sequence: [state[node] for node in nodes[1:]] for sequence, nodes in nodes_of.items()}
