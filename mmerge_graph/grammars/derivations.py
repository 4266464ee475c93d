"""The search's own parser: the likeliest derivation of a string of tokens and categories.

It works from right to left, and what begins at a place depends only on the rest of the string.
So strings that end alike share the work, which is most of it among a draft's rules.
"""

import math
from collections.abc import Iterator
from heapq import heappop, heappush
from typing import Any, NamedTuple

from mmerge_graph.grammars.budget import Budget
from mmerge_graph.grammars.draft import ROOT, Draft

# A rule, and a tree for each symbol of its right side. A symbol of the string itself has None.
Tree = tuple[str, tuple["Tree | None", ...]]
# For each symbol, the ways in which it begins a string: how much is left, the cost, and the tree.
Beginnings = dict[str, list[tuple[int, float, Tree | None]]]

# What each symbol under a rule's first child costs, so that ties go to trees that branch right.
_LEAN = 1e-7
# So many derivations are kept for later strings.
_MOST_KEPT = 100_000


class _Node(NamedTuple):
    """The right sides that begin with some run of symbols."""

    following: dict[str, "_Node"]
    complete: dict[str, float]  # the rules that end here, with their costs


class Deriver:
    """Parses with some of a draft's rules. One may come or go until a longer string is parsed."""

    def __init__(self, draft: Draft, budget: Budget) -> None:
        self._draft, self._budget = draft, budget
        self._totals = {left: sum(sides.values()) for left, sides in draft.alternatives.items()}
        self._first = _Node({}, {})
        self._known: dict[str, Beginnings] = {"": {}}
        self._kept = 0
        self._closing: set[str] = set()

    @classmethod
    def of_all(cls, draft: Draft, budget: Budget) -> "Deriver":
        """A parser of whole sentences, with all the rules."""
        deriver = cls(draft, budget)
        deriver._closing = _closing(draft)
        for rule in draft.rules:
            if rule[0] != ROOT:
                deriver.add(rule)
        return deriver

    def add(self, rule: str) -> None:
        self._node(rule).complete[rule] = math.log(self._totals[rule[0]] / self._draft.rules[rule])

    def remove(self, rule: str) -> None:
        del self._node(rule).complete[rule]

    def _node(self, rule: str) -> _Node:
        node = self._first
        for symbol in rule[1:]:
            if symbol not in node.following:
                node.following[symbol] = _Node({}, {})
            node = node.following[symbol]
        return node

    def tree(self, category: str, string: str) -> Tree | None:
        """The likeliest derivation of a string from a category, if there is one."""
        if self._kept > _MOST_KEPT:
            self._known, self._kept = {"": {}}, 0
        known, rests = self._known, [self._known[""]]
        for begin in range(len(string) - 1, 0, -1):
            rest = string[begin:]
            if rest not in known:
                known[rest] = self._beginnings(rest[0], rests)
            rests.append(known[rest])
        ways = self._beginnings(string[0], rests).get(category, ())
        return next((tree for left, _, tree in ways if not left), None)

    def _beginnings(self, symbol: str, rests: list[Beginnings]) -> Beginnings:
        """What begins with `symbol`, given what begins each shorter rest. Cheapest comes first."""
        found: Beginnings = {}
        settled = set()
        agenda: list[tuple[float, int, str, int, Any]] = [(0.0, 0, symbol, len(rests) - 1, None)]
        reached: dict[tuple[int, int], float] = {}
        steps = 1
        while agenda:
            cost, _, symbol, left, tree = heappop(agenda)
            if (symbol, left) in settled:
                continue
            settled.add((symbol, left))
            found.setdefault(symbol, []).append((left, cost, tree))
            if symbol not in self._first.following:
                continue
            trees: tuple[Tree | None, ...] = (tree,)
            partial = [(self._first.following[symbol], left, cost - _LEAN * left, trees)]
            for (following, complete), left, cost, trees in partial:
                steps += 1
                for rule, price in complete.items():
                    if left and rule[0] in self._closing:
                        continue
                    steps += 1
                    heappush(
                        agenda,
                        (cost + price + _LEAN * len(rests), steps, rule[0], left, (rule, trees)),
                    )
                for symbol, ways in rests[left].items() if following else ():
                    if node := following.get(symbol):
                        steps += len(ways)
                        for after, price, tree in ways:
                            if cost + price < reached.get(key := (id(node), after), math.inf):
                                reached[key] = cost + price
                                partial.append((node, after, cost + price, (*trees, tree)))
        self._budget.spend(steps)
        self._kept += len(settled)
        return found


def _closing(draft: Draft) -> set[str]:
    """The categories that always reach the sentence's end. Knowing them makes lists linear."""
    inner = set("".join([rule[1:-1] for rule in draft.rules]))
    while more := {rule[-1] for rule in draft.rules if rule[0] in inner} - inner:
        inner |= more
    return draft.alternatives.keys() - inner


def subtrees(tree: Tree) -> Iterator[Tree]:
    """A tree and all that are in it."""
    found = [tree]
    for one in found:
        yield one
        found += filter(None, one[1])
