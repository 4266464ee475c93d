"""Paths through a graph: the forward sum and the Viterbi path.

They work in logarithms, since the only path that survives may have been far less probable than the
others for thousands of tokens.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from mmerge_graph.base.symbols import END, START, Symbol
from mmerge_graph.corpus.read import SequenceLike, read_sequence
from mmerge_graph.model.graph import (
    MarkovModel,
    ModelLike,
    State,
    check_intact,
    has_ends,
    model_of,
    reading_of,
)

# The states that a prefix can end in, each with a log probability.
Column = dict[State, float]
# A step from a column: its source, its target, and the log probability on arriving.
Move = tuple[State, State, float]


@dataclass(frozen=True)
class Path:
    """A sequence's most probable path.

    Attributes
    ----------
    states
        One state for each token; empty where the model cannot read the sequence.
    log_probability
        The natural log probability of this path; ``-inf`` where there is none.
    fails_at
        The position of the first token that no path can read, the sequence's length where no path
        can end, and None where the sequence is in the language.
    """

    states: list[int]
    log_probability: float
    fails_at: int | None = None


def viterbi(model: ModelLike, tokens: SequenceLike, *, censored: bool = False) -> Path:
    """The most probable path that emits a sequence.

    Parameters
    ----------
    model
        A graph, or a history for its result.
    tokens
        A line of text, or a list of tokens.
    censored
        Whether the sequence was cut off, so that its path need not reach `END`. It never need in a
        model whose training sequences were all censored.

    Returns
    -------
    Path
        With ``states``, ``log_probability`` and ``fails_at``.

    References
    ----------
    Viterbi (1967). Error bounds for convolutional codes and an asymptotically optimum decoding
    algorithm. IEEE Transactions on Information Theory 13(2).

    Examples
    --------
    >>> model = mm.ngram_model(["a b", "a c", "a b a c"], 2)
    >>> mm.viterbi(model, "a b a c").states
    [1, 2, 1, 3]
    >>> mm.viterbi(model, "a c a b")
    Path(states=[], log_probability=-inf, fails_at=2)
    >>> mm.viterbi(model, "a b a", censored=True).states
    [1, 2, 1]
    """
    trellis = Trellis(model := model_of(model))
    return trellis.best_path(read_sequence(tokens, reading_of(model), trellis.emitters), censored)


class Trellis:
    """A graph indexed by token, for reading many sequences."""

    def __init__(self, model: MarkovModel) -> None:
        check_intact(model)
        self._successors, self._has_ends = dict(model.adjacency()), has_ends(model)
        self._places = {state: place for place, state in enumerate([START, *model.states, END])}
        self.emitters: dict[str, Column] = {}
        for state, node in model.nodes.items():
            for token, probability in node["outputs"].items():
                self.emitters.setdefault(token, {})[state] = math.log(probability)

    def forward(self, column: Column, token: str | Symbol) -> Column:
        """The column after one more token, or after `END`, summed over all paths."""
        arriving: dict[State, list[float]] = {}
        for _, target, score in self._moves(column, token):
            arriving.setdefault(target, []).append(score)
        return {state: log_sum(scores) for state, scores in arriving.items()}

    def best_path(self, tokens: Sequence[str], censored: bool = False) -> Path:
        """The Viterbi path. Of equally good states, the lowest number wins."""
        column: Column = {START: 0.0}
        came_from: list[dict[State, State]] = []
        symbols: list[str | Symbol] = [*tokens, *[END] * (self._has_ends and not censored)]
        for position, token in enumerate(symbols):
            best: Column = {}
            sources: dict[State, State] = {}
            for source, target, score in self._moves(column, token):
                if score > best.get(target, -math.inf):
                    best[target], sources[target] = score, source
            if not best:
                return Path([], -math.inf, position)
            column = {state: best[state] for state in sorted(best, key=self._places.__getitem__)}
            came_from.append(sources)
        path = [max(column, key=column.__getitem__)]
        for sources in reversed(came_from):
            path.append(sources[path[-1]])
        return Path(
            [state for state in path[::-1] if not isinstance(state, Symbol)], column[path[0]]
        )

    def _moves(self, column: Column, token: str | Symbol) -> Iterator[Move]:
        emitters: Column = {END: 0.0} if token is END else self.emitters.get(str(token), {})
        for source, score in column.items():
            edges = self._successors[source]
            for target in edges if len(edges) < len(emitters) else emitters:
                if target in edges and target in emitters:
                    yield source, target, score - edges[target]["cost"] + emitters[target]


def log_sum(logs: Sequence[float]) -> float:
    """The logarithm of a sum, given its terms' logarithms."""
    if len(logs) == 1:
        return logs[0]
    top = max(logs, default=-math.inf)
    return top + math.log(math.fsum(math.exp(term - top) for term in logs)) if logs else top
