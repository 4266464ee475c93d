"""Predictors as plain JSON values."""

from mmerge_graph.formats.saved_fields import Data, field
from mmerge_graph.formats.saved_models import counts_from_data, counts_to_data
from mmerge_graph.scoring.smoothing import Smoothed


def smoothed_to_data(predictor: Smoothed) -> Data:
    settings = {"smoothing": predictor.method, "pseudocount": predictor.pseudocount}
    return settings | counts_to_data(predictor.counts)


def smoothed_from_data(data: Data) -> Smoothed:
    method, pseudocount = field(data, "smoothing", str), field(data, "pseudocount", float)
    return Smoothed(counts_from_data(data), method, pseudocount)


# Each kind's name in a file, its class, and the ways out and in.
PREDICTOR_KINDS = {"smoothed-model": (Smoothed, smoothed_to_data, smoothed_from_data)}
