"""Two graphs over common blocks of tokens, and the reading of one through sets of its states."""

import math
from dataclasses import dataclass

from mmerge_graph.base.symbols import END, START
from mmerge_graph.language.automata import token_blocks
from mmerge_graph.model.graph import MarkovModel

ENTRY, EXIT = 0, 1

# The states that may come next after some prefix. It holds `EXIT` if the prefix is accepted.
Frontier = frozenset[int]

# So many members pass through a set's own operations in the time of one step of ours.
_MEMBERS_PER_STEP = 30


class OverLimit(Exception):
    """An exact computation has used up its steps."""


@dataclass
class Budget:
    """The steps that a computation may still take. Counting them makes every run stop alike."""

    steps: float

    def spend(self, steps: int, members: int = 0) -> None:
        self.steps -= steps + members / _MEMBERS_PER_STEP
        if self.steps < 0:
            raise OverLimit


class Machine:
    """A graph as lists. `ENTRY` and `EXIT` are its first two states."""

    def __init__(self, model: MarkovModel, block_of: dict[str, int]) -> None:
        states = [START, END, *model.states]
        number = {state: place for place, state in enumerate(states)}
        self.moves = [
            {number[target]: edge["weight"] for target, edge in model.succ[state].items()}
            for state in states
        ]
        self.successors = [frozenset(moves) for moves in self.moves]
        self.outputs: list[dict[str, float]] = [model.nodes[state]["outputs"] for state in states]
        self.blocks: list[dict[int, float]] = []
        emitters: dict[int, list[int]] = {}
        for state, outputs in enumerate(self.outputs):
            shares: dict[int, list[float]] = {}
            for token, probability in outputs.items():
                shares.setdefault(block_of[token], []).append(probability)
            self.blocks.append({block: math.fsum(shares[block]) for block in sorted(shares)})
            for block in shares:
                emitters.setdefault(block, []).append(state)
        self.emitters = {block: frozenset(found) for block, found in emitters.items()}
        self.size = sum(map(len, [*self.moves, *self.blocks]))

    def is_deterministic(self) -> bool:
        """Whether no sequence has two paths, nor any prefix."""
        for targets in self.successors:
            blocks = [block for target in targets for block in self.blocks[target]]
            if len(set(blocks)) < len(blocks):
                return False
        return True


class Alphabet:
    """The tokens of some graphs, in blocks that none of their states tells apart."""

    def __init__(self, *models: MarkovModel) -> None:
        nodes = (node for model in models for node in model.nodes.values())
        self.blocks = token_blocks(frozenset(node["outputs"]) for node in nodes)
        self.block_of = {token: n for n, block in enumerate(self.blocks) for token in block}


class Reader:
    """A machine made deterministic, only as far as it is read."""

    def __init__(self, machine: Machine, budget: Budget) -> None:
        self.start, self._machine, self._budget = machine.successors[ENTRY], machine, budget
        self._after: dict[tuple[Frontier, int], Frontier] = {}
        self._readable: dict[Frontier, frozenset[int]] = {}
        # Equal frontiers are one object, so that looking one up compares no members.
        self._frontiers: dict[Frontier, Frontier] = {}

    def after(self, frontier: Frontier, block: int) -> Frontier:
        """The frontier after one more token of a block."""
        found = self._after.get((frontier, block))
        if found is None:
            emitting = frontier.intersection(self._machine.emitters.get(block, ()))
            parts = [self._machine.successors[state] for state in emitting]
            self._budget.spend(1, 3 * sum(map(len, parts)) if len(parts) > 1 else 0)
            found = parts[0] if len(parts) == 1 else frozenset().union(*parts)
            found = self._after[frontier, block] = self._frontiers.setdefault(found, found)
        return found

    def readable(self, frontier: Frontier) -> frozenset[int]:
        """The blocks that may come next."""
        if frontier not in self._readable:
            parts = [self._machine.blocks[state] for state in frontier]
            self._budget.spend(1, sum(map(len, parts)))
            self._readable[frontier] = frozenset().union(*parts)
        return self._readable[frontier]


def simulators(one: Machine, other: Machine, budget: Budget) -> list[frozenset[int]]:
    """For each state of one machine, states of the other that can follow its every path.

    This is only a short cut, so there are none where it would not pay.
    """
    try:
        if not other.is_deterministic():
            return _simulators(one, other, budget)
    except OverLimit:
        pass
    return [frozenset([EXIT] * (state == EXIT)) for state in range(len(one.moves))]


def _simulators(one: Machine, other: Machine, budget: Budget) -> list[frozenset[int]]:
    able = [frozenset([ENTRY]), frozenset([EXIT])]
    for blocks in one.blocks[2:]:
        fewest, *rest = sorted((other.emitters.get(b, frozenset()) for b in blocks), key=len)
        budget.spend(1, len(fewest) * len(rest))
        able.append(fewest.intersection(*rest) if rest else fewest)
    before_one, before_other = _predecessors(one), _predecessors(other)
    changed = dict.fromkeys([*range(2, len(able)), EXIT])
    while changed:
        state, _ = changed.popitem()
        parts = [before_other[follower] for follower in able[state]]
        budget.spend(1 + len(before_one[state]), 3 * len(parts) + sum(map(len, parts)))
        allowed: set[int] = set().union(*parts)
        for earlier in before_one[state]:
            budget.spend(0, len(able[earlier]))
            if not able[earlier] <= allowed:
                able[earlier] &= allowed
                changed[earlier] = None
    return able


def _predecessors(machine: Machine) -> list[list[int]]:
    sources: list[list[int]] = [[] for _ in machine.moves]
    for source, targets in enumerate(machine.moves):
        for target in targets:
            sources[target].append(source)
    return sources
