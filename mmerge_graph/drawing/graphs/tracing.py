"""A sequence's way through a model: to the end, or to the place where it fails."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce

from mmerge_graph.base.symbols import END, START
from mmerge_graph.base.text import printable, shortened_runs
from mmerge_graph.corpus.read import SequenceLike, read_sequence
from mmerge_graph.drawing import style
from mmerge_graph.drawing.graphs.pruning import Edge
from mmerge_graph.drawing.graphs.shapes import top_token
from mmerge_graph.model.graph import MarkovModel, State, has_ends, reading_of
from mmerge_graph.model.paths import Column, Trellis

_LONGEST_QUOTE = 120
_MOST_EXPECTED = 3


@dataclass(frozen=True)
class Trace:
    """What a picture marks of a sequence."""

    path: Sequence[State] = ()
    tokens: dict[State, set[str]] = field(default_factory=dict)  # what each state emits on it
    caption: str = ""
    # If it is rejected: a note for the last state, and the likeliest ways on from there.
    failure: str = ""
    onward: Sequence[Edge] = ()


def traced(model: MarkovModel, sequence: SequenceLike) -> Trace:
    """The Viterbi path of a sequence, or of as much of it as the model can read."""
    trellis, reading = Trellis(model), reading_of(model)
    tokens = read_sequence(sequence, reading, trellis.emitters)
    # A run of characters is part of a spelling, and stays as it is.
    shown = tokens if reading.tokens == "characters" else shortened_runs(tokens)
    best, quote = trellis.best_path(tokens), printable(reading.join(shown), _LONGEST_QUOTE)
    if best.fails_at is None:
        chance = style.scientific(best.log_probability)
        caption = f"The Viterbi path of “{quote}”, of probability {chance}."
        path: list[State] = [START, *best.states, *[END] * has_ends(model)]
        return Trace(path, _emitted(best.states, tokens), caption)
    path = [START, *trellis.best_path(tokens[: best.fails_at], censored=True).states]
    column: Column = {START: 0.0}
    column = reduce(trellis.forward, tokens[: best.fails_at], column)
    failure, cause = "cannot end here", "it cannot end here"
    if best.fails_at < len(tokens):
        token = style.short_token(tokens[best.fails_at])
        failure, cause = f"cannot read “{token}”", f"it cannot read token {len(path)}, “{token}”"
    caption = f"The model rejects “{quote}”: {cause}. It expects {_expected(model, column)}."
    edges = model.succ[path[-1]]
    onward = [(path[-1], head) for head in sorted(edges, key=lambda head: -edges[head]["weight"])]
    return Trace(path, _emitted(path[1:], tokens), caption, failure, onward[:_MOST_EXPECTED])


def _emitted(states: Sequence[State], tokens: Sequence[str]) -> dict[State, set[str]]:
    emitted: dict[State, set[str]] = {}
    for state, token in zip(states, tokens, strict=False):
        emitted.setdefault(state, set()).add(token)
    return emitted


def _expected(model: MarkovModel, column: Column) -> str:
    """The likeliest things to come after any of these states, in words."""
    chances: dict[str, float] = defaultdict(float)
    top = max(column.values())
    for state, score in column.items():
        for head, edge in model.succ[state].items():
            name = "the end" if head is END else f"“{top_token(model.nodes[head]['outputs'])}”"
            chances[name] += math.exp(score - top) * edge["weight"]
    names = sorted(chances, key=lambda name: -chances[name])[:_MOST_EXPECTED]
    return style.either(names + ["another"] * (len(chances) > len(names)) or ["nothing"])
