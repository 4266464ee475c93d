"""Word classes that the user brings: a mapping, a file, or the corpus's own tags."""

import csv
import json
import re
from collections.abc import Container, Iterable, Iterator, Mapping
from typing import Any

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.corpus.containers import token_list
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.decoration import undecorated
from mmerge_graph.corpus.lines import Document, quoted
from mmerge_graph.corpus.part import pairs_of
from mmerge_graph.corpus.raw_bytes import is_content, is_file
from mmerge_graph.corpus.readers.formats import FORMATS
from mmerge_graph.corpus.readers.tables.positions import headerless
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.corpus.request import Request
from mmerge_graph.corpus.sentences import recased

_RULE = re.compile(r"""['"]?([^\W_][^\t,:=→'"]*?)['"]?\s*(?:::=|-+>|=>|→|:|=)\s*(.*)""")
_PIECE = re.compile(r"""'([^']+)'(?!\w)|"([^"]+)"|\[[\d.e-]+\]|\([\d.,]+\)|([^\s|]+)""")
_OF_WORDS = re.compile(r"(?i:words?|tokens?|forms?|members?)")
_OF_CLASSES = re.compile(r"(?i:name|class(es)?|categor(y|ies)|tags?|u?pos|labels?|states?|cluster)")
_CURE = "Write a class on each line, such as 'Noun: cat dog'."

# A class's name, and one of its words.
Pair = tuple[str, str]


def read_classes(
    classes: Any, corpus: Corpus, encoding: str | None = None
) -> dict[str, tuple[str, ...]]:
    """Each class's words, sorted, and spelled as the corpus's tokens are.

    >>> corpus = mm.read_corpus(["Dog barks"], lower=True)
    >>> read_classes({"Noun": ["Dog", "wug"], "Verb": "barks"}, corpus)
    {'Noun': ('dog', 'wug'), 'Verb': ('barks',)}
    """
    reading, known = corpus.reading, set(corpus.vocabulary)
    if classes is True:
        if corpus.lexicon is None:
            raise MergeError(
                "The corpus has no tags beside its words. Give word/TAG text, CoNLL-U or a "
                f"treebank, or name the classes in {option('classes')}."
            )
        pairs = [(tag, word) for word, tag in sorted(pairs_of(corpus.lexicon))]
    elif isinstance(classes, Mapping):
        pairs = _of_mapping(classes, _Words(reading, known))
    elif is_content(classes, r"\n|: |->|→"):
        pairs = _of_file(Document.of_lines("The classes", [classes]), _Words(reading, known))
    elif isinstance(classes, str) or is_file(classes):
        pairs = _of_file(Document(classes, encoding), _Words(reading, known))
    else:
        cause = f"Classes are a mapping from names to words, a file, or True, not {classes!r:.40}."
        raise MergeError(f"{cause} Try {{'Noun': ['cat', 'dog']}}.")
    found: dict[str, set[str]] = {}
    for name, word in pairs:
        token = word if word in known else _Words(reading, known).spelled(word)
        found.setdefault(name, set()).add(token)
    return {name: tuple(sorted(words)) for name, words in found.items()}


class _Words:
    """The corpus's tokens, which tell words from the names of classes."""

    def __init__(self, reading: Reading, known: Container[str]) -> None:
        self.reading, self._known = reading, known

    def spelled(self, word: str) -> str:
        word = self.reading.normalize(word)
        # After another word, a capital that the corpus does not contradict is kept.
        return recased(["x", word], self._known)[1] if self.reading.prose else word

    def count(self, cells: Iterable[str]) -> int:
        return sum(self.spelled(cell) in self._known for cell in set(cells))

    def split(self, text: str) -> Iterator[str]:
        """The words of ``cat dog``, ``cat, dog``, ``[cat, dog]`` or ``'cat' [0.5] | 'dog'``."""
        text = re.sub(r"^\[(.*\w.*)\],?$|^\{(.*\w.*)\},?$", r"\1\2", text.strip())
        for option_ in re.split(r"\||(?<=[\w'\"])[,;](?!\d)|[、，]", text):
            is_one = self.count([option_.strip()]) or (self.reading.separator and option_ != text)
            pieces = ("".join(piece) for piece in _PIECE.findall(option_))
            yield from filter(None, [option_.strip()] if is_one else pieces)

    def oriented(self, pairs: list[Pair]) -> list[Pair]:
        """Pairs with the word last. Words are what the corpus has, or else are more varied."""
        firsts, seconds = ({pair[side] for pair in pairs} for side in (0, 1))
        is_reversed = (self.count(firsts), len(firsts)) > (self.count(seconds), len(seconds))
        return [(second, first) for first, second in pairs] if is_reversed else pairs


def _of_mapping(classes: Mapping[Any, Any], words: _Words) -> list[Pair]:
    pairs = []
    for name, members in classes.items():
        try:
            members = (
                sorted(members, key=str)
                if isinstance(members, set | frozenset | Mapping)
                else members
            )
            tokens = (
                words.split(members) if isinstance(members, str) else token_list(members, Reading())
            )
        except MergeError:
            cause = f"The class {quoted(str(name))} has {members!r:.40} for its words."
            raise MergeError(f"{cause} Give a list of strings.") from None
        pairs += [(str(name), token) for token in tokens]
    # A lexicon maps the other way, from a word to its classes.
    is_lexicon = not words.count(word for _, word in pairs) and words.count(map(str, classes))
    return [(name, word) for word, name in pairs] if is_lexicon else pairs


def _of_file(document: Document, words: _Words) -> list[Pair]:
    lines = [pair for pair in document.filled() if not re.match(r"#( |$)|//", pair[1])]
    if not lines:
        raise MergeError(f"{document.name} holds no classes. {_CURE}")
    if lines[0][1].startswith("{"):
        try:
            data = json.loads("\n".join(document))
        except (ValueError, RecursionError) as error:
            raise document.error(
                getattr(error, "lineno", 1), f"this is not JSON. {_CURE}"
            ) from None
        return _of_mapping(data, words)
    request = Request(Reading(format="tagged"))
    for format in ("conllu", "trees", "tagged"):
        if (reader := FORMATS[format].reader).recognises(document, request):
            return [
                (tag, word)
                for word, tag in sorted(pairs_of(reader.read(document, request).lexicon))
            ]
    if plain := undecorated(texts := [line for _, line in lines]):
        lines = (
            list(zip([at for at, _ in lines], plain.lines, strict=True))
            if len(plain.lines) == len(texts)
            else lines
        )
    if _RULE.fullmatch(lines[0][1]):
        return _of_rules(lines, words)
    return _of_table(document, lines, words)


def _of_rules(lines: list[tuple[int, str]], words: _Words) -> list[Pair]:
    """A line without a name goes on with the class above it."""
    pairs, name = [], ""
    for _, line in lines:
        if rule := _RULE.fullmatch(line):
            name, line = rule.groups()
        pairs += [(name, word) for word in words.split(line.removeprefix("- "))]
    is_lexicon = not words.count(word for _, word in pairs) and words.count(
        name for name, _ in pairs
    )
    return [(name, word) for word, name in pairs] if is_lexicon else pairs


def _of_table(document: Document, lines: list[tuple[int, str]], words: _Words) -> list[Pair]:
    sign, raw = headerless(document).delimiter, dict(enumerate(document, 1))
    texts = [raw[number] if sign == "\t" else line for number, line in lines]
    try:
        cells = (
            map(str.split, texts)
            if sign == " "
            else csv.reader(
                texts, delimiter=sign, quoting=csv.QUOTE_NONE if sign == "\t" else csv.QUOTE_MINIMAL
            )
        )
        rows = [[cell.strip() for cell in row] for row in cells]
    except csv.Error:
        raise MergeError(f"{document.name} is no table of classes. {_CURE}") from None
    top, below = rows[0], rows[1:]
    word_at = [at for at, name in enumerate(top) if _OF_WORDS.fullmatch(name)]
    class_at = [at for at, name in enumerate(top) if _OF_CLASSES.fullmatch(name)]
    is_headed = bool(word_at and class_at)
    if (
        not is_headed
        and len(top) > 1
        and not words.count(top)
        and words.count(row[0] for row in below)
        and words.count(cell for row in below for cell in row[1:])
    ):
        # Each column is a class, under its name.
        return [(name, cell) for row in below for name, cell in zip(top, row, strict=False) if cell]
    for (number, _), row in zip(lines, rows, strict=True):
        if len(row) < (len(top) if is_headed else 2):
            raise document.error(number, f"expected a word and its class. {_CURE}")
    if is_headed:
        return [
            (next((row[at] for at in reversed(class_at) if row[at]), ""), word)
            for row in below
            for word in (
                [row[word_at[0]]] if top[word_at[0]][-1] != "s" else words.split(row[word_at[0]])
            )
        ]
    if all(len(row) == 3 and re.fullmatch("[01]*", row[0]) and row[2].isdecimal() for row in rows):
        return [(row[0] or "0", row[1]) for row in rows]  # Brown clustering's paths.
    return words.oriented(
        [(row[0], one) for row in rows for cell in row[1:] for one in words.split(cell)]
    )
