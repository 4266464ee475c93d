"""Writing an expression's repetitions with counts: ``x{3}`` and ``x{2,5}``."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from mmerge_graph.language.expressions import ATOM, CHOICE, SEQUENCE, Expression, choice
from mmerge_graph.language.words import with_whole_words, written_whole

_BOUNDS: dict[str, tuple[float, float]] = {"?": (0, 1), "*": (0, math.inf), "+": (1, math.inf)}
_SIGNS = {bounds: sign for sign, bounds in _BOUNDS.items()}
_LONGEST_BLOCK = 8


class _Repeat(NamedTuple):
    """An expression from `least` to `most` times."""

    body: Expression
    least: float = 1
    most: float = 1

    def written(self) -> Expression:
        body, least, most = self
        if least == most == 1:
            return body
        span = f"{least}" if least == most else f"{least},{'' if most == math.inf else most}"
        texts = [body.bound(ATOM) + _SIGNS.get((least, most), f"{{{span}}}")]
        # Short literals read better spelled out: www, and not w{3}.
        if least and most - least in (0, 1, math.inf):
            last = "" if most == least else body.bound(ATOM) + ("+" if most == math.inf else "?")
            texts.insert(0, body.bound(SEQUENCE) * int(least - (most == math.inf)) + last)
        return Expression(min(texts, key=len), "counted", SEQUENCE, (body,), span=(least, most))


def with_counts(expression: Expression) -> str:
    """The expression's text, with whole words, and with counts wherever they make it shorter."""
    return _joined(_repeats(expression)).text


def repeated(body: Expression, lengths: Sequence[int], is_open: bool) -> Expression:
    """An expression any of some numbers of times; if `is_open`, any greater number too."""
    spans = [[_Repeat(body, length, length)] for length in lengths]
    return _joined(_either(spans + [[_Repeat(body, lengths[-1], math.inf)]] * is_open))


def _repeats(expression: Expression) -> list[_Repeat]:
    """An expression as repetitions in a row, of which no neighbours have the same body."""
    if expression.kind == "sequence":
        repeats: list[_Repeat] = []
        for one in (one for part in with_whole_words(expression.parts) for one in _repeats(part)):
            if repeats and repeats[-1].body == one.body:
                body, least, most = repeats.pop()
                one = _Repeat(body, least + one.least, most + one.most)
            repeats.append(one)
        return repeats
    if expression.kind in _BOUNDS:
        (least, most), inner = _BOUNDS[expression.kind], _repeats(expression.parts[0])
        if len(inner) == 1 and inner[0].least <= 1:
            return [_Repeat(inner[0].body, least * inner[0].least, most * inner[0].most)]
        return [_Repeat(_joined(inner), least, most)]
    if expression.span:
        return [_Repeat(expression.parts[0], *expression.span)]
    if expression.binding == CHOICE and (whole := written_whole(expression)):
        return [_Repeat(whole)]
    if expression.kind == "choice":
        return _either([_repeats(part) for part in expression.parts])
    return [_Repeat(expression)]


def _either(options: list[list[_Repeat]]) -> list[_Repeat]:
    """Options, of which those that repeat one body join where their counts meet."""
    spans: list[_Repeat] = []
    for one in sorted(
        (own[0] for own in options if len(own) == 1), key=lambda r: (r.body.text, r.least)
    ):
        if spans and spans[-1].body == one.body and one.least <= spans[-1].most + 1:
            spans[-1] = spans[-1]._replace(most=max(one.most, spans[-1].most))
        else:
            spans.append(one)
    options = [own for own in options if len(own) != 1] + [[span] for span in spans]
    return options[0] if len(options) == 1 else [_Repeat(choice(map(_joined, options)))]


def _joined(repeats: list[_Repeat]) -> Expression:
    """Repetitions in a row, where a block of them that recurs is counted too."""
    parts, at = [], 0
    while at < len(repeats):
        part, size = repeats[at].written(), 1
        for width in range(2, _LONGEST_BLOCK + 1):
            block, times = repeats[at : at + width], 1
            while repeats[at + times * width : at + (times + 1) * width] == block:
                times += 1
            # Twice is plainer written out, as in the fields of a date.
            if times > 2:
                part, size = _Repeat(_joined(block), times, times).written(), times * width
                break
        parts.append(part)
        at += size
    if len(parts) == 1:
        return parts[0]
    return Expression("".join(part.bound(SEQUENCE) for part in parts), "counted", SEQUENCE)
