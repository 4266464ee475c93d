"""Files, lists and generators become one list of lines and token lists."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, groupby
from typing import Any, NamedTuple

from mmerge_graph.base.errors import MergeError, check_choice
from mmerge_graph.base.progress import log
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.corpus import collector_paused
from mmerge_graph.corpus.lines import Document, quoted
from mmerge_graph.corpus.raw_bytes import is_file
from mmerge_graph.corpus.readers.formats import FORMATS, detect
from mmerge_graph.corpus.readers.part import Part, lexicon_of, pairs_of
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.corpus.tokens import listed, token_list


class Request(NamedTuple):
    """What the user asked of the files. `Reading.format` is what they turned out to be."""

    format: str = "auto"
    encoding: str | None = None
    may_be_empty: bool = False


def gather(source: object, reading: Reading, request: Request) -> tuple[Part, dict[str, str]]:
    """Everything that a source holds, and the format of each of its files, by name."""
    check_choice("format", request.format, ("auto", *FORMATS))
    is_one = isinstance(source, str) or is_file(source)
    rule = "A corpus is a path, or a list of lines or of token lists"
    items: list[Any] = [source] if is_one else listed(source, rule)
    parts, formats = [], {}
    for are_files, run in groupby(items, lambda item: is_one or is_file(item)):
        if not are_files:
            parts.append(_given_sequences(list(run), reading))
            continue
        for file in run:
            document = Document(file, request.encoding)
            found = detect(document, reading) if request.format == "auto" else request.format
            formats[document.name] = found
            with collector_paused():
                parts.append(FORMATS[found].read(document, reading))
            if parts[-1].is_empty and len(items) > 1:
                log.warning(f"{document.name} holds no sequences.")
    whole = parts[0] if len(parts) == 1 else _joined(parts)
    if whole.is_empty and not request.may_be_empty:
        name = next(iter(formats), "")
        if whole.negatives:
            raise MergeError(
                f"{name} has only negative examples. Label those to learn from with 1."
            )
        cause = f"{name} holds no sequences" if len(formats) == 1 else "The corpus is empty"
        raise MergeError(f"{cause}: give at least one sequence.")
    return whole, formats


def _given_sequences(items: list[Any], reading: Reading) -> Part:
    if all(isinstance(item, str) and "." in item and os.path.isfile(item) for item in items):  # noqa: PTH113
        log.warning(f"Took {quoted(items[0])} as a line of text. To read files, list Path objects.")
    return Part([item if isinstance(item, str) else token_list(item, reading) for item in items])


def _joined(parts: list[Part]) -> Part:
    names = [name for part in parts for name in part.names or ()]
    all_named = all(part.names or part.is_empty for part in parts)
    if repeats := len(names) - len(set(names)):
        log.warning(f"{counted(repeats, 'id')} came again in a later file, as a new sequence.")
    lexicon = lexicon_of(chain.from_iterable(pairs_of(part.lexicon) for part in parts))
    negatives = [tokens for part in parts for tokens in part.negatives]
    return Part(_Chained(parts), names if all_named else None, lexicon, negatives)


@dataclass(frozen=True)
class _Chained:
    parts: list[Part]

    def __iter__(self) -> Iterator[str | list[str]]:
        return chain.from_iterable(part.items for part in self.parts)
