"""Files that no reader knows, but that are plainly not running text."""

import re
from itertools import chain, groupby, islice

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import log
from mmerge_graph.corpus.lines import Document
from mmerge_graph.corpus.readers.column import AMOUNT
from mmerge_graph.corpus.readers.request import Request

# How files begin that are refused.
_NOT_CORPORA = {
    r'\{.{0,200}"mmerge': "is a saved model, not a corpus. Check the order of the arguments",
    r"<\?xml ": "is XML, but no XES log. Export it as CSV or text",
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
    "a Praat TextGrid": r'File type = "ooTextFile',
    "a CHAT transcript": r"@UTF8\n|@Begin\n",
    "bracketed trees": r"\(\s*\(?[A-Z][\w-]*\s+\([A-Z]",
    "a Markdown table": r"(.*\n){0,5}.*\|.*\n\|? ?:?-{3,}:? ?\|",
    "a program": r"#!/|#include [<\"]|(import [\w.]+|from [\w.]+ import .*)\n(import|from|def) ",
    "SQL": r"(--.*\n)*(CREATE TABLE|INSERT INTO) \S+ ?(\(|VALUES)",
    "YAML": r"(---\n)?(#.*\n)*[\w-]+:( .*)?\n(.*\n){0,5}(- \S|[\w-]+:\n)|---\n[\w-]+: ",
    "settings": r"\[[\w. -]+\]\n[\w.-]+ ?= ?",
    "SPMF sequences": r"([@#].*\n)*(\d+ )+-1 .*-2(\n|$)",
    "Python's lists": r"\[+'[^'\n]*'(, ?'[^'\n]*')*\]",
}


def refuse_other_kinds(document: Document) -> None:
    """Refuse what nobody means as a corpus."""
    opening = _opening(document)
    for pattern, complaint in _NOT_CORPORA.items():
        if re.match(pattern, opening, re.DOTALL):
            raise MergeError(
                f"{document.name} {complaint}, or read it as it is with --format text."
            )


def remark_on_structure(document: Document, request: Request) -> None:
    """Say what a file that is about to be read as text looks like."""
    opening = _opening(document)
    if request.knows_line(opening.partition("\n")[0]):
        return
    kind = next((kind for kind, pattern in _OPENINGS.items() if re.match(pattern, opening)), None)
    cure = "Convert it to one sequence a line"
    if kind is None and not request.reading.separator and _is_table(document):
        kind = "a table"
        cure = "Give --case-column and --activity-column, or --column, or --format wide"
    elif kind is None and _has_a_word_a_line(document):
        kind, cure = "a word on each line", "For sentences between blank lines, give --format conll"
    if kind:
        log.warning(
            f"{document.name}: read as text, though it looks like {kind}. {cure}; "
            "--format text ends this remark."
        )


def _opening(document: Document) -> str:
    return "\n".join(line[:300] for line in document.head(10))


def _is_table(document: Document) -> bool:
    """Whether the first lines all have as many cells."""
    lines = [re.sub(r'"[^"]*"', '""', line[:10_000]) for line in document.head(20)]
    if len(lines) < 3 or all(map(AMOUNT.fullmatch, lines)):
        return False
    # A short or narrow table shows by a heading above its numbers.
    has_heading = [bool(re.search(r"\d", line)) for line in lines] == [False] + [True] * (
        len(lines) - 1
    )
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
