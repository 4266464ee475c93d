"""The state of the search: a tree for each example. Rules and word classes are read off them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mmerge_graph.base.arrays import Ints, offsets, renumber, totals
from mmerge_graph.grammars.learning._rules import START, Rules

Mask = NDArray[np.bool_]
Sentence = tuple[int, ...]

# In place of a word: a node with children, and one that only names a category.
PHRASE, STUB = -1, -2
# In place of a parent.
ROOT = -1


class Node(NamedTuple):
    label: int
    parent: int
    word: int
    copies: int
    is_given: bool


@dataclass(frozen=True, eq=False)
class Forest:
    """Nodes, each before its children, and those from left to right.

    A leaf is a word with its class as its label. A user's rule is a tree too: it has no copies, and
    its children are stubs.
    """

    label: Ints
    parent: Ints
    word: Ints
    copies: Ints
    is_given: Mask

    @classmethod
    def of(cls, nodes: Sequence[Node]) -> "Forest":
        label, parent, word, copies, is_given = np.array(nodes, np.int64).reshape(-1, 5).T.copy()
        return cls(label, parent, word, copies, is_given.astype(bool))

    def nodes(self) -> Iterator[Node]:
        return map(Node, *(getattr(self, name).tolist() for name in Node._fields))

    def __add__(self, other: "Forest") -> "Forest":
        parent = np.where(other.parent == ROOT, ROOT, other.parent + len(self.label))
        other = replace(other, parent=parent)
        return Forest(
            *(np.append(getattr(self, name), getattr(other, name)) for name in Node._fields)
        )

    def without(self, nodes: Mask) -> "Forest":
        """The trees with some nodes gone. Their children take their places."""
        parent, goes = self.parent.copy(), np.append(nodes, False)
        while (orphans := goes[parent]).any():
            parent[orphans] = parent[parent[orphans]]
        stays, number = ~nodes, np.append(np.cumsum(~nodes) - 1, ROOT)
        parent = number[parent[stays]]
        return Forest(
            self.label[stays], parent, self.word[stays], self.copies[stays], self.is_given[stays]
        )

    def sampled(self, step: int) -> "Forest":
        """The given trees, and every so many of the others."""
        number = np.cumsum((self.parent == ROOT) & ~self.is_given) - 1
        return self.without(~self.is_given & (number % step > 0))

    def split(self, nodes: Mask, keys: Ints) -> "Forest":
        """The trees with a new category for each label and key among some nodes."""
        nodes = nodes & (self.parent != ROOT)
        label, keys = self.label.copy(), renumber(keys[nodes])[1]
        label[nodes] = self.label.max() + 1 + renumber(keys * (label.max() + 1) + label[nodes])[1]
        return replace(self, label=label)

    def under_new_roots(self) -> "Forest":
        """The trees with the start's part taken over by a new category, just below the start."""
        nodes, moved, below = list[Node](), {ROOT: ROOT}, int(self.label.max()) + 1
        for old, node in enumerate(self.nodes()):
            parent = moved[node.parent]
            if parent == ROOT and node.label == START:
                nodes.append(node)
                parent = len(nodes) - 1
            moved[old] = len(nodes)
            nodes.append(node._replace(label=node.label or below, parent=parent))
        return Forest.of(nodes)

    def ending_in(self, word: int) -> "Forest":
        """The trees with one more word for the start. Those leaves come after all other nodes."""
        roots = np.flatnonzero((self.parent == ROOT) & (self.label == START)).tolist()
        label, nodes = int(self.label.max()) + 1, list(self.nodes())
        return Forest.of(nodes + [Node(label, r, word, nodes[r].copies, False) for r in roots])

    def renumbered(self, named: int) -> "Forest":
        """The same trees with no gaps among the labels. Those below `named` stay."""
        label = renumber(np.append(np.arange(named), self.label))[1][named:]
        return replace(self, label=label)

    @cached_property
    def _children(self) -> tuple[Ints, Ints]:
        """All nodes that have a parent, sorted by it, and where each node's children begin."""
        children = np.flatnonzero(self.parent != ROOT)
        children = children[np.argsort(self.parent[children], kind="stable")]
        return children, offsets(self.parent[children], len(self.label))

    def children(self) -> list[list[int]]:
        children, bounds = (array.tolist() for array in self._children)
        return [children[bounds[node] : bounds[node + 1]] for node in range(len(self.label))]

    def rules(self) -> Rules:
        """A rule for each phrase node, however many are equal."""
        (children, bounds), phrases = self._children, np.flatnonzero(self.word == PHRASE)
        return Rules(
            self.label[phrases],
            self.copies[phrases],
            self.is_given[phrases].astype(np.int64),
            np.append(bounds[phrases], len(children)),
            self.label[children],
            np.array([len(phrases)]),
        )

    def word_counts(self) -> Iterator[tuple[int, int, int]]:
        """Each class with each of its words, and how often that is used."""
        leaves = np.flatnonzero(self.word >= 0)
        label, word = self.label[leaves], self.word[leaves]
        first, entry = renumber(label * (word.max(initial=0) + 1) + word)
        counts = totals(entry, self.copies[leaves], len(first))
        return zip(label[first].tolist(), word[first].tolist(), counts.tolist(), strict=True)

    @cached_property
    def position(self) -> Ints:
        """Each node's position among its parent's children."""
        children, bounds = self._children
        position = np.zeros_like(self.label)
        position[children] = np.arange(len(children)) - bounds[self.parent[children]]
        return position

    @cached_property
    def rule(self) -> Ints:
        """A number for each node, which is equal where the rule, or the word and class, is."""
        children, bounds = self._children
        width = self.label.max() + 1
        number = (self.word - STUB) * width + self.label
        for position in range(np.diff(bounds).max()):
            parents = np.flatnonzero(np.diff(bounds) > position)
            keys = number[parents] * width + self.label[children[bounds[parents] + position]]
            number[parents] = number.max() + 1 + renumber(keys)[1]
        return renumber(number)[1]

    @cached_property
    def place(self) -> Ints:
        """A number for each node, which is equal at the same place of the same rule."""
        place = self.rule[self.parent] * (self.position.max() + 1) + self.position
        return np.where(self.parent == ROOT, -1, place)


def rules_of(sides: Iterable[Sequence[int]], counts: Iterable[int]) -> Rules:
    """Strings as rules of the start."""
    sides = list(sides)
    left, is_given = np.zeros((2, len(sides)), np.int64)
    bounds = np.cumsum([0, *map(len, sides)])
    symbols = np.array([symbol for side in sides for symbol in side], np.int64)
    return Rules(
        left, np.fromiter(counts, np.int64), is_given, bounds, symbols, np.array([len(sides)])
    )
