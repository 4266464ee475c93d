"""A word and its tags on each line, with blank lines between sentences, as in CoNLL-2000."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.lines import Document, share
from mmerge_graph.corpus.part import UNSET, Part, Request, tagged_part

_LINES_SAMPLED = 400
_COMMENT = re.compile(r"# ?(begin|end) document|# \S+ ?[=:] ?\S|# (id|newdoc|newpar)\b")
# Of a treebank whose tabs have become spaces: a multiword range, or an empty node.
_RANGE = re.compile(r"\d+[-.]\d+")
_CHUNK = re.compile(r"O|[BIMESLU]-\S+")
_TAG = re.compile(r"[A-Z$][A-Z\d_$+*|:.,()-]{0,23}|[^\w\s]{1,3}([A-Z]{1,4}-)?")
# The tags of the Penn Treebank and of Universal Dependencies.
_USUAL_TAG = re.compile(
    r"NNP?S?|VB[DGNPZ]?|JJ[RS]?|RB[RS]?|PRP\$?|W(DT|P\$?|RB)|P?DT|IN|CC|CD|TO|MD|POS|RP|EX|UH|FW"
    r"|[.,:]|ADJ|ADP|ADV|AUX|[CS]?CONJ|DET|INTJ|NOUN|NUM|PART|PRON|PROPN|PUNCT|SYM|VERB"
)

Sentence = list[tuple[int, list[str]]]


def recognises(document: Document, request: Request) -> bool:
    """Whether the lines are as wide as each other, and a column plainly holds tags."""
    lines = [line[:1000] for line in islice(document, _LINES_SAMPLED)]
    if document.ending == ".conll" or any(line.startswith("-DOCSTART-") for line in lines):
        return True
    sentences = list(_sentences(lines))
    rows = [fields for _, fields in chain.from_iterable(sentences)]
    widths = sorted(map(len, rows))
    width = widths[len(widths) // 2] if rows else 0
    if len(rows) < 2 or widths.count(width) < 0.9 * len(rows):
        return False
    if document.is_table and not any(_TAG.fullmatch(c) or _CHUNK.fullmatch(c) for c in rows[0][1:]):
        return False  # The first row is a header.
    is_apart = len(sentences) > 1
    if request.expects("conll") and is_apart and len(rows) > len(sentences):
        # Plain lines that happen to be as long as each other are made of known words.
        return width == 1 or not all(map(request.knows, chain.from_iterable(rows)))
    columns = list(zip(*(row for row in rows if len(row) == width), strict=True))
    word = _word_place(sentences)
    if any(map(_are_chunks, columns[word + 1 :])) and not _are_chunks(columns[word]):
        return True
    # In lines that are all tags, the first column is no word.
    if (
        share(_TAG.fullmatch, columns[word]) > 0.8
        and share(_USUAL_TAG.fullmatch, columns[word]) > 0.3
    ):
        return False
    are_words = share(_TAG.fullmatch, columns[word]) < 0.5
    for tags in columns[word + 1 : word + 4]:
        kinds = {tag for tag in tags if tag[:1].isalpha()}
        marks_spans = kinds == {"O"} or ("B" in kinds and not kinds.isdisjoint("IE"))
        if is_apart and marks_spans and set(tags) <= set("BIOMES") and are_words:
            return True
        if len(kinds) > 1 and share(_USUAL_TAG.fullmatch, tags) >= 0.8:
            return is_apart or len(rows) <= 100
        is_many = is_apart and len(rows) >= 12 and 1 < len(kinds) < len(set(columns[word]))
        if is_many and share(_TAG.fullmatch, tags) >= 0.9 and are_words:
            return True
    return False


def _are_chunks(cells: tuple[str, ...]) -> bool:
    """Whether cells mark spans as B-NP, I-NP and O do, and are not codes such as B-52."""
    kinds = {cell[:2] for cell in cells}
    is_varied = len(kinds) > 1 and bool(kinds & {"O", "I-"})
    is_named = all(cell == "O" or cell[2:3].isalpha() for cell in cells)
    return is_varied and is_named and share(_CHUNK.fullmatch, cells) == 1


def _sentences(lines: Iterable[str]) -> Iterator[Sentence]:
    sentence: Sentence = []
    for number, line in enumerate(chain(map(str.strip, lines), [""]), 1):
        if not line or line.startswith("-DOCSTART-"):
            if sentence:
                yield sentence
            sentence = []
        elif not (line[0] == "#" and _COMMENT.match(line)):
            # Between tabs alone, a word may hold a space.
            cells = [cell for cell in map(str.strip, line.split("\t")) if cell]
            is_tabbed = len(cells) > 1 and not any(" " in cell for cell in cells[1:])
            row = cells if is_tabbed else line.split()
            if not (len(row) >= 8 and _RANGE.fullmatch(row[0])):
                sentence.append((number, row))


def _word_place(sentences: list[Sentence]) -> int:
    """The first column, or the one after a column that counts each sentence's words."""
    for place in range(min(3, min(len(row) for one in sentences for _, row in one) - 1)):
        for first in (0, 1):
            numbered = (pair for one in sentences for pair in enumerate(one, first))
            if all(row[place] == str(number) for number, (_, row) in numbered):
                return place + 1
    return 0


def read(document: Document, request: Request) -> Part:
    """The words, with the first column of tags after them as their tags."""
    field = request.reading.field
    sample = list(islice(_sentences(document), 100))
    if not sample:
        return Part([])
    word = _word_place(sample)
    width = len(sample[0][0][1])
    rows = [row for _, row in chain.from_iterable(sample)]
    columns = {at: tuple(row[at] for row in rows if at < len(row)) for at in range(word + 1, width)}
    filled = [at for at, cells in columns.items() if set(cells) - {UNSET, "-X-", "-"}]
    tag = next(
        (at for at in filled if share(_TAG.fullmatch, columns[at]) >= 0.8),
        min(filled, default=None),
    )
    if field == "lemma" or (field != "form" and tag is None):
        cure = f"Try another {option('field')}."
        raise MergeError(f"{document.name} has no column known as {field!r}. {cure}")
    sentences = []
    for sentence in _sentences(document):
        # Numbered formats add a column for each of a sentence's predicates.
        due = max(len(sentence[0][1]), (tag or word) + 1) if word else width
        words = []
        for number, row in sentence:
            if len(row) != due:
                cause = f"{counted(len(row), 'field')}, not {due}."
                raise document.misfit(number, f"{cause} Mend the line")
            label = UNSET if tag is None else row[tag]
            words.append((row[word] if field == "form" else label, label))
        sentences.append(words)
    return tagged_part(sentences, request.reading)
