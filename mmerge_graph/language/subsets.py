"""The subset construction, carried out only as far as a graph is read."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

# The states that may come next after some prefix.
Frontier = frozenset[int]

# So many members pass through a set's own operations in the time of one step of ours.
_MEMBERS_PER_STEP = 30


class OverLimit(Exception):
    """An exact computation has used up its steps."""


@dataclass
class Budget:
    """The steps that a computation may still take. Counting them makes every run stop alike."""

    steps: float = math.inf

    def spend(self, steps: int, members: int = 0) -> None:
        self.steps -= steps + members / _MEMBERS_PER_STEP
        if self.steps < 0:
            raise OverLimit


class Subsets:
    """The deterministic form of a graph whose states emit. Tokens come in numbered blocks."""

    def __init__(
        self, successors: Sequence[Frontier], blocks: Sequence[Collection[int]], budget: Budget
    ) -> None:
        self._successors, self._blocks, self._budget = successors, blocks, budget
        self._emitters = emitters_of(blocks)
        self._after: dict[tuple[Frontier, int], Frontier] = {}
        self._readable: dict[Frontier, frozenset[int]] = {}
        # Equal frontiers are one object, so that looking one up compares no members.
        self._frontiers: dict[Frontier, Frontier] = {}

    def after(self, frontier: Frontier, block: int) -> Frontier:
        """The frontier after one more token of a block."""
        found = self._after.get((frontier, block))
        if found is None:
            emitting = frontier.intersection(self._emitters.get(block, ()))
            parts = [self._successors[state] for state in emitting]
            self._budget.spend(1, 3 * sum(map(len, parts)) if len(parts) > 1 else 0)
            found = parts[0] if len(parts) == 1 else frozenset().union(*parts)
            found = self._after[frontier, block] = self._frontiers.setdefault(found, found)
        return found

    def readable(self, frontier: Frontier) -> frozenset[int]:
        """The blocks that may come next."""
        if frontier not in self._readable:
            parts = [self._blocks[state] for state in frontier]
            self._budget.spend(1, sum(map(len, parts)))
            self._readable[frontier] = frozenset().union(*parts)
        return self._readable[frontier]


def emitters_of(blocks: Sequence[Collection[int]]) -> dict[int, Frontier]:
    """The states that emit each block, given the blocks that each state emits."""
    emitters: dict[int, list[int]] = {}
    for state, own in enumerate(blocks):
        for block in own:
            emitters.setdefault(block, []).append(state)
    return {block: frozenset(states) for block, states in emitters.items()}
