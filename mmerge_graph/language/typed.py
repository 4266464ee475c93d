"""From an expression over a model's tokens to one that matches lines as they were typed."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from mmerge_graph.corpus.reading import Reading
from mmerge_graph.language.expressions import ATOM, GAP, SPACE, one_of

_ATOM = re.compile(r"\\x..|\\u....|\\.|\[[^]]*\]|.", re.DOTALL)


@dataclass(frozen=True)
class Typing:
    """What stands between tokens, and what the reading has tidied away.

    `gap` and `space` are expressions for the characters `GAP` and `SPACE`. `before` and `after`
    are expressions for a line's ends.
    """

    separator: str
    gap: str = ""
    space: str = " "
    before: str = ""
    after: str = ""
    has_any_case: bool = False

    @classmethod
    def of(cls, reading: Reading, tokens: Collection[str]) -> "Typing":
        """How the lines of a corpus were typed. Words of one character each are written as one."""
        before, gap, space, after = reading.layout
        is_plain = reading.spacing is None and not reading.separator
        if is_plain and all(len(token) == 1 for token in tokens):
            gap = ""
        plain = re.sub(r"\\(.)", r"\1", gap)
        separator = plain if one_of(frozenset([plain])).text == gap else GAP
        return cls(separator, gap, space, before, after, reading.lower)

    def token(self, token: str) -> str:
        return token if self.space == " " else token.replace(" ", SPACE)

    def written(self, text: str, tokens: Collection[str]) -> str:
        """The whole expression, from one in which `GAP` and `SPACE` still stand."""
        if self.has_any_case:
            letters = {letter for token in tokens for letter in token}
            text = _ATOM.sub(lambda atom: _in_any_case(atom[0], letters), text)
        for mark, part in (GAP, self.gap), (SPACE, self.space):
            if not _ATOM.fullmatch(part):
                text = re.sub(f"{mark}(?=[?*+{{])", f"({mark})", text)
            text = text.replace(mark, part)
        if (self.before or self.after) and _has_alternatives(text):
            text = f"({text})"
        return self.before + text + self.after


def _in_any_case(atom: str, letters: Collection[str]) -> str:
    if atom[0] == "\\" or atom == atom.upper():
        return atom
    own = set(filter(re.compile(atom).fullmatch, letters))
    capitals = {form for one in own for form in (one.upper(), one.title()) if len(form) == 1}
    return one_of(frozenset(own | capitals)).bound(ATOM) if own else atom


def _has_alternatives(text: str) -> bool:
    depth = 0
    for atom in _ATOM.findall(text):
        depth += (atom == "(") - (atom == ")")
        if atom == "|" and not depth:
            return True
    return False
