"""Charts, through matplotlib: a run's curves, and a comparison's perplexity against size."""

import io
import logging
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib import font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.text import counted, printable
from mmerge_graph.comparison.figures import all_rows, row_named
from mmerge_graph.comparison.result import Comparison
from mmerge_graph.drawing import style
from mmerge_graph.drawing.charts import curves
from mmerge_graph.drawing.charts.curves import Line, Lines
from mmerge_graph.drawing.writers.fonts import warn_of
from mmerge_graph.merging.history import History

_FONTS = ["Arial", "Liberation Sans", "DejaVu Sans", "Noto Sans CJK SC", "Microsoft YaHei"]
_SETTINGS: Any = {
    "font.size": 12,
    "text.parse_math": False,
    "text.color": style.INK,
    "axes.edgecolor": style.FAINT,
    "axes.labelcolor": style.INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#edf0f3",
    "xtick.color": style.MUTED,
    "ytick.color": style.MUTED,
    "legend.frameon": False,
    "svg.hashsalt": "mmerge_graph",
    "pdf.fonttype": 42,
}
_UNDATED: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_LEGEND_COLUMNS = 4
_NAMES = {
    "held_out": "Held-out\nlog perplexity",
    "training": "Training\nlog perplexity",
    "slope": "Its slope,\nper merge",
}
_THICK: Any = {"linewidth": 2.6, "solid_capstyle": "round", "clip_on": False}
_DOT: Any = {"marker": "o", "markersize": 8, "linestyle": "", "zorder": 5, "clip_on": False}
# Lines rise to the right of a result, so the room is below it.
_UNDER_DOT: Any = {"xytext": (0, -7), "textcoords": "offset points", "va": "top", "weight": "bold"}


def curves_chart(history: History, ending: str) -> bytes:
    """Log perplexity and its slope: against merges on the left, and states on the right."""
    if not history.tree.start.states:
        raise MergeError("A model with no states has no curves. Draw the model itself.")
    run, changes = curves.run_lines(history), curves.changes(history)
    kept = [lines for change in changes if (lines := curves.kept_lines(history, change))]
    bigram = curves.bigram_lines(history)
    result = curves.point(history, history.result_counts)
    parts = ["held_out"] * bool(run.held_out) + ["training"]
    with _styled():
        figure = Figure((12.8, 7.2 if run.held_out else 5.8))
        heights = [3] * len(parts) + [1.9]
        grid = figure.subplots(len(heights), 2, sharex="col", sharey="row", height_ratios=heights)
        for column, by_merges in zip(grid.T, (True, False), strict=True):
            plots = [_Plot(axes, history, by_merges) for axes in column]
            for plot, part in zip(plots, parts, strict=False):
                plot.perplexity(part, run, kept, bigram, result)
            plots[-1].slope(run, kept)
            plots[-1].name_axis()
            plots[0].name_states()
            for plot in plots:
                plot.mark(changes)
        for axes, part in zip(grid[:, 0], [*parts, "slope"], strict=True):
            axes.set_ylabel(_NAMES[part])
        # Margins in inches: to measure every label would take longer than to draw it.
        (width, height), rows = figure.get_size_inches(), _legend(figure, list(grid.flat))
        left = 0.85 + 0.1 * max(len(tick.get_text()) for tick in grid[-1, 0].get_yticklabels())
        for axes in grid[:, 0]:
            axes.yaxis.set_label_coords((0.6 - left) / ((width - left) / 2.1), 0.5)
        bottom = 0.75 + 0.28 * rows
        figure.subplots_adjust(left / width, bottom / height, 0.96, 1 - 0.6 / height, 0.06, 0.1)
        return _saved(figure, ending)


class _Plot:
    """One pair of axes, along merges or along states."""

    def __init__(self, axes: Axes, history: History, by_merges: bool) -> None:
        self._axes, self._sizes, self._by_merges = axes, history.tree.sizes, by_merges
        self._merges = "Merges" + ", after those that join copies" * bool(history.folded)
        self._result = (
            ("best on held-out data" if history.dev_scores else "result")
            + ", refined" * (history.refinement is not None)
            + ", re-estimated" * (history.result is not None and history.result.is_fractional)
        )

    def perplexity(
        self, part: str, run: Lines, kept: list[Lines], bigram: Lines | None, result: Lines
    ) -> None:
        colour = style.ORANGE if part == "held_out" else style.BLUE
        self._line(getattr(run, part), color=colour, **_THICK)
        for lines in kept:
            self._line(
                getattr(lines, part), color=style.INK, lw=0.9, label="keeping the constraint"
            )
        for states, level in getattr(bigram, part, {}).items():
            name = f"bigram model, {counted(states, 'state')}"
            self._axes.axhline(level, color=style.MUTED, linewidth=1, linestyle="--", label=name)
            if states in self._sizes:
                self._line({states: level}, color=style.MUTED, markerfacecolor="white", **_DOT)
        for states, level in getattr(result, part).items():
            label = f"{self._result}, {counted(states, 'state')}"
            self._line({states: level}, color=style.INK, label=label, **_DOT)
            if not self._by_merges:
                spot = (self._across(states), level)
                self._axes.annotate(f"{level:.2f}", spot, **_UNDER_DOT)
                self._axes.margins(y=0.18)

    def slope(self, run: Lines, kept: list[Lines]) -> None:
        for lines in [run, *kept]:
            look = (
                {"color": style.BLUE, "lw": 1.8}
                if lines is run
                else {"color": style.INK, "lw": 0.9}
            )
            self._line(dict(zip(*curves.slope(lines.training), strict=True)), **look)
        # In a long run the last merges are ten thousand times as steep as the first.
        rises = curves.slope(run.training)[1]
        if len(self._sizes) > 100 and rises.max() > 0:
            self._axes.set_yscale("log", nonpositive="mask")
            self._axes.set_ylim(max(rises[rises > 0].min(), rises.max() / 1e5) / 2, rises.max() * 2)
            self._axes.yaxis.set_major_formatter(
                lambda value, _: f"{value:.10f}".rstrip("0").rstrip(".")
            )
            self._axes.minorticks_off()

    def mark(self, changes: list[curves.Change]) -> None:
        for change in changes:
            label = printable(f"constraint: from {change.dropped} to {change.taken}")
            self._axes.axvline(self._across(change.states), c=style.MUTED, ls=":", label=label)

    def name_axis(self) -> None:
        if self._by_merges:
            self._axes.set_xlabel(self._merges)
            self._axes.set_xlim(0, max(len(self._sizes) - 1, 1))
            _whole_numbers(self._axes.xaxis)
        else:
            self._axes.set_xlabel("States, on a logarithmic scale")
            _logarithmic(self._axes, self._sizes[-1], self._sizes[0])
            self._axes.set_xlim(max(self._sizes[0], 1) * 1.05, max(self._sizes[-1], 1) / 1.05)

    def name_states(self) -> None:
        if self._by_merges:
            top = self._axes.secondary_xaxis("top", functions=(self._across, self._across))
            top.set_xlabel("States")
            _whole_numbers(top.xaxis)

    def _across(self, states: Any) -> Any:
        return self._sizes[0] - states if self._by_merges else states

    def _line(self, line: Line, **look: Any) -> None:
        self._axes.plot([self._across(states) for states in line], list(line.values()), **look)


def comparison_chart(comparison: Comparison, ending: str) -> bytes:
    """Test perplexity against states, and against parameters."""
    with _styled():
        figure = Figure((12.8, 5.4), layout="constrained")
        both = figure.subplots(1, 2, sharey=True)
        for axes, size in zip(both, ("states", "parameters"), strict=True):
            _against(axes, comparison, size)
        both[0].set_ylabel("Test perplexity (lower is better)")
        levels = [row.test_perplexity for row in all_rows(comparison)]
        if max(levels) > 3 * min(levels):
            both[0].set_yscale("log")
            both[0].yaxis.set_major_locator(ticker.LogLocator(subs=(1, 1.5, 2, 3, 5, 7)))
            both[0].yaxis.set_major_formatter("{x:,g}")
            both[0].minorticks_off()
        _legend(figure, list(both))
        return _saved(figure, ending)


def _against(axes: Axes, comparison: Comparison, size: str) -> None:
    rows = [row for row in comparison.rows if getattr(row, size)]
    ngrams = [row for row in rows if row.kind == "ngram"]
    axes.plot(*_pairs(ngrams, size), "s--", color=style.MUTED, lw=1, label="n-gram models")
    for number, row in enumerate(ngrams):
        spot = (getattr(row, size), row.test_perplexity)
        lift = (6, 7 if number % 2 or not number else -16)
        axes.annotate(
            printable(row.name, 30), spot, lift, textcoords="offset points", c=style.MUTED
        )
    others = [row for row in comparison.rows if row.kind != "ngram"]
    for number, row in enumerate(others):
        colour = (style.BLUE, style.ORANGE, style.INK)[number % 3]
        stages = [point for point in comparison.curve if point.model == row.name]
        axes.plot(*_pairs(stages, size), color=colour, linewidth=2.2)
        # A label that begins with an underscore would be left out of the legend.
        label = f" {printable(row.name, 40)}: {row.test_perplexity:,.2f}"
        if row in rows:
            axes.plot(*_pairs([row], size), "oD^vP"[number % 5], ms=10, c=colour, label=label)
        else:
            axes.axhline(row.test_perplexity, color=colour, linewidth=1, linestyle=":")
    _mark_matches(axes, comparison, size)
    sizes = [getattr(row, size) for row in all_rows(comparison) if getattr(row, size)]
    _logarithmic(axes, min(sizes), max(sizes))
    axes.margins(0.12, 0.08)
    axes.set_xlabel(size.capitalize())


def _mark_matches(axes: Axes, comparison: Comparison, size: str) -> None:
    """Each n-gram model's level, from the smallest graph that matches it."""
    for match, marker in zip(comparison.matches, "*X", strict=False):
        ngram = row_named(comparison, match.model)
        if match.row is None:
            axes.plot([], [], " ", label=f"no {match.model} match on held-out data")
            continue
        level, spot = ngram.test_perplexity, (getattr(match.row, size), match.row.test_perplexity)
        axes.hlines(level, spot[0], getattr(ngram, size), style.MUTED, ":", linewidth=1)
        label = f"{match.row.name}: {spot[1]:,.2f}, {counted(match.row.states or 0, 'state')}"
        axes.plot(*spot, marker, ms=15 if marker == "*" else 10, c=style.INK, label=label, zorder=6)


def _pairs(points: list[Any], size: str) -> tuple[list[int], list[float]]:
    return [getattr(point, size) for point in points], [point.test_perplexity for point in points]


def _whole_numbers(axis: Any) -> None:
    axis.set_major_locator(ticker.MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    axis.set_major_formatter("{x:,.0f}")


def _logarithmic(axes: Axes, smallest: int, largest: int) -> None:
    axes.set_xscale("log")
    ratio = largest / max(smallest, 1)
    steps: Sequence[int] = (1,) if ratio > 500 else (1, 2, 5) if ratio > 12 else range(1, 10)
    if 40 < ratio <= 500 and largest >= 10_000:
        steps = (1, 3)  # Labels of five digits need the room.
    axes.xaxis.set_major_locator(ticker.LogLocator(subs=steps))
    axes.xaxis.set_major_formatter(lambda value, _: f"{value:,.0f}" if value >= 1 else "")
    axes.xaxis.set_minor_locator(ticker.NullLocator())


def _legend(figure: Figure, plots: list[Axes]) -> int:
    """Add one legend for all the plots, and count its lines."""
    entries = {
        label: handle
        for axes in plots
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    place: Any = "outside lower center" if figure.get_layout_engine() else "lower center"
    figure.legend(entries.values(), entries, loc=place, ncols=_LEGEND_COLUMNS)
    return math.ceil(len(entries) / _LEGEND_COLUMNS)


@contextmanager
def _styled() -> Iterator[None]:
    """Our settings, whatever the user's are, and one warning about fonts instead of many."""
    installed = set(font_manager.get_font_names())
    fonts = {"font.family": [name for name in _FONTS if name in installed]}
    logger = logging.getLogger("matplotlib.font_manager")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        with (
            matplotlib.style.context(["default", _SETTINGS | fonts]),
            warnings.catch_warnings(record=True) as caught,
        ):
            warnings.simplefilter("always")
            yield
    finally:
        logger.setLevel(level)
    codes = re.findall(r"Glyph (\d+) .*missing", "\n".join(str(w.message) for w in caught))
    if missing := {chr(int(code)) for code in codes}:
        warn_of(missing, "The chart's fonts lack", "Name the models in another script")


def _saved(figure: Figure, ending: str) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format=ending, dpi=160, metadata=_UNDATED.get(ending))
    return file.getvalue()
