"""Groups on one graph: the edges that differ stand out, with each group's probability."""

import math

import numpy as np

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
from mmerge_graph.model.graph import State, censoring_text
from mmerge_graph.model.names import numbered, state_numbers
from mmerge_graph.statistics.contrast_result import Contrast, EdgeRow, differs
from mmerge_graph.statistics.design import SIGNIFICANCE
from mmerge_graph.statistics.tables import decimals, p_phrase

_COLOURS = {"Blue": style.BLUE, "Orange": style.ORANGE, "Green": "#00785a", "Purple": "#9a3f8c"}
_COLOURS |= {"Olive": "#7a6c00", "Black": style.INK}
_MOST_DIFFERING_EDGES, _MOST_DIFFERING_TOKENS = 40, 3
_MOST_GREY_FIGURES = 60
_LONGEST_NAME, _MOST_PAIRS = 30, 6


def contrast_sheet(found: Contrast, request: Request) -> Sheet:
    return single(contrast_panel(found, request.detail))


def contrast_panel(found: Contrast, detail: Detail) -> Panel:
    """The clearest differences, among the busiest edges. Each state is a card of its own."""
    model = numbered(found.model)
    numbers: dict[object, State] = {START: START, END: END, **state_numbers(found.model)}
    gaps = {(numbers[gap.source], numbers[gap.target]): gap for gap in found.edges}
    least = detail.min_probability or 0
    faint = {edge for edge, gap in gaps.items() if not any(p >= least for p in gap.probabilities)}
    differing = [edge for edge, gap in gaps.items() if differs(gap)]
    wanted = [edge for edge in differing if edge not in faint][:_MOST_DIFFERING_EDGES]
    outputs: dict[State, list[EdgeRow]] = {}
    for gap in filter(differs, found.outputs):
        outputs.setdefault(numbers[gap.source], []).append(gap)

    limits = detail.limits(model, Level.BUSIEST)._replace(probability=0.0)
    if not detail.max_edges:
        limits = limits._replace(edges=max(limits.edges, len(wanted) + limits.states))
    excerpt = prune(model, limits, wanted=[*wanted, *((state,) for state in outputs)])
    excerpt.edges -= faint
    is_sparse = len(excerpt.edges) * len(found.names) <= _MOST_GREY_FIGURES
    notes = history_notes(model, Level.BUSIEST)
    for state, own in outputs.items():
        shown = (_output_note(found, gap) for gap in own[:_MOST_DIFFERING_TOKENS])
        notes[state] = [*notes.get(state, ()), *shown]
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
        caption_line(censoring_text(model)),
        caption_line(left_out(model, excerpt)),
        caption_line(f"That includes {hidden:,} of the differences." * bool(hidden)),
        caption_line(threshold_note(detail, " in every group")),
    ]
    panel.caption = [line for line in lines if line.text]
    return panel


def _cells(found: Contrast, gap: EdgeRow) -> list[Text]:
    """Each group's probability in its colour, the highest in bold; of many, only the extremes."""
    shares, texts = np.nan_to_num(gap.probabilities, nan=-1), _texts(gap)
    highest = int(shares.argmax())
    if len(shares) > len(_COLOURS):
        lowest = int(np.where(shares < 0, 2, shares).argmin())
        high, low = (f"{printable(found.names[at], 12)} {texts[at]}" for at in (highest, lowest))
        return [Text(high, EDGE_TYPE, style.BLUE, "b"), Text(low, EDGE_TYPE, style.ORANGE)]
    cells = enumerate(zip(texts, _COLOURS.values(), strict=False))
    return [Text(text, EDGE_TYPE, hue, "b" if at == highest else "") for at, (text, hue) in cells]


def _texts(gap: EdgeRow) -> list[str]:
    """Each group's probability. A group that never comes to the state has none."""
    digits = 2 + decimals(*gap.probabilities) * differs(gap)

    def text(share: float) -> str:
        if digits > 2 and 0 < share < 1:
            return f"{share:.{digits}f}"
        return "–" if math.isnan(share) else style.show_probability(share) if share else "0"

    return [*map(text, gap.probabilities)]


def _highest(cells: list[Text]) -> str:
    """The colour of the group with the highest probability."""
    return next(cell.colour for cell in cells if cell.face)


def _link(found: Contrast, gap: EdgeRow, is_labelled: bool) -> tuple[Look, Label | None, str]:
    texts = _texts(gap)
    named = (f"{name} {text}" for name, text in zip(_names(found), texts, strict=True))
    tooltip = ", ".join([*named, p_phrase(gap.p_value)])
    if not differs(gap):
        label = Text("\n".join(texts), EDGE_TYPE - 3, style.MUTED)
        look = Look("alike", style.FAINT, 1, dashed=not sum(gap.counts))
        return look, label if is_labelled and set(texts) != {"1"} else None, tooltip
    cells = _cells(found, gap)
    pen = 1.8 + 12 * min(float(np.nanmax(gap.probabilities) - np.nanmin(gap.probabilities)), 0.3)
    group = "abcdef"[[*_COLOURS.values()].index(_highest(cells))]
    look = Look(f"higher in {group}", _highest(cells), pen)
    return look, Table([cell.centred()] for cell in cells), tooltip


def _names(found: Contrast) -> list[str]:
    return [printable(name, _LONGEST_NAME) for name in found.names]


def _output_note(found: Contrast, gap: EdgeRow) -> Text:
    cells = _cells(found, gap)
    text = f"{style.short_token(str(gap.target))} {' / '.join(cell.text for cell in cells)}"
    return Text(text, EDGE_TYPE, _highest(cells), "b")


def _legend(found: Contrast, has_differences: bool) -> list[Text]:
    names, lines = _names(found), [title_line(found.verdict)]
    order = f"Labels: {', then '.join(names) if len(names) == 2 else ', '.join(names)}."
    if len(names) > len(_COLOURS):
        order = "Labels: the highest group, then the lowest."
    elif has_differences:
        more = "more" if len(names) == 2 else "most"
        lines += [
            caption_line(f"{word}: {more} probable in {name}.", colour)
            for name, (word, colour) in zip(names, _COLOURS.items(), strict=False)
        ]
    grey = f"Grey: no difference at p ≤ {SIGNIFICANCE}, corrected for the number of tests."
    lines.append(caption_line(f"{grey} {order}"))
    if pairs := sorted(filter(differs, found.pairs), key=lambda pair: pair.p_value):
        shown = pairs[:_MOST_PAIRS]
        listed = [f"{' and '.join(_names(pair))} ({p_phrase(pair.p_value)})" for pair in shown]
        rest = f"; {len(pairs) - len(listed):,} more" * (len(pairs) > len(listed))
        lines.append(caption_line(f"Pairs that differ: {'; '.join(listed)}{rest}."))
    return lines
