"""The kernels' memory, and the count of their work."""

import math
import mmap
from typing import Any, NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.base.native.values import PackedOnce
from mmerge_graph.grammars.learning._moves import FIELDS, Workspace, try_moves
from mmerge_graph.grammars.learning._numbering import Numbering
from mmerge_graph.grammars.learning._parser import Chart, Items, parse_all
from mmerge_graph.grammars.learning._proposals import ROOM, Shortlist, propose
from mmerge_graph.grammars.learning._rules import Categories, Rules, Tally, Trie
from mmerge_graph.grammars.learning._survey import Survey

# The chart's size.
_ITEMS = 1 << 20
_FACTORIALS = np.append(0.0, np.log(np.arange(1, 1000)).cumsum())
# What Python's own work is worth in a kernel's steps: a call, and reading off some trees.
_CALL, _TREES, _NODE = 4_000, 30_000, 30
# Even a toy corpus takes a thousand calls, so the kernels are always worth compiling.
_LARGE = math.inf


class Parses(NamedTuple):
    """Derivations, end to end. They last until the engine's next call."""

    rules: Rules
    outcomes: Ints  # for each string: where its derivation ends, or why it has none
    used: Ints
    parent: Ints


class _Workspace(Workspace, PackedOnce):
    pass


class _Survey(Survey, PackedOnce):
    pass


class Engine:
    """Calls the kernels. `work` is the number of their steps so far."""

    def __init__(self) -> None:
        self._room, self._work = 0, _zeros(1)

    @property
    def work(self) -> int:
        return int(self._work[0])

    def spend_on_nodes(self, nodes: int) -> None:
        self._work += _TREES + _NODE * nodes

    def proposals(self, rules: Rules, categories: Categories, weight: float, sizes: Ints) -> Ints:
        """A row for each promising move. `sizes` has the most for each family."""
        self._reserve(len(categories.words), rules)
        bounds = np.append(0, sizes.cumsum())
        moves, gains = np.zeros((bounds[-1], FIELDS), np.int64), np.full(bounds[-1], -math.inf)
        shortlist, tally = Shortlist(moves.ravel(), gains, bounds, bounds.copy()), self._space.tally
        self._work += propose.sized(_LARGE)(
            rules, categories, weight, tally, self._survey, shortlist
        )
        return moves[gains > -math.inf]

    def scores(self, rules: Rules, categories: Categories, weight: float, moves: Ints) -> Floats:
        """The rules' part of the score after each move."""
        self._reserve(len(categories.words), rules)
        scores = np.empty(len(moves))
        try_moves.sized(_LARGE)(rules, categories, moves.ravel(), weight, self._space, scores)
        return scores

    def moved(
        self, rules: Rules, categories: Categories, weight: float, move: Ints
    ) -> tuple[Rules, float]:
        """The rules after a move, and their part of the score."""
        (score,) = self.scores(rules, categories, weight, move[None]).tolist()
        result = self._space.result
        size = int(result.size[0])
        lengths = size, size, size, size + 1, result.bounds[size], 1
        return Rules(*(one[:n].copy() for one, n in zip(result, lengths, strict=True))), score

    def parses(self, rules: Rules, strings: Rules, symbols: int) -> Parses:
        self._reserve(symbols, rules, strings)
        _, result, trie, tally, chart, _ = self._space
        outcomes, parse = np.zeros(len(strings.left), np.int64), parse_all.sized(_LARGE)
        size = parse(rules, strings, symbols, result, trie, tally, chart, outcomes)
        return Parses(result, outcomes, chart.used[:size], chart.parent[:size])

    def _reserve(self, symbols: int, *rule_sets: Rules) -> None:
        self._work += _CALL
        needed = symbols + sum(len(one.symbols) + len(one.left) for one in rule_sets)
        if needed > self._room:
            self._room = 2 * needed
            # Writing a category out may make the rules a few times longer.
            self._space = _workspace(4 * self._room + 1000, self._work)
            self._survey = _survey(ROOM * self._room + 1000)


def _zeros(size: int, kind: type = np.int64) -> Any:
    """Memory that costs nothing until it is touched. numpy would take it in far larger pages."""
    # A shared mapping would be written by both processes after a fork.
    return np.frombuffer(mmap.mmap(-1, 8 * size, access=mmap.ACCESS_COPY), kind)


def _filled(kind: Any, size: int, **others: object) -> Any:
    """A named tuple with an array of whole numbers for each field that is not given."""
    return kind(**{name: _zeros(size) for name in kind._fields if name not in others}, **others)


def _workspace(size: int, work: Ints) -> Workspace:
    agenda, items = (_filled(Items, _ITEMS, cost=_zeros(_ITEMS, float)) for _ in range(2))
    chart = _filled(
        Chart, _ITEMS + size, agenda=agenda, items=items, rule_cost=_zeros(size, float), work=work
    )
    trie = _filled(Trie, 2 * size, nodes=_filled(Numbering, 4 * size))
    rewritten, result = _filled(Rules, size), _filled(Rules, size)
    return _Workspace(rewritten, result, trie, _filled(Tally, size), chart, _FACTORIALS)


def _survey(size: int) -> Survey:
    survey: Survey = _filled(
        _Survey, size, things=_filled(Numbering, 4 * size), gain=_zeros(size, float)
    )
    return survey
