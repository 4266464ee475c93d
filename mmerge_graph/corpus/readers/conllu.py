"""CoNLL-U, and CoNLL-U Plus, whose first line names its columns."""

import re
import sys
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.base.progress import log
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.brackets import MAX_DEPTH, Phrase
from mmerge_graph.corpus.lines import Document, quoted
from mmerge_graph.corpus.part import UNSET, Part, Word, tagged_part
from mmerge_graph.corpus.request import Request

_STANDARD = ["ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC"]
_COLUMNS = {"form": "FORM", "lemma": "LEMMA", "tag": "UPOS", "xpos": "XPOS"}
_DECLARATION = re.compile(r"#\s*global\.columns\s*=\s*(.+)")
_FIRST_ID = re.compile(r"1|1-\d+|0\.1")
_RANGE_OR_EMPTY_NODE = re.compile(r"\d+[-.]\d+")
_SENTENCE_ID = re.compile(r"#\s*sent_id\s*=\s*(.+)")


class _Sentence(NamedTuple):
    name: str
    words: list[Word]
    heads: list[str]


def recognises(document: Document, request: Request) -> bool:
    """Whether columns are declared, or the first line that is no comment is a first word."""
    head = document.head(200)
    if _declared(head):
        return True
    fields = next((line for line in head if not line.startswith("#")), "").split("\t")
    if len(fields) != len(_STANDARD) or not _FIRST_ID.fullmatch(fields[0]):
        return False
    # A table of numbers may be ten wide too.
    is_parsed = (fields[6] == UNSET or fields[6].isdecimal()) and not fields[3][-1:].isdecimal()
    return is_parsed or not fields[-1][-1].isdecimal() or document.ending == ".conll"


def _declared(head: list[str]) -> list[str] | None:
    match = next(filter(None, map(_DECLARATION.match, head[:10])), None)
    return [name.upper().replace("POSTAG", "POS") for name in match[1].split()] if match else None


def read(document: Document, request: Request) -> Part:
    """The sentences' syntactic words: multiword ranges and empty nodes are left out."""
    found = _checked_sentences(document, request)
    part = tagged_part([sentence.words for sentence in found], request.reading)
    names = [sentence.name for sentence in found]
    return part._replace(labels={"names": names if all(names) else None})


def phrases(document: Document, request: Request) -> list[Phrase]:
    """The projective trees. Each word makes one phrase with all that depends on it."""
    is_tagged = request.reading.field in ("form", "lemma")
    sentences = _checked_sentences(document, request)
    found = list(filter(None, (_phrase(sentence, is_tagged) for sentence in sentences)))
    if sentences and not found:
        raise MergeError(f"{document.name} has no projective tree. Check its column HEAD.")
    if left_out := len(sentences) - len(found):
        log.warning(
            f"{document.name}: left out {counted(left_out, 'sentence')} with no projective tree."
        )
    return found


def _phrase(sentence: _Sentence, is_tagged: bool) -> Phrase | None:
    dependents: dict[str, list[int]] = {}
    for word, head in enumerate(sentence.heads, 1):
        dependents.setdefault(head, []).append(word)
    order = []

    def leaf(word: int) -> Phrase | str:
        order.append(word)
        value, tag = sentence.words[word - 1]
        return Phrase(tag, (value,)) if is_tagged and tag != UNSET else value

    def phrase(head: int) -> Phrase | str:
        words = sorted([head, *dependents.get(str(head), ())])
        parts = [leaf(word) if word == head else phrase(word) for word in words]
        return Phrase(None, tuple(parts)) if parts[1:] else parts[0]

    if len(roots := dependents.get("0", [])) != 1 or len(sentence.words) > MAX_DEPTH:
        return None
    tree = phrase(roots[0])
    is_projective = order == list(range(1, len(sentence.words) + 1))
    return (tree if isinstance(tree, Phrase) else Phrase(None, (tree,))) if is_projective else None


def _checked_sentences(document: Document, request: Request) -> list[_Sentence]:
    field, cure = request.reading.field, f"Try another {option('field')}."
    columns = _declared(document.head(10)) or _STANDARD
    if _COLUMNS[field] not in columns:
        raise MergeError(f"{document.name} has no column {_COLUMNS[field]}. {cure}")
    found = list(_sentences(document, columns, columns.index(_COLUMNS[field])))
    if found and all(value == UNSET for sentence in found for value, _ in sentence.words):
        raise MergeError(f"{document.name} leaves every {field} unset. {cure}")
    return found


def _sentences(document: Document, columns: list[str], wanted: int) -> Iterator[_Sentence]:
    width = len(columns)
    ids = columns.index("ID") if "ID" in columns else None
    head = columns.index("HEAD") if "HEAD" in columns else None
    tags = [columns.index(name) for name in ("UPOS", "XPOS") if name in columns]
    needed = [columns.index(name) for name in _COLUMNS.values() if name in columns]
    shared: dict[Word, Word] = {}
    name = ""
    words: list[Word] = []
    heads: list[str] = []
    for number, line in enumerate(chain(map(str.strip, document), [""]), 1):
        fields = line.split("\t")
        if not line:
            if words:
                yield _Sentence(name, words, heads)
                name, words, heads = "", [], []
        # Where the word comes first, it may itself begin like a comment.
        elif line[0] == "#" and (ids == 0 or len(fields) != width or " " in fields[0]):
            if match := _SENTENCE_ID.match(line):
                name = match[1]
        elif len(fields) != width:
            cause = f"{counted(len(fields), 'field')}, but CoNLL-U has {width} with tabs between."
            cure = f"Mend the line, or choose another {option('format')}."
            raise document.error(number, f"{cause} {cure}")
        elif "" in fields and not all(fields[place] for place in needed):
            raise document.error(number, "an empty field. Write _ for a value that is not set.")
        elif ids is None or _is_word(document, number, fields[ids].strip(), len(words) + 1):
            tag = UNSET
            for place in tags:
                tag = fields[place].strip() if tag == UNSET else tag
            word = fields[wanted], tag
            words.append(shared.setdefault(word, word))
            heads.append(UNSET if head is None else sys.intern(fields[head].strip()))


def _is_word(document: Document, number: int, word_id: str, position: int) -> bool:
    if word_id == str(position):
        return True
    if _RANGE_OR_EMPTY_NODE.fullmatch(word_id):
        return False
    raise document.error(
        number,
        f"word {quoted(word_id)} stands where word {position} is due. "
        "Number each sentence from 1, with a blank line after it and none inside.",
    )
