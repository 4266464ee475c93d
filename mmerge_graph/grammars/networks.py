"""Each category as a small graph, whose states emit tokens or call categories."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise, product
from typing import Any

import networkx as nx

from mmerge_graph.base.display import Pictured
from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.symbols import END, START
from mmerge_graph.base.text import counted
from mmerge_graph.grammars.rules import Category, Item, Rule
from mmerge_graph.model.graph import DiGraph, State


class Network(DiGraph, Pictured):
    """A category's rules as a graph: each path from `START` to `END` spells one of them.

    The other nodes are numbered from 1, so that every edge leads to a higher number. Each either
    ``calls`` a category, or has None there and emits one of its ``outputs`` (token to probability).
    Edges have a ``weight``, ``count`` and ``cost``, as a model's do. The probabilities along a path
    multiply to its rule's. ``graph["category"]`` is the category, and ``graph["categories"]`` are
    all of its grammar's.
    """

    def __repr__(self) -> str:
        return f"<Network of {self.graph.get('category')}: {counted(len(self) - 2, 'state')}>"

    __str__ = __repr__


class Networks(dict[Category, Network], Pictured):
    """From each category to its network. A category's name finds it too."""

    def __missing__(self, name: Any) -> Network:
        try:
            return self[next(category for category in self if category.name == name)]
        except StopIteration:
            raise KeyError(name) from None


@dataclass(eq=False)
class _Prefix:
    """The rules that begin alike: how often they are used, end here, and go on with each item."""

    count: float = 0
    ending: float = 0
    longer: dict[Item, "_Prefix"] = field(default_factory=dict)
    # Prefixes with the same futures, at the same probabilities, have the same number.
    future: int = 0
    # The states that can come next, with their items' counts.
    onward: dict[Hashable, dict[Item, float]] = field(default_factory=dict)


def network_of(category: Category, rules: Sequence[Rule]) -> Network:
    """The rules' prefix tree, with all states joined that can be without changing a probability."""
    prefixes = _prefix_tree(rules)
    futures: dict[Hashable, int] = {}
    for prefix in reversed(prefixes):
        prefix.onward = _next_states(prefix)
        shares = [(key, _share(own.values(), prefix.count)) for key, own in prefix.onward.items()]
        prefix.future = futures.setdefault(frozenset(shares), len(futures))

    edges, emitted = Counter[Any](), dict[Hashable, Counter[Any]]()
    state_of: dict[_Prefix, Hashable] = {prefixes[0]: START}
    for prefix in prefixes:
        for state, counts in prefix.onward.items():
            edges[state_of[prefix], state] += sum(counts.values())  # type: ignore[assignment]
            emitted.setdefault(state, Counter()).update(counts)
            state_of |= {prefix.longer[item]: state for item in counts}
        if prefix.ending:
            edges[state_of[prefix], END] += prefix.ending  # type: ignore[assignment]
    return _graph(category, emitted, edges)


def rules_along(network: Network) -> list[Rule]:
    """The rule that each way through a network spells."""
    if START not in network or END not in network or not nx.has_path(network, START, END):
        raise MergeError("This is no longer a whole network: take the grammar's own.")
    uses, rules = network.out_degree(START, "count"), []
    for path in nx.all_simple_paths(network, START, END):
        weight = math.prod(network.edges[edge]["weight"] for edge in pairwise(path))
        nodes = (network.nodes[state] for state in path[1:-1])
        for choice in product(*((node["outputs"] or {node["calls"]: 1}).items() for node in nodes)):
            probability = weight * math.prod(share for _, share in choice)
            right = tuple(item for item, _ in choice)
            rules.append(Rule(network.graph["category"], right, uses * probability, probability))
    return rules


def _prefix_tree(rules: Sequence[Rule]) -> list[_Prefix]:
    """Every prefix of a rule, each before its extensions."""
    prefixes = [_Prefix()]
    for rule in rules:
        prefix = prefixes[0]
        prefix.count += rule.count
        for item in rule.right:
            if item not in prefix.longer:
                prefixes.append(prefix.longer.setdefault(item, _Prefix()))
            prefix = prefix.longer[item]
            prefix.count += rule.count
        prefix.ending += rule.count
    return prefixes


def _next_states(prefix: _Prefix) -> dict[Hashable, dict[Item, float]]:
    """A state for each category that comes next, and one for all tokens that share a future."""
    groups: dict[tuple[Item | None, int], dict[Item, float]] = {}
    for item, longer in prefix.longer.items():
        kind = item if isinstance(item, Category) else None
        groups.setdefault((kind, longer.future), {})[item] = longer.count
    return {
        (future, frozenset((item, _share([n], sum(own.values()))) for item, n in own.items())): own
        for (_, future), own in groups.items()
    }


def _share(counts: Iterable[float], total: float) -> Fraction:
    return Fraction(sum(counts)) / Fraction(total)


def _graph(
    category: Category, emitted: dict[Hashable, Counter[Any]], edges: Counter[Any]
) -> Network:
    # A future is numbered after all that lie ahead of it.
    order = sorted(emitted, key=lambda state: -state[0])  # type: ignore[index]
    number: dict[Hashable, State] = {state: place for place, state in enumerate(order, 1)}
    number |= {START: START, END: END}
    network = Network(category=category)
    network.add_node(START, calls=None, outputs={}, counts={})
    for state in order:
        first, total = next(iter(emitted[state])), emitted[state].total()
        counts = {} if isinstance(first, Category) else dict(emitted[state].most_common())
        outputs = {token: count / total for token, count in counts.items()}
        network.add_node(
            number[state], calls=None if counts else first, outputs=outputs, counts=counts
        )
    network.add_node(END, calls=None, outputs={}, counts={})
    leaving = Counter[Hashable]()
    for (source, _), count in edges.items():
        leaving[source] += count
    for (source, target), count in edges.items():
        weight = count / leaving[source]
        network.add_edge(
            number[source], number[target], weight=weight, count=count, cost=abs(math.log(weight))
        )
    return network
