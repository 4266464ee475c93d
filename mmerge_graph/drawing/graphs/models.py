"""The picture of one model, with the user's choice of detail, neighbourhood and path."""

import difflib
import numbers
from itertools import pairwise

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.symbols import END, START
from mmerge_graph.base.text import counted, printable, show_token
from mmerge_graph.corpus.read import SequenceLike, read_sequence
from mmerge_graph.drawing import style
from mmerge_graph.drawing.graphs.detail import USUAL_STATES, Detail, level_of
from mmerge_graph.drawing.graphs.panel import (
    Marks,
    caption_line,
    edge_weights,
    left_out,
    model_panel,
)
from mmerge_graph.drawing.graphs.placement import place
from mmerge_graph.drawing.graphs.pruning import prune
from mmerge_graph.drawing.graphs.sheet import Panel
from mmerge_graph.model.graph import MarkovModel, State, reading_of
from mmerge_graph.model.paths import Trellis

_STATES_AROUND = 16
_MOST_STATES_IN_FOCUS = 6


def state_or_token(model: MarkovModel, text: str) -> int | str:
    """What typed text means: a token if the model has it, and else a number such as 12 or #12."""
    number = text.removeprefix("#")
    is_token = any(text in node["counts"] for node in model.nodes.values())
    return int(number) if number.isdecimal() and not is_token else text


def picture(
    model: MarkovModel,
    detail: Detail,
    around: int | str | None = None,
    sequence: SequenceLike | None = None,
) -> Panel:
    """A model's panel, with a caption where anything is left out or marked."""
    focus = [] if around is None else _in_focus(model, around)
    tokens: dict[State, set[str]] = {state: {around} for state in focus if isinstance(around, str)}
    notes: list[str] = []
    path: list[State] = []
    if around is not None:
        what = f"“{show_token(around)}”" if isinstance(around, str) else f"state {around}"
        notes.append(f"The neighbourhood of {what}.")
    if sequence is not None:
        path, note = _viterbi_path(model, sequence, tokens)
        notes.append(note)
    level = level_of(model)
    limits = detail.limits(model, level, _STATES_AROUND if focus else USUAL_STATES)
    excerpt = prune(model, limits, path=path, required=focus, around=focus)
    places = place(sorted(excerpt.states), edge_weights(model, excerpt))
    marks = Marks({*focus, *path}, set(pairwise(path)), tokens)
    panel = model_panel(model, level, excerpt, places, marks)
    panel.caption = [caption_line(note, style.ORANGE) for note in notes]
    if omitted := left_out(model, excerpt):
        panel.caption.append(caption_line(omitted))
    return panel


def _in_focus(model: MarkovModel, around: int | str) -> list[int]:
    """The state with this number, or those that emit this token most often."""
    if isinstance(around, numbers.Integral) and not isinstance(around, bool):
        holders = [s for s in model.states if s == around or around in model.nodes[s]["members"]]
        if not holders:
            some = ", ".join(map(str, model.states[:8])) + ", …" * (len(model) > 10)
            raise MergeError(f"The model has no state {around}. Its states are {some}")
        return [int(around)] if around in model else holders[:1]
    if not isinstance(around, str):
        raise MergeError(f"around takes a state's number or a token, not {around!r}.")
    token = reading_of(model).normalize(around)
    emitted = {state: model.nodes[state]["counts"].get(token, 0) for state in model.states}
    if not any(emitted.values()):
        known = {token for node in model.nodes.values() for token in node["counts"]}
        nearest = difflib.get_close_matches(token, sorted(known), n=1)
        cure = f"Did you mean {show_token(nearest[0])!r}?" if nearest else "Name one that it has."
        raise MergeError(f"The model has no token {show_token(around)!r}. {cure}")
    ranked = sorted(filter(emitted.get, emitted), key=lambda state: -emitted[state])
    return ranked[:_MOST_STATES_IN_FOCUS]


def _viterbi_path(
    model: MarkovModel, sequence: SequenceLike, emitted: dict[State, set[str]]
) -> tuple[list[State], str]:
    """A sequence's path and a caption for it. What each state emits is added to `emitted`."""
    trellis, reading = Trellis(model), reading_of(model)
    tokens = read_sequence(sequence, reading, trellis.emitters)
    path = trellis.best_path(tokens)
    if path.fails_at is not None:
        where = f"cannot end after {counted(len(tokens), 'token')}"
        if path.fails_at < len(tokens):
            where = f"cannot read token {path.fails_at + 1}, {show_token(tokens[path.fails_at])!r}"
        raise MergeError(f"The sequence has no path to mark: the model {where}. Try another.")
    for state, token in zip(path.states, tokens, strict=True):
        emitted.setdefault(state, set()).add(token)
    chance = style.scientific(path.log_probability)
    note = f"The Viterbi path of “{printable(reading.join(tokens), 120)}”, of probability {chance}."
    return [START, *path.states, END], note
