"""The result of `compare`, and its wording for the terminal, the notebook and the report."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from itertools import islice
from typing import Any

from mmerge_graph.base.symbols import Symbol
from mmerge_graph.base.text import counted, printable, show_token
from mmerge_graph.comparison.topology import Relation, Split, Topology
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.model.starts import ngram_order
from mmerge_graph.statistics.tables import (
    NOTHING,
    ROWS_SHOWN,
    Display,
    Table,
    Tabular,
    aligned,
    html_table,
)

TOPOLOGY_LEGEND = "Branching and outputs are means per state. Split: tokens with several states."

# Perplexities that differ by less than this share count as equal.
AS_GOOD = 0.0005

_ENOUGH = "First order is enough: the"
_NESTED = ("topology", "graph")
_SHAPE = [measure.name for measure in fields(Topology)]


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
        Its test perplexity less the baseline's, and a 95% paired bootstrap interval for that.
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
class Comparison(Tabular):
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

    Examples
    --------
    >>> comparison = mm.compare(["a b", "a c", "a b a c"], ["a c a b"])
    >>> comparison.baseline, comparison.rows[1].states
    ('trigram', 3)
    """

    rows: tuple[Row, ...]
    baseline: str
    relation: Relation | None
    curve: tuple[Point, ...]
    sequences: int
    tokens: int
    unknown: int
    matches: tuple[Match, ...] = ()
    folds: int | None = None

    @property
    def verdict(self) -> str:
        """The answer, in a sentence for each line."""
        return "\n".join(verdict(self))

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for row in all_rows(self):
            own = {name: value for name, value in vars(row).items() if name not in _NESTED}
            yield own | (vars(row.topology) if row.topology else dict.fromkeys(_SHAPE))

    def _document(self) -> dict[str, Any]:
        return {"verdict": self.verdict, **as_plain(self)}

    def _display(self, limit: int = ROWS_SHOWN) -> Display:
        return Display(verdict(self), score_table(self), legend(self))

    def __repr__(self) -> str:
        return "\n".join([*aligned(score_table(self)), "", *verdict(self)])

    def _repr_html_(self) -> str:
        return self._display().html() + html_table(topology_table(self))


def row_named(comparison: Comparison, name: str) -> Row:
    return next(row for row in comparison.rows if row.name == name)


def match_name(ngram: str) -> str:
    """What the row of an n-gram model's match is called."""
    return f"{ngram} match"


def all_rows(comparison: Comparison) -> list[Row]:
    """The models' rows, and those of the matches that were found."""
    return [*comparison.rows, *(match.row for match in comparison.matches if match.row)]


def as_plain(value: Any) -> Any:
    """A comparison as dicts and lists, without its graphs."""
    if hasattr(value, "__dataclass_fields__"):
        return {name: as_plain(part) for name, part in vars(value).items() if name != "graph"}
    if isinstance(value, tuple):
        return [as_plain(part) for part in value]
    return value


def score_table(comparison: Comparison) -> Table:
    """Sizes and scores."""
    heading = ["model", "states", "edges", "parameters", "train", "test", "difference", "accepted"]

    def cells(row: Row) -> list[str]:
        return [
            printable(row.name),
            *(_shown(size, ",") for size in (row.states, row.edges, row.parameters)),
            f"{row.train_perplexity:,.2f}",
            f"{row.test_perplexity:,.2f}",
            "baseline" if row.name == comparison.baseline else _difference(row),
            _shown(row.accepted, ".0%"),
        ]

    none_found = [*[NOTHING] * 5, "none found", NOTHING]
    matches = (
        cells(match.row) if match.row else [match_name(match.model), *none_found]
        for match in comparison.matches
    )
    return [heading, *map(cells, comparison.rows), *matches]


def topology_table(comparison: Comparison) -> Table:
    """The shapes of the models that are graphs."""
    heading = ["graph", "branching", "self-loops", "components", "determinism", "outputs", "split"]
    return [heading] + [
        [
            printable(row.name),
            f"{shape.branching:,.1f}",
            f"{shape.self_loops:,}",
            f"{shape.components:,}",
            f"{shape.determinism:.0%}",
            f"{shape.outputs_per_state:,.1f}",
            f"{shape.split_tokens:,}",
        ]
        for row in comparison.rows
        if (shape := row.topology)
    ]


def legend(comparison: Comparison) -> str:
    """What the table of scores was measured on."""
    unknown = f", {comparison.unknown:,} unknown and left out" if comparison.unknown else ""
    bracket = " In brackets, a 95% interval." * any(row.interval for row in comparison.rows)
    tested = "The test corpus has"
    if comparison.folds:
        tested = f"Test is cross-validated, in {comparison.folds:,} folds of"
    return (
        f"Train and test are perplexities: lower is better.{bracket} {tested} "
        f"{counted(comparison.sequences, 'sequence')} and "
        f"{counted(comparison.tokens, 'token')}{unknown}."
    )


def verdict(comparison: Comparison) -> list[str]:
    """For each merged model: whether it is better than the baseline, how surely, and its size.

    A cross-validation begins with its answer. A test ends with how few states match each n-gram
    model.
    """
    baseline = row_named(comparison, comparison.baseline)
    return (
        (_on_orders(comparison, baseline) if comparison.folds else [])
        + [
            f"{printable(row.name)}: {_quality(row, baseline, row.interval)}, "
            f"with {_size(row, baseline)}."
            for row in comparison.rows
            if row.kind != "ngram"
        ]
        + [_answer(match, comparison) for match in comparison.matches]
    )


def _on_orders(comparison: Comparison, best: Row) -> list[str]:
    higher = comparison.rows[comparison.rows.index(best) + 1 :]
    ahead = (row for row in higher if row.kind == "ngram" and row.interval and row.interval[1] < 0)
    remarks = [
        f"The {row.name} model scores better, but only by smoothing less: its memory adds nothing."
        for row in islice(ahead, 1)
    ]
    return [_best_order(comparison, best), *remarks]


def _best_order(comparison: Comparison, best: Row) -> str:
    """Which n-gram order is best, and whether the best of the other models beats it."""
    order = ngram_order(best.name) or 1
    others = [row for row in comparison.rows if row.kind != "ngram"]
    rival = min(others, key=lambda row: row.test_perplexity, default=None)
    low, high = (rival and rival.interval) or (0, 0)
    is_clear = rival is not None and abs(rival.difference) >= AS_GOOD * best.test_perplexity
    wins, loses = is_clear and high < 0, is_clear and low > 0
    # A graph can win by pooling tokens or by remembering more, so that settles nothing.
    lead = "First order is not enough: the" if order > 2 else "The" if wins else _ENOUGH
    memory = counted(order - 1, "token") if order > 1 else "no token"
    sentence = f"{lead} best n-gram model is the {best.name} model, which remembers {memory}"
    if rival is None:
        return f"{sentence}."
    outcome = "beats it" if wins else "is worse" if loses else "ties with it"
    size = f", with {counted(rival.states, 'state')} to its {best.states:,}" if rival.states else ""
    difference = f"difference in perplexity {_difference(rival)}"
    return f"{sentence}; the {printable(rival.name)} {outcome}{size} ({difference})."


def no_match(ngram: str) -> str:
    return f"No graph was found that matches the {ngram} model with fewer states"


def _answer(match: Match, comparison: Comparison) -> str:
    ngram = row_named(comparison, match.model)
    if match.row is None:
        merged = (row for row in all_rows(comparison) if row.kind == "merged")
        sizes = [row.states or 0 for row in merged if row.test_perplexity <= ngram.test_perplexity]
        sizes = [size for size in sizes if size < (ngram.states or 0)]
        though = f"; on test, one of {counted(min(sizes), 'state')} does" if sizes else ""
        return f"{no_match(match.model)}{though}."
    states, quality = match.row.states or 0, _quality(match.row, ngram, match.interval, named=False)
    return (
        f"{counted(states, 'state')} match{'es' * (states == 1)} the {match.model} model's "
        f"{ngram.states:,} on held-out data; on test, {quality}."
    )


def relation_lines(relation: Relation, examples: int = 2) -> list[str]:
    """How many words the merged graph joins and splits, with the leading examples."""
    joined = len({token for join in relation.joins for token in join.tokens})
    lines = [
        f"{printable(relation.model)} joins {counted(joined, 'token')} in "
        f"{counted(len(relation.joins), 'state')}, and splits "
        f"{counted(len(relation.splits), 'token')} by context."
    ]
    for join in relation.joins[:examples]:
        tokens = ", ".join(show_token(token, 16) for token in join.tokens[:8])
        lines.append(f"  joins   {tokens}{', …' * (len(join.tokens) > 8)}")
    return lines + [f"  splits  {split_text(split)}" for split in relation.splits[:examples]]


def split_text(split: Split, uses: int = 3) -> str:
    """A split token's commonest uses, each between its commonest neighbours."""

    def shown(token: str | Symbol) -> str:
        return str(token) if isinstance(token, Symbol) else show_token(token, 16)

    return " | ".join(
        f"{shown(use.before[0])} [{shown(split.token)}] {shown(use.after[0])}"
        for use in split.uses[:uses]
    )


def _shown(value: float | None, style: str) -> str:
    return NOTHING if value is None else format(value, style)


def _difference(row: Row) -> str:
    size = max(map(abs, (row.difference, *(row.interval or ()))))
    digits = 3 if size < 0.1 else 2 if size < 10 else 1 if size < 100 else 0
    bounds = ", ".join(f"{bound:+.{digits}f}" for bound in row.interval or ())
    return f"{row.difference:+.{digits}f}" + (f" [{bounds}]" if bounds else "")


def _quality(row: Row, other: Row, interval: tuple[float, float] | None, named: bool = True) -> str:
    change, name = row.test_perplexity / other.test_perplexity - 1, f"the {other.name} model"
    if abs(change) < AS_GOOD:
        return "as good" + f" as {name}" * named
    if interval is None:
        sureness = "too few test sequences to be sure"
    elif interval[0] <= 0 <= interval[1]:
        sureness = "within chance"
    else:
        sureness = "beyond chance"
    direction = "better" if change < 0 else "worse"
    return f"{abs(change):.1%} {direction}{f' than {name}' * named} ({sureness})"


def _size(row: Row, baseline: Row) -> str:
    ratio = row.parameters / baseline.parameters
    return f"{ratio:,.1f} times its parameters" if ratio > 1 else f"{ratio:.0%} of its parameters"
