"""Trees in brackets: the round ones of the Penn Treebank, and the square ones that we print."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from mmerge_graph.base.errors import MergeError

MAX_DEPTH = 300

_PIECES = {
    "(": re.compile(r"([()])|()([^\s()]+)"),
    "[": re.compile(r"""([][])|(?:(['"])(?=\S)(?=(.+?)\2(?![^\s\]]))\3\2)|[^\s[\]]+"""),
}
# A comment, the Penn Treebank's header, or what `mmerge parse` prints beside its trees.
_NO_TREE = re.compile(r"#|;|%|\*x\*|\* .*\t|Guessed: |</?\w.*>$")
_LABEL = re.compile(r"[A-Z][A-Z\d'=-]*")
_TRACE = re.compile(r"\*[A-Za-z?]*\*(-\d+)?|\*-\d+")
# They have no small letters, unlike the ends of "Noun-Phrase" and "N-bar".
_FUNCTION_TAGS = re.compile(r"(?<=\w)[-=|][^a-z]*$")
_NO_WORDS = ("-NONE-", "ID", "CODE")
_WRAPPERS = (None, "ROOT", "TOP", "S1", "VROOT")

# A bracket's items as they were written: text, and further brackets.
Bracket = list[Any]


class Phrase(NamedTuple):
    """A tree. A tagged word is a phrase whose one part is that word."""

    label: str | None
    parts: tuple["Phrase | str", ...]


def leaves(tree: Phrase | str) -> list[str]:
    """A tree's tokens."""
    return [tree] if isinstance(tree, str) else [one for part in tree.parts for one in leaves(part)]


def as_phrase(tree: Phrase | str) -> Phrase:
    return tree if isinstance(tree, Phrase) else Phrase(None, (tree,))


def tag_of(tree: Phrase | str) -> str | None:
    """The tag, where a tree is a tagged word."""
    is_word = isinstance(tree, Phrase) and len(tree.parts) == 1 and isinstance(tree.parts[0], str)
    return tree.label if is_word and isinstance(tree, Phrase) else None


def tree_lines(lines: Iterable[str]) -> list[tuple[int, str]]:
    """The numbered lines that are neither blank nor remarks, less `mmerge parse`'s guesses."""
    numbered = enumerate((line.partition("\tGuessed: ")[0].strip() for line in lines), 1)
    return [(number, line) for number, line in numbered if line and not _NO_TREE.match(line)]


def kind_of_brackets(lines: list[tuple[int, str]]) -> str | None:
    """The opening bracket that most lines begin with, or else the first that they have."""
    firsts = [found[0] for _, line in lines[:50] if (found := re.search(r"[(\[]", line))]
    return max(firsts, key=firsts.count, default=None)


def brackets_in(
    lines: list[tuple[int, str]], kind: str, error: Callable[[int, str], MergeError] | None
) -> list[Bracket]:
    """What stands outermost on each line, or run of lines. Without `error`, faults are mended."""
    found: list[Bracket] = []
    stack: list[Bracket] = []
    for number, line in lines:
        if len(stack) < 2:
            first, stack = number, [[]]
            found.append(stack[0])
        for piece in _PIECES[kind].finditer(line):
            if piece[1] == kind and len(stack) <= MAX_DEPTH:
                stack.append([])
                stack[-2].append(stack[-1])
            elif not piece[1]:
                stack[-1].append(piece[3] or ("" if piece[0] == "ε" else piece[0]))
            elif piece[1] != kind and len(stack) > 1:
                stack.pop()
            elif error and piece[1] == kind:
                cause = f"a tree is over {MAX_DEPTH} deep, the limit."
                raise error(first, f"{cause} Close its brackets.")
            elif error:
                raise error(number, f"a '{piece[1]}' closes no bracket. Remove it, or open one.")
    if error and len(stack) > 1:
        raise error(first, f"the tree that begins here leaves a '{kind}' open. Close it.")
    return found


def nested(brackets: Iterable[Bracket]) -> Iterator[Bracket]:
    """The brackets inside these, at any depth."""
    waiting = list(brackets)
    while waiting:
        inner = [item for item in waiting.pop() if isinstance(item, list)]
        waiting += inner
        yield from inner


def has_treebank_shape(lines: list[Bracket]) -> bool:
    """Whether each bracket has a label and then one word, or a label and then only brackets."""
    rests = [one[1:] for one in nested(lines) if one and isinstance(one[0], str)]
    are_pure = all(rest and (len(rest) == 1 or str not in map(type, rest)) for rest in rests)
    return are_pure and any(len(rest) > 1 for rest in rests)


def are_labelled(lines: list[Bracket]) -> bool:
    """Whether every bracket, but for one round each tree, begins with a label."""
    outermost = [one for line in lines for one in line if isinstance(one, list)]
    is_wrapper = {id(one) for one in outermost if str not in map(type, one)}
    brackets = [one for one in nested(lines) if one and id(one) not in is_wrapper]
    if not brackets or not all(isinstance(one[0], str) for one in brackets):
        return False
    firsts = [one[0].lstrip(".")[:1] for one in brackets]
    are_capitals = not any(map(str.islower, firsts)) and any(map(str.isupper, firsts))
    # In "((DET NOUN) (VERB ADV))" the words are tags, and nothing is a label.
    is_bare = any(len(one) > 1 and id(one) in is_wrapper for one in outermost) and not any(
        isinstance(item, list) for one in brackets for item in one
    )
    return not is_bare and (are_capitals or has_treebank_shape(lines))


def phrases_of(lines: list[Bracket], is_penn: bool, are_tokens: bool = False) -> list[Phrase]:
    """The trees. In nested lists, which `are_tokens`, only what is plainly a label is one.

    >>> phrases_of([[["S", ["the", "dog"], "barks"]]], is_penn=False)
    [Phrase(label='S', parts=(Phrase(label=None, parts=('the', 'dog')), 'barks'))]
    """
    every = [*lines, *nested(lines)]
    later = {item for one in every for item in one[1:] if isinstance(item, str)}
    has_words = any(map(str.islower, later))
    is_labelled = not are_tokens and are_labelled(lines)

    def is_label(first: object) -> bool:
        if is_labelled or not isinstance(first, str):
            return isinstance(first, str)
        is_word = first in ("I", "A") or first in later
        return has_words and not is_word and bool(_LABEL.fullmatch(first))

    def phrase(bracket: Bracket) -> Phrase:
        has_label = len(bracket) > (not is_labelled) and is_label(bracket[0])
        parts = [phrase(one) if isinstance(one, list) else one for one in bracket[has_label:]]
        # LaTeX's qtree puts a dot before a label.
        label = re.sub(r"^\.(?=\w)", "", bracket[0]) if has_label else None
        return Phrase(label, tuple(part for part in parts if part != ""))

    trees = []
    for line in lines:
        tops = [phrase(one) if isinstance(one, list) else one for one in line]
        phrases = [top for top in tops if isinstance(top, Phrase)]
        are_several = is_labelled and len({top.label for top in phrases}) == 1
        is_whole = len(phrases) == len(tops) and (len(tops) == 1 or are_several)
        trees += phrases if is_whole else [Phrase(None, tuple(tops))]
    return [tidied(tree, is_penn and is_labelled) for tree in trees]


def tidied(tree: Phrase, is_penn: bool) -> Phrase:
    """A tree without empty phrases. One of a treebank also loses what parsers are not scored on.

    That is traces, function tags and indices, and the bracket round the whole.
    """

    def kept(one: Phrase) -> Phrase:
        parts: list[Phrase | str] = []
        for part in () if is_penn and one.label in _NO_WORDS else one.parts:
            if isinstance(part, Phrase):
                parts += [inner] if (inner := kept(part)).parts else []
            elif not (is_penn and _TRACE.fullmatch(part)):
                parts.append(part.replace("\\/", "/").replace("\\*", "*") if is_penn else part)
        label = one.label
        if is_penn and label and (not tag_of(one) or re.match(r"(W?[NVP]|AD[JV])P[-=]", label)):
            label = _FUNCTION_TAGS.sub("", label)
        only = parts[0] if len(parts) == 1 else None
        if isinstance(only, Phrase) and label in (None, only.label):
            return only
        return Phrase(label, tuple(parts))

    tree = kept(tree)
    is_wrapped = is_penn and tree.label in _WRAPPERS and len(tree.parts) == 1
    return tree.parts[0] if is_wrapped and isinstance(tree.parts[0], Phrase) else tree
