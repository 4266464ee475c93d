"""How usual a value's shape is: its layout of digits, letters and signs.

Probability cannot tell: a postcode spreads it over five digits, so that a stray ``N/A`` in the
column is likelier than any one postcode. Here a step's probability is that of any character of its
kind, and a value is as usual as its weakest step, so that length alone makes it no odder.
"""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Floats, sums
from mmerge_graph.language.classes import class_name
from mmerge_graph.model.counts import BOUNDARY, Counts
from mmerge_graph.model.graph import MarkovModel

_END, _FIELD = "the end", "letters and digits"
# An unseen member counts as this many uses. One use would make a letter among digits look usual.
_UNSEEN = 0.01
# A state spells a fixed word, and not any letter, where one letter has this share of its letters.
_FIXED = 0.8
_LONGEST_FIELD, _NEGLIGIBLE = 1_000, 1e-9


def is_of_values(model: MarkovModel) -> bool:
    """Whether some state emits a class of characters."""
    return any(class_name(model.nodes[state]["outputs"]) for state in model.states)


class Weakest(NamedTuple):
    rarity: float  # the probability of the shape's weakest step, times that of the outline's
    place: int
    step: float


@dataclass
class _Prefix:
    """The beginning of a shape: the probability of its last step, and of each row coming next."""

    step: float
    arriving: Floats
    longer: dict[str, "_Prefix"] = field(default_factory=dict)


class Shapes:
    """A model's probabilities for shapes, and for outlines, which are the signs between fields.

    A value with another outline, such as ``12`` among prices, is thus odder than one that only has
    a field of a rare length.
    """

    def __init__(self, model: MarkovModel) -> None:
        counts = Counts.from_model(model)
        self._size = counts.size
        self._sources, self._targets, self._weights = counts.moves()
        start = np.eye(1, counts.size, BOUNDARY)[0]
        self._shapes, self._outlines = (_Prefix(1, self._moved(start)) for _ in range(2))
        names = " ".join(class_name(model.nodes[state]["outputs"]) or "" for state in model.states)
        self._kind = partial(_kind, has_hex="a-f" in names.lower())
        self._emitting = {_END: start, **_emitting(counts, self._kind)}

    def weakest(self, tokens: Sequence[str]) -> Weakest:
        """How rare a value's shape is, and where."""
        kinds = [token if token in self._emitting else self._kind(token) for token in tokens]
        steps = self._steps(self._shapes, [*kinds, _END], self._one)
        outline = [
            _FIELD * _is_in_field(before) + sign
            for before, sign in pairwise(["", *tokens, _END])
            if not _is_in_field(sign)
        ]
        outlined = self._steps(self._outlines, outline, self._to_sign)
        step = min(steps)
        # Rounding lets equal shapes tie, whatever the order of their sums.
        return Weakest(float(f"{step * min(outlined):.6g}"), steps.index(step), step)

    def _steps(
        self, prefix: _Prefix, kinds: list[str], read: Callable[[Floats, str], Floats]
    ) -> list[float]:
        """The probability of each step, up to the first that is impossible."""
        steps = []
        for kind in kinds:
            if kind not in prefix.longer:
                arriving = read(prefix.arriving, kind)
                total = float(arriving.sum())
                prefix.longer[kind] = _Prefix(total, arriving / (total or 1))
            prefix = prefix.longer[kind]
            steps.append(prefix.step)
            if not prefix.step:
                break
        return steps

    def _moved(self, belief: Floats) -> Floats:
        return sums(self._targets, belief[self._sources] * self._weights, self._size)

    def _one(self, arriving: Floats, kind: str) -> Floats:
        return self._moved(arriving * self._emitting.get(kind, 0.0))

    def _to_sign(self, arriving: Floats, kind: str) -> Floats:
        """One sign or the end, and first a field of any length, where `kind` begins with one."""
        if not kind.startswith(_FIELD):
            return self._one(arriving, kind)
        after = np.zeros(self._size)
        for _ in range(_LONGEST_FIELD):
            arriving = self._one(arriving, _FIELD)
            after += arriving
            if arriving.sum() <= _NEGLIGIBLE * after.sum():
                break
        return self._one(after, kind.removeprefix(_FIELD))


def _is_in_field(token: str) -> bool:
    return len(token) == 1 and unicodedata.category(token)[0] in "LMN"


def _kind(token: str, has_hex: bool) -> str:
    """A digit's or a letter's kind, and a sign itself."""
    if not _is_in_field(token):
        return token
    if token.isdecimal():
        return "digit"
    case = "upper case" if token.isupper() else "letter"
    return f"hexadecimal {case}" if has_hex and token in "abcdefABCDEF" else case


def _emitting(counts: Counts, kind_of: Callable[[str], str]) -> dict[str, Floats]:
    """Each row's probability for each kind. A letter that some state fixes is a kind of its own."""
    rows, tokens, values = counts.all_outputs
    shares = np.maximum(values, _UNSEEN * (values == 0))
    shares /= sums(rows, shares, counts.size)[rows]
    names, kind_ids = np.unique(list(map(kind_of, counts.vocabulary)), return_inverse=True)
    kinds = kind_ids[tokens]
    of_kinds = np.zeros((len(names), counts.size))
    np.add.at(of_kinds, (kinds, rows), shares)
    emitting: dict[str, Floats] = dict(zip(names.tolist(), of_kinds, strict=True))
    in_field = np.array([_is_in_field(token) for token in counts.vocabulary])[tokens]
    emitting[_FIELD] = sums(rows, shares * in_field, counts.size)

    is_letter = in_field & np.isin(names[kinds], ["upper case", "letter"])
    is_fixed = is_letter & (shares >= _FIXED * of_kinds[kinds, rows])
    for kind in np.unique(kinds[is_fixed]).tolist():
        fixing = np.isin(np.arange(counts.size), rows[is_fixed & (kinds == kind)])
        emitting[names[kind]] = general = np.where(fixing, 0.0, of_kinds[kind])
        for token in np.unique(tokens[fixing[rows] & (kinds == kind)]).tolist():
            own = sums(rows, shares * (tokens == token), counts.size)
            emitting[counts.vocabulary[token]] = np.where(fixing, own, general)
    return emitting
