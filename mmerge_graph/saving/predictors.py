"""Predictors as plain JSON values. The large ones keep columns of numbers, and tokens by place."""

import dataclasses
from itertools import pairwise

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints, totals
from mmerge_graph.base.errors import MergeError, check_whole
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.model.counts import NO_CELLS, Cells, Counts, tally
from mmerge_graph.saving.fields import Data, Kind, field, items, optional
from mmerge_graph.saving.models import counts_from_data, counts_to_data, reading_from_data
from mmerge_graph.scoring.backoff import BackedOff
from mmerge_graph.scoring.kneser_ney import KneserNey
from mmerge_graph.scoring.levels import LARGEST_WEIGHT, Levels, Settings
from mmerge_graph.scoring.mixture import Mixture
from mmerge_graph.scoring.predictor import Predictor
from mmerge_graph.scoring.smoothing import Smoothed

_LARGEST_COUNT = 2**40


def smoothed_to_data(predictor: Smoothed) -> Data:
    settings = {"smoothing": predictor.method, "pseudocount": predictor.pseudocount}
    return settings | counts_to_data(predictor.counts)


def smoothed_from_data(data: Data) -> Smoothed:
    method, pseudocount = field(data, "smoothing", str), field(data, "pseudocount", float)
    return Smoothed(counts_from_data(data), method, pseudocount)


def kneser_ney_to_data(predictor: KneserNey) -> Data:
    """Each order's rows are the n-grams of the order below. The last column is the end mark."""
    sizes = [1, *(len(cells.rows) for cells in predictor.ngrams)]
    data = _head(predictor) | {"orders": list(map(_cells_to_data, predictor.ngrams, sizes))}
    length = predictor.observed_length
    return data if length is None else data | {"observed_length": length}


def kneser_ney_from_data(data: Data) -> KneserNey:
    vocabulary = _vocabulary(data)
    orders: list[Cells] = []
    for order in items(data, "orders", dict):
        rows = len(orders[-1].rows) if orders else 1
        orders.append(_cells_from_data(order, rows, len(vocabulary) + 1, least=min(len(orders), 1)))
    if not orders or len(orders[0].rows) != len(vocabulary) + 1 or not orders[0].values[:-1].all():
        raise MergeError("The first order must count every token, and the end.")
    if (length := optional(data, "observed_length", int)) is not None or not orders[0].values[-1]:
        check_whole("The field 'observed_length'", length, 1)
    return KneserNey(orders, vocabulary, reading_from_data(data), length)


def mixture_to_data(predictor: Mixture) -> Data:
    """Parts that back off come first, and smoothed graphs after them."""
    data: Data = _head(predictor) | {"persistence": predictor.persistence}
    data |= {"parts": [], "graphs": []}
    numbers = predictor.weights.tolist(), predictor.leanings.tolist()
    for part, weight, leaning in zip(predictor.parts, *numbers, strict=True):
        share = {"weight": weight, "leaning": leaning}
        if isinstance(part, BackedOff):
            data["parts"].append(share | _part_to_data(part))
        else:
            data["graphs"].append(share | smoothed_to_data(part))
    return data


def mixture_from_data(data: Data) -> Mixture:
    vocabulary, reading = _vocabulary(data), reading_from_data(data)
    parts, persistence = items(data, "parts", dict), field(data, "persistence", float)
    graphs = items({"graphs": []} | data, "graphs", dict)
    weights, leanings = (
        np.array([field({"leaning": 0.0} | part, name, float) for part in parts + graphs])
        for name in ("weight", "leaning")
    )
    if not parts or not np.all((weights > 0) & (weights <= 1)) or not 0 <= persistence <= 1:
        raise MergeError(
            "It needs parts with weights above 0 up to 1, and a persistence of 0 to 1."
        )
    if np.abs(leanings).max() > LARGEST_WEIGHT:
        raise MergeError(f"The components' weights must be within ±{LARGEST_WEIGHT:g}.")
    backed_off = [_part_from_data(part, vocabulary, reading) for part in parts]
    smoothed = list(map(smoothed_from_data, graphs))
    if any(graph.vocabulary != vocabulary for graph in smoothed):
        raise MergeError("Each graph must emit every token of the vocabulary, and no other.")
    return Mixture([*backed_off, *smoothed], weights, persistence, leanings)


# Each kind's name in a file, its class, and the ways out and in.
PREDICTOR_KINDS: dict[str, Kind] = {
    "smoothed-model": (Smoothed, smoothed_to_data, smoothed_from_data),
    "kneser-ney": (KneserNey, kneser_ney_to_data, kneser_ney_from_data),
    "language-model": (Mixture, mixture_to_data, mixture_from_data),
}


def _part_to_data(part: BackedOff) -> Data:
    """States 1 and up emit one token each. State 0 is the start and the end."""
    counts, cuts = part.levels.counts, part.levels.cuts
    by_level = zip(*(values.tolist() for values in part.settings), strict=True)
    return {
        "levels": [dict(zip(Settings._fields, level, strict=True)) for level in by_level],
        "cuts": [{"groups": cut.tolist()} for cut in cuts],
        "tokens": counts.outputs.columns.tolist(),
        "edges": _cells_to_data(counts.transitions, counts.size),
    } | ({"censored": _cells_to_data(counts.censored, counts.size)} if counts.is_censored else {})


def _part_from_data(data: Data, vocabulary: tuple[str, ...], reading: Reading) -> BackedOff:
    tokens = _whole_numbers(data, "tokens", 0, len(vocabulary) - 1)
    if not 0 < len(np.unique(tokens)) == len(vocabulary):
        raise MergeError("In each component, every token needs a state.")
    rows = np.arange(len(tokens) + 1)
    edges = _cells_from_data(field(data, "edges", dict), len(rows), len(rows))
    table = optional(data, "censored", dict)
    censored = NO_CELLS if table is None else _cells_from_data(table, len(rows), 1)
    sources, targets, crossings = map(np.append, edges, censored)
    visits = totals(sources, crossings, len(rows))
    if not visits.all() or np.any(visits != totals(targets, crossings, len(rows))):
        raise MergeError("Each state must be entered as often as it is left, and at least once.")
    outputs = Cells(rows[1:], tokens, visits[1:])
    counts = Counts(rows, edges, outputs, vocabulary, reading, censored=censored)

    cuts, size = [], counts.size
    for cut in items(data, "cuts", dict):
        groups = _whole_numbers(cut, "groups", 0, size - 1)
        if len(groups) != size or not np.bincount(groups).all():
            raise MergeError("A level does not give each state of the one before it a group.")
        cuts.append(groups)
        size = int(groups.max()) + 1
    return BackedOff(Levels(counts, cuts), _settings(items(data, "levels", dict), len(cuts) + 2))


def _settings(levels: list[Data], count: int) -> Settings:
    def triples(name: str) -> Floats:
        return np.array([items(level, name, float) for level in levels]).reshape(count, 3)

    if len(levels) != count:
        raise MergeError("A component has the wrong number of levels.")
    strength = np.array([field(level, "strength", float) for level in levels])
    discounts, trust, share = map(triples, ("discounts", "trust", "share"))
    if not np.all((discounts > 0) & (discounts < [1, 2, 3])) or strength.min() < 0:
        raise MergeError("A discount or a smoothing strength is out of range.")
    if np.abs([trust, share]).max() > LARGEST_WEIGHT:
        raise MergeError(f"The weights of trust and share must be within ±{LARGEST_WEIGHT:g}.")
    return Settings(discounts, strength, trust, share)


def _head(predictor: Predictor) -> Data:
    reading = dataclasses.asdict(predictor.reading)
    return {"reading": reading, "vocabulary": list(predictor.vocabulary)}


def _vocabulary(data: Data) -> tuple[str, ...]:
    vocabulary = tuple(items(data, "vocabulary", str))
    if any(one >= other for one, other in pairwise(vocabulary)):
        raise MergeError("The vocabulary must be sorted, with no token twice.")
    return vocabulary


def _cells_to_data(cells: Cells, rows: int) -> Data:
    """A sparse matrix: how many cells each row has, and their columns and counts."""
    lengths = np.bincount(cells.rows, minlength=rows).tolist()
    return {"lengths": lengths, "columns": cells.columns.tolist(), "counts": cells.values.tolist()}


def _cells_from_data(data: Data, rows: int, width: int, least: int = 1) -> Cells:
    lengths = _whole_numbers(data, "lengths", 0, width)
    columns = _whole_numbers(data, "columns", 0, width - 1)
    counts = _whole_numbers(data, "counts", least, _LARGEST_COUNT)
    if len(lengths) != rows or not 0 < lengths.sum() == len(columns) == len(counts):
        raise MergeError("The lengths, columns and counts of a table do not fit together.")
    return tally(np.repeat(np.arange(rows), lengths), columns, counts)


def _whole_numbers(data: Data, name: str, least: int, most: int) -> Ints:
    values = items(data, name, int)
    if values and not least <= min(values) <= max(values) <= most:
        raise MergeError(f"Each item of {name!r} must be from {least} to {most}.")
    return np.array(values, dtype=np.int64)
