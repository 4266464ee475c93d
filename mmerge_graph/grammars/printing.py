"""Rules as text."""

from collections.abc import Iterator, Mapping, Sequence

from rich.cells import cell_len

from mmerge_graph.base.errors import check_whole
from mmerge_graph.grammars.rules import ARROW, Category, Rule, spelled


def rules_text(
    alternatives: Mapping[Category, Sequence[Rule]], probabilities: bool, width: int
) -> str:
    """A line for each category, which goes on under its arrow where it is wider than `width`."""
    check_whole("The width", width, 1)
    names = frozenset(category.name for category in alternatives)
    margin = max(cell_len(str(category)) for category in alternatives)
    lines = []
    for category, rules in alternatives.items():
        sides = [
            spelled(rule.right, names) + f" [{rule.probability:.3g}]" * probabilities
            for rule in rules
        ]
        lead = f"{category}{' ' * (margin - cell_len(str(category)))} {ARROW} "
        for row in _rows(sides, width - margin - 3):
            lines.append(lead + " | ".join(row))
            lead = " " * margin + " | "
    return "\n".join(lines)


def _rows(sides: list[str], room: int) -> Iterator[list[str]]:
    row: list[str] = []
    used = 0
    for side in sides:
        if row and used + cell_len(side) > room:
            yield row
            row, used = [], 0
        row.append(side)
        used += cell_len(side) + 3
    yield row
