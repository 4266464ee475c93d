"""Two groups on one graph: the edges that differ stand out, with both probabilities."""

import math
from dataclasses import replace

from mmerge_graph.base.symbols import END, START
from mmerge_graph.base.text import printable
from mmerge_graph.drawing import style
from mmerge_graph.drawing.graphs.detail import Detail, Level
from mmerge_graph.drawing.graphs.labels import Label, Table, Text
from mmerge_graph.drawing.graphs.models import history_notes, placed, threshold_note
from mmerge_graph.drawing.graphs.panel import Marks, caption_line, left_out, model_panel, title_line
from mmerge_graph.drawing.graphs.pruning import prune
from mmerge_graph.drawing.graphs.sheet import EDGE_TYPE, Look, Panel, Sheet, single
from mmerge_graph.drawing.views import Request
from mmerge_graph.model.graph import State
from mmerge_graph.model.names import numbered, state_numbers
from mmerge_graph.statistics.contrast import Contrast, Gap
from mmerge_graph.statistics.resampling import SIGNIFICANCE
from mmerge_graph.statistics.tables import p_phrase

_COLOURS = style.BLUE, style.ORANGE
_MOST_DIFFERING_EDGES, _MOST_DIFFERING_TOKENS = 40, 3
_EDGES_ALL_LABELLED = 30
_LONGEST_NAME = 30


def contrast_sheet(found: Contrast, request: Request) -> Sheet:
    return single(contrast_panel(found, request.detail))


def contrast_panel(found: Contrast, detail: Detail) -> Panel:
    """The clearest differences, among the busiest edges. Each state is a card of its own."""
    model = numbered(found.model)
    numbers: dict[object, State] = {START: START, END: END, **state_numbers(found.model)}
    gaps = {(numbers[gap.source], numbers[gap.target]): gap for gap in found.edges}
    least = detail.min_probability or 0
    faint = {edge for edge, gap in gaps.items() if not (gap.a >= least or gap.b >= least)}
    differing = [edge for edge, gap in gaps.items() if _differs(gap)]
    wanted = [edge for edge in differing if edge not in faint][:_MOST_DIFFERING_EDGES]
    outputs: dict[State, list[Gap]] = {}
    for gap in filter(_differs, found.outputs):
        outputs.setdefault(numbers[gap.source], []).append(gap)

    limits = detail.limits(model, Level.BUSIEST)._replace(probability=0.0)
    if not detail.max_edges:
        limits = limits._replace(edges=max(limits.edges, len(wanted) + limits.states))
    excerpt = prune(model, limits, wanted=[*wanted, *((state,) for state in outputs)])
    excerpt.edges -= faint
    is_sparse = len(excerpt.edges) <= _EDGES_ALL_LABELLED
    notes = history_notes(model, Level.BUSIEST)
    for state, own in outputs.items():
        notes[state] = [*notes.get(state, ()), *map(_output_note, own[:_MOST_DIFFERING_TOKENS])]
    marks = Marks(
        edges=set(differing),
        fills=dict.fromkeys(model, style.NEUTRAL),
        notes=notes,
        links={edge: _link(found, gaps[edge], is_sparse) for edge in excerpt.edges},
    )
    places = placed(model, Level.BUSIEST, excerpt)
    panel = model_panel(model, Level.BUSIEST, excerpt, places, marks)
    hidden = len(set(differing) - excerpt.edges) + len(outputs.keys() - excerpt.states)
    lines = [
        *_legend(found, bool(differing or outputs)),
        caption_line(left_out(model, excerpt)),
        caption_line(f"That includes {hidden:,} of the differences." * bool(hidden)),
        caption_line(threshold_note(detail, " in both groups")),
    ]
    panel.caption = [line for line in lines if line.text]
    return panel


def _differs(gap: Gap) -> bool:
    return gap.p_value <= SIGNIFICANCE


def _shares(gap: Gap) -> list[str]:
    """Both probabilities. A group that never comes to the state has none."""
    return [
        "–" if math.isnan(p) else style.show_probability(p) if p else "0" for p in (gap.a, gap.b)
    ]


def _link(found: Contrast, gap: Gap, is_labelled: bool) -> tuple[Look, Label | None, str]:
    a, b = _shares(gap)
    first, second = (printable(name, _LONGEST_NAME) for name in found.names)
    tooltip = f"{first} {a}, {second} {b}, {p_phrase(gap.p_value)}"
    if not _differs(gap):
        label = Text(f"{a}\n{b}", EDGE_TYPE - 3, style.MUTED)
        look = Look("alike", style.FAINT, 1, dashed=not gap.count_a + gap.count_b)
        return look, label if is_labelled and not a == b == "1" else None, tooltip
    higher = int(gap.b > gap.a)
    cells = [Text(share, EDGE_TYPE, colour) for share, colour in zip((a, b), _COLOURS, strict=True)]
    cells[higher] = replace(cells[higher], face="b")
    pen = 1.8 + 12 * min(abs(gap.a - gap.b), 0.3)
    look = Look(f"higher in {'ab'[higher]}", _COLOURS[higher], pen)
    return look, Table([cell.centred()] for cell in cells), tooltip


def _output_note(gap: Gap) -> Text:
    text = f"{style.short_token(str(gap.target))} {' / '.join(_shares(gap))}"
    return Text(text, EDGE_TYPE, _COLOURS[gap.b > gap.a], "b")


def _legend(found: Contrast, has_differences: bool) -> list[Text]:
    a, b = (printable(name, _LONGEST_NAME) for name in found.names)
    lines = [title_line(found.verdict)]
    if has_differences:
        lines.append(caption_line(f"Blue: more probable in {a}.", style.BLUE))
        lines.append(caption_line(f"Orange: more probable in {b}.", style.ORANGE))
    grey = f"Grey: no difference at p ≤ {SIGNIFICANCE}, corrected for the number of tests."
    return [*lines, caption_line(f"{grey} Labels: {a}, then {b}.")]
