"""Writing a choice of a few words as their list: ``Mon|Sun|Tues``, and not ``(Mo|Su)n|Tues``."""

from itertools import product

from mmerge_graph.language.expressions import CHOICE, Expression

_MOST_WORDS, _LEEWAY = 40, 1.5
# Strings of a few letters are a toy's, whose point is their structure.
_LEAST_LETTERS = 6


def as_list(options: Expression) -> Expression | None:
    """A choice as a plain list of words, if it is one and that is not much longer."""
    words = sorted(_words(options) or ())
    letters, text = set("".join(words)), "|".join(words)
    if len(letters) < _LEAST_LETTERS or "" in words or len(text) > _LEEWAY * len(options.text):
        return None
    return Expression(text, "counted", CHOICE) if all(map(str.isalpha, letters)) else None


def _words(expression: Expression) -> set[str] | None:
    """All that an expression matches; None where that is too much."""
    parts = [words for part in expression.parts if (words := _words(part))]
    if len(parts) < len(expression.parts) or expression.kind in ("*", "+", "counted"):
        return None
    found = set(expression.tokens).union(*parts, [""] * (expression.kind == "?"))
    if expression.kind == "sequence":
        found = {""}
        for words in parts:
            if len(found := {"".join(pair) for pair in product(found, words)}) > _MOST_WORDS:
                return None
    return found if len(found) <= _MOST_WORDS else None
