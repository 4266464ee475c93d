"""Each view of a thing, as a sheet."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from mmerge_graph.comparison.result import Comparison
from mmerge_graph.corpus.read import SequenceLike
from mmerge_graph.drawing.graphs.comparisons import side_by_side
from mmerge_graph.drawing.graphs.dendrogram import dendrogram
from mmerge_graph.drawing.graphs.detail import Detail, Level, level_of
from mmerge_graph.drawing.graphs.differences import difference_panels
from mmerge_graph.drawing.graphs.models import picture
from mmerge_graph.drawing.graphs.sheet import Sheet, sheet, single
from mmerge_graph.drawing.graphs.stages import chosen_stages, lettered, stage_panels
from mmerge_graph.language.differences.difference import Difference
from mmerge_graph.merging.history import History
from mmerge_graph.model.graph import MarkovModel, check_intact

_WIDEST_PAIR, _RIBBON = 520, 5  # in points, and in heights


@dataclass(frozen=True)
class Request:
    """The keywords of `draw` that say what to show. None leaves the choice to the picture."""

    detail: Detail = field(default_factory=Detail)
    stages: Iterable[int] | None = None
    around: int | str | None = None
    sequence: SequenceLike | None = None
    overlays: bool = False

    def given(self) -> list[str]:
        """The keywords that the user gave."""
        keywords = vars(self) | vars(self.detail) | {"overlays": self.overlays or None}
        return [name for name, value in keywords.items() if value is not None and name != "detail"]


def model(graph: MarkovModel, request: Request) -> Sheet:
    check_intact(graph)
    return single(picture(graph, request.detail, request.around, request.sequence))


def result(history: History, request: Request) -> Sheet:
    return model(history.model, request)


def stages(history: History, request: Request) -> Sheet:
    models = chosen_stages(history, request.stages)
    panels = stage_panels(history, models, request.detail)
    return sheet(lettered(panels), aligned=level_of(models[0]) >= Level.TOY)


def tree(history: History, request: Request) -> Sheet:
    return single(dendrogram(history, request.detail.max_states))


def comparison(compared: Comparison, request: Request) -> Sheet:
    return sheet(side_by_side(compared, request.detail), columns=2)


def difference(found: Difference, request: Request) -> Sheet:
    """Side by side; but one above the other where they are ribbons, as patterns are."""
    panels = difference_panels(found, request.detail)
    size = max((panel.frame.size for panel in panels), key=lambda size: size.real)
    return sheet(panels, columns=1 if size.real > max(_WIDEST_PAIR, _RIBBON * size.imag) else 2)
