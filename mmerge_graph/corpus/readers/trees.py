"""Bracketed trees as a corpus: their words, or their tags."""

import re
from itertools import islice
from typing import Any

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.corpus import brackets
from mmerge_graph.corpus.brackets import MAX_DEPTH, Phrase, as_phrase, tag_of, tidied
from mmerge_graph.corpus.decoration import undecorated
from mmerge_graph.corpus.lines import Document
from mmerge_graph.corpus.part import UNSET, Part, Request, Word, tagged_part

_LINES_SAMPLED = 200
_OPENING = re.compile(r"[(\[][\s(]*([^\s()[\]]+(\s|\(|$)|$)")
_USUAL_LABEL = re.compile(r"(S|ROOT|TOP|SBARQ?|SQ|SENT|[NVPDIC]P|AD[JV]P)([-=].*)?")


def recognises(document: Document, request: Request) -> bool:
    """Whether the lines are labelled trees, and not formulas, programs or strings of brackets."""
    lines = brackets.tree_lines(line[:5000] for line in islice(document, _LINES_SAMPLED))
    if not lines or not _OPENING.match(lines[0][1]) or request.knows_line(lines[0][1]):
        return False
    kind = lines[0][1][0]
    found = brackets.brackets_in(lines, kind, None)
    if request.reading.tokens == "characters" or not brackets.are_labelled(found):
        return False
    if 5 * sum(str in map(type, line) for line in found) > len(found):
        return False
    inner = [one for one in brackets.nested(found) if one and isinstance(one[0], str)]
    labels = {one[0] for one in inner}
    words = [item for one in inner for item in one[1:] if isinstance(item, str)]
    roots = {str(one[0]) for line in found for one in line if one and isinstance(one[0], str)}
    has_usual = any(map(_USUAL_LABEL.fullmatch, labels))
    is_nested = len(inner) > len(found) and any(label[:1].isalpha() for label in labels)
    # What `mmerge parse` prints may have any names, but has one root.
    is_printed = kind == "[" and len(roots) == 1 and not re.search(r"\[\s|\s\]", lines[0][1])
    if not words or not (is_nested or (is_printed and has_usual)):
        return False
    if has_usual or (is_printed and len(found) > 1) or request.reading.field != "form":
        return True
    is_wordy = 2 * sum(word.isalpha() and len(word) > 1 for word in words) > len(words)
    return is_wordy and brackets.has_treebank_shape(found)


def phrases(document: Document) -> list[Phrase]:
    """The file's trees."""
    lines = brackets.tree_lines(document)
    if (plain := undecorated([line for _, line in lines])) and len(plain.lines) == len(lines):
        lines = [(number, line) for (number, _), line in zip(lines, plain.lines, strict=True)]
    if (kind := brackets.kind_of_brackets(lines)) is None:
        cure = "Write each like (S (NP the dog) barks) or [[the dog] barks], or give CoNLL-U."
        raise MergeError(f"{document.name} has no trees in brackets. {cure}")
    found = brackets.phrases_of(brackets.brackets_in(lines, kind, document.error), kind == "(")
    return [tree for tree in found if tree.parts or kind == "["]


def read(document: Document, request: Request) -> Part:
    """A sequence for each tree."""
    return part_of(document.name, phrases(document), request)


def part_of(source: str, trees: list[Phrase], request: Request) -> Part:
    """The trees' words or tags, and the lexicon."""
    found = with_field(source, trees, request.reading.field)
    return tagged_part(list(map(_words, found)), request.reading)


def with_field(source: str, trees: list[Phrase], field: str) -> list[Phrase]:
    """The trees, with their tags in place of their words unless the field is ``form``."""

    def tagged(tree: Phrase | str) -> Phrase | str:
        if field == "lemma" or isinstance(tree, str):
            lack = "trees have no lemmas" if field == "lemma" else f"{tree!r:.40} has no tag"
            raise MergeError(f"{source}: {lack}. Drop {option('field')}.")
        return tag_of(tree) or Phrase(tree.label, tuple(map(tagged, tree.parts)))

    return trees if field == "form" else [as_phrase(tagged(tree)) for tree in trees]


def _words(tree: Phrase | str) -> list[Word]:
    if isinstance(tree, str) or tag_of(tree):
        return [(brackets.leaves(tree)[0], tag_of(tree) or UNSET)]
    return [word for part in tree.parts for word in _words(part)]


def is_tree(item: object) -> bool:
    """Whether this is a tree of nltk's or of ours, or a parse. Neither class is imported."""
    has_methods = any(hasattr(type(item), name) for name in ("leaves", "is_whole"))
    return has_methods or isinstance(item, Phrase) or hasattr(item, "fails_at")


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise MergeError(f"A tree is over {MAX_DEPTH} deep, the limit. Leave it out.")


def phrase_of(tree: Any) -> Phrase:
    """A tree of nltk's or of ours, or a parse's tree."""
    if hasattr(tree, "fails_at") and (tree := tree.tree) is None:
        raise MergeError("A parse that failed has no tree. Leave it out.")

    def of_ours(node: int, depth: int) -> Phrase | str:
        check_depth(depth)
        if isinstance(label := tree.nodes[node]["label"], str):
            return label
        parts = [of_ours(one, depth + 1) for one in sorted(tree.succ[node])]
        return Phrase(str(label), tuple(parts))

    def of_nltk(node: Any, depth: int) -> Phrase | str:
        check_depth(depth)
        if isinstance(node, tuple) and len(node) == 2:  # A chunker's word and its tag.
            return Phrase(str(node[1]), (str(node[0]),))
        if not is_tree(node):
            return str(node)
        return Phrase(str(node.label()) or None, tuple([of_nltk(one, depth + 1) for one in node]))

    if isinstance(tree, Phrase):
        return tree
    is_nltk = hasattr(tree, "leaves")
    top = of_nltk(tree, 0) if is_nltk else of_ours(min(tree), 0)
    return tidied(as_phrase(top), is_penn=is_nltk)
