"""Runs: chains of states that emit the same tokens, which tables and pictures show as one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, groupby

from mmerge_graph.model.graph import MarkovModel, State


@dataclass(frozen=True)
class Run:
    """Like states in a row. Every way in leads to every way out, after any of its lengths.

    Attributes
    ----------
    lengths
        How many tokens the run can emit, in rising order.
    is_open
        Whether a self-loop also allows every length above the last.
    """

    states: tuple[int, ...]
    lengths: tuple[int, ...] = (1,)
    is_open: bool = False

    @property
    def times(self) -> str:
        """The lengths in writing; empty for a state that emits once.

        >>> Run((1, 2), (2,)).times, Run((1, 2, 3, 4), (1, 3, 4)).times, Run((1,), (1,), True).times
        ('×2', '×1,3-4', '×1+')
        """
        ranks = count()
        spans = [list(span) for _, span in groupby(self.lengths, lambda n: n - next(ranks))]
        parts = [f"{span[0]}-{span[-1]}" if span[1:] else f"{span[0]}" for span in spans]
        if self.is_open:
            parts[-1] = f"{spans[-1][0]}+"
        return "" if parts == ["1"] else "×" + ",".join(parts)


def runs(model: MarkovModel) -> list[Run]:
    """A model's states as runs, by their first states. A state with no like neighbour is its own.

    >>> [(run.states, run.times) for run in runs(mm.trivial_model(["a a a b"]))]
    [((1, 2, 3), '×3'), ((4,), '')]
    """
    found = []
    for chain in _chains(model):
        while chain:
            found.append(_run(model, chain[: _longest_run(model, chain)]))
            chain = chain[len(found[-1].states) :]
    order = {state: place for place, state in enumerate(model.states)}
    return sorted(found, key=lambda run: order[run.states[0]])


def _chains(model: MarkovModel) -> Iterator[list[int]]:
    """The longest rows in which each state is the only like one before the next, and after it."""
    states = model.states
    kinds: dict[frozenset[str], int] = {}
    kind: dict[State, int] = {
        state: kinds.setdefault(frozenset(model.nodes[state]["outputs"]), len(kinds))
        for state in states
    }
    after: dict[int, list[int]] = {state: [] for state in states}
    before: dict[int, list[int]] = {state: [] for state in states}
    for source, target in model.edges:
        if source != target and kind.get(source, -1) == kind.get(target):
            after[source].append(target)
            before[target].append(source)
    following = {
        state: likes[0]
        for state, likes in after.items()
        if len(likes) == 1 and len(before[likes[0]]) == 1
    }
    led, left = set(following.values()), set(states)
    # Rings have no first state, so they come last.
    for first in sorted(states, key=led.__contains__):
        chain, state = [], first
        while state in left:
            left.remove(state)
            chain.append(state)
            state = following.get(state, state)
        yield chain


def _longest_run(model: MarkovModel, chain: Sequence[int]) -> int:
    """How many of a chain's first states agree in their ways in, and in their ways out."""
    ways_in = set(model.pred[chain[0]]) - {chain[0]}
    ways_out: set[State] = set()
    longest = 1
    for length in range(2, len(chain) + 1):
        previous, state = chain[length - 2 : length]
        early = set(model.succ[previous]) - {previous, state}
        ways_out = ways_out or early
        late = set(model.pred[state]) - {previous, state}
        if (early and early != ways_out) or (late and late != ways_in):
            break
        if not ways_out or ways_out == set(model.succ[state]) - {state}:
            longest = length
    return longest


def _run(model: MarkovModel, states: Sequence[int]) -> Run:
    last = len(states) - 1
    loops = [place for place, state in enumerate(states) if model.has_edge(state, state)]
    entries = [n for n, s in enumerate(states) if not n or len(model.pred[s]) > 1 + (n in loops)]
    exits = [n for n, s in enumerate(states) if n == last or len(model.succ[s]) > 1 + (n in loops)]
    spans = [(entry, end) for entry in entries for end in exits if entry <= end]
    lengths = sorted({end - entry + 1 for entry, end in spans})
    if loops:
        least = min(b - a + 1 for a, b in spans if any(a <= loop <= b for loop in loops))
        lengths = [length for length in lengths if length <= least]
    return Run(tuple(states), tuple(lengths), bool(loops))
