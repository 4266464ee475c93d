"""A comparison's tables and their legends, for the terminal, the notebook and the report."""

from mmerge_graph.base.symbols import Symbol
from mmerge_graph.base.text import counted, printable, show_token
from mmerge_graph.comparison.figures import Figures, Row
from mmerge_graph.comparison.topology import Relation, Split
from mmerge_graph.comparison.wording import difference_text, match_name
from mmerge_graph.statistics.tables import NOTHING, Table

TOPOLOGY_LEGEND = "Branching and outputs are means per state. Split: tokens with several states."
_EXAMPLES, _USES = 2, 3


def score_table(comparison: Figures) -> Table:
    """Sizes and scores."""
    heading = ["model", "states", "edges", "parameters", "train", "test", "difference", "accepted"]

    def cells(row: Row) -> list[str]:
        return [
            printable(row.name),
            *(_shown(size, ",") for size in (row.states, row.edges, row.parameters)),
            f"{row.train_perplexity:,.2f}",
            f"{row.test_perplexity:,.2f}",
            "baseline" if row.name == comparison.baseline else difference_text(row),
            _shown(row.accepted, ".0%"),
        ]

    none_found = [*[NOTHING] * 5, "none found", NOTHING]
    matches = (
        cells(match.row) if match.row else [match_name(match.model), *none_found]
        for match in comparison.matches
    )
    return [heading, *map(cells, comparison.rows), *matches]


def topology_table(comparison: Figures) -> Table:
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


def legend(comparison: Figures) -> str:
    """What the table of scores was measured on."""
    unknown = f", {comparison.unknown:,} unknown and left out" if comparison.unknown else ""
    bracket = " In brackets, a 95% interval." * any(row.interval for row in comparison.rows)
    tested = "The test corpus has"
    if comparison.folds:
        tested = f"Test is cross-validated, in {comparison.folds:,} folds of"
    if comparison.individuals:
        tested += f" whole individuals: {comparison.individuals:,}, with"
    return (
        f"Train and test are perplexities: lower is better.{bracket} {tested} "
        f"{counted(comparison.sequences, 'sequence')} and "
        f"{counted(comparison.tokens, 'token')}{unknown}."
    )


def relation_lines(relation: Relation) -> list[str]:
    """How many words the merged graph joins and splits, with the leading examples."""
    joined = len({token for join in relation.joins for token in join.tokens})
    lines = [
        f"{printable(relation.model)} joins {counted(joined, 'token')} in "
        f"{counted(len(relation.joins), 'state')}, and splits "
        f"{counted(len(relation.splits), 'token')} by context."
    ]
    for join in relation.joins[:_EXAMPLES]:
        tokens = ", ".join(show_token(token, 16) for token in join.tokens[:8])
        lines.append(f"  joins   {tokens}{', …' * (len(join.tokens) > 8)}")
    return lines + [f"  splits  {split_text(split)}" for split in relation.splits[:_EXAMPLES]]


def split_text(split: Split) -> str:
    """A split token's commonest uses, each between its commonest neighbours."""

    def shown(token: str | Symbol) -> str:
        return str(token) if isinstance(token, Symbol) else show_token(token, 16)

    return " | ".join(
        f"{shown(use.before[0])} [{shown(split.token)}] {shown(use.after[0])}"
        for use in split.uses[:_USES]
    )


def _shown(value: float | None, style: str) -> str:
    return NOTHING if value is None else format(value, style)
