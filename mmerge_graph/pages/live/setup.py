"""Everything that the user has typed and chosen. The page is a function of this."""

import json
from dataclasses import asdict, dataclass, fields, replace
from typing import Any, Self

from mmerge_graph.base.errors import MergeError, check_choice, check_positive

MOST_BYTES = 1 << 20  # of a request
TOO_LARGE = "The live page takes 1 MB of text. Give it less, or use learn and report."
MINE = "mine"
MOST_DRAWN = 150  # states, while merging by hand
STARTS = ("trivial", "bigram", "learned")
PICTURES = ("svg", "png", "dot", "tex")
# For each action that gives a file, the file's name.
GRAPH_FILES = {
    "model": "model.json",
    "history": "history.json",
    "gif": "history.gif",
    "report": "report.html",
    **{ending: f"model.{ending}" for ending in PICTURES},
}
GRAMMAR_FILES = {
    "grammar": "grammar.json",
    "report": "report.html",
    **{ending: f"grammar.{ending}" for ending in PICTURES},
    **{f"tree-{ending}": f"tree.{ending}" for ending in PICTURES},
}
ACTIONS = ("show", "finish", *(GRAPH_FILES | GRAMMAR_FILES))

_ROOM_FOR_MERGES = 40_000  # bytes


@dataclass(frozen=True)
class Setup:
    """Each field is plain JSON, with the type of its default. Tuples hold whole numbers."""

    examples: str = ""
    negatives: str = ""
    rejected: str = ""  # the counter-example that a click added last
    keep_marks: bool = False  # whether a pasted list's bullets, numbers and quotes are data
    # Keywords of `read_corpus`, and of `learn`. The tokens may also be "prose".
    tokens: str = "auto"
    separator: str = ""
    lower: bool = False
    split_punctuation: bool = False
    prior_weight: float = 1.0
    classes: bool = True

    by_hand: bool = False
    start: str = "trivial"
    # The two states of each merge. They count only while the start has the checksum `basis`.
    kept: tuple[int, ...] = ()
    removed: tuple[int, ...] = ()
    basis: int = 0
    position: int = 0  # how many of them the stage on show has made
    tidied: tuple[int, ...] = ()  # the positions at which states are laid out afresh
    pair: tuple[int, ...] = ()  # the states that are picked

    grammar: bool = False  # whether the Grammar view is on show, whatever `by_hand` says
    sentence: str = ""  # the one whose tree is downloaded
    guess: str = ""  # the one whose tree the user asked to have guessed

    beside_bigram: bool = False
    seed: int = 0
    # Whose work this is: the user's own, or a ready-made set's. The latest of each is kept.
    desk: str = MINE

    @classmethod
    def from_json(cls, data: object) -> Self:
        """A setup from a request, which may hold anything."""
        defaults = {field.name: field.default for field in fields(cls)}
        if not isinstance(data, dict) or not data.keys() <= defaults.keys():
            raise MergeError(f"A setup has only these fields: {', '.join(defaults)}.")
        setup = cls(**{name: _typed(name, value, defaults[name]) for name, value in data.items()})
        check_choice("start", setup.start, STARTS)
        check_choice("kind of tokens", setup.tokens, ("auto", "words", "characters", "prose"))
        check_positive("The prior weight", setup.prior_weight)
        if len(setup.kept) != len(setup.removed) or len(setup.pair) > 2:
            raise MergeError("A merge takes two states.")
        return setup

    def check_size(self) -> None:
        """Refuse a setup that the page could not send back."""
        size = len(json.dumps(asdict(self), ensure_ascii=False).encode(errors="backslashreplace"))
        if size > MOST_BYTES - _ROOM_FOR_MERGES:
            raise MergeError(
                f"The corpus is {size / 1e6:.1f} MB of text, and the live page takes 1 MB. "
                "Give it a part, or use learn and report."
            )

    def without_merges(self) -> Self:
        return replace(self, kept=(), removed=(), position=0, tidied=(), pair=())


def _typed(name: str, value: Any, default: object) -> Any:
    if isinstance(default, tuple) and isinstance(value, list) and all(map(_is_whole, value)):
        return tuple(value)
    if isinstance(default, float) and _is_whole(value):
        return float(value)
    if _is_whole(value) if type(default) is int else type(value) is type(default):
        return value
    raise MergeError(f"The field {name} has a value of the wrong kind.")


def _is_whole(value: object) -> bool:
    return type(value) is int and 0 <= value < 2**32
