"""Word classes that the user brings: a mapping, a file, or the corpus's own tags."""

import json
import re
from collections.abc import Container, Iterable, Iterator, Mapping, Set
from typing import Any

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.corpus.containers import token_list
from mmerge_graph.corpus.corpus import Corpus, Lexicon
from mmerge_graph.corpus.decoration import undecorated
from mmerge_graph.corpus.lines import Document, Source, quoted
from mmerge_graph.corpus.part import Request, pairs_of, warn_of_twins
from mmerge_graph.corpus.raw_bytes import is_content, is_file
from mmerge_graph.corpus.readers.formats import FORMATS
from mmerge_graph.corpus.readers.tables.delimited import possible_tables
from mmerge_graph.corpus.readers.tables.positions import headerless
from mmerge_graph.corpus.reading import Reading, tidy
from mmerge_graph.corpus.sentences import recased

_RULE = re.compile(r"""['"]?([^\W_][^\t,:=→'"]*?)['"]?\s*(?:::=|-+>|=>|→|:|=)\s*(.*)""")
_PIECE = re.compile(r"""'([^']+)'(?!\w)|"([^"]+)"|\[[\d.e-]+\]|\([\d.,]+\)|([^\s|]+)""")
_REMARK = re.compile(r"#( |$)|//|```|sep=.$")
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
    known = set(corpus.vocabulary)
    words = _Words(corpus.reading, known)
    if classes is True:
        if corpus.lexicon is None:
            raise MergeError(
                "The corpus has no tags beside its words. Give CoNLL-U, a treebank, or word/TAG "
                f"text read with {option('format', 'tagged')}; or name the classes in "
                f"{option('classes')}."
            )
        pairs = _of_lexicon(corpus.lexicon)
    elif isinstance(classes, Mapping):
        pairs = _of_mapping(classes, words)
    elif is_content(classes, r"\n|: |->|→"):
        pairs = _of_file(Document.of_lines("The classes", [classes]), words)
    elif isinstance(classes, str) or is_file(classes):
        pairs = _of_file(Document(classes, encoding), words)
    else:
        cause = f"Classes are a mapping from names to words, a file, or True, not {classes!r:.40}."
        raise MergeError(f"{cause} Try {{'Noun': ['cat', 'dog']}}.")
    found: dict[str, set[str]] = {}
    for name, word in pairs:
        if word:
            found.setdefault(tidy(name), set()).add(word if word in known else words.spelled(word))
    if "" in found:
        raise MergeError(f"The word {quoted(min(found['']))} has no class. Name one, or remove it.")
    warn_of_twins(Source("The classes"), "names", found)
    return {name: tuple(sorted(members)) for name, members in found.items()}


class _Words:
    """The corpus's tokens, which tell words from the names of classes."""

    def __init__(self, reading: Reading, known: Container[str]) -> None:
        self.reading, self._known = reading, known

    def spelled(self, word: str) -> str:
        word = self.reading.normalize(word.strip() or word)
        # After another word, a capital that the corpus does not contradict is kept.
        return recased(["x", word], self._known)[1] if self.reading.prose else word

    def count(self, cells: Iterable[str]) -> int:
        return sum(self.spelled(cell) in self._known for cell in set(cells))

    def split(self, text: str) -> Iterator[str]:
        """The words of ``cat dog``, ``cat, dog``, ``[cat, dog]`` or ``'cat' [0.5] | 'dog'``."""
        text = re.sub(r"^\[(.*\w.*)\],?$|^\{(.*\w.*)\},?$", r"\1\2", text.strip())
        for piece in re.split(r"\||(?<=[\w'\"])[,;](?!\d)|[、，]", text):
            is_one = self.count([piece.strip()]) or (self.reading.separator and piece != text)
            pieces = ("".join(one) for one in _PIECE.findall(piece))
            yield from filter(None, [piece.strip()] if is_one else pieces)

    def oriented(self, pairs: list[Pair], is_declared: bool = False) -> list[Pair]:
        """Pairs with the word last, though a lexicon has it first.

        Words are what the corpus has, or else what varies more. Pairs that seem to declare
        classes are turned round only if the corpus has none of their words.
        """
        firsts, seconds = ({pair[side] for pair in pairs} for side in (0, 1))
        is_reversed = (self.count(firsts), len(firsts)) > (self.count(seconds), len(seconds))
        if is_declared:
            is_reversed = bool(self.count(firsts)) and not self.count(seconds)
        return [(second, first) for first, second in pairs] if is_reversed else pairs


def _of_lexicon(lexicon: Lexicon | None) -> list[Pair]:
    return [(tag, word) for word, tag in sorted(pairs_of(lexicon))]


def _of_mapping(classes: Mapping[Any, Any], words: _Words) -> list[Pair]:
    pairs = []
    for name, members in classes.items():
        if isinstance(members, str):
            members = list(words.split(members))
        elif isinstance(members, Set | Mapping):
            members = sorted(members, key=str)
        try:
            pairs += [(str(name), token) for token in token_list(members, Reading())]
        except MergeError:
            cause = f"The class {quoted(str(name))} has {members!r:.40} for its words."
            raise MergeError(f"{cause} Give a list of strings.") from None
    return words.oriented(pairs, is_declared=True)


def _of_file(document: Document, words: _Words) -> list[Pair]:
    lines = [line for _, line in document.filled() if not _REMARK.match(line)]
    if not lines:
        raise MergeError(f"{document.name} holds no classes. {_CURE}")
    if lines[0].startswith("{"):
        try:
            data = json.loads("\n".join(document))
        except (ValueError, RecursionError) as error:
            line = getattr(error, "lineno", 1)
            raise document.error(line, f"this is not JSON. {_CURE}") from None
        return _of_mapping(data, words)
    request = Request(Reading(format="tagged"))
    for format in ("conllu", "trees", "tagged"):
        if (reader := FORMATS[format].reader).recognises(document, request):
            return _of_lexicon(reader.read(document, request).lexicon)
    plain = undecorated(lines)
    lines = plain.lines if plain else lines
    if (pairs := _of_columns(document, words)) is not None:
        return pairs
    return _of_rules(lines, words) if _RULE.fullmatch(lines[0]) else _of_table(document, words)


def _of_rules(lines: list[str], words: _Words) -> list[Pair]:
    """A line without a name goes on with the class above it."""
    pairs, name = [], ""
    for line in lines:
        if rule := _RULE.fullmatch(line):
            name, line = rule.groups()
        pairs += [(name, word) for word in words.split(line.removeprefix("- "))]
    return words.oriented(pairs, is_declared=True)


def _of_columns(document: Document, words: _Words) -> list[Pair] | None:
    """The rows under a header that names a column of words and one of classes, if there is one."""
    for table in possible_tables(document):
        word_at = [at for at, name in enumerate(table.names) if _OF_WORDS.fullmatch(name)]
        class_at = [at for at, name in enumerate(table.names) if _OF_CLASSES.fullmatch(name)]
        if word_at and class_at:
            are_several = table.names[word_at[0]].lower().endswith("s")
            # A state that has no name goes by its number.
            return [
                (next((row[at] for at in reversed(class_at) if row[at]), ""), word)
                for _, row in table.rows()
                for word in (words.split(row[word_at[0]]) if are_several else [row[word_at[0]]])
            ]
    return None


def _of_table(document: Document, words: _Words) -> list[Pair]:
    found = ((at, list(map(str.strip, row))) for at, row in headerless(document).rows(ragged=True))
    numbered = [(at, row) for at, row in found if not _REMARK.match(" ".join(row))]
    top, *below = rows = [row for _, row in numbered] or [[]]
    firsts, others = [row[0] for row in below], [cell for row in below for cell in row[1:]]
    if len(top) > 1 and words.count(firsts) and words.count(others) and not words.count(top):
        # Each column is a class, under its name.
        return [pair for row in below for pair in zip(top, row, strict=False) if pair[1]]
    for number, row in numbered:
        if len(row) < 2:
            raise document.error(number, f"expected a word and its class. {_CURE}")
    if all(len(row) == 3 and re.fullmatch("[01]*", row[0]) and row[2].isdecimal() for row in rows):
        return [(row[0] or "0", row[1]) for row in rows]  # Brown clustering's paths.
    pairs = [(row[0], one) for row in rows for cell in row[1:] for one in words.split(cell)]
    return words.oriented(pairs)
