"""CoNLL-U, and CoNLL-U Plus, whose first line names its columns."""

import re
from collections.abc import Iterator
from itertools import chain

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.lines import Document, quoted
from mmerge_graph.corpus.readers.part import UNSET, Part, Word, tagged_part
from mmerge_graph.corpus.readers.request import Request

_STANDARD = ["ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC"]
_COLUMNS = {"form": "FORM", "lemma": "LEMMA", "tag": "UPOS", "xpos": "XPOS"}
_DECLARATION = re.compile(r"#\s*global\.columns\s*=\s*(.+)")
_FIRST_ID = re.compile(r"1|1-\d+|0\.1")
_RANGE_OR_EMPTY_NODE = re.compile(r"\d+[-.]\d+")
_SENTENCE_ID = re.compile(r"#\s*sent_id\s*=\s*(.+)")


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
    field = request.reading.field
    columns = _declared(document.head(10)) or _STANDARD
    if _COLUMNS[field] not in columns:
        cure = f"Try another {option('field')}."
        raise MergeError(f"{document.name} has no column {_COLUMNS[field]}. {cure}")
    names, sentences = [], []
    for name, words in _sentences(document, columns, columns.index(_COLUMNS[field])):
        names.append(name)
        sentences.append(words)
    if sentences and all(value == UNSET for value, _ in chain.from_iterable(sentences)):
        cure = f"Try another {option('field')}."
        raise MergeError(f"{document.name} leaves every {field} unset. {cure}")
    part = tagged_part(sentences, request.reading)
    return part._replace(labels={"names": names if all(names) else None})


def _sentences(
    document: Document, columns: list[str], wanted: int
) -> Iterator[tuple[str, list[Word]]]:
    width = len(columns)
    ids = columns.index("ID") if "ID" in columns else None
    tags = [columns.index(name) for name in ("UPOS", "XPOS") if name in columns]
    needed = [columns.index(name) for name in _COLUMNS.values() if name in columns]
    shared: dict[Word, Word] = {}
    name = ""
    words: list[Word] = []
    for number, line in enumerate(chain(map(str.strip, document), [""]), 1):
        fields = line.split("\t")
        if not line:
            if words:
                yield name, words
                name, words = "", []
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
