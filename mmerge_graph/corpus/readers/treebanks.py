"""Text with tags: CoNLL-U, and ``word/TAG``."""

import functools
import re
from collections.abc import Iterator
from itertools import chain

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.lines import Document, quoted
from mmerge_graph.corpus.readers.part import Part, lexicon_of
from mmerge_graph.corpus.reading import Reading, single_spaced

_COLUMNS = {"form": 1, "lemma": 2, "tag": 3, "xpos": 4}
_WIDTH = 10
_UNSET = "_"
_RANGE_OR_EMPTY_NODE = re.compile(r"\d+[-.]\d+")
_SENTENCE_ID = re.compile(r"#\s*sent_id\s*=\s*(.+)")
_TAG = re.compile(r"[^\W\d][\w$+*|:.()-]{0,23}|[^\w\s]{1,3}[A-Za-z+-]{0,8}")

# A word of a sentence: the field that was asked for, and the tag.
Word = tuple[str, str]


def looks_like_conllu(document: Document, reading: Reading) -> bool:
    """Whether the first line that is no comment is the first word of a sentence."""
    first = next((line for line in document.head(200) if not line.startswith("#")), "")
    numbered = re.match(r"(1|1-\d+|0\.1)\t", first) is not None
    return numbered and first.count("\t") == _WIDTH - 1 and not first[-1].isdecimal()


def read_conllu(document: Document, reading: Reading) -> Part:
    """The sentences' syntactic words: multiword ranges and empty nodes are left out."""
    names, sentences = [], []
    for name, words in _sentences(document, _COLUMNS[reading.field]):
        names.append(name)
        sentences.append(words)
    if sentences and all(value == _UNSET for value, _ in chain.from_iterable(sentences)):
        raise MergeError(
            f"{document.name} leaves every {reading.field} unset. Try another --field."
        )
    return _part(sentences, reading)._replace(names=names if all(names) else None)


def _sentences(document: Document, column: int) -> Iterator[tuple[str, list[Word]]]:
    name = ""
    words: list[Word] = []
    for number, line in enumerate(chain(map(str.strip, document), [""]), 1):
        if not line:
            if words:
                yield name, words
                name, words = "", []
        elif line.startswith("#"):
            if match := _SENTENCE_ID.match(line):
                name = match[1]
        elif fields := _word_fields(document, number, line, len(words) + 1):
            tag = fields[3].strip()
            words.append((fields[column], fields[4].strip() if tag == _UNSET else tag))


def _word_fields(document: Document, number: int, line: str, position: int) -> list[str] | None:
    fields = line.split("\t")
    if len(fields) != _WIDTH:
        cause = f"{counted(len(fields), 'field')}, but CoNLL-U has {_WIDTH} with tabs between."
        raise document.error(number, f"{cause} Mend the line, or choose another --format.")
    if not all(fields[1:5]):
        raise document.error(number, "an empty field. Write _ for a value that is not set.")
    word_id = fields[0].strip()
    if word_id == str(position):
        return fields
    if _RANGE_OR_EMPTY_NODE.fullmatch(word_id):
        return None
    raise document.error(
        number,
        f"word {quoted(word_id)} stands where word {position} is due. "
        "Number each sentence from 1, with a blank line after it and none inside.",
    )


def looks_tagged(document: Document, reading: Reading) -> bool:
    """Whether the text is ``word/TAG``, and not dates, fractions, paths or pairs.

    Where tags are expected, slashes nearly throughout are enough.
    """
    lines = [line[:2000].split() for line in document.head(200)]
    tokens = [token.rpartition("/") for token in chain.from_iterable(lines)]
    pairs = [(word, tag) for word, _, tag in tokens if word and tag]
    if len(pairs) <= 0.8 * len(tokens):
        return False
    if reading.format == "tagged" or reading.field != "form":
        return True
    plain = [(word, tag) for word, tag in pairs if _TAG.fullmatch(tag)]
    if len(plain) <= 0.8 * len(tokens) or len(tokens) == len(lines):
        return False
    words, tags = {word for word, _ in plain}, {tag for _, tag in plain}
    capitals = all(tag == tag.upper() for tag in tags) and any(map(str.isupper, tags))
    if capitals and any(word != word.upper() and "/" not in word for word in words):
        return True
    # Tags in small letters show by being far fewer than the words.
    return sum(map(str.isalpha, words)) >= max(20, 2 * len(tags)) and any(map(str.isalpha, tags))


def read_tagged(document: Document, reading: Reading) -> Part:
    """One sentence a line. A word's tag follows its last slash."""
    if reading.field == "lemma":
        raise MergeError(f"{document.name} is word/TAG text, with no lemmas. Try another --field.")
    sentences = []
    for number, line in enumerate(document, 1):
        words = []
        for token in line.split():
            word, _, tag = token[:-1].rpartition("/")  # The tag of a slash may be a slash.
            tag += token[-1]
            if not word:
                cure = "Write it as word/TAG, or read the file with --format text."
                raise document.error(number, f"{quoted(token)} lacks a word or a tag. {cure}")
            words.append((word.replace("\\/", "/") if reading.field == "form" else tag, tag))
        if words or reading.keep_empty:
            sentences.append(words)
    return _part(sentences, reading)


def _part(sentences: list[list[Word]], reading: Reading) -> Part:
    token = functools.cache(lambda value: reading.normalize(single_spaced(value) or " "))
    sequences = [[token(value) for value, _ in words] for words in sentences]
    if reading.tokens == "characters":
        return Part([" ".join(tokens) for tokens in sequences])
    if reading.field not in ("form", "lemma"):
        return Part(sequences)
    words = set(chain.from_iterable(sentences))
    lexicon = lexicon_of((token(value), tag) for value, tag in words if tag != _UNSET)
    return Part(sequences, lexicon=lexicon)
