"""Whether two groups of sequences differ, and where."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.base.text import counted, printable, show_token
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.held_out import check_has_tokens
from mmerge_graph.corpus.read import CorpusLike, read_corpus, read_held_out
from mmerge_graph.induction.learn import learn
from mmerge_graph.model.graph import MarkovModel, State, check_intact, reading_of
from mmerge_graph.statistics.choices import Choices, count_choices
from mmerge_graph.statistics.intervals import probability_intervals, vocabulary_of
from mmerge_graph.statistics.labels import state_labels
from mmerge_graph.statistics.permutation import permutation_test
from mmerge_graph.statistics.resampling import SIGNIFICANCE, check_enough, generator
from mmerge_graph.statistics.tables import (
    ROWS_SHOWN,
    Display,
    Tabular,
    p_phrase,
    p_text,
    percent,
)

_LEVEL = 0.95
_PURPOSE = "to test for a difference"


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


@dataclass(frozen=True, repr=False)
class Contrast(Tabular):
    """Two groups on one graph, as `contrast` returns them. Its rows are `edges`, then `outputs`.

    Attributes
    ----------
    model
        The graph that both groups were counted on.
    p_value
        Of the test that the groups do not differ at all.
    edges
        Every edge of the graph, the clearest difference first.
    outputs
        The same for the tokens of each state that emits several.
    names, sequences
        What each group is called, and how many of its sequences were counted.

    Examples
    --------
    >>> found = mm.contrast(["go left"] * 9, ["go right"] * 9, names=("cats", "dogs"))
    >>> found.verdict
    'cats (9 sequences) and dogs (9 sequences) differ (p < 0.001).'
    """

    model: MarkovModel
    p_value: float
    edges: tuple[Gap, ...]
    outputs: tuple[Gap, ...]
    names: tuple[str, str]
    sequences: tuple[int, int]

    @property
    def verdict(self) -> str:
        """Whether the groups differ, in a sentence."""
        groups = " and ".join(
            f"{printable(name, 40)} ({counted(size, 'sequence')})"
            for name, size in zip(self.names, self.sequences, strict=True)
        )
        if self.p_value <= SIGNIFICANCE:
            return f"{groups} differ ({p_phrase(self.p_value)})."
        return f"No difference was found between {groups} ({p_phrase(self.p_value)})."

    def __iter__(self) -> Iterator[Gap]:
        return iter((*self.edges, *self.outputs))

    def _document(self) -> dict[str, Any]:
        whole = {name: getattr(self, name) for name in ("verdict", "names", "sequences", "p_value")}
        return whole | {"edges": [*map(vars, self.edges)], "outputs": [*map(vars, self.outputs)]}

    def _display(self, limit: int = ROWS_SHOWN) -> Display:
        differing = sorted((gap for gap in self if gap.p_value <= SIGNIFICANCE), key=_rank)
        sentences = [self.verdict]
        if differing:
            sentences.append(self._extent(differing, limit))
        elif self.p_value <= SIGNIFICANCE:
            sentences.append("The difference is spread out: no single edge shows it by itself.")
        a, b = (printable(name, 16) for name in self.names)
        heading = ["from", "to", a, b, "difference", "p"]
        legend = (
            f"The difference is '{a}' minus '{b}', in percentage points, with a 95% interval. "
            "Each p is corrected for the number of tests."
        )
        return Display(sentences, [heading, *map(_cells, islice(differing, limit))], legend, 2)

    def _repr_html_(self) -> str:
        from mmerge_graph.drawing.draw import notebook_svg

        svg = notebook_svg(self) or ""
        return super()._repr_html_() + svg[svg.find("<svg") :]

    def _extent(self, differing: list[Gap], limit: int) -> str:
        shares = [
            f"{found:,} of {counted(len(gaps), kind)}"
            for kind, gaps in (("edge", self.edges), ("output", self.outputs))
            if (found := sum(gap.kind == kind for gap in differing))
        ]
        cut = f"; the clearest {limit:,} are shown" * (len(differing) > limit)
        return f"They differ in {' and '.join(shares)}{cut}."


def contrast(
    a: CorpusLike,
    b: CorpusLike | None = None,
    *,
    model: MarkovModel | None = None,
    names: Sequence[str] | None = None,
    seed: int | None = None,
) -> Contrast:
    """Count two groups of sequences on one graph, and test where their probabilities differ.

    The tests permute whole sequences between the groups. So sequences must be independent of one
    another, but each may follow a chain of its own, as individuals do.

    Parameters
    ----------
    a, b
        The two groups; or `a` alone, a corpus that was read with ``group_column``.
    model
        The graph to count on. By default, `learn` of both groups together. It must not favour
        either group, so do not learn it from one of them.
    names
        What to call the two groups. For one corpus, which two of its groups to take.
    seed
        For the permutations. Without one, the result is also the same every time.

    Examples
    --------
    >>> a = ["ask answer"] * 40 + ["ask leave"] * 10
    >>> b = ["ask answer"] * 20 + ["ask leave"] * 30
    >>> edge = mm.contrast(a, b, model=mm.ngram_model(a + b, 2)).edges[0]
    >>> edge.source_label, edge.target_label, edge.a, edge.b, edge.p_value < 0.01
    ('ask', 'answer', 0.8, 0.4, True)
    """
    rng = generator(seed)
    if model is not None:
        check_intact(model)
    named = _named_groups(a, b, names)
    groups = _read_alike(named, model)
    if model is None:
        both = Corpus([*groups[0], *groups[1]], groups[0].reading)
        check_has_tokens(both)
        model = learn(both)
    counts = []
    for name, group in zip(named, groups, strict=True):
        counts.append(count_choices(model, group, _subject(name))[0])
        check_enough(len(counts[-1]), f"What the model accepts of {_subject(name)}", _PURPOSE)
    first, second = counts
    p_value, gaps = _tested(model, first, second, rng)
    edges, outputs = (tuple(g for g in gaps if g.kind == kind) for kind in ("edge", "output"))
    name_a, name_b = named
    return Contrast(model, p_value, edges, outputs, (name_a, name_b), (len(first), len(second)))


def _subject(name: str) -> str:
    return f"group '{printable(name, 40)}'"


def _named_groups(
    a: CorpusLike, b: CorpusLike | None, names: Sequence[str] | None
) -> dict[str, CorpusLike]:
    if names is not None:
        names = [*map(str, names)] if isinstance(names, list | tuple) else []
        if len(names) != 2 or names[0] == names[1]:
            raise MergeError("Give two different names, one for each group.")
    if b is not None:
        return dict(zip(names or "ab", (a, b), strict=True))
    groups = a.groups if isinstance(a, Corpus) else None
    if not groups:
        raise MergeError(
            f"A contrast needs two groups: give two corpora, or use {option('group_column')}."
        )
    listed = printable(", ".join(groups), 120)
    if len(groups) == 1:
        raise MergeError(f"Every sequence is in one group, {listed}. Choose another column.")
    if names is None and len(groups) > 2:
        raise MergeError(
            f"There are {len(groups):,} groups: {listed}. Choose two with {option('names')}."
        )
    for name in names or ():
        if name not in groups:
            raise MergeError(f"There is no {_subject(name)}. Choose from: {listed}.")
    return {name: groups[name] for name in names or groups}


def _read_alike(named: dict[str, CorpusLike], model: MarkovModel | None) -> list[Corpus]:
    """Both groups, split into tokens in the same way."""
    groups = []
    for name, source in named.items():
        if isinstance(source, Corpus | list | tuple) and not len(source):
            raise MergeError(f"The {_subject(name)} is empty: give it some sequences.")
        if model is None:
            groups.append(read_corpus(source))
        else:
            groups.append(read_held_out(source, reading_of(model), vocabulary_of(model)))
        check_enough(len(groups[-1]), f"The {_subject(name)}", _PURPOSE)
    # Lines of one word each look like strings of characters, until the other group shows a space.
    if groups[0].reading.tokens != groups[1].reading.tokens:
        return [
            read_corpus(group, tokens="words") if group.reading.tokens != "words" else group
            for group in groups
        ]
    return groups


def _tested(
    model: MarkovModel, a: Choices, b: Choices, rng: np.random.Generator
) -> tuple[float, list[Gap]]:
    whole, p_values = permutation_test(a, b, rng)
    (low_a, high_a), (low_b, high_b) = (probability_intervals(one, _LEVEL, rng) for one in (a, b))
    share_a, share_b = a.probabilities, b.probabilities
    # Newcombe's interval for a difference, from the two groups' own.
    lows = np.nan_to_num(share_a - share_b - np.hypot(share_a - low_a, high_b - share_b), nan=-1)
    highs = np.nan_to_num(share_a - share_b + np.hypot(high_a - share_a, share_b - low_b), nan=1)
    labels = state_labels(model)
    ends: list[tuple[State, State | str, str, str]] = [
        *((source, target, labels[target], "edge") for source, target in a.edges),
        *((state, token, token, "output") for state, token in a.outputs),
    ]
    gaps = [
        Gap(
            source=source,
            target=target,
            a=float(share_a[at]),
            b=float(share_b[at]),
            interval=(float(lows[at]), float(highs[at])),
            p_value=float(p_values[at]),
            count_a=float(a.counts[at]),
            count_b=float(b.counts[at]),
            source_label=labels[source],
            target_label=label,
            kind=kind,
        )
        for at, (source, target, label, kind) in enumerate(ends)
    ]
    return whole, sorted(gaps, key=_rank)


def _rank(gap: Gap) -> tuple[float, float]:
    """By p-value, and then by how far the interval lies from zero."""
    return gap.p_value, round(min(-gap.interval[0], gap.interval[1]), 2)


def _cells(gap: Gap) -> list[str]:
    low, high = (f"{100 * bound:+.1f}" for bound in gap.interval)
    return [
        show_token(gap.source_label),
        "emits " * (gap.kind == "output") + show_token(gap.target_label),
        percent(gap.a),
        percent(gap.b),
        f"{100 * (gap.a - gap.b):+.1f} [{low}, {high}]",
        p_text(gap.p_value),
    ]
