"""CoNLL-U, and CoNLL-U Plus, whose first line names its columns."""

import re
from collections.abc import Iterator
from itertools import chain

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.brackets import MAX_DEPTH, Phrase, as_phrase
from mmerge_graph.corpus.lines import Document, quoted
from mmerge_graph.corpus.part import UNSET, Part, Request, Word, tagged_part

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
    found = _with_field(document, request.reading.field)
    part = tagged_part([words for _, words in found], request.reading)
    return part._replace(labels={"names": [name for name, _ in found]})


def phrases(document: Document, request: Request) -> list[Phrase]:
    """The projective trees. Each word makes one phrase with all that depends on it."""
    is_tagged = request.reading.field in ("form", "lemma")
    sentences = _with_field(document, request.reading.field)
    pairs = zip(sentences, _sentences(document, "HEAD"), strict=True)
    found = [tree for (_, words), (_, heads) in pairs if (tree := _phrase(words, heads, is_tagged))]
    if sentences and not found:
        raise MergeError(f"{document.name} has no projective tree. Check its column HEAD.")
    document.left_out(len(sentences) - len(found), "sentence", "with no projective tree")
    return found


def _phrase(words: list[Word], heads: list[Word], is_tagged: bool) -> Phrase | None:
    dependents: dict[str, list[int]] = {}
    for word, (head, _) in enumerate(heads, 1):
        dependents.setdefault(head.strip(), []).append(word)
    order = []

    def leaf(word: int) -> Phrase | str:
        order.append(word)
        value, tag = words[word - 1]
        return Phrase(tag, (value,)) if is_tagged and tag != UNSET else value

    def phrase(head: int) -> Phrase | str:
        members = sorted([head, *dependents.get(str(head), ())])
        parts = [leaf(word) if word == head else phrase(word) for word in members]
        return Phrase(None, tuple(parts)) if parts[1:] else parts[0]

    if len(roots := dependents.get("0", [])) != 1 or len(words) > MAX_DEPTH:
        return None
    tree = phrase(roots[0])
    # The words of a projective tree come in the sentence's order.
    return as_phrase(tree) if order == list(range(1, len(words) + 1)) else None


def _with_field(document: Document, field: str) -> list[tuple[str, list[Word]]]:
    found = list(_sentences(document, _COLUMNS[field]))
    if found and all(value == UNSET for _, words in found for value, _ in words):
        raise MergeError(
            f"{document.name} leaves every {field} unset. Try another {option('field')}."
        )
    return found


def _sentences(document: Document, column: str) -> Iterator[tuple[str, list[Word]]]:
    """Each sentence's name, and its words' values in one column with their tags."""
    columns = _declared(document.head(10)) or _STANDARD
    if column not in columns:
        cure = "Trees need it" if column == "HEAD" else f"Try another {option('field')}"
        raise MergeError(f"{document.name} has no column {column}. {cure}.")
    width, wanted = len(columns), columns.index(column)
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
        elif ids is None or (word_id := fields[ids].strip()) == str(len(words) + 1):
            tag = UNSET
            for place in tags:
                tag = fields[place].strip() if tag == UNSET else tag
            word = fields[wanted], tag
            words.append(shared.setdefault(word, word))
        elif not _RANGE_OR_EMPTY_NODE.fullmatch(word_id):
            cause = f"word {quoted(word_id)} stands where word {len(words) + 1} is due."
            cure = "Number each sentence from 1, with a blank line after it and none inside."
            raise document.error(number, f"{cause} {cure}")
