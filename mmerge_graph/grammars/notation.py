"""Reading rules: nltk's notation, the rules that we print, and either as people type it.

A word in quotes is a token, and a word that has rules is a category. Any other word is a token too,
unless it looks like a category whose rules were forgotten. The printer quotes such tokens.
"""

import io
import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import log
from mmerge_graph.base.text import printable
from mmerge_graph.corpus.lines import Document
from mmerge_graph.corpus.prose import reading_for
from mmerge_graph.corpus.raw_bytes import File, is_file, open_raw, whole
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.pcfg import ESCAPES
from mmerge_graph.grammars.printing import mistakable
from mmerge_graph.grammars.rules import (
    ARROW,
    ARROWS,
    PIECE,
    Category,
    Item,
    Right,
    category_named,
    spelled,
)
from mmerge_graph.grammars.tables import reachable

# Written rules have no counts, so each category counts as having been used so often.
_USES = 100
# Probabilities may be this far from summing to 1 without a warning, as in nltk.
_ROUNDING = 0.01

_RULE = re.compile(rf"([^\s|]\S*?)\s*({ARROWS})(.*)")
_COMMENT = re.compile(r"#(?! +→)|//|```")
_START = re.compile(r"%\s*start\s+(\S+)|Grammar with \d+ productions \(start state = (\S+)\)")
_FEATURES = re.compile(r"\w+\[[-+]?[A-Za-z]+[]=,].*->")
# Inside a phrase: a name without rules, a word with a comma, or a misspelled probability.
_ODD = re.compile(r"[A-Z][a-z]+|\w+,|\(?[01]?\.\d+\)?|\[[01],\d+\]")
# What the commands print above the rules.
_HEADING = re.compile(r"Grammar of [\d,]+ categor\w+, [\d,]+ rules?")


class _Line(NamedTuple):
    number: int
    left: str
    arrow: str
    right: str


class _Word(NamedTuple):
    text: str
    is_quoted: bool


class _Alternative(NamedTuple):
    line: _Line
    words: list[_Word]
    probabilities: list[float]


def from_pcfg(source: str | File | Iterable[str]) -> Grammar:
    """A grammar from its rules, in nltk's notation or as a `Grammar` prints them.

    The first rule's category is the start, unless a line says ``%start NAME``. Alternatives without
    a probability share equally what the others leave. Quotes round tokens may be left out.

    Parameters
    ----------
    source : str, path, open file or list of lines
        The rules, or a file of them.

    Returns
    -------
    Grammar
        It has no steps. Its counts are as if each category had been used 100 times.

    Examples
    --------
    >>> grammar = mm.from_pcfg("S -> 'a' S 'b' [0.25] | 'a' 'b' [0.75]")
    >>> print(grammar.text(probabilities=True))
    S → a b [0.75] | a S b [0.25]
    >>> print(mm.parse(mm.from_pcfg("S -> ( S ) S | ε"), "( )"))
    [S ( [S] ) [S]]
    """
    name, lines = _lines_of(source)
    try:
        return _grammar(lines)
    except MergeError as error:
        raise MergeError(f"{name}: {error}" if name else str(error)) from None


def has_rules(file: File) -> bool:
    """Whether a file begins as rules do."""
    try:
        lines = _without_commentary(_file_lines(file)[1])
    except MergeError:
        return False
    filled = (line for line in lines if line and not _COMMENT.match(line))
    return any(re.search(ARROWS, line) for line in islice(filled, 5))


def _lines_of(source: object) -> tuple[str, list[str]]:
    """The file's name, if it is a file, and the lines."""
    if isinstance(source, str) and re.search(rf"\n|{ARROWS}|^\s*$", source):
        return "", re.split(r"\r\n?|\n", source.removeprefix("\ufeff"))
    if isinstance(source, str) or is_file(source):
        return _file_lines(source)  # type: ignore[arg-type]
    if isinstance(source, list | tuple) and all(isinstance(line, str) for line in source):
        return _lines_of("\n".join(line.rstrip("\n") for line in source) + "\n")
    raise MergeError(
        f"from_pcfg needs rules as text, or a file of them, not a {type(source).__name__}. "
        "For a grammar of nltk's, give str(grammar)."
    )


def _file_lines(file: File) -> tuple[str, list[str]]:
    """What is not Unicode is read as Western European, as nltk does. Its own grammars need that."""
    raw = open_raw(file, None)
    content = io.BytesIO(whole(raw.name, raw.chunks))
    content.name = raw.name
    with suppress(MergeError):
        return raw.name, list(Document(content))
    content.seek(0)
    return raw.name, list(Document(content, "cp1252"))


def _without_commentary(lines: list[str]) -> list[str]:
    """The lines, trimmed. Of what a command printed, all but the rules are made blank."""
    lines = [line.strip() for line in lines]
    for number, line in enumerate(lines):
        if _HEADING.fullmatch(line):
            rules = [*lines[number + 2 :], ""]
            return [""] * (number + 2) + rules[: rules.index("")]
    return lines


def _grammar(text: list[str]) -> Grammar:
    text = _without_commentary(text)
    lines = list(_rule_lines(text))
    if not lines:
        raise MergeError("There are no rules. Write one a line, such as: S -> 'a' S | 'b'")
    sides: dict[str, list[_Alternative]] = {line.left: [] for line in lines}
    for line in lines:
        sides[line.left] += _alternatives(line, sides)
    _check_bare_words([each for own in sides.values() for each in own], sides)

    def item(word: _Word) -> Item:
        if word.text in sides and not word.is_quoted:
            return Category(word.text)
        if is_escaped:
            return re.sub(r"\\u([0-9a-f]{4})", lambda code: chr(int(code[1], 16)), word.text)
        is_blank = not (word.is_quoted or word.text.strip("␣"))
        return " " * len(word.text) if is_blank else unicodedata.normalize("NFC", word.text)

    is_escaped, counts = ESCAPES in text, dict[tuple[Category, Right], float]()
    for left, own in sides.items():
        for alternative, probability in zip(own, _probabilities(left, own), strict=True):
            if probability:
                rule = category_named(left), tuple(map(item, alternative.words))
                counts[rule] = counts.get(rule, 0) + _USES * probability
    starts = [found[1] or found[2] for found in map(_START.match, text) if found]
    reading = reading_for([each for each in right if isinstance(each, str)] for _, right in counts)
    grammar = Grammar(counts, Category([lines[0].left, *starts][-1]), reading=reading)
    used = {rule.left for rule in reachable(grammar.rules, grammar.start)}
    if unused := ", ".join(str(each) for each in grammar.categories if each not in used):
        log.warning(f"No rule leads from the start, {grammar.start}, to {printable(unused, 60)}.")
    return grammar


def _rule_lines(text: list[str]) -> Iterator[_Line]:
    """Each rule, with the lines that continue it."""
    last: _Line | None = None
    for number, line in enumerate(text, 1):
        rule = _RULE.match(line)
        if not line or _COMMENT.match(line) or (_START.match(line) and not rule):
            continue
        if _FEATURES.match(line):
            raise MergeError(
                f"Line {number:,} has features in brackets. Make a category of each value, such "
                "as NP_plural."
            )
        if rule:
            yield from [last] if last else []
            last = _Line(number, rule[1], rule[2], rule[3].strip())
        elif last and (line[0] == "|" or last.right[-1:] in ("", "|", "\\")):
            right = last.right.removesuffix("\\")
            right = right.removesuffix("|") if line[0] == "|" else right
            last = last._replace(right=f"{right}\n{line}")
        else:
            raise MergeError(
                f"Line {number:,} is no rule: '{printable(line, 40)}'. Write one category, "
                "an arrow and its alternatives, such as: NP -> Det N | 'Bob'"
            )
    yield from [last] if last else []


def _alternatives(line: _Line, names: Collection[str]) -> list[_Alternative]:
    found, place = [_Alternative(line, [], [])], 0
    while piece := PIECE.search(line.right, place):
        kind, text, begin = piece.lastgroup, piece[0], piece.start()
        # A name may hold signs of the notation, as a treebank's '' does, or run into a quote.
        spellings = line.right[begin:].split(maxsplit=1)[0], text, re.split("['\"]", text)[0]
        if name := next((each for each in spellings if each in names), None):
            kind, text = "bare", name
        elif kind == "bare" and line.right[begin - 1 : begin] in ("'", '"'):
            raise MergeError(f"Line {line.number:,} has a quote without its partner. Add one.")
        place = begin + len(text)
        if kind == "bar":
            found.append(_Alternative(line, [], []))
        elif kind == "probability":
            found[-1].probabilities.append(float(text[1:-1]))
        elif kind == "bare" or (kind == "quoted" and text[1:-1]):
            found[-1].words.append(_Word(text if kind == "bare" else text[1:-1], kind == "quoted"))
        if kind == "arrow" or len(found[-1].probabilities) > 1:
            raise MergeError(
                f"Line {line.number:,} has a second {kind}. Give each category its own line, put | "
                "between its alternatives, and put tokens in quotes."
            )
    return found


def _check_bare_words(alternatives: list[_Alternative], names: Collection[str]) -> None:
    """Refuse a word with no quotes and no rules, if it seems to be meant as a category."""
    rights = [
        tuple(text if is_quoted or text not in names else Category(text) for text, is_quoted in own)
        for _, own, _ in alternatives
    ]
    is_printed = alternatives[0].line.arrow == ARROW
    doubtful = mistakable(rights, frozenset(names), is_printed)
    words = [(word, each) for each in alternatives for word in each.words]
    # Whoever quotes a token that needs no quotes means to quote them all.
    is_strict = any(
        is_quoted and spelled((text,), doubtful) == text for (text, is_quoted), _ in words
    )
    odd = dict[str, None]()
    for (text, is_quoted), (line, own, _) in words:
        if is_quoted or text in names:
            continue
        if is_strict or text in doubtful:
            raise MergeError(f"Line {line.number:,}: {_cure(text, names)}")
        is_odd = text == "epsilon" or (len(own) > 1 and _ODD.fullmatch(text))
        odd |= {text: None} if is_odd and not is_printed else {}
    if odd:
        log.warning(
            f"Read as tokens: {printable(' '.join(odd), 60)}. If that is wrong: a category needs "
            "rules, | separates alternatives, a probability is [0.5], and an empty phrase is ε."
        )


def _cure(word: str, names: Collection[str]) -> str:
    shown = printable(word, 40)
    if word[0] in "'\"" or word[-1] in "'\"":
        return f"{shown} has a quote without its partner. Add one."
    if word[0] in "([{" or word[-1] in ")]}*+?;,":
        return (
            f"cannot read {shown}. Write each alternative out with | between them, probabilities "
            "as [0.5], and tokens in quotes."
        )
    spaces = ", put spaces between its parts," * any(letter in names for letter in word[1:] or ())
    return f"the category {shown} has no rule. Give it one{spaces} or quote it if it is a token."


def _probabilities(left: str, alternatives: list[_Alternative]) -> list[float]:
    given = [each.probabilities[0] for each in alternatives if each.probabilities]
    total, missing = sum(given), len(alternatives) - len(given)
    if total >= 1 if missing else not 0 < total < math.inf:
        cure = "Lower them, or give each alternative one." if missing else "Make them sum to 1."
        raise MergeError(f"The probabilities of {printable(left)} sum to {total:g}. {cure}")
    if missing:
        return [(each.probabilities or [(1 - total) / missing])[0] for each in alternatives]
    if abs(total - 1) > _ROUNDING:
        log.warning(f"The probabilities of {printable(left)} sum to {total:g}: scaled them to 1.")
    return [probability / total for probability in given]
