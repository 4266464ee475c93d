"""The parts of a pattern, and how each lays itself out as states."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import NamedTuple, Protocol

from mmerge_graph.induction.lists import list_paths
from mmerge_graph.language.classes import classes_within


@dataclass
class Graph:
    """States by number from 0, with the tokens that each may emit; and the edges between them."""

    alphabets: list[frozenset[str]] = field(default_factory=list)
    edges: set[tuple[int, int]] = field(default_factory=set)

    def add(self, alphabets: Sequence[frozenset[str]]) -> list[int]:
        self.alphabets += alphabets
        return list(range(len(self.alphabets) - len(alphabets), len(self.alphabets)))


class Layout(NamedTuple):
    """The states that a part may begin and end at, and the path that each of its values takes."""

    first: list[int]
    last: list[int]
    may_be_empty: bool
    paths: Mapping[str, list[int]]


class Shape(Protocol):
    @property
    def looseness(self) -> int:
        """2 for each loop, and 1 for each further kind of character that a place allows."""

    def lay_out(self, values: Collection[str], graph: Graph) -> Layout:
        """Add states for some of the values that the shape was made for."""


@dataclass(frozen=True)
class Listed:
    """Just these values."""

    values: tuple[str, ...]
    looseness = 0

    def lay_out(self, values: Collection[str], graph: Graph) -> Layout:
        own = list_paths(self.values)
        tokens: dict[int, set[str]] = {}
        for value, path in own.items():
            for state, token in zip(path, value, strict=True):
                tokens.setdefault(state, set()).add(token)
        states = graph.add([frozenset(tokens[state]) for state in sorted(tokens)])
        paths = {value: [states[state] for state in path] for value, path in own.items()}
        graph.edges.update(edge for path in paths.values() for edge in pairwise(path))
        first, last = (sorted({path[end] for path in paths.values() if path}) for end in (0, -1))
        return Layout(first, last, "" in paths, paths)


@dataclass(frozen=True)
class Run:
    """A chain of states, which may be left after some numbers of them. The last may loop."""

    alphabets: tuple[frozenset[str], ...]
    lengths: tuple[int, ...]
    loops: bool = False

    @property
    def looseness(self) -> int:
        return 2 * self.loops + sum(len(classes_within(one)) - 1 for one in self.alphabets)

    def lay_out(self, values: Collection[str], graph: Graph) -> Layout:
        # Every state must be visited, so a loop stands for those that no value reaches.
        size = min(len(self.alphabets), max(map(len, values), default=1))
        states = graph.add(self.alphabets[:size])
        graph.edges.update(pairwise(states))
        if self.loops or size < len(self.alphabets):
            graph.edges.add((states[-1], states[-1]))
        paths = {value: (states + states[-1:] * len(value))[: len(value)] for value in values}
        last = [states[length - 1] for length in self.lengths if length <= size]
        return Layout(states[:1], last, False, paths)


@dataclass(frozen=True)
class Joined:
    """Parts in a row. `cut` gives each value's piece for each."""

    parts: tuple[Shape, ...]
    cut: Callable[[str], Sequence[str]]

    @property
    def looseness(self) -> int:
        return sum(part.looseness for part in self.parts)

    def lay_out(self, values: Collection[str], graph: Graph) -> Layout:
        pieces = {value: self.cut(value) for value in values}
        whole = Layout([], [], True, {value: [] for value in values})
        for place, part in enumerate(self.parts):
            laid = part.lay_out(dict.fromkeys(own[place] for own in pieces.values()), graph)
            graph.edges.update(product(whole.last, laid.first))
            for value, own in pieces.items():
                whole.paths[value].extend(laid.paths[own[place]])
            whole = Layout(
                whole.first + laid.first * whole.may_be_empty,
                laid.last + whole.last * laid.may_be_empty,
                whole.may_be_empty and laid.may_be_empty,
                whole.paths,
            )
        return whole


@dataclass(frozen=True)
class Either:
    """One of some options. `key` tells which a value takes."""

    options: Mapping[Hashable, Shape]
    key: Callable[[str], Hashable]

    @property
    def looseness(self) -> int:
        return sum(option.looseness for option in self.options.values())

    def lay_out(self, values: Collection[str], graph: Graph) -> Layout:
        groups: dict[Hashable, list[str]] = {key: [] for key in self.options}
        for value in values:
            groups[self.key(value)].append(value)
        laid = [self.options[key].lay_out(group, graph) for key, group in groups.items()]
        return Layout(
            [state for one in laid for state in one.first],
            [state for one in laid for state in one.last],
            any(one.may_be_empty for one in laid),
            {value: path for one in laid for value, path in one.paths.items()},
        )


@dataclass(frozen=True)
class Repeated:
    """An item any number of times from 1, with a sign between, or nothing. No item is empty."""

    item: Shape
    cut: Callable[[str], Sequence[str]]
    sign: str

    @property
    def looseness(self) -> int:
        return 2 + self.item.looseness

    def lay_out(self, values: Collection[str], graph: Graph) -> Layout:
        items = {value: self.cut(value) for value in values}
        laid = self.item.lay_out(dict.fromkeys(one for own in items.values() for one in own), graph)
        between = graph.add([*map(frozenset, self.sign)])
        graph.edges.update(product(laid.last, between or laid.first))
        graph.edges.update(product(between, laid.first))
        paths = {
            value: [state for item in own for state in between + laid.paths[item]][len(between) :]
            for value, own in items.items()
        }
        return laid._replace(paths=paths)
