"""Files, lists and generators become one list of lines and token lists."""

import os
from itertools import chain, groupby
from typing import Any

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import log
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.lines import quoted, read_document
from mmerge_graph.corpus.raw_bytes import is_file
from mmerge_graph.corpus.readers.formats import PARSERS, detect
from mmerge_graph.corpus.readers.part import Part, collector_paused, lexicon_of, pairs_of
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.corpus.tokens import listed, token_list


def gather(
    source: object, reading: Reading, format: str, encoding: str | None, may_be_empty: bool = False
) -> tuple[Part, dict[str, str]]:
    """Everything that a source holds, and the format of each of its files, by name."""
    if isinstance(source, str) or is_file(source):
        source = [_Path(source) if isinstance(source, str) else source]
    items = listed(source, "A corpus is a path, or a list of lines or of token lists")
    parts, formats = [], {}
    for are_files, run in groupby(items, is_file):
        if not are_files:
            parts.append(_given_sequences(list(run), reading))
            continue
        for file in run:
            document = read_document(file, encoding)
            found = formats[document.name] = (
                detect(document, reading) if format == "auto" else format
            )
            with collector_paused():
                parts.append(PARSERS[found](document, reading))
            if not parts[-1].items and len(items) > 1:
                log.warning(f"{document.name} holds no sequences.")
    whole = parts[0] if len(parts) == 1 else _joined(parts)
    if not whole.items and not may_be_empty:
        if whole.negatives:
            cure = "Label those to learn from with 1."
            raise MergeError(f"{next(iter(formats))} has only negative examples. {cure}")
        empty = f"{next(iter(formats))} holds no sequences" if len(formats) == 1 else None
        raise MergeError(f"{empty or 'The corpus is empty'}: give at least one sequence.")
    return whole, formats


class _Path(str):
    """A string that is a path, spelled as the user spelled it."""

    def __fspath__(self) -> str:
        return str(self)


def _given_sequences(items: list[Any], reading: Reading) -> Part:
    if all(isinstance(item, str) and "." in item and os.path.isfile(item) for item in items):  # noqa: PTH113
        log.warning(f"Took {quoted(items[0])} as a line of text. To read files, list Path objects.")
    return Part([item if isinstance(item, str) else token_list(item, reading) for item in items])


def _joined(parts: list[Part]) -> Part:
    names = [name for part in parts for name in part.names or ()]
    items = [item for part in parts for item in part.items]
    if repeats := len(names) - len(set(names)):
        log.warning(f"{counted(repeats, 'id')} came again in a later file, as a new sequence.")
    lexicon = lexicon_of(chain.from_iterable(pairs_of(part.lexicon) for part in parts))
    negatives = [tokens for part in parts for tokens in part.negatives]
    return Part(items, names if len(names) == len(items) else None, lexicon, negatives)
