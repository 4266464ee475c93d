"""Paths through a graph: the forward sum and the Viterbi path, in logarithms throughout."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from mmerge_graph.base.symbols import END, START, Symbol
from mmerge_graph.corpus.read import SequenceLike, read_sequence
from mmerge_graph.model.graph import MarkovModel, State, check_intact, reading_of

# The states that a prefix can end in, each with a log probability.
Column = dict[State, float]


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


def viterbi(model: MarkovModel, tokens: SequenceLike) -> Path:
    """The most probable path that emits a sequence.

    Examples
    --------
    >>> model = mm.ngram_model(["a b", "a c", "a b a c"], 2)
    >>> mm.viterbi(model, "a b a c").states
    [1, 2, 1, 3]
    >>> mm.viterbi(model, "a c a b")
    Path(states=[], log_probability=-inf, fails_at=2)
    """
    trellis = Trellis(model)
    return trellis.best_path(read_sequence(tokens, reading_of(model), trellis.emitters))


class Trellis:
    """A graph indexed by token, for reading many sequences."""

    def __init__(self, model: MarkovModel) -> None:
        check_intact(model)
        self._successors = dict(model.adjacency())
        self._places = {state: place for place, state in enumerate([START, *model.states])}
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

    def best_path(self, tokens: Sequence[str]) -> Path:
        """The Viterbi path. Of equally good predecessors, the lowest number wins."""
        column: Column = {START: 0.0}
        came_from: list[dict[State, State]] = []
        symbols: list[str | Symbol] = [*tokens, END]
        for position, token in enumerate(symbols):
            best: Column = {}
            sources: dict[State, State] = {}
            ordered = {
                state: column[state] for state in sorted(column, key=self._places.__getitem__)
            }
            for source, target, score in self._moves(ordered, token):
                if score > best.get(target, -math.inf):
                    best[target], sources[target] = score, source
            if not best:
                return Path([], -math.inf, position)
            column = best
            came_from.append(sources)
        return Path(trace_back(came_from), column[END])

    def _moves(self, column: Column, token: str | Symbol) -> Iterator[tuple[State, State, float]]:
        emitters: Column = {END: 0.0} if token is END else self.emitters.get(str(token), {})
        for source, score in column.items():
            edges = self._successors[source]
            for target in edges if len(edges) < len(emitters) else emitters:
                if target in edges and target in emitters:
                    yield source, target, score - edges[target]["cost"] + emitters[target]


def trace_back(came_from: Sequence[dict[State, State]]) -> list[int]:
    """The emitting states on the way to `END`, given each position's best predecessors."""
    states = []
    state: State = END
    for sources in reversed(came_from):
        state = sources[state]
        if not isinstance(state, Symbol):
            states.append(state)
    return states[::-1]


def log_sum(logs: Sequence[float]) -> float:
    """The logarithm of a sum, given its terms' logarithms."""
    if len(logs) == 1:
        return logs[0]
    top = max(logs, default=-math.inf)
    return top + math.log(math.fsum(math.exp(term - top) for term in logs)) if logs else top
