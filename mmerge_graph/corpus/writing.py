"""Sequences become lines that are read back as the same tokens."""

import io
import json
from collections.abc import Container

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.base.progress import log
from mmerge_graph.base.text import json_escaped, printable
from mmerge_graph.corpus.read import read_held_out
from mmerge_graph.corpus.reading import Reading


def lines_of(sequences: list[list[str]], reading: Reading, vocabulary: Container[str]) -> list[str]:
    """Plain lines where a model reads them back as they are meant, and else JSON Lines.

    >>> lines_of([["a", "b"], []], Reading(), {"a", "b"})
    ['a b', '[]']
    >>> lines_of([["sign in", "pay"]], Reading(), {"sign in", "pay"})
    ['["sign in", "pay"]']
    """
    empty = "" if reading.keep_empty else "[]"
    plain = [
        "\t".join(map(printable, reading.join(tokens).split("\t"))) if tokens else empty
        for tokens in sequences
    ]
    if _read_back(plain, reading, vocabulary) == sequences:
        return plain
    listed = [json_escaped(json.dumps(tokens, ensure_ascii=False)) for tokens in sequences]
    if _read_back(listed, reading, vocabulary) != sequences:
        log.warning(f"These are JSON Lines: to score them, give {option('format', 'jsonl')}.")
    return listed


def _read_back(
    lines: list[str], reading: Reading, vocabulary: Container[str]
) -> list[list[str]] | None:
    file = io.StringIO("".join(line + "\n" for line in lines))
    was_disabled, log.disabled = log.disabled, True  # The remarks on a trial are not the user's.
    try:
        return read_held_out(file, reading, vocabulary, may_be_empty=True).sequences
    except MergeError:
        return None
    finally:
        log.disabled = was_disabled
