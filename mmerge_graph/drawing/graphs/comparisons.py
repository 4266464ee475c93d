"""The graphs of a comparison, as panels."""

from mmerge_graph.base.text import counted, printable
from mmerge_graph.comparison.result import Comparison, Row
from mmerge_graph.comparison.wording import no_match
from mmerge_graph.drawing.graphs.detail import USUAL_STATES, Detail
from mmerge_graph.drawing.graphs.models import picture
from mmerge_graph.drawing.graphs.panel import caption_line, title_line
from mmerge_graph.drawing.graphs.sheet import Panel

_STATES_SIDE_BY_SIDE = 16


def side_by_side(comparison: Comparison, detail: Detail) -> list[Panel]:
    """The graphs, without those of n-gram models that the comparison says nothing about.

    An n-gram graph has its match beside it, or says that none was found.
    """
    matches = {match.model: match.row for match in comparison.matches}
    paired = (one for row in comparison.rows for one in (row, matches.get(row.name)))
    rows = [row for row in paired if row and row.graph is not None]
    told = {comparison.baseline, *matches, "bigram"}
    rows = [row for row in rows if row.kind != "ngram" or row.name in told] or rows
    panels = [row_panel(row, detail, _STATES_SIDE_BY_SIDE) for row in rows]
    for row, panel in zip(rows, panels, strict=True):
        if row.name in matches and matches[row.name] is None:
            panel.caption.insert(1, caption_line(f"{no_match(row.name)}."))
    return panels


def row_panel(row: Row, detail: Detail, usual: int = USUAL_STATES) -> Panel:
    assert row.graph is not None
    panel = picture(row.graph, detail, usual=usual)
    size = counted(len(row.graph) - 2, "state")
    title = f"{printable(row.name, 60)}: {size}, test perplexity {row.test_perplexity:,.2f}"
    panel.caption.insert(0, title_line(title))
    return panel
