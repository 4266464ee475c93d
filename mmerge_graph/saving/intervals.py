"""The intervals of a model's edges, as plain JSON values."""

from typing import Any

import networkx as nx

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.symbols import END, START
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.saving.fields import Data, items, optional


def intervals_to_data(model: MarkovModel, edges: list[list[Any]]) -> Data:
    """Each edge's `low` and `high`, where every edge has them."""
    found = [model.edges[_edge(source, target)] for source, target, _ in edges]
    if not all("low" in edge and "high" in edge for edge in found):
        return {}
    try:
        level = model.graph.get("level")
        rows = [
            [*at[:2], float(edge["low"]), float(edge["high"])]
            for at, edge in zip(edges, found, strict=True)
        ]
        data = {"level": level if level is None else float(level), "intervals": rows}
        _intervals(data)
    except (TypeError, ValueError, MergeError):
        raise MergeError(
            "Cannot save: an edge's low and high, and the graph's level, must be probabilities. "
            "Make them again with with_intervals."
        ) from None
    return data


def add_intervals(model: MarkovModel, data: Data) -> None:
    """Give a loaded model's edges their intervals, if the file has any."""
    if data.get("intervals") is not None:
        if (intervals := _intervals(data)).keys() != set(model.edges):
            raise MergeError("There must be one interval for each edge.")
        nx.set_edge_attributes(model, intervals)
        if (level := optional(data, "level", float)) is not None:
            model.graph["level"] = level


def _edge(source: Any, target: Any) -> tuple[Any, Any]:
    return START if source == "start" else source, END if target == "end" else target


def _intervals(data: Data) -> dict[tuple[Any, Any], dict[str, float]]:
    if not 0 < (optional(data, "level", float) or 0.5) < 1:
        raise MergeError("The level must lie between 0 and 1.")
    intervals = {}
    for row in items(data, "intervals", list):
        match row:
            case [
                str() | int() | float(),
                str() | int() | float(),
                int() | float(),
                int() | float(),
            ] if 0 <= row[2] <= row[3] <= 1:
                intervals[_edge(*row[:2])] = {"low": float(row[2]), "high": float(row[3])}
            case _:
                raise MergeError(f"The interval {row!r:.60} is not [state, state, low, high].")
    return intervals
