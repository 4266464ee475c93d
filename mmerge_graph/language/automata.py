"""A model's language as a finite automaton, without probabilities."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import NamedTuple

from mmerge_graph.base.symbols import END, START
from mmerge_graph.model.graph import MarkovModel


class Automaton(NamedTuple):
    """States are numbers. Each arc reads any one token of its label."""

    initial: frozenset[int]
    final: frozenset[int]
    arcs: dict[tuple[int, int], frozenset[str]]

    def reversed(self) -> "Automaton":
        arcs = {(target, source): label for (source, target), label in self.arcs.items()}
        return Automaton(self.final, self.initial, arcs)


def automaton_of(model: MarkovModel, separator: str) -> Automaton:
    """The automaton that reads a model's sequences with a separator between their tokens."""
    number = {START: 0} | {state: place for place, state in enumerate(model.states, 1)}
    labels = {state: frozenset(node["outputs"]) for state, node in model.nodes.items()}
    arcs = {}
    for source, target in model.edges:
        if target is END:
            continue
        origin = number[source]
        if separator and source is not START:
            arcs[origin, -origin] = frozenset([separator])
            origin = -origin
        arcs[origin, number[target]] = labels[target]
    return Automaton(frozenset([0]), frozenset(number[state] for state in model.pred[END]), arcs)


def token_blocks(labels: Iterable[frozenset[str]]) -> list[list[str]]:
    """The tokens, sorted, in blocks that no label tells apart. Work can take one for all.

    >>> token_blocks([frozenset("abcd"), frozenset("cde")])
    [['a', 'b'], ['c', 'd'], ['e']]
    """
    holders: dict[str, list[int]] = {}
    for number, label in enumerate(dict.fromkeys(labels)):
        for token in label:
            holders.setdefault(token, []).append(number)
    blocks: dict[tuple[int, ...], list[str]] = {}
    for token in sorted(holders):
        blocks.setdefault(tuple(holders[token]), []).append(token)
    return list(blocks.values())


def minimal(automaton: Automaton, most_states: int) -> Automaton | None:
    """The smallest deterministic automaton (Brzozowski's method), unless the way is too large."""
    blocks = {block[0]: block for block in token_blocks(automaton.arcs.values())}
    firsts = frozenset(blocks)
    backwards = _deterministic(_relabelled(automaton, firsts.intersection).reversed(), most_states)
    result = backwards and _deterministic(backwards.reversed(), most_states)
    return result and _relabelled(
        result, lambda label: frozenset().union(*map(blocks.__getitem__, label))
    )


def _relabelled(
    automaton: Automaton, change: Callable[[frozenset[str]], frozenset[str]]
) -> Automaton:
    change = cache(change)
    return automaton._replace(arcs={arc: change(label) for arc, label in automaton.arcs.items()})


def _deterministic(automaton: Automaton, most_states: int) -> Automaton | None:
    leaving: dict[int, list[tuple[int, frozenset[str]]]] = {}
    for (source, target), label in automaton.arcs.items():
        leaving.setdefault(source, []).append((target, label))
    subsets, numbers = [automaton.initial], {automaton.initial: 0}
    arcs: dict[tuple[int, int], set[str]] = {}
    for source, subset in enumerate(subsets):
        reached: dict[str, set[int]] = {}
        for target, label in {arc for state in subset for arc in leaving.get(state, [])}:
            for token in label:
                reached.setdefault(token, set()).add(target)
        for token in sorted(reached):
            targets = frozenset(reached[token])
            if numbers.setdefault(targets, len(subsets)) == len(subsets):
                subsets.append(targets)
            arcs.setdefault((source, numbers[targets]), set()).add(token)
        if len(subsets) > most_states:
            return None
    final = frozenset(number for subset, number in numbers.items() if subset & automaton.final)
    return Automaton(frozenset([0]), final, {arc: frozenset(label) for arc, label in arcs.items()})
