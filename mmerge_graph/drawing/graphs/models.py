"""The picture of one model, with the user's choice of detail, neighbourhood and path."""

import difflib
import math
import re
import textwrap
from itertools import pairwise
from numbers import Integral

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.symbols import START
from mmerge_graph.base.text import printable, show_token
from mmerge_graph.corpus.read import SequenceLike
from mmerge_graph.drawing import style
from mmerge_graph.drawing.graphs.detail import USUAL_STATES, Detail, Level, is_learned, level_of
from mmerge_graph.drawing.graphs.labels import Text
from mmerge_graph.drawing.graphs.lanes import in_lanes
from mmerge_graph.drawing.graphs.panel import (
    Marks,
    caption_line,
    edge_weights,
    left_out,
    model_panel,
    short_exits,
)
from mmerge_graph.drawing.graphs.placement import TRIES, Places, place
from mmerge_graph.drawing.graphs.pruning import Excerpt, prune
from mmerge_graph.drawing.graphs.shapes import top_token
from mmerge_graph.drawing.graphs.sheet import Panel
from mmerge_graph.drawing.graphs.tracing import Trace, traced
from mmerge_graph.model.graph import (
    MarkovModel,
    State,
    censoring_text,
    is_censored,
    reading_of,
)
from mmerge_graph.model.names import numbered, state_names, state_numbers

_STATES_AROUND = 16
_USUAL_LETTERS = 10  # in a token
_NOTE_WIDTH, _NOTE_LINES = 24, 3
_MOST_STATES_IN_FOCUS = 6


def state_or_token(model: MarkovModel, text: str) -> int | str:
    """What typed text means: a token if the model has it, and else a number such as 12 or #12."""
    number = text.removeprefix("#")
    return int(number) if number.isdecimal() and not _has_token(model, text) else text


def _has_token(model: MarkovModel, text: str) -> bool:
    return any(text in node["counts"] for node in model.nodes.values())


def picture(
    model: MarkovModel,
    detail: Detail,
    around: int | str | None = None,
    sequence: SequenceLike | None = None,
    tries: int = TRIES,
    members: bool = True,
    usual: int = USUAL_STATES,
) -> Panel:
    """A model's panel, with a caption where anything is left out or marked."""
    focus = [] if around is None else _in_focus(model, around)
    model = numbered(model)
    trace = Trace() if sequence is None else traced(model, sequence)
    tokens: dict[State, set[str]] = {state: {around} for state in focus if isinstance(around, str)}
    tokens |= {state: tokens.get(state, set()) | read for state, read in trace.tokens.items()}
    level = level_of(model, members)
    folding = detail.folding(model, level)
    graph, boxes = folding.graph, [folding.box(state) for state in focus]
    limits = detail.limits(graph, level, _STATES_AROUND if focus else usual)
    links = [link for edge in pairwise(trace.path) if (link := folding.link(edge))]
    route = [START, *(head for _, head in links)] if trace.path else []
    onward = [link for edge in trace.onward if (link := folding.link(edge))]
    excerpt = prune(graph, limits, path=route, required=boxes, around=boxes, wanted=onward)
    notes = history_notes(model, level)
    for state, stay in _stays(model, level).items():
        notes[state] = [*notes.get(state, ()), Text(f"mean stay {stay}", 11, style.MUTED)]
    if trace.failure:
        notes[route[-1]] = [*notes.get(route[-1], ()), Text(trace.failure, 13, style.ORANGE, "b")]
    marked = {folding.box(state): read for state, read in tokens.items()}
    marks = Marks({*boxes, *route}, set(links), marked, notes=notes)
    panel = model_panel(graph, level, excerpt, placed(graph, level, excerpt, tries=tries), marks)
    what = f"“{show_token(around)}”" if isinstance(around, str) else f"state {around}"
    lines = [
        caption_line(f"The neighbourhood of {what}." * bool(focus), style.ORANGE),
        caption_line(trace.caption, style.ORANGE),
        caption_line(left_out(model, folding.unfolded(excerpt))),
        caption_line(threshold_note(detail)),
        caption_line(_interval_note(model)),
        caption_line(censoring_text(model)),
    ]
    panel.caption = [line for line in lines if line.text]
    return panel


def history_notes(model: MarkovModel, level: Level) -> dict[State, list[Text]]:
    """Where a learned graph has several states for a token, what comes before each."""
    if level is Level.PATTERN or not is_learned(model):
        return {}
    from mmerge_graph.statistics.labels import histories_text, state_histories

    texts = {state: histories_text(pasts) for state, pasts in state_histories(model).items()}
    return {
        state: [Text(line, 11, style.MUTED, "i") for line in _wrapped(style.visible(text))]
        for state, text in texts.items()
    }


def _wrapped(histories: str) -> list[str]:
    """The commonest histories in a few short lines, so that a card stays narrow."""
    if len(histories) <= _NOTE_WIDTH:
        return [histories]
    lines: list[str] = []
    for history in re.split(r" (?=\| )", histories):
        # A token in quotes stays on one line, and a gap stays with its token.
        glued = re.sub(r'"[^"]*"| …', lambda part: part[0].replace(" ", "\0"), history)
        more = textwrap.wrap(glued, _NOTE_WIDTH, break_long_words=False, break_on_hyphens=False)
        if lines and len(lines) + len(more) > _NOTE_LINES:
            return [*lines, "and others"]
        lines += [line.replace("\0", " ") for line in more]
    return lines


def threshold_note(detail: Detail, where: str = "") -> str:
    least = detail.min_probability
    return f"Edges with a probability below {least:g}{where} are left out." if least else ""


def _stays(model: MarkovModel, level: Level) -> dict[State, str]:
    """In a study's picture, the mean stay in each state that is more often kept than left."""
    is_study = is_censored(model) or "level" in model.graph
    if not is_study or level not in (Level.BUSIEST, Level.TOY):
        return {}
    stays = {state: model.mean_stay(state) for state in model.states}
    return {state: f"{stay:,.1f}" for state, stay in stays.items() if 2 < stay < math.inf}


def _interval_note(model: MarkovModel) -> str:
    if "level" not in model.graph or not any("low" in edge for edge in model[START].values()):
        return ""
    return f"Under each probability is its {100 * model.graph['level']:g}% interval."


def placed(
    graph: MarkovModel,
    level: Level,
    excerpt: Excerpt,
    earlier: Places | None = None,
    tries: int = TRIES,
) -> Places:
    """A cell for each state shown: in lanes for a pattern that allows it, and else on a grid."""
    weights = edge_weights(graph, excerpt)
    if level is Level.PATTERN and (lanes := in_lanes(weights)) and set(lanes) == excerpt.states:
        return lanes
    short = short_exits(level, weights)
    weights = {edge: weight for edge, weight in weights.items() if edge not in short}
    outputs = [own for state in excerpt.states if (own := graph.nodes[state]["outputs"])]
    letters = sum(len(top_token(own)) for own in outputs) / max(len(outputs), 1)
    return place(sorted(excerpt.states), weights, earlier, tries, letters / _USUAL_LETTERS)


def _in_focus(model: MarkovModel, around: int | str) -> list[int]:
    """The state with this number or name, or those that emit this token most often."""
    numbers, names = state_numbers(model), state_names(model)
    is_named = isinstance(around, str) and not _has_token(model, around)
    if named := [numbers[s] for s in numbers if is_named and names.get(s) == around]:
        return named[:_MOST_STATES_IN_FOCUS]
    if isinstance(around, Integral) and not isinstance(around, bool):
        holders = [numbers[s] for s in numbers if around in model.nodes[s].get("members", ())]
        holders = [numbers[around]] if around in numbers else holders
        if not holders:
            some = printable(", ".join(map(str, model.states[:8]))) + ", …" * (len(model) > 10)
            raise MergeError(f"The model has no state {around}. Its states are {some}")
        return holders[:1]
    if not isinstance(around, str):
        raise MergeError(f"around takes a state's number or a token, not {around!r}.")
    token = reading_of(model).normalize(around)
    nodes = {numbers[state]: model.nodes[state] for state in numbers}
    emitted = {s: node["counts"][token] for s, node in nodes.items() if token in node["counts"]}
    if not emitted:
        known = {*names.values(), *(token for node in nodes.values() for token in node["counts"])}
        nearest = difflib.get_close_matches(token, sorted(known), n=1)
        cure = f"Did you mean {show_token(nearest[0])!r}?" if nearest else "Name one that it has."
        raise MergeError(f"The model has no token {show_token(around)!r}. {cure}")
    ranked = sorted(emitted, key=lambda state: -emitted[state])
    return ranked[:_MOST_STATES_IN_FOCUS]
