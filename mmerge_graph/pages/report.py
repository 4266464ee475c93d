"""The report: one HTML file to explore a run, a model or a comparison."""

import json
import os
from dataclasses import replace
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.files import PathLike, check_writable, write_file
from mmerge_graph.comparison.result import Comparison
from mmerge_graph.drawing.draw import Drawable, check_thing
from mmerge_graph.drawing.graphs.rendering import inline_svg, render
from mmerge_graph.drawing.graphs.sheet import single
from mmerge_graph.merging.history import History
from mmerge_graph.model.graph import check_intact
from mmerge_graph.pages import data as report_data
from mmerge_graph.pages import sections as report_sections

_SCRIPTS = ("stage.js", "elements.js", "picture.js", "curve.js", "details.js", "report.js")


def report(thing: Drawable, path: PathLike) -> None:
    """Write one HTML file that works offline, for a history, a model or a comparison.

    It steps through the stages, shows each state's outputs, neighbours and examples, finds tokens,
    and gives a typed sequence's path and probability. A history's page quotes its corpus.

    Examples
    --------
    >>> mm.report(mm.merge(["a b", "a c", "a b a c"], states=2), "report.html")
    """
    check_page(path)
    check_thing(thing)
    before = after = ""
    if isinstance(thing, History):
        exhibit = report_data.history_exhibit(thing)
        after = report_sections.history_sections(thing)
    elif isinstance(thing, Comparison):
        exhibit = report_data.comparison_exhibit(thing)
        before = report_sections.comparison_verdict(thing)
        after = report_sections.comparison_sections(thing)
    else:
        check_intact(thing)
        exhibit = report_data.model_exhibit(thing)
    pictures = render([single(replace(panel, caption=[])) for panel in exhibit.panels], "svg")
    page = Template(_source("report.html")).substitute(
        summary=escape(exhibit.summary),
        style=_source("report.css"),
        before=before,
        after=after,
        pictures="\n".join(f"<template>{inline_svg(svg)}</template>" for svg in pictures),
        # With no < left, no token can end the script element.
        data=json.dumps(exhibit.data(), separators=(",", ":")).replace("<", "\\u003c"),
        script="\n".join(map(_source, _SCRIPTS)),
    )
    write_file(path, page)


def check_page(path: PathLike) -> None:
    """Refuse a path that a report cannot go to."""
    ending = Path(path).suffix.lower() if isinstance(path, str | os.PathLike) else None
    if ending not in (".html", ".htm"):
        raise MergeError(f"Cannot write a report to {path}: end its name in .html.")
    check_writable(path)


def _source(name: str) -> str:
    return (files("mmerge_graph.pages") / "assets" / name).read_text(encoding="utf-8")
