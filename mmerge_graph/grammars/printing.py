"""Rules as text."""

from collections.abc import Iterator, Mapping, Sequence

from rich.cells import cell_len

from mmerge_graph.base.errors import check_whole
from mmerge_graph.grammars.rules import ARROW, Category, Right, Rule, spelled


def rules_text(
    alternatives: Mapping[Category, Sequence[Rule]], probabilities: bool, width: int
) -> str:
    """A line for each category, which goes on under its arrow where it is wider than `width`."""
    check_whole("The width", width, 1)
    names = frozenset(category.name for category in alternatives)
    names = mistakable([rule.right for rules in alternatives.values() for rule in rules], names)
    margin = max(cell_len(str(category)) for category in alternatives)
    lines = []
    for category, rules in alternatives.items():
        sides = [
            spelled(rule.right, names) + f" [{rule.probability:.3g}]" * bool(probabilities)
            for rule in rules
        ]
        lead = f"{category}{' ' * (margin - cell_len(str(category)))} {ARROW} "
        for row in _rows(sides, width - margin - 3):
            lines.append(lead + " | ".join(row))
            lead = " " * margin + " | "
    return "\n".join(lines)


def mistakable(
    rights: Sequence[Right], names: frozenset[str], tags_allowed: bool = True
) -> frozenset[str]:
    """The names of the categories, and the tokens that a reader could take for categories.

    Those are words in capitals inside a phrase, as ``VP``, and names with something attached, as
    ``(Adj)`` and ``aSb``. With `tags_allowed`, capitals are fine where no token has small letters.
    """
    tokens = {item for right in rights for item in right if isinstance(item, str)}
    found = {token for token in tokens if token.strip("()[]{}*+?,;") in names}
    if not tags_allowed or any(token != token.upper() for token in tokens):
        in_phrases = {item for right in rights if len(right) > 1 for item in right}
        found |= {token for token in tokens & in_phrases if token.isupper() and token != "I"}
    if all(len(name) == 1 for name in names):
        mixed = {token for token in tokens if not (token.istitle() or token.isupper())}
        found |= {token for token in mixed if any(c.isupper() and c in names for c in token)}
    return names | found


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
