"""A model's language as a finite automaton, without probabilities."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import cache
from itertools import count, islice, pairwise, product, starmap
from operator import ne
from typing import NamedTuple

import networkx as nx

from mmerge_graph.base.symbols import END, START
from mmerge_graph.language.subsets import Budget, Subsets
from mmerge_graph.model.counts import BOUNDARY, Counts
from mmerge_graph.model.graph import (
    MarkovModel,
    ModelLike,
    build_model,
    check_intact,
    has_ends,
    is_censored,
    model_of,
    reading_of,
)
from mmerge_graph.model.names import numbered


class Automaton(NamedTuple):
    """States are numbers. Each arc reads any one token of its label."""

    initial: frozenset[int]
    final: frozenset[int]
    arcs: dict[tuple[int, int], frozenset[str]]

    def reversed(self) -> "Automaton":
        arcs = {(target, source): label for (source, target), label in self.arcs.items()}
        return Automaton(self.final, self.initial, arcs)


def language_graph(thing: ModelLike) -> MarkovModel:
    """A checked and numbered graph whose paths from `START` to `END` are a model's language.

    Where all training sequences were cut off, any state may end. Where only some were, the states
    that lead to no end are left out.
    """
    check_intact(model := numbered(model_of(thing)))
    if not is_censored(model):
        return model
    if not has_ends(model):
        counts = Counts.from_model(model).as_ended()
        return counts.with_unseen_edges((row, BOUNDARY) for row in range(counts.size)).to_model()
    live = model.subgraph([END, *nx.ancestors(model, END)])
    outputs = {state: live.nodes[state]["counts"] for state in model.states if state in live}
    return build_model(outputs, live.edges(data="count"), reading=reading_of(model))


def automaton_of(
    model: MarkovModel, separator: str, spelled: Callable[[str], str] = str
) -> Automaton:
    """The automaton that reads a model's sequences with a separator between their tokens."""
    number = {START: 0} | {state: place for place, state in enumerate(model.states, 1)}
    labels = {
        state: frozenset(map(spelled, node["outputs"])) for state, node in model.nodes.items()
    }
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


def spelled_out(automaton: Automaton) -> Automaton:
    """The same texts, read one character at a time."""
    fresh = count(max(map(max, automaton.arcs), default=0) + 1)
    arcs = {}
    for (source, target), label in automaton.arcs.items():
        if short := frozenset(token for token in label if len(token) < 2):
            arcs[source, target] = short
        for token in sorted(label - short):
            states = [source, *islice(fresh, len(token) - 1), target]
            arcs.update(zip(pairwise(states), map(frozenset, token), strict=True))
    return automaton._replace(arcs=arcs)


def is_ambiguous(automaton: Automaton) -> bool:
    """Whether some sequence has two accepting paths."""
    leaving = _leaving(automaton)
    pairs = set(product(automaton.initial, automaton.initial))
    waiting, before = list(pairs), defaultdict(list)
    for pair in waiting:
        for (one, label), (other, rival) in product(leaving[pair[0]], leaving[pair[1]]):
            if not label.isdisjoint(rival):
                before[one, other].append(pair)
                if (one, other) not in pairs:
                    pairs.add((one, other))
                    waiting.append((one, other))
    # Two paths that have parted either both end, or meet again.
    return any(
        automaton.final.issuperset(pair) if pair[0] != pair[1] else any(starmap(ne, before[pair]))
        for pair in pairs
    )


def minimal(automaton: Automaton, most_states: int) -> Automaton | None:
    """The smallest deterministic automaton, unless one on the way has too many states."""
    result = _deterministic(automaton, most_states)
    # The second pass numbers the states, so that equal languages give equal automata.
    return result and _deterministic(_reduced(result), most_states)


def _reduced(automaton: Automaton) -> Automaton:
    """A deterministic automaton with one state for all that have the same future (Moore)."""
    firsts = frozenset(block[0] for block in token_blocks(automaton.arcs.values()))
    leaving = _leaving(
        automaton._replace(arcs={a: firsts & own for a, own in automaton.arcs.items()})
    )
    states = sorted(automaton.initial.union(*automaton.arcs))
    group = {state: int(state in automaton.final) for state in states}
    while True:
        futures: dict[Hashable, int] = {}
        finer = {}
        for state in states:
            ways = frozenset((token, group[to]) for to, label in leaving[state] for token in label)
            finer[state] = futures.setdefault((group[state], ways), len(futures))
        if len(futures) == len(set(group.values())):
            break
        group = finer
    arcs: dict[tuple[int, int], frozenset[str]] = defaultdict(frozenset)
    for (source, target), label in automaton.arcs.items():
        arcs[group[source], group[target]] |= label
    initial, final = (frozenset(map(group.__getitem__, ends)) for ends in automaton[:2])
    return Automaton(initial, final, arcs)


def _leaving(automaton: Automaton) -> dict[int, list[tuple[int, frozenset[str]]]]:
    leaving = defaultdict(list)
    for (source, target), label in automaton.arcs.items():
        leaving[source].append((target, label))
    return leaving


def _deterministic(automaton: Automaton, most_states: int) -> Automaton | None:
    """The subsets of the graph that has a state for each arc, and one for the end."""
    blocks, end = token_blocks(automaton.arcs.values()), len(automaton.arcs)
    onward = defaultdict(set, {state: {end} for state in automaton.final})
    for number, (source, _) in enumerate(automaton.arcs):
        onward[source].add(number)
    emitted = cache(lambda label: [at for at, block in enumerate(blocks) if block[0] in label])
    successors = [frozenset(onward[target]) for _, target in automaton.arcs]
    subsets = Subsets(successors, [*map(emitted, automaton.arcs.values()), []], Budget())

    found = [frozenset[int]().union(*map(onward.__getitem__, automaton.initial))]
    numbers, arcs = {found[0]: 0}, defaultdict[tuple[int, int], frozenset[str]](frozenset)
    for source, frontier in enumerate(found):
        for block in sorted(subsets.readable(frontier)):
            if numbers.setdefault(after := subsets.after(frontier, block), len(found)) == len(
                found
            ):
                found.append(after)
            arcs[source, numbers[after]] |= {*blocks[block]}
        if len(found) > most_states:
            return None
    return Automaton(
        frozenset([0]), frozenset(numbers[one] for one in found if end in one), {**arcs}
    )
