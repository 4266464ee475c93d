"""The result of `contrast`, and its wording."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from mmerge_graph.base.display import picture_of
from mmerge_graph.base.errors import option
from mmerge_graph.base.text import counted, printable, show_token
from mmerge_graph.model.graph import MarkovModel, State
from mmerge_graph.statistics.design import SIGNIFICANCE
from mmerge_graph.statistics.tables import (
    ROWS_SHOWN,
    Display,
    Tabular,
    decimals,
    p_phrase,
    p_text,
    percents,
)

_METHODS = {
    "individuals": "The test permutes whole individuals between the groups.",
    "paired": "The test is paired: it permutes the groups within each individual.",
    "partly paired": "The test is partly paired: it permutes the groups within each individual "
    "that is in several, and the other individuals between the groups.",
}
_CORRECTED = "Each p is corrected for the number of tests."


@dataclass(frozen=True)
class Gap:
    """An edge's probability in two groups, or that of one of a state's several tokens.

    Attributes
    ----------
    source, target
        The edge's states; or a state and its token.
    a, b
        The probability in each group. It is NaN for a group that never visits `source`.
    interval
        A 95% interval for ``a - b``, for this edge alone.
    p_value
        Corrected for the number of edges and outputs.
    count_a, count_b
        How often each group takes it, averaged over paths where there are several.
    source_label, target_label
        The two ends in the corpus's own tokens.
    kind
        ``"edge"`` or ``"output"``.
    """

    source: State
    target: State | str
    a: float
    b: float
    interval: tuple[float, float]
    p_value: float
    count_a: float
    count_b: float
    source_label: str
    target_label: str
    kind: str

    @property
    def probabilities(self) -> tuple[float, ...]:
        return self.a, self.b

    @property
    def counts(self) -> tuple[float, ...]:
        return self.count_a, self.count_b


@dataclass(frozen=True)
class Spread:
    """A `Gap` among three groups or more, with `probabilities` and `counts` for each in turn."""

    source: State
    target: State | str
    probabilities: tuple[float, ...]
    p_value: float
    counts: tuple[float, ...]
    source_label: str
    target_label: str
    kind: str


EdgeRow = Gap | Spread


@dataclass(frozen=True, repr=False)
class Contrast(Tabular):
    """Groups on one graph, as `contrast` returns them. Its rows are `edges`, then `outputs`.

    Attributes
    ----------
    model
        The graph that all groups were counted on.
    p_value
        Of the test that the groups do not differ at all.
    edges
        Every edge of the graph, the clearest difference first. Each has a ``source``, a ``target``,
        the groups' ``probabilities`` and ``counts``, and a corrected ``p_value``. For two groups
        it also has ``a``, ``b``, and an ``interval`` for their difference.
    outputs
        The same for the tokens of each state that emits several.
    names, sequences, individuals
        What each group is called, and how many of its sequences and individuals were counted.
        `individuals` is None where the corpus has none.
    test
        ``"sequences"`` or ``"individuals"``, where those were permuted between the groups;
        ``"paired"``, where the groups were permuted within individuals; or ``"partly paired"``.
    pairs
        For three to twelve groups, the `Contrast` of each pair, with p-values that are also
        corrected for the number of pairs.

    Examples
    --------
    >>> found = mm.contrast(["go left"] * 9, ["go right"] * 9, names=("cats", "dogs"))
    >>> found.verdict
    'cats (9 sequences) and dogs (9 sequences) differ (p < 0.001).'
    """

    model: MarkovModel
    p_value: float
    edges: tuple[EdgeRow, ...]
    outputs: tuple[EdgeRow, ...]
    names: tuple[str, ...]
    sequences: tuple[int, ...]
    individuals: tuple[int, ...] | None = None
    test: str = "sequences"
    pairs: tuple["Contrast", ...] = ()

    @property
    def verdict(self) -> str:
        """Whether the groups differ, in a sentence."""
        noun = "individual" if self.individuals else "sequence"
        *others, last = (
            f"{printable(name, 40)} ({counted(size, noun)})"
            for name, size in zip(self.names, self.individuals or self.sequences, strict=True)
        )
        groups = f"{', '.join(others)} and {last}"
        if len(self.names) > 4:
            groups = f"{len(self.names):,} groups"
        evidence = f"{self.test} test, " * ("paired" in self.test) + p_phrase(self.p_value)
        if differs(self):
            return f"{groups} differ ({evidence})."
        return f"No difference was found between {groups} ({evidence})."

    def __iter__(self) -> Iterator[EdgeRow]:
        return iter((*self.edges, *self.outputs))

    def _document(self) -> dict[str, Any]:
        overall = ("verdict", "names", "sequences", "individuals", "test", "p_value")
        return {name: getattr(self, name) for name in overall} | {
            "edges": [*map(vars, self.edges)],
            "outputs": [*map(vars, self.outputs)],
            "pairs": [pair._document() for pair in self.pairs],
        }

    def _records(self) -> list[list[Any]]:
        if len(self.names) == 2:
            return super()._records()
        ends = ["source", "target", "source_label", "target_label", "kind", "p_value"]
        each = [f"{what}_{name}" for what in ("probability", "count") for name in self.names]
        rows = ([*map(vars(one).get, ends), *one.probabilities, *one.counts] for one in self)
        return [[*ends, *each], *rows]

    def _display(self, limit: int = ROWS_SHOWN) -> Display:
        differing, names = _differing(self), [printable(name, 16) for name in self.names]
        sentences = [self.verdict, *([_METHODS[self.test]] if self.individuals else [])]
        if differing:
            cut = f"; the clearest {limit:,} are shown" * (len(differing) > limit)
            sentences.append(f"They differ in {_extent(self)}{cut}.")
        elif differs(self):
            sentences.append(
                "No single edge shows it over all the groups at once."
                if any(map(_differing, self.pairs))
                else "The difference is spread out: no single edge shows it by itself."
            )
        rows = [*map(_cells, differing[:limit])]
        if len(names) > 2:
            pairs = _pairs_display(self, limit) if differs(self) else None
            return Display(sentences, [["from", "to", *names, "p"], *rows], _CORRECTED, 2, pairs)
        legend = (
            f"The difference is '{names[0]}' minus '{names[1]}', in percentage points, with a 95% "
            f"interval. {_CORRECTED}"
        )
        return Display(sentences, [["from", "to", *names, "difference", "p"], *rows], legend, 2)

    def _repr_html_(self) -> str:
        svg = picture_of(self) or ""
        return super()._repr_html_() + svg[svg.find("<svg") :]


def differs(tested: Contrast | EdgeRow) -> bool:
    return tested.p_value <= SIGNIFICANCE


def clearest_first(rows: Iterable[EdgeRow]) -> list[EdgeRow]:
    """By p-value, and then by how far the interval lies from zero, or else by the range."""

    def rank(row: EdgeRow) -> tuple[float, float]:
        if isinstance(row, Gap):
            return row.p_value, round(min(-row.interval[0], row.interval[1]), 2)
        known = [share for share in row.probabilities if not np.isnan(share)] or [0]
        return row.p_value, round(min(known) - max(known), 2)

    return sorted(rows, key=rank)


def _differing(found: Contrast) -> list[EdgeRow]:
    return clearest_first(filter(differs, found))


def _extent(found: Contrast) -> str:
    return " and ".join(
        f"{differing:,} of {counted(len(rows), kind)}"
        for kind, rows in (("edge", found.edges), ("output", found.outputs))
        if (differing := sum(map(differs, rows)))
    )


def _ends(row: EdgeRow) -> list[str]:
    return [
        show_token(row.source_label),
        "emits " * (row.kind == "output") + show_token(row.target_label),
    ]


def _cells(row: EdgeRow) -> list[str]:
    cells = [*_ends(row), *percents(*row.probabilities)]
    if isinstance(row, Gap):
        digits = max(decimals(*row.interval), 1)
        middle, low, high = (f"{100 * gap:+.{digits}f}" for gap in (row.a - row.b, *row.interval))
        cells.append(f"{middle} [{low}, {high}]")
    return [*cells, p_text(row.p_value)]


def _pairs_display(found: Contrast, limit: int) -> Display:
    if not found.pairs:
        return Display(
            [f"With so many groups, choose a pair to test with {option('names')}."], [], ""
        )
    rows = [
        [
            *(printable(name, 16) for name in pair.names),
            _extent(pair),
            "".join(" → ".join(_ends(row)) for row in _differing(pair)[:1]),
            p_text(pair.p_value),
        ]
        for pair in sorted(found.pairs, key=lambda pair: pair.p_value)[:limit]
    ]
    differing = sum(map(differs, found.pairs))
    cut = f"; the clearest {limit:,} are shown" * (len(found.pairs) > limit)
    sentence = f"{differing:,} of {len(found.pairs):,} pairs differ{'s' * (differing == 1)}{cut}."
    heading = ["group", "against", "differ in", "most clearly", "p"]
    return Display(
        ["", sentence], [heading, *rows], "Each p is also corrected for the number of pairs.", 4
    )
