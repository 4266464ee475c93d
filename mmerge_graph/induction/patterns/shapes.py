"""The parts of a pattern, and how each lays itself out as states."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import NamedTuple, Protocol

from mmerge_graph.induction.lists import list_paths
from mmerge_graph.language.fields import Chain, Field


@dataclass
class Graph:
    """States by number, with the tokens that each may emit, and their edges. 0 is the boundary."""

    spells_fields: bool = True  # or else a field is one state, which emits whole values
    has_fields: bool = False
    alphabets: list[frozenset[str]] = field(default_factory=lambda: [frozenset()])
    edges: set[tuple[int, int]] = field(default_factory=set)

    def add(self, alphabets: Sequence[frozenset[str]]) -> list[int]:
        self.alphabets += alphabets
        return list(range(len(self.alphabets) - len(alphabets), len(self.alphabets)))


class Layout(NamedTuple):
    """The states that a part may begin and end at, and each of its values' states and tokens."""

    first: list[int]
    last: list[int]
    may_be_empty: bool
    paths: Mapping[str, list[tuple[int, str]]]


class Shape(Protocol):
    def lay_out(self, values: Collection[str], graph: Graph) -> Layout:
        """Add states for some of the values that the shape was made for."""


@dataclass(frozen=True)
class Listed:
    """Just these values."""

    values: tuple[str, ...]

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
        return Layout(first, last, "" in paths, _spelled(paths))


@dataclass(frozen=True)
class Named:
    """Any value of an everyday field. Some of its states may be on no example's path."""

    field: Field

    def lay_out(self, values: Collection[str], graph: Graph) -> Layout:
        graph.has_fields = True
        if not graph.spells_fields:
            own = graph.add([self.field.values])
            return Layout(own, own, False, {value: [(own[0], value)] for value in values})
        states: dict[tuple[Chain, Chain], int] = {}
        rows, paths = [], dict[str, list[int]]()
        for chain in self.field.chains:
            # Chains share the digits that end them, while words stay whole.
            keys = [
                (chain * (min(map(len, chain[at:])) == 1), chain[at:]) for at in range(len(chain))
            ]
            states |= {key: graph.add(key[1][:1])[0] for key in keys if key not in states}
            rows.append(row := [states[key] for key in keys])
            graph.edges.update(pairwise(row))
            paths |= dict.fromkeys(map("".join, product(*chain)), row)
        first, last = (sorted({row[end] for row in rows}) for end in (0, -1))
        return Layout(first, last, False, _spelled({value: paths[value] for value in values}))


@dataclass(frozen=True)
class Run:
    """A chain of states, which may be left after some numbers of them. The last may loop."""

    alphabets: tuple[frozenset[str], ...]
    lengths: tuple[int, ...]
    loops: bool = False

    def lay_out(self, values: Collection[str], graph: Graph) -> Layout:
        # A loop stands for the states that no value reaches.
        states = graph.add(self.alphabets[: max(map(len, values)) if self.loops else None])
        graph.edges.update(pairwise(states + states[-1:] * self.loops))
        paths = {value: (states + states[-1:] * len(value))[: len(value)] for value in values}
        last = [state for length, state in enumerate(states, 1) if length in self.lengths]
        return Layout(states[:1], last, False, _spelled(paths))


@dataclass(frozen=True)
class Joined:
    """Parts in a row. `cut` gives each value's piece for each."""

    parts: tuple[Shape, ...]
    cut: Callable[[str], Sequence[str]]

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

    def lay_out(self, values: Collection[str], graph: Graph) -> Layout:
        items = {value: self.cut(value) for value in values}
        laid = self.item.lay_out(dict.fromkeys(one for own in items.values() for one in own), graph)
        between = graph.add([*map(frozenset, self.sign)])
        graph.edges.update(product(laid.last, between or laid.first))
        graph.edges.update(product(between, laid.first))
        signs = list(zip(between, self.sign, strict=True))
        paths = {
            value: [step for item in own for step in signs + laid.paths[item]][len(signs) :]
            for value, own in items.items()
        }
        return laid._replace(paths=paths)


def _spelled(paths: Mapping[str, list[int]]) -> dict[str, list[tuple[int, str]]]:
    return {value: list(zip(path, value, strict=True)) for value, path in paths.items()}
