"""CHAT, the transcripts of CHILDES and TalkBank: an utterance is a sequence, a speaker a group."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.base.progress import log
from mmerge_graph.corpus.lines import Document, quoted, quoted_list
from mmerge_graph.corpus.part import UNSET, Part, Request, tagged_part

_HEADER = re.compile(r"@(UTF8|Begin|(Languages|Participants):.*)")
_TIER = re.compile(r"([*%])([^\s:]{1,40}):(.*)", re.DOTALL)
_SPEAKER = re.compile(r"\*[A-Z][A-Z\d]{2}:\t")
# Links to the recording, pauses, and the stuttered beginnings of words.
_SILENT = re.compile(r"\x15[^\x15]*\x15|•[^•]*•|\([\d:]*\.{1,3}\d*\)|↫[^↫]*↫")
_PIECE = re.compile(
    r"\[[^][]*\]|\+<|[<>]|\+[^\s\w[>]+|[.?!,;„‡](?![^\s[>])|[^\s[<>]+?(?=[\s[<>]|[.?!,;](?![^\s[>])|$)"
)
_RETRACED = re.compile(r"\[(/[-/?]*|e)\]")
# Fillers, fragments and events; words that were not said; and what links two utterances.
_NO_WORD = re.compile(r'&.*|0.*|\+["^,+<≈≋]')
_TERMINATOR = re.compile(r"\+\W+|[.?!,;„‡]")
# What marks a word's kind, its shortening, its sound, and overlaps.
_MARKS = re.compile(r"[@$].*|[⌈⌉⌊⌋]\d?|[\x01-\x08():^“”‹›〔〕ˈˌ↑↓⇗↗→↘⇘∞≈≋≡∙∆∇°▔▁☺♋⁇⁎⁑∬∮∾∲§↻≠⤆⤇◉]")
# A word of %mor: any prefixes, the part of speech, and the stem or a compound's stems.
_ANALYSIS = re.compile(r"(?:[^|#]*#)*([^|]+)\|(.*)")
_STEM = re.compile(r"(?:^|\|)([^-&=|+]+)(?![^+]*\|)")


class _Utterance(NamedTuple):
    line: int
    speaker: str
    tiers: dict[str, str]


def recognises(document: Document, request: Request) -> bool:
    """Whether the file begins with CHAT's headers, or with a speaker's line."""
    head = document.head(5)
    if head[0].startswith("@") and any(map(_HEADER.fullmatch, head)):
        return True
    return bool(_SPEAKER.match(head[0]))


def read(document: Document, request: Request) -> Part:
    """The words that were said, or their lemmas or tags. `column` picks a speaker."""
    field = request.reading.field
    utterances = _of_speaker(document, list(_utterances(document)), request)
    if field != "form" and utterances and not any("mor" in one.tiers for one in utterances):
        raise MergeError(f"{document.name} has no %mor lines. Drop {option('field')}.")
    said = [
        (one, tokens)
        for one in utterances
        for tokens in [_words(one.tiers[""]) if field == "form" else _analysed(one, field)]
        if not all(map(_TERMINATOR.fullmatch, tokens))
    ]
    lack = "words" if field == "form" else "%mor line"
    document.left_out(len(utterances) - len(said), "utterance", f"with no {lack}")
    untagged = [[(token, UNSET) for token in tokens] for _, tokens in said]
    part = tagged_part(untagged, request.reading)
    names = [f"{document.label}:{document.line_of(one.line)}".lstrip(":") for one, _ in said]
    return part._replace(labels={"names": names, "group_names": [one.speaker for one, _ in said]})


def _utterances(document: Document) -> Iterator[_Utterance]:
    tiers: dict[str, str] = {}
    for number, line in _joined_lines(document):
        if tier := _TIER.match(line):
            if tier[1] == "*":
                tiers = {"": tier[3]}
                yield _Utterance(number, tier[2], tiers)
            else:
                tiers[tier[2]] = tier[3]
        elif not line.startswith("@"):
            raise document.misfit(
                number, "a CHAT line begins with @, *WHO:, %tier: or a tab. Mend it"
            )


def _joined_lines(document: Document) -> list[tuple[int, str]]:
    """The lines, each with the indented ones that go on with it."""
    lines: list[tuple[int, list[str]]] = []
    for number, line in enumerate(document, 1):
        if lines and line[:1].isspace() and not _TIER.match(line.lstrip(" ")):
            lines[-1][1].append(line)
        elif line.strip():
            lines.append((number, [line.strip()]))
    return [(number, "".join(pieces)) for number, pieces in lines]


def _of_speaker(document: Document, said: list[_Utterance], request: Request) -> list[_Utterance]:
    wanted = (request.reading.column or "").strip("*:").upper()
    own = [one for one in said if one.speaker.upper() == wanted]
    if not wanted or own:
        return own or said
    speakers = quoted_list(list(dict.fromkeys(one.speaker for one in said)))
    log.warning(
        f"{document.name} has no speaker {quoted(wanted)} for {option('column')}, only {speakers}."
    )
    return []


def _words(line: str) -> list[str]:
    """An utterance's words and its terminator, without the codes.

    >>> _words("<I wan(t)> [/] I wanna [: want to] &-um go@c [*] +... [+ IMP]")
    ['I', 'want', 'to', 'go', '+...']
    """
    words: list[str] = []
    opened: list[int] = []
    scope = 0  # A code applies to the words from here on: the last one, or those in < >.
    for piece in _PIECE.findall(_SILENT.sub(" ", line)):
        if piece == "<":
            opened.append(len(words))
        elif piece == ">":
            scope = opened.pop() if opened else scope
        elif _RETRACED.fullmatch(piece):
            del words[scope:]
        elif piece.startswith("[: "):
            words[scope:] = piece[2:-1].split()
        elif not piece.startswith("["):
            scope = len(words)
            words.append(piece)
    plain = (_MARKS.sub("", word) for word in words if not _NO_WORD.fullmatch(word))
    return [word for word in plain if word and not _NO_WORD.fullmatch(word)]


def _analysed(utterance: _Utterance, field: str) -> list[str]:
    """The lemmas or the tags of a %mor line, in which ~ and $ set off clitics."""
    tokens = []
    for word in re.findall(r"[^\s~$]+", utterance.tiers.get("mor", "")):
        if (analysis := _ANALYSIS.fullmatch(word)) is None:
            tokens.append(word)
        elif field == "lemma" and not word.startswith("0"):
            tokens.append("+".join(_STEM.findall(analysis[2])) or analysis[2])
        elif not word.startswith("0"):
            tokens.append(analysis[1])
    return tokens
