"""Two graphs over common blocks of tokens, and which states of one can follow the other."""

import math

from mmerge_graph.base.symbols import END, START
from mmerge_graph.language.automata import token_blocks
from mmerge_graph.language.subsets import Budget, OverLimit, Subsets, emitters_of
from mmerge_graph.model.graph import MarkovModel

# A frontier holds `EXIT` where its prefix is accepted.
ENTRY, EXIT = 0, 1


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
        for outputs in self.outputs:
            shares: dict[int, list[float]] = {}
            for token, probability in outputs.items():
                shares.setdefault(block_of[token], []).append(probability)
            self.blocks.append({block: math.fsum(shares[block]) for block in sorted(shares)})
        self.start = self.successors[ENTRY]
        self.size = sum(map(len, [*self.moves, *self.blocks]))

    def subsets(self, budget: Budget) -> Subsets:
        return Subsets(self.successors, self.blocks, budget)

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


def simulators(one: Machine, other: Machine, budget: Budget) -> list[frozenset[int]]:
    """For each state of one machine, states of the other that can follow its every path.

    This short cut spares the subset construction where two graphs are nearly the same. There are
    none where it would not pay.
    """
    try:
        if not other.is_deterministic():
            return _simulators(one, other, budget)
    except OverLimit:
        pass
    return [frozenset([EXIT] * (state == EXIT)) for state in range(len(one.moves))]


def _simulators(one: Machine, other: Machine, budget: Budget) -> list[frozenset[int]]:
    able, emitters = [frozenset([ENTRY]), frozenset([EXIT])], emitters_of(other.blocks)
    for blocks in one.blocks[2:]:
        fewest, *rest = sorted((emitters.get(b, frozenset()) for b in blocks), key=len)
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
