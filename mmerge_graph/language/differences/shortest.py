"""The shortest sequences that one machine accepts and another does not.

The search is breadth first, over prefixes. A prefix leaves the first machine in some state, and the
other at a frontier. It is dropped once enough earlier prefixes have reached that state with no more
of a frontier, since whatever ending tells it apart does so for them too (an antichain).
"""

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mmerge_graph.language.differences.machines import ENTRY, EXIT, Alphabet, Machine
from mmerge_graph.language.subsets import Budget, Frontier

_MOST_COMPARED = 200
_NOWHERE: Frontier = frozenset()


class _Prefix(NamedTuple):
    states: list[int]
    frontier: Frontier
    token: str = ""
    before: "_Prefix | None" = None

    def tokens(self) -> list[str]:
        tokens, prefix = [], self
        while prefix.before is not None:
            tokens.append(prefix.token)
            prefix = prefix.before
        return tokens[::-1]


class Search:
    """The first `count` sequences, by length and then by their tokens. It may raise `OverLimit`."""

    def __init__(
        self,
        one: Machine,
        other: Machine,
        alphabet: Alphabet,
        simulators: Sequence[frozenset[int]],
        count: int,
        budget: Budget,
    ) -> None:
        self._one, self._reader, self._blocks = one, other.subsets(budget), alphabet.blocks
        self._start = other.start
        self._simulators, self._count, self._budget = simulators, count, budget
        self._arrivals: Counter[tuple[int, Frontier]] = Counter()
        self._frontiers: list[list[Frontier]] = [[] for _ in one.moves]
        # No prefix can gain from a state that enough have reached with the other machine lost.
        self._spent = {EXIT}
        self._unspent = list(one.successors)

    def __iter__(self) -> Iterator[list[str]]:
        queue: deque[_Prefix] = deque()
        arriving, left = iter([_Prefix([ENTRY], self._start)]), self._count
        while True:
            for prefix in arriving:
                queue.append(prefix)
                ends = any(EXIT in self._one.moves[state] for state in prefix.states)
                if ends and EXIT not in prefix.frontier:
                    yield prefix.tokens()
                    if not (left := left - 1):
                        return
            if not queue:
                return
            arriving = self._longer(queue.popleft())

    def _longer(self, prefix: _Prefix) -> Iterator[_Prefix]:
        """The prefixes of one token more that are worth following."""
        targets: set[int] = set()
        for state in prefix.states:
            self._budget.spend(1, len(self._unspent[state]))
            self._unspent[state] -= self._spent
            targets |= self._unspent[state]
        emitters: dict[int, list[int]] = {}
        for target in sorted(targets):
            if self._simulators[target].isdisjoint(prefix.frontier):
                self._budget.spend(len(self._one.blocks[target]))
                for block in self._one.blocks[target]:
                    emitters.setdefault(block, []).append(target)
        tokens = [(token, b) for b in emitters for token in self._blocks[b][: self._count]]
        for token, block in sorted(tokens):
            frontier = self._reader.after(prefix.frontier, block)
            if states := [state for state in emitters[block] if self._admit(state, frontier)]:
                yield _Prefix(states, frontier, token, prefix)

    def _admit(self, state: int, frontier: Frontier) -> bool:
        """Count an arrival, unless enough have come before that were as promising."""
        wanted, earlier = self._count - self._arrivals[state, frontier], self._frontiers[state]
        if wanted <= 0 or state in self._spent:
            return False
        self._budget.spend(1, 3 * len(earlier))
        if sum(self._arrivals[state, known] for known in earlier if known < frontier) >= wanted:
            return False
        if wanted == self._count and len(earlier) < _MOST_COMPARED:
            earlier.append(frontier)
        self._arrivals[state, frontier] += 1
        if self._arrivals[state, _NOWHERE] == self._count:
            self._spent.add(state)
        return True
