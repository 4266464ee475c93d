"""The report: one HTML file to explore a run, a model, a comparison or a grammar."""

import os
from concurrent.futures import ThreadPoolExecutor
from html import escape
from pathlib import Path

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.files import PathLike, check_writable, write_file
from mmerge_graph.base.text import counted
from mmerge_graph.comparison.result import Comparison
from mmerge_graph.drawing.draw import Drawable, chart, check_thing
from mmerge_graph.drawing.graphs.dendrogram import dendrogram
from mmerge_graph.drawing.graphs.rendering import inline_svg, render
from mmerge_graph.drawing.graphs.sheet import Sheet, single
from mmerge_graph.grammars.grammar import Grammar, Steps
from mmerge_graph.grammars.predictors import without_smoothing
from mmerge_graph.merging.history import History
from mmerge_graph.model.graph import check_intact
from mmerge_graph.model.names import numbered
from mmerge_graph.pages.assembly import assembled, script
from mmerge_graph.pages.offline import exhibits, sections
from mmerge_graph.pages.rule_data import showcase_examples, size_of, steps_data
from mmerge_graph.pages.stage_data import uncaptioned
from mmerge_graph.scoring.prediction import sample

_EXAMPLES = 8


def report(thing: Drawable | Grammar, path: PathLike) -> None:
    """Write one HTML file that works offline, for a history, model, comparison or grammar.

    It steps through the stages, shows each state's outputs, neighbours and examples, finds tokens,
    and gives a typed sequence's path and probability. A grammar's page replays its steps, with
    the tree of a typed sentence at each. The page of a history or a grammar quotes its corpus.

    Parameters
    ----------
    thing : History, MarkovModel, Comparison or Grammar
        What to report on.
    path : str or path
        Its name must end in ``.html``.

    Returns
    -------
    None
        The page is written to `path`.

    Examples
    --------
    >>> mm.report(mm.merge(["a b", "a c", "a b a c"], states=2), "report.html")
    """
    check_page(path)
    thing = thing.grammar if isinstance(thing, Steps) else without_smoothing(thing)
    check_thing(thing)
    write_file(path, report_page(thing))


def report_page(thing: Drawable | Grammar, stages: int = exhibits.STAGES) -> str:
    """The report's HTML."""
    if isinstance(thing, Grammar):
        summary = f"{size_of(thing)}; {counted(len(thing.steps), 'step')}"
        networks = sections.grammar_sections(thing)
        # Before any step a grammar has only its examples, if it has steps at all.
        examples = showcase_examples(sample(thing.stage(0), 200, seed=0))[:_EXAMPLES]
        data = steps_data(thing) | {"examples": examples}
        return assembled("steps", script("steps"), data, summary=summary, networks=networks)
    before = after = ""
    trees: list[Sheet] = []
    if isinstance(thing, History):
        exhibit = exhibits.history_exhibit(thing, stages)
        trees = [single(dendrogram(thing, None))] if thing.steps else []
    elif isinstance(thing, Comparison):
        exhibit = exhibits.comparison_exhibit(thing)
        before = sections.comparison_verdict(thing)
        after = sections.comparison_sections(thing)
    else:
        check_intact(thing)
        exhibit = exhibits.model_exhibit(numbered(thing))
    # One call, since each starts a process. The curves are drawn while that runs.
    with ThreadPoolExecutor(1) as waiter:
        rendering = waiter.submit(render, [*map(uncaptioned, exhibit.panels), *trees], "svg")
        curves = chart(thing, "svg") if isinstance(thing, History) and trees else None
        drawn = rendering.result()
    if curves:
        after = sections.history_sections(curves, drawn.pop())
    return assembled(
        "report",
        script("report"),
        exhibit.data(),
        summary=escape(exhibit.summary),
        before=before,
        after=after,
        pictures="\n".join(f"<template>{inline_svg(svg)}</template>" for svg in drawn),
    )


def check_page(path: PathLike) -> None:
    """Refuse a path that a report cannot go to."""
    ending = Path(path).suffix.lower() if isinstance(path, str | os.PathLike) else None
    if ending not in (".html", ".htm"):
        raise MergeError(f"Cannot write a report to {path}: end its name in .html.")
    check_writable(path)
