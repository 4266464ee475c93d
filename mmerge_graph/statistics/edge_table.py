"""A model's edges and their intervals, as a table."""

from collections.abc import Iterator
from typing import Any

from mmerge_graph.base.text import counted, show_token
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.statistics.labels import state_labels
from mmerge_graph.statistics.tables import ROWS_SHOWN, Display, Tabular, percents


def has_intervals(model: MarkovModel) -> bool:
    return all("low" in edge and "high" in edge for edge in model.edges.values())


class EdgeTable(Tabular):
    """The edges of a model that `with_intervals` gave."""

    def __init__(self, model: MarkovModel) -> None:
        self._model, self._level = model, model.graph.get("level")

    def __iter__(self) -> Iterator[dict[str, Any]]:
        labels = state_labels(self._model)
        for source, target, edge in self._model.edges(data=True):
            figures = {name: edge[name] for name in ("count", "weight", "low", "high")}
            ends = {"source_label": labels[source], "target_label": labels[target]}
            yield {"source": source, "target": target} | figures | ends

    def _document(self) -> dict[str, Any]:
        return {"level": self._level, "edges": list(self)}

    def _display(self, limit: int = ROWS_SHOWN) -> Display:
        edges = list(self)
        busiest = sorted(range(len(edges)), key=lambda place: -edges[place]["count"])[:limit]
        rows = [
            [
                show_token(edge["source_label"]),
                show_token(edge["target_label"]),
                f"{edge['count']:,.0f}",
                *percents(edge["weight"], edge["low"], edge["high"]),
            ]
            for edge in map(edges.__getitem__, sorted(busiest))
        ]
        kind = f"{100 * self._level:g}% intervals" if self._level else "Intervals"
        unit = self._model.graph.get("resampled")
        cut = f"; the busiest {limit:,}" * (len(edges) > limit)
        return Display(
            [f"{kind} for {counted(len(edges), 'edge')}{cut}"],
            [["from", "to", "count", "probability", "low", "high"], *rows],
            "Each interval is for its edge alone." + f" Whole {unit}s were resampled." * bool(unit),
            2,
        )
