"""FASTA: a line ``>name description``, then the letters of a sequence on any number of lines."""

import re

from mmerge_graph.corpus.lines import Document, quoted
from mmerge_graph.corpus.part import Part, Request

# Stars end a protein, and dashes and dots are the gaps of an alignment.
_NO_RESIDUE = re.compile(r"[^A-Za-z*.?-]")
# Capitals, bases or amino acids in small letters, a line too long for a word, or blocks of ten.
_SURELY_RESIDUES = re.compile(
    r"[A-Z*.-]+|[acgtunACGTUN -]{3,}|[ac-ik-np-tvwy*-]{4,}|"
    r"[A-Za-z*.-]{30,}|([A-Za-z]{10} )+[A-Za-z]*"
)
_COMMENTS = (";", "#")
_ENDINGS = (".fasta", ".fa", ".fas", ".fna", ".faa", ".ffn", ".frn", ".mpfa", ".afa")


def recognises(document: Document, request: Request) -> bool:
    """Whether headers stand above residues, and not quoted mail above prose."""
    head = [line[:100] for line in document.head(50)]
    lines = [line for line in head if not line.startswith(_COMMENTS)]
    residues = [line for line in lines if not line.startswith(">")]
    # The oldest files head their first record with a semicolon.
    is_old = head[0][0] == ";" and (residues != lines or len("".join(residues[:1])) >= 10)
    if not residues or not (
        lines[0][0] == ">" or is_old or (head[0][0] == ";" and document.ending in _ENDINGS)
    ):
        return False
    if document.ending in _ENDINGS:
        return True
    is_plain = not any(_NO_RESIDUE.search(line.replace(" ", "")) for line in residues)
    sure = sum(bool(_SURELY_RESIDUES.fullmatch(line)) for line in residues)
    return (
        is_plain and sure >= len(residues) / 2 and 2 * len(residues) >= len(lines) - len(residues)
    )


def read(document: Document, request: Request) -> Part:
    """Each record's letters, named by the first word of its header."""
    names: list[str] = []
    records: list[list[str]] = []
    comment, last_line = None, 0
    has_headers = any(line.startswith(">") for line in document)
    for number, line in document.filled():
        if line.startswith(">"):
            names.append(_name(line))
            records.append([])
            comment = None
        elif line.startswith(";") and comment is None:
            # It is a header where no record is open, and else a comment.
            is_over = not records or (
                records[-1]
                and (not has_headers or number > last_line + 1 or records[-1][-1][-1] == "*")
            )
            comment = line if is_over else None
        elif not line.startswith(_COMMENTS):
            if comment is not None:
                names.append(_name(comment))
                records.append([])
            letters, comment, last_line = "".join(line.split()), None, number
            if not records:
                raise document.error(number, "no header above it. Begin each record with >name.")
            if odd := _NO_RESIDUE.search(letters):
                raise document.misfit(
                    number, f"{quoted(odd[0])} is no base or amino acid. Remove it"
                )
            records[-1].append(letters)
    if [] in records:
        name = quoted(names[records.index([])])
        document.remark(f"took {name}, which has no letters, as an empty sequence.")
    lines = list(map("".join, records))
    reading = request.reading
    # A model of words, or of cells, is still given single letters.
    is_split = request.vocabulary is not None and reading.tokens != "characters"
    items = [list(reading.normalize(line)) for line in lines] if is_split else lines
    return Part(items, {"names": names})


def _name(header: str) -> str:
    return "".join(header[1:].split(None, 1)[:1])
