"""What a grammar is made of: categories, rules, and the steps that led to them."""

import functools
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.text import printable, show_token

ARROW = "→"
EMPTY = "ε"
ARROWS = r"-+>|→|⟶|::=|=>"

_PROBABILITY = r"\[ *(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)? *\]"
_BREAK = rf"(?=[\s|]|$|{_PROBABILITY})"
_PIECES = {
    "bar": r"\|",
    "probability": _PROBABILITY,
    "arrow": rf"(?:->|→){_BREAK}",
    "empty": rf"[εϵ]{_BREAK}",
    "comment": r"#+ +[^\s|].*",
    # The first kind is a token that holds both quotes.
    "quoted": rf"""\"(?=\S*')\S*?"{_BREAK}|"[^"\n]*"|'[^'\n]*'|“[^”\n]*”|‘[^’\n]*’""",
    "bare": rf"[^\s|]+?{_BREAK}",
}
# What a written right side is made of.
PIECE = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _PIECES.items()))


@functools.total_ordering
class Category:
    """A kind of word or phrase. It prints as its `name`, and never equals a token."""

    # As a dataclass, it would turn into a dict in a data frame of rules.
    __slots__ = ("_name",)

    def __init__(self, name: str) -> None:
        self._name = name

    @property
    def name(self) -> str:
        return self._name

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Category) and self._name == other._name

    def __lt__(self, other: "Category") -> bool:
        return self._name < other._name if isinstance(other, Category) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._name)

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return Category, (self._name,)

    def __str__(self) -> str:
        return show_token(self.name, None)

    __repr__ = __str__


# A token is a plain string.
Item = Category | str
Right = tuple[Item, ...]
# How often each rule is used, by its left and right side.
RuleCounts = Mapping[tuple[Category, Right], float]


@dataclass(frozen=True, slots=True)
class Rule:
    """One way to expand a category.

    Attributes
    ----------
    left, right
        The category, and the tuple of tokens and categories that it becomes.
    count
        How often the examples use the rule.
    probability
        Its share of the counts of the category's rules.
    """

    left: Category
    right: Right
    count: float
    probability: float

    def __str__(self) -> str:
        return f"{self.left} {ARROW} {spelled(self.right)}"


_SENTENCES = {
    "merge": "Merge {listed} into {result}",
    "chunk": "Chunk {run} into {result}",
    "include": "Include {listed} in {result}",
}


@dataclass(frozen=True, repr=False)
class Step:
    """One move on the way from the examples to the grammar. It prints as a sentence.

    Attributes
    ----------
    move
        ``"merge"`` makes tokens a word class, ``"chunk"`` makes a run of items a rule of a phrase,
        and ``"include"`` makes one item such a rule.
    items, result
        The categories and tokens that it acts on, and the category that they go into.
    removed, added
        The rules that it changes, before and after: from ``(left, right)`` to the count.
    gain
        How much it raises the log posterior, in nats.
    """

    move: str
    items: Right
    result: Category | None
    removed: RuleCounts
    added: RuleCounts
    gain: float

    def __str__(self) -> str:
        if self.move not in _SENTENCES or not (self.items and self.result):
            return printable(self.move.capitalize())
        *others, last = [spelled((item,), frozenset([str(item)])) for item in self.items]
        listed = f"{', '.join(others)} and {last}" if others else last
        return _SENTENCES[self.move].format(
            listed=listed, run=spelled(self.items), result=self.result
        )

    def __repr__(self) -> str:
        return f"<Step: {self}>"


def spelled(right: Right, names: frozenset[str] = frozenset()) -> str:
    """A right side as text. A token is quoted where it could be taken for something else.

    >>> print(spelled(("a", Category("S"), "|", "S", "sign in"), frozenset("S")), spelled(()))
    a S '|' 'S' 'sign in' ε
    """
    names |= {item.name for item in right if isinstance(item, Category)}
    return " ".join(_spelled(item, names) for item in right) or EMPTY


def _spelled(item: Item, names: frozenset[str]) -> str:
    if isinstance(item, Category):
        return str(item)
    shown = show_token(item, None)
    piece = PIECE.match(f"{shown} x")
    is_plain = piece and piece.lastgroup == "bare" and piece[0] == shown
    if item in names or not is_plain or shown[0] in "'\"“‘" or item == "\\":
        return f'"{shown}"' if "'" in shown else f"'{shown}'"
    return shown


def category_named(name: object) -> Category:
    """The category with a name that a user or a file gave."""
    name = name.name if isinstance(name, Category) else name
    if not isinstance(name, str) or name.split() != [name]:
        raise MergeError(f"A category's name must be text without spaces, not {name!r:.60}.")
    if name in ("|", ARROW, EMPTY):
        raise MergeError(
            f"{name!r} is a sign of the printed rules. Give the category another name."
        )
    return Category(name)


def called(right: Right) -> Iterator[Category]:
    """The categories of a right side."""
    return (item for item in right if isinstance(item, Category))


def is_word(right: Right) -> bool:
    """Whether a right side is one token."""
    return len(right) == 1 and isinstance(right[0], str)
