"""The result of `compare`, and its wording for the terminal, the notebook and the report."""

import html
from dataclasses import dataclass, field
from typing import Any

from mmerge_graph.base.symbols import Symbol
from mmerge_graph.base.text import counted, printable, show_token
from mmerge_graph.comparison.topology import Relation, Split, Topology
from mmerge_graph.model.graph import MarkovModel

# A heading row, and then one row of cells for each model.
Table = list[list[str]]

TOPOLOGY_LEGEND = "Branching and outputs are means per state. Split: tokens with several states."

_NOTHING = "–"
_NARROW_SCREEN = 80


@dataclass(frozen=True)
class Row:
    """One model of a comparison. What it does not have is None.

    Attributes
    ----------
    name, kind
        The kind is ``"ngram"``, ``"merged"`` (one graph) or ``"mixture"`` (a language model).
    states, edges
        The size of its graph.
    parameters
        The number of counts that it keeps.
    train_perplexity, test_perplexity
        Smoothed, with sequence ends counted and unknown tokens left out.
    difference, interval
        Its test perplexity less the baseline's, and a 95% paired bootstrap interval for that.
    accepted
        The share of test sequences that its graph accepts unsmoothed.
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
    """The smallest graph found that predicts held-out data as well as an n-gram model.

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
class Comparison:
    """Merged models beside n-gram models, as `compare` returns them.

    Attributes
    ----------
    rows
        One for each model: the n-gram models by order, then the others.
    baseline
        The name of the row that differences are taken from: the highest n-gram order.
    relation
        What the first merged graph joins and splits, or None where there is no such graph.
    curve
        Test perplexity against size, for the stages of each history, smallest first.
    sequences, tokens, unknown
        How many sequences, tokens and unknown tokens the test corpus has.
    matches
        How few states match the bigram model, and the trigram model. Empty where models were given.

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

    def __repr__(self) -> str:
        return "\n".join([*aligned(score_table(self)), "", *verdict(self)])

    def _repr_html_(self) -> str:
        def line(tag: str, cells: list[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(c)}</{tag}>" for c in cells) + "</tr>"

        tables = (
            f"<table><thead>{line('th', heading)}</thead>"
            f"<tbody>{''.join(line('td', cells) for cells in body)}</tbody></table>"
            for heading, *body in (score_table(self), topology_table(self))
        )
        sentences = "<br>".join(map(html.escape, [*verdict(self), legend(self)]))
        return f"<p>{sentences}</p>".join(tables)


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


def aligned(table: Table) -> list[str]:
    """A table as lines of text: names to the left, figures to the right."""
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    gap = "  " if sum(widths) + 2 * (len(widths) - 1) <= _NARROW_SCREEN else " "
    return [
        gap.join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])
        for name, *cells in table
    ]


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

    none_found = [*[_NOTHING] * 5, "none found", _NOTHING]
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
    return (
        f"Train and test are perplexities: lower is better.{bracket} The test corpus has "
        f"{counted(comparison.sequences, 'sequence')} and "
        f"{counted(comparison.tokens, 'token')}{unknown}."
    )


def verdict(comparison: Comparison) -> list[str]:
    """For each merged model: whether it is better than the baseline, how surely, and its size.

    Then, how few states match each n-gram model.
    """
    baseline = row_named(comparison, comparison.baseline)
    return [
        f"{printable(row.name)}: {_quality(row, baseline, row.interval)}, "
        f"with {_size(row, baseline)}."
        for row in comparison.rows
        if row.kind != "ngram"
    ] + [_answer(match, comparison) for match in comparison.matches]


def no_match(ngram: str) -> str:
    return f"No graph was found that matches the {ngram} model on held-out data"


def _answer(match: Match, comparison: Comparison) -> str:
    ngram = row_named(comparison, match.model)
    if match.row is None:
        merged = (row for row in all_rows(comparison) if row.kind == "merged")
        sizes = [row.states or 0 for row in merged if row.test_perplexity <= ngram.test_perplexity]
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
    return _NOTHING if value is None else format(value, style)


def _difference(row: Row) -> str:
    digits = 2 if abs(row.difference) < 10 else 1 if abs(row.difference) < 100 else 0
    bounds = ", ".join(f"{bound:+.{digits}f}" for bound in row.interval or ())
    return f"{row.difference:+.{digits}f}" + (f" [{bounds}]" if bounds else "")


def _quality(row: Row, other: Row, interval: tuple[float, float] | None, named: bool = True) -> str:
    change, name = row.test_perplexity / other.test_perplexity - 1, f"the {other.name} model"
    if abs(change) < 0.0005:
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
