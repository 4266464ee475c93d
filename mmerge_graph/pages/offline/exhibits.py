"""What the report's slider steps through: the stages of a history, or whole models."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from mmerge_graph.base.text import counted
from mmerge_graph.comparison.figures import all_rows
from mmerge_graph.comparison.result import Comparison
from mmerge_graph.drawing.charts import curves
from mmerge_graph.drawing.graphs.abridging import Abridged, counts_of, stage_graph, state_count
from mmerge_graph.drawing.graphs.comparisons import row_panel
from mmerge_graph.drawing.graphs.detail import Detail, Level, level_of
from mmerge_graph.drawing.graphs.models import picture
from mmerge_graph.drawing.graphs.panel import title_line
from mmerge_graph.drawing.graphs.sheet import Panel
from mmerge_graph.drawing.graphs.stages import stage_panels
from mmerge_graph.merging.history import History
from mmerge_graph.merging.selection import spread_sizes
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.graph import MarkovModel, size_text
from mmerge_graph.model.names import numbered
from mmerge_graph.pages.stage_data import (
    Data,
    counts_data,
    examples_of,
    stage_data,
    training_line,
    training_score,
)
from mmerge_graph.scoring.prediction import sample

STAGES = 24  # about so many, of a run that is no toy

_MOST_EDGES = 120_000
_CURVE_POINTS = 150
_READABLE_SIZE = 20


@dataclass
class Exhibit:
    """The things that the slider steps through. Each stage has a panel, and names its counts."""

    summary: str
    panels: list[Panel] = field(default_factory=list)
    stages: list[Data] = field(default_factory=list)
    counts: list[Data] = field(default_factory=list)
    opening: int = 0
    examples: list[list[str]] | None = None
    curve: Data | None = None

    def add_whole(self, model: MarkovModel, panel: Panel) -> None:
        """Add a stage with counts of its own."""
        self.counts.append(counts_data(Counts.from_model(model)))
        self.add(model, panel, len(self.counts) - 1, 0)

    def add(self, model: MarkovModel, panel: Panel, counts: int, merges: int) -> None:
        """Add the stage that is this many merges on from some counts."""
        self.panels.append(panel)
        stage = stage_data(model, panel, merges) | {"counts": counts}
        if self.examples is None:
            stage["samples"] = sample(model, 100, seed=0) if _samples_are_short(model) else []
        self.stages.append(stage)

    def data(self) -> Data:
        names = ("stages", "counts", "opening", "examples", "curve")
        return {name: getattr(self, name) for name in names}


def model_exhibit(model: MarkovModel) -> Exhibit:
    exhibit, panel = Exhibit("A Markov model"), picture(model, Detail())
    panel.caption.insert(0, title_line(size_text(model)))
    exhibit.add_whole(model, panel)
    return exhibit


def comparison_exhibit(comparison: Comparison) -> Exhibit:
    exhibit = Exhibit("Merged models beside n-gram models")
    for row in all_rows(comparison):
        if row.graph is not None and (row.kind != "ngram" or (row.edges or 0) <= _MOST_EDGES):
            if row.kind != "ngram" and not exhibit.opening:
                exhibit.opening = len(exhibit.stages)
            exhibit.add_whole(numbered(row.graph), row_panel(row, Detail()))
    return exhibit


def history_exhibit(history: History, stages: int = STAGES) -> Exhibit:
    start, sizes = history.tree.start, _report_sizes(history, stages)
    corpus = f"{counted(round(start.visits[0]), 'sequence')}, {counted(start.token_count, 'token')}"
    summary = f"{corpus}; {counted(len(history.steps), 'merge')}"
    exhibit = Exhibit(summary + "; approximate" * history.approximate, curve=_curve(history))
    exhibit.examples = None if history.corpus is None else examples_of(history.corpus)
    steps = history.tree.steps[start.states - sizes[0] :]
    exhibit.counts.append(counts_data(history.tree.counts(sizes[0]), steps))

    models = [stage_graph(history, size) for size in sizes]
    result = sizes.index(history.result_size)
    if history.refinement is not None or history.result is not None:
        result += 1
        models.insert(result, history.model)
    own_counts = models[result] if len(models) > len(sizes) else None
    if history.result_size == 1 and not history.dev_scores and own_counts is None:
        result = min(range(len(models)), key=lambda n: abs(state_count(models[n]) - _READABLE_SIZE))
    exhibit.opening = 0 if _is_toy(history) else result
    panels = stage_panels(history, models, Detail(), exhibit.opening)
    for model, panel in zip(models, panels, strict=True):
        if model is own_counts:
            exhibit.add_whole(model, panel)
        else:
            exhibit.add(model, panel, 0, sizes[0] - state_count(model))
        counts = counts_of(model)
        held_out = curves.point(history, counts).held_out.get(counts.states, 0)
        exhibit.stages[-1] |= {"training": training_score(counts), "heldOut": round(held_out, 6)}
    return exhibit


def _is_toy(history: History) -> bool:
    return level_of(history.model) >= Level.TOY


def _report_sizes(history: History, stages: int) -> list[int]:
    """Every stage of a toy; else well-spread ones, from the largest whose counts fit in a page."""
    sizes = history.tree.sizes
    if _is_toy(history):
        return list(sizes)
    spread = {*spread_sizes(sizes[-1], sizes[0], stages), history.result_size}
    chosen = sorted(spread | {change.states for change in curves.changes(history)}, reverse=True)
    while chosen[0] > history.result_size and (
        chosen[0] > _MOST_EDGES
        or len(history.tree.counts(chosen[0]).transitions.rows) > _MOST_EDGES
    ):
        del chosen[0]
    return chosen


def _samples_are_short(model: MarkovModel) -> bool:
    if isinstance(model, Abridged):
        return False
    counts = Counts.from_model(model)
    return bool(0 < counts.token_count <= 60 * counts.visits[0])


def _curve(history: History) -> Data:
    run, bigram = curves.run_lines(history), curves.bigram_lines(history)
    sizes = history.tree.sizes
    plotted: Iterable[int] = spread_sizes(sizes[-1], sizes[0], _CURVE_POINTS)
    return {
        "training": training_line(history, plotted),
        "heldOut": [[size, round(value, 4)] for size, value in run.held_out.items()],
        "changes": [change.states for change in curves.changes(history)],
        "bigram": [round(v, 4) for v in (bigram.held_out or bigram.training).values()]
        if bigram
        else [],
    }
