"""A grammar laid out for parsing: numbered symbols, and a prefix tree of each category's rules."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np

from mmerge_graph.base.arrays import Floats
from mmerge_graph.grammars.empties import Empties, Variant, too_rare
from mmerge_graph.grammars.rules import Category, Item, Rule, called


class Plain(NamedTuple):
    """A rule that is not empty, in numbers."""

    left: int
    right: tuple[int, ...]
    source: Variant


class Weights(NamedTuple):
    """Log weights, for summing over parses or for finding the best one."""

    add: Callable[[float, float], float]
    final: dict[int, float]  # of the rule that ends at a state
    above: list[dict[int, float]]  # what each symbol is too, by rules of one item, itself included


class Tables:
    """What a chart needs to know of a grammar.

    Symbols are the tokens, as a predictor numbers them, then `end`, the unknown token, `begin` and
    `stop`, then the categories. The first category, `top`, has the one rule
    ``top → begin START end stop``, so that a sequence's ends are read like any token.

    A rule of one item is in `units`. A longer one is a path through `arcs`: a state stands for a
    category, its `left`, and for the first items of some of its rules.
    """

    def __init__(self, rules: Sequence[Rule], start: Category) -> None:
        rules = reachable(rules, start)
        items = {item for rule in rules for item in rule.right}
        self.vocabulary = tuple(sorted(item for item in items if isinstance(item, str)))
        self.end, _, self.begin, self.stop, self.top = range(size := len(self.vocabulary), size + 5)
        # No token is as long as these marks, and no category's name is blank.
        marks = [" " * (max(map(len, self.vocabulary), default=0) + more) for more in range(1, 5)]
        whole = Rule(Category(" "), (marks[2], start, marks[0], marks[3]), 1, 1.0)
        lefts = dict.fromkeys(rule.left for rule in [whole, *rules])
        self.symbols: list[Item] = [*self.vocabulary, *marks, *lefts]
        self.number = {symbol: number for number, symbol in enumerate(self.symbols)}
        self.empties = Empties([whole, *rules])
        self.rules = [
            Plain(
                self.number[each.rule.left], tuple(map(self.number.__getitem__, each.right)), each
            )
            for each in self.empties.variants()
            if each.probability > 0
        ]
        self.units = [rule for rule in self.rules if len(rule.right) == 1]
        self._grow_prefix_trees()

    def _grow_prefix_trees(self) -> None:
        self.arcs: list[dict[int, int]] = []
        self.left: list[int] = []
        # From a first item, to each category that can begin with it, to the state after it.
        self.openings: list[dict[int, int]] = [{} for _ in self.symbols]
        self.ending: dict[int, list[Plain]] = {}
        through: list[float] = []
        for rule in self.rules:
            if len(rule.right) == 1:
                continue
            arcs = self.openings[rule.right[0]]
            for key in (rule.left, *rule.right[1:]):
                if (state := arcs.setdefault(key, len(self.arcs))) == len(self.arcs):
                    self.arcs.append({})
                    self.left.append(rule.left)
                    through.append(0.0)
                through[state] += rule.source.probability
                arcs = self.arcs[state]
            self.ending.setdefault(state, []).append(rule)
        # The log probability of the rules that reach each state, and of those that go on from it.
        self.through = list(map(math.log, through))
        self.onward = [
            math.log(sum(through[to] for to in arcs.values())) if arcs else -math.inf
            for arcs in self.arcs
        ]

    @cached_property
    def corners(self) -> Floats:
        """How often, on average, each category begins with each category, itself included."""
        return self.closure(
            (rule.left, rule.right[0], rule.source.probability) for rule in self.rules
        )

    @cached_property
    def log_corners(self) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(self.corners)

    def closure(self, links: Iterable[tuple[int, int, float]]) -> Floats:
        """The summed weight of all chains of links from category to category, cycles included.

        Unlike a matrix's inverse, Kleene's algorithm leaves exactly 0 where there is no chain.
        """
        size = len(self.symbols) - self.top
        chains = np.zeros((size, size))
        for upper, lower, weight in links:
            if lower >= self.top:
                chains[upper - self.top, lower - self.top] += weight
        for via in range(size):
            if chains[via, via] >= 1:
                raise too_rare(self.symbols[self.top + via])
            rows = np.flatnonzero(chains[:, via])
            chains[rows] += np.outer(chains[rows, via], chains[via]) / (1 - chains[via, via])
        return chains + np.eye(size)

    @cached_property
    def summing(self) -> Weights:
        """The weights that sum over all parses."""
        chains = self.closure((u.left, u.right[0], u.source.probability) for u in self.units)
        above: list[dict[int, float]] = [{token: 1.0} for token in range(self.top)]
        for column in chains.T:
            above.append({self.top + at: column[at] for at in np.flatnonzero(column).tolist()})
        for left, (lower,), source in self.units:
            if lower < self.top:
                for upper, weight in above[left].items():
                    above[lower][upper] = above[lower].get(upper, 0) + weight * source.probability
        final = {
            state: math.log(sum(rule.source.probability for rule in rules))
            for state, rules in self.ending.items()
        }
        logs = [{upper: math.log(p) for upper, p in each.items() if p} for each in above]
        return Weights(log_add, final, logs)

    @cached_property
    def unit_graph(self) -> "nx.DiGraph[int]":
        """An edge up from each unit rule's item to its category, with the best such `rule`."""
        graph: nx.DiGraph[int] = nx.empty_graph(len(self.symbols), nx.DiGraph)
        for rule in sorted(self.units, key=lambda rule: rule.source.best):
            graph.add_edge(rule.right[0], rule.left, weight=-rule.source.best, rule=rule)
        return graph

    @cached_property
    def maximising(self) -> Weights:
        """The weights that find the best parse."""
        costs = nx.all_pairs_dijkstra_path_length(self.unit_graph)
        above = [{upper: -cost for upper, cost in each.items()} for _, each in costs]
        final = {state: self.best_ending(state).source.best for state in self.ending}
        return Weights(max, final, above)

    def unit_chain(self, lower: int, upper: int) -> list[Plain]:
        """The best rules of one item by which `lower` is an `upper`, the lowest first."""
        path = nx.dijkstra_path(self.unit_graph, lower, upper)
        return [self.unit_graph.edges[edge]["rule"] for edge in pairwise(path)]

    def best_ending(self, state: int) -> Plain:
        """The best of the rules that end at a state. They differ only in what is empty."""
        return max(self.ending[state], key=lambda rule: rule.source.best)


def log_add(one: float, other: float) -> float:
    """The logarithm of a sum, given its two terms' logarithms."""
    if one < other:
        return other + math.log1p(math.exp(one - other))
    return one + math.log1p(math.exp(other - one))


def reachable(rules: Sequence[Rule], start: Category) -> list[Rule]:
    """The rules that a sequence can use."""
    calls = nx.DiGraph((rule.left, each) for rule in rules for each in called(rule.right))
    calls.add_node(start)
    reached = nx.descendants(calls, start) | {start}
    return [rule for rule in rules if rule.left in reached]
