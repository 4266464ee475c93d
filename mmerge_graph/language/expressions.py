"""Regular expressions that simplify themselves as they are put together."""

import functools
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from mmerge_graph.base.text import printable
from mmerge_graph.language.classes import kind_of

# How tightly an expression's text binds, which decides where it needs parentheses.
CHOICE, SEQUENCE, ATOM = range(3)
# Two of Unicode's non-characters stand for what was typed between tokens, and for a space in one.
GAP, SPACE = "\ufdd0", "\ufdd1"
# Beyond ASCII, few readers know the order, and grep takes a range only in some locales.
_SHORTEST_RANGE = {True: 4, False: 10}


@dataclass(frozen=True)
class Expression:
    """Expressions are equal where their texts are."""

    text: str
    kind: str = field(compare=False)  # tokens, sequence, choice, counted, or one of ? * +
    binding: int = field(compare=False)
    parts: tuple["Expression", ...] = field(default=(), compare=False)
    tokens: frozenset[str] = field(default=frozenset(), compare=False)
    span: tuple[float, float] | None = field(default=None, compare=False)  # of a counted part

    def bound(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"

    def factors(self) -> tuple["Expression", ...]:
        return self.parts if self.kind == "sequence" else (self,)


EMPTY = Expression("", "sequence", SEQUENCE)


@functools.lru_cache(maxsize=256)
def one_of(tokens: frozenset[str]) -> Expression:
    """Any one of some tokens."""
    if "" in tokens:
        return choice([EMPTY, one_of(tokens - {""})]) if len(tokens) > 1 else EMPTY
    members = sorted(filter(_fits_a_set, tokens))
    # No set may begin with ^, and Python warns of one that begins with [.
    if len(members) < 2 or set(members) <= set("[^-"):
        members = []
    spelled = [_escaped(token) for token in sorted(tokens.difference(members))]
    spelled += [_character_set(members)] if members else []
    is_atom = bool(members) or _is_one_unit(min(tokens))
    binding = CHOICE if len(spelled) > 1 else ATOM if is_atom else SEQUENCE
    return Expression("|".join(spelled), "tokens", binding, tokens=tokens)


def sequence(parts: Iterable[Expression]) -> Expression:
    """One expression after another."""
    factors = _with_pluses([factor for part in parts for factor in part.factors()])
    if len(factors) == 1:
        return factors[0]
    text = "".join(factor.bound(SEQUENCE) for factor in factors)
    return Expression(text, "sequence", SEQUENCE, tuple(factors))


def choice(parts: Iterable[Expression]) -> Expression:
    """Any one of some expressions."""
    options = set()
    for part in parts:
        if part.kind == "?":
            options.add(EMPTY)
            part = part.parts[0]
        options.update(part.parts if part.kind == "choice" else [part])
    if len(options) == 1:
        return options.pop()
    if EMPTY in options:
        return _repeated(choice(options - {EMPTY}), "?")
    ordered = sorted(options, key=lambda option: option.text)
    if tokens := frozenset().union(*(option.tokens for option in ordered)):
        ordered = [one_of(tokens), *(option for option in ordered if not option.tokens)]
    ordered = _factored(_factored(ordered, 0), -1)
    if len(ordered) == 1:
        return ordered[0]
    return Expression("|".join(option.text for option in ordered), "choice", CHOICE, tuple(ordered))


def star(body: Expression) -> Expression:
    """An expression any number of times."""
    return _repeated(body, "*")


def _repeated(body: Expression, sign: str) -> Expression:
    if body == EMPTY:
        return body
    if body.kind in ("?", "*", "+"):
        body, sign = body.parts[0], sign if sign == body.kind else "*"
    return Expression(body.bound(ATOM) + sign, sign, SEQUENCE, (body,))


def _with_pluses(factors: list[Expression]) -> list[Expression]:
    """Write ``x(yx)*y`` as ``(xy)+``, where either of `x` and `y` may be empty."""
    for place, factor in enumerate(factors):
        if factor.kind != "*":
            continue
        body = list(factor.parts[0].factors())
        for cut in range(len(body) + 1):
            after, before = body[:cut], body[cut:]
            begin, end = place - len(before), place + 1 + len(after)
            if begin >= 0 and factors[begin:end] == [*before, factor, *after]:
                plus = _repeated(sequence(before + after), "+")
                return _with_pluses([*factors[:begin], plus, *factors[end:]])
    return factors


def _factored(options: list[Expression], side: int) -> list[Expression]:
    """Take a common first (`side` 0) or last (-1) factor out of options, where that is shorter."""
    groups: dict[Expression, list[Expression]] = {}
    for option in options:
        groups.setdefault(option.factors()[side], []).append(option)
    result = []
    for group in groups.values():
        if len(group) > 1:
            shared = _shared_factors([option.factors() for option in group], side)
            rest = slice(shared, None) if side == 0 else slice(None, -shared)
            ends = group[0].factors()[:shared] if side == 0 else group[0].factors()[-shared:]
            middle = choice(sequence(option.factors()[rest]) for option in group)
            joined = sequence([*ends, middle] if side == 0 else [middle, *ends])
            if len(joined.text) <= sum(len(option.text) + 1 for option in group):
                group = [joined]
        result += group
    return result


def _shared_factors(sequences: list[tuple[Expression, ...]], side: int) -> int:
    columns = zip(*(reversed(factors) if side else factors for factors in sequences), strict=False)
    differing = (place for place, column in enumerate(columns) if len(set(column)) > 1)
    return next(differing, min(map(len, sequences)))


def _is_one_unit(token: str) -> bool:
    """JavaScript reads a character beyond U+FFFF, such as most emoji, as two."""
    return len(token) == 1 and token <= "\uffff"


def _fits_a_set(token: str) -> bool:
    """grep and JavaScript have no common way to put ``]`` in a set."""
    return _is_one_unit(token) and token not in ("]", GAP, SPACE)


def _escaped(token: str, special: str = r"[\\.^$*+?{}\[\]|()]") -> str:
    """Spaces and hyphens stay readable. A tab stays too, since grep has no escape for it."""
    return "\t".join(map(printable, re.sub(special, r"\\\g<0>", token).split("\t")))


def _character_set(members: list[str]) -> str:
    """grep takes a backslash in a set for itself, so only their places keep the signs plain."""
    runs: list[str] = []
    for member in sorted(members, key="[^-".find):
        if runs and ord(member) == ord(runs[-1][-1]) + 1 and _may_span(runs[-1][-1] + member):
            runs[-1] += member
        else:
            runs.append(member)
    spelled = (
        f"{run[0]}-{run[-1]}" if len(run) >= _SHORTEST_RANGE[run.isascii()] else run for run in runs
    )
    return "[" + _escaped("".join(spelled), r"\\") + "]"


def _may_span(letters: str) -> bool:
    """A range of signs would hide what is in it. Letters, digits and their marks are in order."""
    return all(map(kind_of, letters))
