"""The share of one machine's probability that lies on sequences which another accepts."""

import contextlib
import random
from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import accumulate
from typing import TypeVar

import numpy as np

from mmerge_graph.language.differences.machines import ENTRY, EXIT, Alphabet, Machine
from mmerge_graph.language.subsets import Budget, Frontier, OverLimit

SAMPLES = 10_000

_STEPS_PER_NODE = 3
_NEGLIGIBLE = 1e-13
_MOST_STEPS_BEFORE_SOLVING = 2_000
_MOST_NODES_TO_SOLVE = 4_000

Outcome = TypeVar("Outcome")
# Our state, the other's frontier, and whether our state has yet to emit.
Node = tuple[int, Frontier, bool]
_ACCEPTED: Node = (EXIT, frozenset(), False)


def exact_share(
    one: Machine, other: Machine, simulators: Sequence[frozenset[int]], budget: Budget
) -> float:
    """The chance that the chain of both machines ends accepted. It may raise `OverLimit`."""
    chain = _Chain(one, other, simulators, budget)
    nodes = [_ACCEPTED, chain.start]
    numbers = {node: number for number, node in enumerate(nodes)}
    sources, targets, chances = [], [], []
    for source, node in enumerate(nodes):
        for target, chance in chain.steps(node) if source else ():
            if numbers.setdefault(target, len(nodes)) == len(nodes):
                budget.spend(_STEPS_PER_NODE)
                nodes.append(target)
            sources.append(source)
            targets.append(numbers[target])
            chances.append(chance)
    share = _absorbed(sources, targets, chances, len(nodes), budget) if 0 in targets else 0.0
    return min(float(f"{share:.12g}"), 1.0)


class _Chain:
    """A chain that runs one machine and reads along in the other. What that rejects is lost."""

    def __init__(
        self, one: Machine, other: Machine, simulators: Sequence[frozenset[int]], budget: Budget
    ) -> None:
        self._one, self._simulators, self._budget = one, simulators, budget
        self._reader = other.subsets(budget)
        self.start: Node = ENTRY, other.start, False

    def steps(self, node: Node) -> Iterator[tuple[Node, float]]:
        state, frontier, emits = node
        readable = self._reader.readable(frontier)
        if emits:
            blocks = self._one.blocks[state]
            self._budget.spend(1 + min(len(blocks), len(readable)))
            reached: dict[Frontier, float] = {}
            for block in sorted(blocks.keys() & readable):
                after = self._reader.after(frontier, block)
                reached[after] = reached.get(after, 0.0) + blocks[block]
            yield from (((state, after, False), chance) for after, chance in reached.items())
            return
        self._budget.spend(1, 8 * len(self._one.moves[state]))
        for target, chance in self._one.moves[state].items():
            if not self._simulators[target].isdisjoint(frontier):
                yield _ACCEPTED, chance
            elif not self._one.blocks[target].keys().isdisjoint(readable):
                yield (target, frontier, True), chance


def _absorbed(
    sources: list[int], targets: list[int], chances: list[float], size: int, budget: Budget
) -> float:
    """How much of the mass at node 1 reaches node 0."""
    rows, columns, values = np.array(targets), np.array(sources), np.array(chances)
    mass, absorbed, steps = np.eye(1, size, 1)[0], 0.0, 0
    while mass.sum() > _NEGLIGIBLE * absorbed:
        if steps > _MOST_STEPS_BEFORE_SOLVING and size <= _MOST_NODES_TO_SOLVE:
            # Long sequences would take as many steps. Solving is slower only for large chains.
            from scipy import sparse

            step = sparse.csc_array((values, (rows, columns)), shape=(size, size))
            visits = sparse.linalg.spsolve(sparse.eye_array(size, format="csc") - step, mass)
            return absorbed + float(visits[0])
        budget.spend(1, len(values) // 10)
        mass = np.bincount(rows, values * mass[columns], size)
        absorbed, mass[0], steps = absorbed + float(mass[0]), 0.0, steps + 1
    return absorbed


def sampled(
    one: Machine, other: Machine, alphabet: Alphabet, budget: Budget
) -> Iterator[tuple[list[str], bool]]:
    """Seeded samples of one machine while the budget lasts, and whether the other accepts each."""
    chance, reader = random.Random(0), other.subsets(budget)

    next_state = cache(lambda state: _wheel(one.moves[state], chance))
    next_token = cache(lambda state: _wheel(one.outputs[state], chance))
    with contextlib.suppress(OverLimit):
        for _ in range(SAMPLES):
            state, frontier, tokens = ENTRY, other.start, []
            while (state := next_state(state)()) != EXIT:
                budget.spend(1)
                tokens.append(next_token(state)())
                frontier = reader.after(frontier, alphabet.block_of[tokens[-1]])
            yield tokens, EXIT in frontier


def _wheel(chances: dict[Outcome, float], chance: random.Random) -> Callable[[], Outcome]:
    outcomes, bounds = list(chances), list(accumulate(chances.values()))[:-1]
    return lambda: outcomes[bisect(bounds, chance.random())]
