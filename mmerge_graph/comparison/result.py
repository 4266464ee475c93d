"""The result of `compare`."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any

from mmerge_graph.comparison.figures import Figures, Match, Point, Row, all_rows
from mmerge_graph.comparison.tables import TOPOLOGY_LEGEND, legend, score_table, topology_table
from mmerge_graph.comparison.topology import Topology
from mmerge_graph.comparison.wording import verdict
from mmerge_graph.statistics.tables import ROWS_SHOWN, Display, Tabular, plain

# Pickles from earlier releases look for the rows' classes here.
__all__ = ["Comparison", "Match", "Point", "Row"]

_NESTED = ("topology", "graph")
_SHAPE = [measure.name for measure in fields(Topology)]


@dataclass(frozen=True, repr=False)
class Comparison(Figures, Tabular):
    """Merged models beside n-gram models, as `compare` returns them.

    Iterating over it gives a dict for each line of its table, as a data frame takes them.

    Attributes
    ----------
    rows
        One for each model: the n-gram models by order, then the others.
    baseline
        The name of the row that differences are taken from: the highest n-gram order, or in a
        cross-validation the best.
    relation
        What the first merged graph joins and splits, or None where there is no such graph.
    curve
        Test perplexity against size, for the stages of each history, smallest first.
    sequences, tokens, unknown
        How many sequences, tokens and unknown tokens the test corpus has.
    matches
        How few states match the bigram model, and the trigram model. Empty where models were given.
    folds
        The number of folds, or None where there was a test corpus. With folds, every sequence is
        a test sequence once; sizes and graphs are those of the whole corpus; and there is no
        `curve` and there are no `matches`.
    individuals
        How many individuals were dealt into the folds, or None where the corpus has none.
    p_value
        With folds, of the test that two tokens tell no more about the next than one does.
    too_small
        Whether a cross-validation found no second order, in a sample too small to show one.

    Examples
    --------
    >>> comparison = mm.compare(["a b", "a c", "a b a c"], ["a c a b"])
    >>> comparison.baseline, comparison.rows[1].states
    ('trigram', 3)
    """

    @property
    def verdict(self) -> str:
        """The answer, in a sentence for each line."""
        return "\n".join(verdict(self))

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for row in all_rows(self):
            own = {name: value for name, value in vars(row).items() if name not in _NESTED}
            yield own | (vars(row.topology) if row.topology else dict.fromkeys(_SHAPE))

    def _document(self) -> dict[str, Any]:
        return {"verdict": self.verdict, **_as_plain(self)}

    def _display(self, limit: int = ROWS_SHOWN) -> Display:
        shapes = Display([], topology_table(self), TOPOLOGY_LEGEND)
        return Display(verdict(self), score_table(self), legend(self), then=shapes)

    def __repr__(self) -> str:
        return "\n".join([plain(score_table(self)), "", *verdict(self)])


def _as_plain(value: Any) -> Any:
    """A comparison as dicts and lists, without its graphs."""
    if hasattr(value, "__dataclass_fields__"):
        return {name: _as_plain(part) for name, part in vars(value).items() if name != "graph"}
    if isinstance(value, tuple):
        return [_as_plain(part) for part in value]
    return value
