"""What a comparison measures."""

from dataclasses import dataclass, field

from mmerge_graph.comparison.topology import Relation, Topology
from mmerge_graph.model.graph import MarkovModel


@dataclass(frozen=True)
class Row:
    """One model of a comparison. What it does not have is None.

    Attributes
    ----------
    name, kind
        The kind is ``"ngram"``, ``"merged"`` (one graph), ``"mixture"`` (a language model) or
        ``"grammar"``.
    states, edges
        The size of its graph.
    parameters
        The number of counts that it keeps; of a grammar, its rules.
    train_perplexity, test_perplexity
        Smoothed, with sequence ends counted and unknown tokens left out.
    difference, interval
        Its test perplexity less the baseline's, and a 95% interval for that.
    accepted
        The share of test sequences that its graph or grammar accepts unsmoothed.
    topology, graph
        The shape of its graph, and the graph.
    """

    name: str
    kind: str
    states: int | None
    edges: int | None
    parameters: int
    train_perplexity: float
    test_perplexity: float
    difference: float
    interval: tuple[float, float] | None
    accepted: float | None
    topology: Topology | None
    graph: MarkovModel | None = field(repr=False, compare=False)


@dataclass(frozen=True)
class Point:
    """One stage of the merging that led to the row named `model`."""

    model: str
    states: int
    parameters: int
    test_perplexity: float


@dataclass(frozen=True)
class Match:
    """The smallest graph found that predicts held-out data as well as a larger n-gram graph.

    Attributes
    ----------
    model
        The n-gram model's name.
    row
        The graph and its scores, or None where none was found.
    interval
        A 95% interval for its test perplexity less that n-gram model's.
    """

    model: str
    row: Row | None
    interval: tuple[float, float] | None


@dataclass(frozen=True, repr=False)
class Figures:
    """The attributes of a `Comparison`, which describes them."""

    rows: tuple[Row, ...]
    baseline: str
    relation: Relation | None
    curve: tuple[Point, ...]
    sequences: int
    tokens: int
    unknown: int
    matches: tuple[Match, ...] = ()
    folds: int | None = None
    individuals: int | None = None
    p_value: float | None = None
    too_small: bool = False


def row_named(comparison: Figures, name: str) -> Row:
    return next(row for row in comparison.rows if row.name == name)


def all_rows(comparison: Figures) -> list[Row]:
    """The models' rows, and those of the matches that were found."""
    return [*comparison.rows, *(match.row for match in comparison.matches if match.row)]
