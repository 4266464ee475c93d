"""Trees that the user brings, in whatever form, as phrases for the learner and for scoring."""

import re
from collections.abc import Container, Iterator
from itertools import groupby
from typing import Any

from mmerge_graph.base.errors import MergeError
from mmerge_graph.corpus.brackets import Bracket, Phrase, leaves, phrases_of
from mmerge_graph.corpus.containers import listed, token_list
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.folders import files_of
from mmerge_graph.corpus.lines import Document
from mmerge_graph.corpus.part import Request
from mmerge_graph.corpus.raw_bytes import is_content, is_file
from mmerge_graph.corpus.readers import conllu, trees
from mmerge_graph.corpus.reading import RARE, Reading, characters
from mmerge_graph.corpus.sentences import recased, spellings
from mmerge_graph.corpus.tokens import has_rare

__all__ = ["Phrase", "leaves", "read_trees"]

_NAME = "The trees"
_KINDS = "Trees are a file, lines with brackets, nltk trees or nested lists"


def read_trees(
    source: Any,
    reading: Reading | None = None,
    vocabulary: Container[str] | None = None,
    encoding: str | None = None,
) -> list[Phrase]:
    """Trees whose tokens are spelled as `reading` says, and as a model's `vocabulary` has them.

    Where the reading's field is a tag, each tagged word becomes its tag.

    >>> [tree] = read_trees(["(S (NP-SBJ (DT The) (NN dog)) (VP barks))"], Reading(lower=True))
    >>> [part.label for part in tree.parts], leaves(tree)
    (['NP', 'VP'], ['the', 'dog', 'barks'])
    """
    reading = reading or Reading()
    found = list(_phrases(source, Request(reading, encoding=encoding)))
    if not found:
        raise MergeError(f"There is no tree. {_KINDS}: give at least one.")
    sentences = [list(map(reading.normalize, leaves(tree))) for tree in found]
    if reading.prose:
        known = spellings(sentences) if vocabulary is None else vocabulary
        sentences = [recased(tokens, known) for tokens in sentences]
    if vocabulary is not None and has_rare(reading, vocabulary):
        sentences = [[one if one in vocabulary else RARE for one in tokens] for tokens in sentences]

    def respelled(tree: Phrase, tokens: Iterator[str]) -> Phrase:
        parts: list[Phrase | str] = []
        for part in tree.parts:
            if isinstance(part, Phrase):
                parts.append(respelled(part, tokens))
            else:
                token = next(tokens)
                parts += characters(token) if reading.tokens == "characters" else [token]
        return Phrase(tree.label, tuple(parts))

    return list(map(respelled, found, map(iter, sentences)))


def _phrases(source: Any, request: Request) -> Iterator[Phrase]:
    if isinstance(source, Corpus):
        raise MergeError(f"A Corpus keeps no brackets. {_KINDS}: give the file itself.")
    is_text = is_content(source, r"\n|^\s*[(\[]")
    if is_file(source) or (isinstance(source, str) and not is_text):
        for file in files_of(source):
            yield from _in_document(Document(file, request.encoding), request)
        return
    items = [source] if is_text or trees.is_tree(source) else listed(source, _KINDS)
    words = [item for item in items if isinstance(item, str) and re.fullmatch(r"[^\s()[\]]+", item)]
    if words and any(isinstance(item, list | tuple) for item in items):
        items = [items]  # This is one tree.
    for kind, run in groupby(items, _kind):
        if kind == "file":
            yield from (tree for file in run for tree in _phrases(file, request))
        elif kind == "read":
            yield from run
        elif kind == "line":
            yield from _in_document(Document.of_lines(_NAME, run), request)
        elif kind == "tree":
            yield from _with_field(_NAME, list(map(trees.phrase_of, run)), request)
        else:
            found = phrases_of([[_bracket(item, 0)] for item in run], False, are_tokens=True)
            yield from _with_field(_NAME, found, request)


def _kind(item: object) -> str:
    if isinstance(item, str | Phrase):
        return "line" if isinstance(item, str) else "read"
    return "file" if is_file(item) else "tree" if trees.is_tree(item) else "list"


def _in_document(document: Document, request: Request) -> list[Phrase]:
    if not document.head(1):
        return []
    if document.ending.startswith(".conllu") or conllu.recognises(document, request):
        return conllu.phrases(document, request)
    return _with_field(document.name, trees.phrases(document), request)


def _with_field(source: str, found: list[Phrase], request: Request) -> list[Phrase]:
    """The trees with tags for words, if that is asked and their words are not tags already."""
    has_words = any(word.islower() for tree in found for word in leaves(tree))
    return trees.with_field(source, found, request.reading.field) if has_words else found


def _bracket(item: object, depth: int) -> Bracket:
    trees.check_depth(depth)
    return [
        _bracket(part, depth + 1)
        if isinstance(part, list | tuple)
        else token_list([part], Reading())[0]
        for part in listed(item, _KINDS)
    ]
