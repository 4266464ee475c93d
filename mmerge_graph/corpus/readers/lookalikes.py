"""Files that no reader knows, but that are plainly not running text."""

import re
from itertools import chain, dropwhile, groupby, islice

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.corpus.decoration import undecorated
from mmerge_graph.corpus.lines import COMMENT, Document, quoted
from mmerge_graph.corpus.part import Request
from mmerge_graph.corpus.readers.column import AMOUNT
from mmerge_graph.corpus.readers.tables.positions import headerless, remark_on_margins

# How files begin that are refused.
_NOT_CORPORA = {
    r'\{.{0,200}"mmerge': "is a saved model, not a corpus. Check the order of the arguments",
    r"<\?xml (?!.*<ANNOTATION_DOCUMENT)": "is XML, but no XES log. Export it as CSV",
    r"```\w*\n": "begins with a Markdown code fence. Remove the fences",
}
# How files begin that get a remark.
_OPENINGS = {
    "JSON": r'[\[{\s]*\{\s*"[^"\n]*"\s*:|\[\n[\[\s]*("|-?\d+,)',
    "HTML or XML": r"(?i:<!doctype |<html|<svg|<!--)|<(?!s>)(\w+)( [^<>]*)?>\s*<\w+[ >][^\0]*</",
    "FASTQ": r"@.*\n[A-Za-z.*-]+\n\+",
    "a GenBank or EMBL record": r"LOCUS {2,}\S|ID {3}\S+;",
    "an alignment": r"CLUSTAL |# STOCKHOLM|#NEXUS",
    "subtitles": r"WEBVTT|\d+\n[\d:,.]+ --> ",
    "an ARFF table": r"(%.*\n)*(?i:@relation )",
    "RTF or LaTeX": r"\{\\rtf|(%.*\n)*\\(documentclass|begin\{|section)",
    "a Graphviz graph": r"(strict )?(di)?graph\b.*\{",
    "an ARPA language model": r"\\data\\",
    "a Praat file that is no TextGrid": r'File type = "ooTextFile',
    "a program": r"#!/|#include [<\"]|(import [\w.]+|from [\w.]+ import .*)\n(import|from|def) ",
    "SQL": r"(--.*\n)*(CREATE TABLE|INSERT INTO) \S+ ?(\(|VALUES)",
    "YAML": r"(---\n)?(#.*\n)*[\w-]+:( .*)?\n(.*\n){0,5}(- \S|[\w-]+:\n)|---\n[\w-]+: ",
    "settings": r"\[[\w. -]+\]\n[\w.-]+ ?= ?",
    "SPMF sequences": r"([@#].*\n)*(\d+ )+-1 .*-2(\n|$)",
    "nested Python lists": r"\[[(\[]+'[^'\n]*'(, ?'[^'\n]*')*[])]",
}
_UNLABELLED_TREE = r"([(\[])(?=.*\1)\1*[^\W\d]{2,}[)\]]* [\w' .()[\]]+[)\]](\n|$)"


def refuse_other_kinds(document: Document) -> None:
    """Refuse what nobody means as a corpus."""
    opening = _opening(document)
    for pattern, complaint in _NOT_CORPORA.items():
        if re.match(pattern, opening, re.DOTALL):
            as_text = f"or read it as it is with {option('format', 'text')}"
            raise MergeError(f"{document.name} {complaint}, {as_text}.")


def remark_on_structure(document: Document, request: Request) -> None:
    """Say what a file that is about to be read as text looks like."""
    opening = _opening(document)
    if request.knows_line(opening.partition("\n")[0]):
        return
    kind = next((kind for kind, pattern in _OPENINGS.items() if re.match(pattern, opening)), None)
    cure = "Convert it to one sequence a line"
    if kind is None and not request.reading.separator and _is_table(document):
        kind = "a table"
        cure = f"Give {option('case_column')} and {option('activity_column')}, "
        cure += f"or {option('column')}, or {option('format', 'wide')}"
    elif kind is None and re.match(_UNLABELLED_TREE, opening):
        kind, cure = "trees", f"For their words, give {option('format', 'trees')}"
    elif kind is None and _has_a_word_a_line(document):
        kind = "a word on each line"
        cure = f"For sentences between blank lines, give {option('format', 'conll')}"
    if kind:
        document.remark(
            f"read as text, though it looks like {kind}. {cure}; "
            f"{option('format', 'text')} ends this remark."
        )
    if kind in (None, "a table") and not undecorated(document):
        remark_on_margins(headerless(document, request.reading.separator), request)


def remark_on_comments(document: Document, request: Request, is_table: bool) -> None:
    """Point out lines that begin like comments, where others do not. A header may follow any."""
    lines = document.head(200)
    if is_table:
        lines = list(dropwhile(COMMENT.match, lines))
    marks = [(line, match[1]) for line in lines if (match := COMMENT.match(line))]
    if request.reading.comment or len(marks) in (0, len(lines)) or undecorated(document):
        return
    separator = request.reading.separator
    for line, mark in marks:
        # A hashtag or a symbol has no space after it, and does not head the file alone.
        is_set_off = line.lstrip(mark[0])[:1] in ("", " ", "\t") and not request.knows_line(line)
        is_worded = mark in ("#", "//") or line[1:2].isalpha()
        is_undivided = separator is not None and separator not in line
        is_placed = is_table or line == lines[0] or is_undivided
        is_rare = is_worded and is_placed and len(marks) <= len(lines) / 2
        if is_set_off or (is_rare and not request.knows_line(line)):
            document.remark(
                f"took {quoted(line)} as data. If such lines are comments, "
                f"give {option('comment', mark)}."
            )
            return


def _opening(document: Document) -> str:
    return "\n".join(line[:300] for line in document.head(10))


def _is_table(document: Document) -> bool:
    """Whether the first lines all have as many cells."""
    lines = [re.sub(r'"[^"]*"', '""', line[:10_000]) for line in document.head(20)]
    if len(lines) < 3 or all(map(AMOUNT.fullmatch, lines)):
        return False
    # A short or narrow table shows by a heading above its numbers.
    first, *below = (re.search(r"\d", line) for line in lines)
    has_heading = not first and all(below)
    for delimiter in "\t;,|":
        counts = {line.count(delimiter) for line in lines}
        is_tight = not any(f"{delimiter} " in line for line in lines)
        count = counts.pop() if len(counts) == 1 else 0
        if (count >= 2 and len(lines) >= 5) or (count and has_heading and is_tight):
            return True
    return False


def _has_a_word_a_line(document: Document) -> bool:
    """Whether runs of equally wide lines stand between blank ones, like sentences of words."""
    lines = (line[:1000].split() for line in islice(document, 200))
    runs = [list(run) for is_filled, run in groupby(lines, bool) if is_filled]
    rows = list(chain.from_iterable(runs))
    if len(runs) < 2 or len(rows) < 1.5 * len(runs) or len(set(map(len, rows))) > 1:
        return False
    if sum(run[-1][0] in (".", "?", "!", "。") for run in runs) >= len(runs) / 2:
        return True
    return len(rows[0]) > 1 and len({row[1] for row in rows}) < len({row[0] for row in rows})
