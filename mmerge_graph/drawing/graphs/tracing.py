"""A sequence's way through a model: to the end, or to the place where it fails."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from mmerge_graph.base.symbols import END, START
from mmerge_graph.base.text import printable
from mmerge_graph.corpus.read import SequenceLike, read_sequence
from mmerge_graph.drawing import style
from mmerge_graph.drawing.graphs.pruning import Edge
from mmerge_graph.drawing.graphs.shapes import top_token
from mmerge_graph.model.graph import MarkovModel, State, reading_of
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
    best, quote = trellis.best_path(tokens), printable(reading.join(tokens), _LONGEST_QUOTE)
    if best.fails_at is None:
        chance = style.scientific(best.log_probability)
        caption = f"The Viterbi path of “{quote}”, of probability {chance}."
        return Trace([START, *best.states, END], _emitted(best.states, tokens), caption)
    path, column = _prefix_path(model, trellis, tokens[: best.fails_at])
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


def _prefix_path(
    model: MarkovModel, trellis: Trellis, tokens: Sequence[str]
) -> tuple[list[State], Column]:
    """The likeliest path that reads some tokens, and every state that they can lead to."""
    best: Column = {START: 0.0}
    summed, came_from = best, []
    for token in tokens:
        summed = trellis.forward(summed, token)
        ways = {
            head: max(
                (best[s] - edge["cost"], s) for s, edge in model.pred[head].items() if s in best
            )
            for head in summed
        }
        best = {head: score + trellis.emitters[token][head] for head, (score, _) in ways.items()}
        came_from.append({head: source for head, (_, source) in ways.items()})
    path = [max(sorted(best), key=best.__getitem__)]
    for sources in reversed(came_from):
        path.append(sources[path[-1]])
    return path[::-1], summed


def _expected(model: MarkovModel, column: Column) -> str:
    """The likeliest things to come after any of these states, in words."""
    chances: dict[str, float] = defaultdict(float)
    top = max(column.values())
    for state, score in column.items():
        for head, edge in model.succ[state].items():
            name = "the end" if head is END else f"“{top_token(model.nodes[head]['outputs'])}”"
            chances[name] += math.exp(score - top) * edge["weight"]
    names = sorted(chances, key=lambda name: -chances[name])[:_MOST_EXPECTED]
    return style.either(names + ["another"] * (len(chances) > len(names)))
