"""A fixed sample of a graph's sequences, with the states that emit them. All walks step at once."""

from collections.abc import Iterable, Mapping

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.base.symbols import END, START
from mmerge_graph.model.graph import MarkovModel, State, visits

_LONGEST = 1_000


def random_walks(model: MarkovModel, index: Mapping[str, int], steps: int) -> tuple[Ints, Ints]:
    """An encoded corpus of about so many `steps`, and each position's place among the nodes."""
    place = {state: place for place, state in enumerate(model)}
    moves = _Lotteries(
        {place[target]: chance for target, chance in _onward(model, state).items()}
        for state in model
    )
    outputs = _Lotteries(
        {index[token]: share for token, share in node["outputs"].items()} or {len(index): 1.0}
        for node in model.nodes.values()
    )
    length = sum(visits(model, state) for state in model) / visits(model, START) - 1
    walkers = np.arange(int(steps / min(length, _LONGEST)) + 1)
    states, rng = np.full(len(walkers), place[START]), np.random.default_rng(0)
    taken: list[tuple[Ints, Ints]] = []
    while len(walkers):
        states = moves.draw(states, rng) if len(taken) < _LONGEST else 0 * states + place[END]
        taken.append((walkers, states))
        walkers, states = walkers[states != place[END]], states[states != place[END]]
    walkers, path = map(np.concatenate, zip(*taken, strict=True))
    path = path[np.argsort(walkers, kind="stable")]
    return outputs.draw(path, rng), path


def _onward(model: MarkovModel, state: State) -> dict[State, float]:
    """Where a walk goes next. It is cut off as often as the training sequences were."""
    chances = {target: edge["weight"] for target, edge in model.succ[state].items()}
    if censored := model.nodes[state].get("censored"):
        cut = censored / visits(model, state)
        chances = {target: (1 - cut) * chance for target, chance in chances.items()}
        chances[END] = chances.get(END, 0) + cut
    return chances


class _Lotteries:
    """A distribution for each row, laid end to end: row `i` covers `i` to `i + 1`."""

    def __init__(self, rows: Iterable[dict[int, float]]) -> None:
        outcomes, starts = list[int](), []
        for row, shares in enumerate(rows):
            outcomes += shares
            starts.append(row + np.cumsum([0, *shares.values()])[:-1])
        self._outcomes: Ints = np.array(outcomes)
        self._starts: Floats = np.concatenate(starts)

    def draw(self, rows: Ints, rng: np.random.Generator) -> Ints:
        drawn = np.searchsorted(self._starts, rows + rng.random(len(rows)), "right") - 1
        return np.asarray(self._outcomes[drawn])
