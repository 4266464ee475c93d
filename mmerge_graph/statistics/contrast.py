"""Whether groups of sequences differ, and where."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from mmerge_graph.base.arrays import Floats
from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.base.progress import task
from mmerge_graph.base.text import printable
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.held_out import check_has_tokens
from mmerge_graph.corpus.read import CorpusLike, read_corpus, read_held_out
from mmerge_graph.induction.learn import learn
from mmerge_graph.model.graph import (
    MarkovModel,
    ModelLike,
    check_intact,
    model_of,
    reading_of,
    vocabulary_of,
)
from mmerge_graph.statistics.choices import Choices, count_choices, ratio
from mmerge_graph.statistics.contrast_result import (
    Contrast,
    Gap,
    Spread,
    clearest_first,
)
from mmerge_graph.statistics.design import FEWEST_UNITS, Design, generator
from mmerge_graph.statistics.intervals import probability_intervals
from mmerge_graph.statistics.labels import state_labels
from mmerge_graph.statistics.permutation import permutation_test

_LEVEL = 0.95
_MOST_GROUPS_FOR_PAIRS = 12


def contrast(
    a: CorpusLike,
    b: CorpusLike | None = None,
    *,
    model: ModelLike | None = None,
    names: Sequence[str] | None = None,
    seed: int | None = None,
) -> Contrast:
    """Count groups of sequences on one graph, and test where their probabilities differ.

    The test permutes whole sequences between the groups, or whole individuals where the corpus has
    them. Where an individual is in several groups, it permutes the groups within that individual.

    Parameters
    ----------
    a, b
        Two groups; or `a` alone, a corpus of two or more that was read with ``group_column``.
    model
        The graph to count on. By default, `learn` of all groups together. It must not favour a
        group, so do not learn it from one of them.
    names
        What to call `a` and `b`. For one corpus, which of its groups to take, in which order.
    seed
        For the permutations. Without one, the result is also the same every time.

    Returns
    -------
    Contrast
        The overall test, each edge's, and for more than two groups each pair's.

    References
    ----------
    Westfall, P. H. and Young, S. S. (1993). *Resampling-Based Multiple Testing*. Wiley.

    Shaffer, J. P. (1986). Modified sequentially rejective multiple test procedures. *Journal of
    the American Statistical Association* 81, 826-831.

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
        check_intact(model := model_of(model))
    named = _named_groups(a, b, names)
    # A table's groups are shown as they first appear, but that must not change a figure.
    order = sorted(named) if b is None else list(named)
    design = Design.of(*_read_alike({name: named[name] for name in order}, model))
    subjects = [*map(_subject, order)]
    _check_enough(design, [f"The {subject}" for subject in subjects])
    design.remark_on_lengths()
    if model is None:
        check_has_tokens(design.rows)
        model = learn(design.corpus)
    choices = count_choices(model, design, subjects)[0]
    _check_enough(choices.design, [f"What the model accepts of {subject}" for subject in subjects])

    tests = _Tests(model, choices, order, rng)
    found = tests.of(list(named))
    if not 2 < len(named) <= _MOST_GROUPS_FOR_PAIRS:
        return found
    pairs = {}
    with task("Testing pairs", math.comb(len(order), 2)) as advance:
        for pair in combinations(order, 2):
            pairs[frozenset(pair)] = tests.of([name for name in named if name in pair])
            advance(1)
    shown = [pairs[frozenset(pair)] for pair in combinations(named, 2)]
    return replace(found, pairs=_corrected(shown, found))


def _subject(name: str) -> str:
    return f"group '{printable(name, 40)}'"


def _named_groups(
    a: CorpusLike, b: CorpusLike | None, names: Sequence[str] | None
) -> dict[str, CorpusLike]:
    if names is not None:
        names = [*map(str, names)] if isinstance(names, list | tuple) else []
        if len({*names}) < max(len(names), 2) or (b is not None and len(names) > 2):
            more = ", or more" * (b is None)
            raise MergeError(f"Give two different names{more}: one for each group.")
    if b is not None:
        return dict(zip(names or "ab", (a, b), strict=True))
    groups = a.groups if isinstance(a, Corpus) else None
    if not groups:
        raise MergeError(
            "A contrast needs two groups: give two corpora, or one that was read with "
            f"{option('group_column')}."
        )
    listed = printable(", ".join(groups), 120)
    if len(groups) == 1:
        raise MergeError(f"Every sequence is in one group, {listed}. Choose another column.")
    for name in names or ():
        if name not in groups:
            raise MergeError(f"There is no {_subject(name)}. Choose from: {listed}.")
    return {name: groups[name] for name in names or groups}


def _read_alike(named: dict[str, CorpusLike], model: MarkovModel | None) -> list[Corpus]:
    """The groups, split into tokens in the same way."""
    groups = []
    for name, source in named.items():
        if isinstance(source, Corpus | list | tuple) and not len(source):
            raise MergeError(f"The {_subject(name)} is empty: give it some sequences.")
        if model is None:
            groups.append(read_corpus(source))
        else:
            groups.append(read_held_out(source, reading_of(model), vocabulary_of(model)))
    # Lines of one word each look like strings of characters, until the other group shows a space.
    if len({group.reading.tokens for group in groups}) > 1:
        return [
            read_corpus(group, tokens="words") if group.reading.tokens != "words" else group
            for group in groups
        ]
    return groups


def _check_enough(design: Design, subjects: list[str]) -> None:
    # Five pairs have only 32 arrangements, so their two-sided p-value cannot reach 0.05.
    least = FEWEST_UNITS + bool(design.blocks.any())
    for group, subject in enumerate(subjects):
        try:
            design.only(design.groups == group).check_enough(subject, "to test a difference", least)
        except MergeError as error:
            cure = f" To leave it out, choose groups with {option('names')}."
            raise MergeError(str(error) + cure * (len(subjects) > 2)) from None


class _Tests:
    """The contrast of any of the groups, whose numbers are their places in `names`."""

    def __init__(
        self, model: MarkovModel, choices: Choices, names: list[str], rng: np.random.Generator
    ) -> None:
        self._model, self._choices, self._names, self._rng = model, choices, names, rng
        self._groups = {name: choices.among(group) for group, name in enumerate(names)}
        self._bounds = {
            name: probability_intervals(own, _LEVEL, rng) for name, own in self._groups.items()
        }
        labels = state_labels(model)
        ends = [(source, target, labels[target], "edge") for source, target in choices.edges]
        self._ends: list[dict[str, Any]] = [
            {
                "source": one,
                "target": other,
                "source_label": labels[one],
                "target_label": label,
                "kind": kind,
            }
            for one, other, label, kind in [
                *ends,
                *((s, t, t, "output") for s, t in choices.outputs),
            ]
        ]

    def of(self, names: list[str]) -> Contrast:
        together = self._choices.among(*map(self._names.index, names))
        groups, design = [self._groups[name] for name in names], together.design
        overall, p_values = permutation_test(together, self._rng)
        shares = [group.probabilities.tolist() for group in groups]
        counts = [group.counts.tolist() for group in groups]
        if len(names) == 2:
            figures = {"a": shares[0], "b": shares[1], "count_a": counts[0], "count_b": counts[1]}
            figures["interval"] = self._intervals(*names)
        else:
            figures = {
                "probabilities": [*zip(*shares, strict=True)],
                "counts": [*zip(*counts, strict=True)],
            }
        figures["p_value"] = p_values.tolist()
        rows = clearest_first(
            (Gap if len(names) == 2 else Spread)(
                **ends, **{key: figures[key][at] for key in figures}
            )
            for at, ends in enumerate(self._ends)
        )
        test = f"{design.noun}s"
        if design.blocks.any():
            test = "paired" if design.blocks.all() else "partly paired"
        return Contrast(
            model=self._model,
            p_value=overall,
            edges=tuple(row for row in rows if row.kind == "edge"),
            outputs=tuple(row for row in rows if row.kind == "output"),
            names=tuple(names),
            sequences=tuple(int(group.design.copies.sum()) for group in groups),
            individuals=None if test == "sequences" else tuple(one.design.size for one in groups),
            test=test,
        )

    def _intervals(self, first: str, second: str) -> list[tuple[float, float]]:
        """Newcombe's interval for each difference, from the two groups' own."""
        a, b = self._groups[first], self._groups[second]
        (low_a, high_a), (low_b, high_b) = self._bounds[first], self._bounds[second]
        share_a, share_b, correlation = a.probabilities, b.probabilities, _correlation(a, b)

        def reach(one: Floats, other: Floats) -> Floats:
            return np.sqrt(np.maximum(one**2 + other**2 - 2 * correlation * one * other, 0))

        lows = np.nan_to_num(share_a - share_b - reach(share_a - low_a, high_b - share_b), nan=-1)
        highs = np.nan_to_num(share_a - share_b + reach(high_a - share_a, share_b - low_b), nan=1)
        return list(zip(lows.tolist(), highs.tolist(), strict=True))


def _correlation(a: Choices, b: Choices) -> Floats:
    """Of each probability's errors in two groups, through the individuals that are in both."""
    if a.design.individuals is None or b.design.individuals is None:
        return np.zeros(len(a.sources))
    owners = a.design.of_units(a.design.individuals), b.design.of_units(b.design.individuals)
    _, in_a, in_b = np.intersect1d(*owners, return_indices=True)
    one, other = (
        own.taken - own.visits[:, own.sources].multiply(np.nan_to_num(own.probabilities)).tocsr()
        for own in (a, b)
    )
    spread = np.sqrt(one.power(2).sum(axis=0) * other.power(2).sum(axis=0))
    # A few pairs can agree closely by chance, and that must not close the interval.
    return ratio(one[in_a].multiply(other[in_b]).sum(axis=0), spread * (1 + 1 / max(len(in_a), 1)))


def _corrected(pairs: list[Contrast], overall: Contrast) -> tuple[Contrast, ...]:
    """Holm's correction, with Shaffer's saving: if the groups differ, so do several pairs."""
    most_alike = math.comb(len(overall.names) - 1, 2)
    p_values, floor, result = [pair.p_value for pair in pairs], overall.p_value, list(pairs)
    for at in np.argsort(p_values, kind="stable").tolist():
        pair = pairs[at]
        factor = min(sum(p_value >= pair.p_value for p_value in p_values), most_alike)
        floor = max(floor, min(factor * pair.p_value, 1.0))
        edges, outputs = (
            tuple(replace(row, p_value=min(max(factor * row.p_value, floor), 1.0)) for row in rows)
            for rows in (pair.edges, pair.outputs)
        )
        result[at] = replace(pair, p_value=floor, edges=edges, outputs=outputs)
    return tuple(result)
