"""XES, the XML form of event logs. It is read as a stream, since most of it is not needed."""

import codecs
import re
from collections.abc import Iterator
from typing import Any

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.lines import (
    MAX_LINE_LENGTH,
    PILED_ACCENTS,
    Document,
    find_piled_accents,
    quoted,
)
from mmerge_graph.corpus.part import Part, Request
from mmerge_graph.corpus.readers.events.cases import Cases
from mmerge_graph.corpus.readers.tables.table import design_of
from mmerge_graph.corpus.reading import DESIGN, single_spaced

MAX_BYTES = 2_000_000_000
MAX_NESTING = 100

_ROOT = re.compile(
    r"\s*((?:<\?.*?\?>\s*|<!--.*?-->\s*)*+)(<!DOCTYPE\s+log\b|<(\w+:)?log[\s>/])", re.DOTALL
)
_NAME, _TIME, _LIFECYCLE = "concept:name", "time:timestamp", "lifecycle:transition"


def recognises(document: Document, request: Request) -> bool:
    """Whether the file is XML whose root is a log. This looks at its first bytes alone."""
    opening = document.raw.opening[:50_000].decode(document.encoding or "utf-8", "replace")
    root = _ROOT.match(opening.lstrip("\ufeff"))
    if root is None or request.expects("text"):
        return False
    return bool(root[1]) or re.search(r"xes|<trace\b|<!ENTITY", opening) is not None


def read(document: Document, request: Request) -> Part:
    """The traces. Events are put in order of time, where all of a trace's have one."""
    from xml.parsers import expat

    parser = expat.ParserCreate()
    reader = _Reader(document, request, parser)
    size = 0
    try:
        for chunk in _chunks(document):
            parser.Parse(chunk, False)
            size += len(chunk)
            if size > MAX_BYTES:
                limit = f"{MAX_BYTES // 10**9} GB, the limit"
                raise MergeError(f"{document.name} holds over {limit}. Split the log.")
            if size - parser.CurrentByteIndex > MAX_LINE_LENGTH:
                raise reader.error(f"a tag of over {MAX_LINE_LENGTH:,} bytes, the limit. Mend it.")
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        cause = f"not XML ({expat.ErrorString(error.code)}). Export the log again"
        raise document.error(error.lineno, f"{cause}, or give its {option('encoding')}.") from None
    except MergeError:
        raise
    except (ValueError, LookupError):
        raise reader.error(f"the text cannot be decoded. Give its {option('encoding')}.") from None
    return reader.part()


def _chunks(document: Document) -> Iterator[bytes] | Iterator[str]:
    """The bytes, or the text where the encoding is not left to the XML declaration."""
    chunks: Iterator[Any] = document.raw.chunks
    if document.encoding:
        chunks = codecs.iterdecode(chunks, document.encoding)
    first = next(chunks, b"")
    yield first.lstrip("\ufeff \t\r\n") if isinstance(first, str) else first.lstrip()
    yield from chunks


class _Reader:
    """Takes what the parser finds. Attributes of attributes, and the log's own, are passed over."""

    def __init__(self, document: Document, request: Request, parser: Any) -> None:
        self._document, self._request, self._parser = document, request, parser
        self._cases = Cases(document, request)
        self._path: list[str] = []
        self._trace: dict[str, str] = {}
        self._event: dict[str, str] = {}
        self._events: list[int] = []
        self._traces: list[list[int]] = []
        self._names: list[str] = []
        self._design: dict[str, list[tuple[int, str]]] = {
            choice: [] for choice in DESIGN if request.reading.named(choice)
        }
        self._line = self._emptied = self._loose = 0
        self._is_filtered = self._has_times = False
        parser.StartElementHandler, parser.EndElementHandler = self._open, self._close
        parser.StartDoctypeDeclHandler = self._check_doctype

    def error(self, message: str) -> MergeError:
        return self._document.error(self._parser.CurrentLineNumber, message)

    def part(self) -> Part:
        name = self._document.name
        if not (self._traces or self._emptied or self._request.may_be_empty):
            raise MergeError(f"{name} is an XES log with no traces. Export it with its cases.")
        if self._request.insists_on("time_column") and not self._has_times:
            key = quoted(self._request.reading.time_column or "")
            cure = f"Check {option('time_column')}."
            raise MergeError(f"{name} has no event with the key {key}. {cure}")
        self._document.left_out(self._loose, "event", "outside any trace")
        self._cases.report_lifecycle(self._emptied)
        traces = self._cases.times.ordered(self._traces)
        if moved := sum(one != other for one, other in zip(traces, self._traces, strict=True)):
            self._document.remark(f"put the events of {counted(moved, 'trace')} in order of time.")
        design = design_of(self._design, self._document, self._request, "a trace has no")
        return self._cases.part(traces, self._names, design)

    def _check_doctype(self, name: str, system: str | None, public: str | None, inner: int) -> None:
        if system or public or inner:
            raise self.error("a DOCTYPE, which may declare entities. They are refused: remove it.")

    def _open(self, tag: str, attributes: dict[str, str]) -> None:
        path = self._path
        path.append(tag := tag.rpartition(":")[2])
        depth = len(path)
        if depth == 4:
            if path[2] == "event" and "key" in attributes:
                self._event[attributes["key"]] = attributes.get("value", "")
        elif depth == 3:
            if tag == "event":
                self._event, self._line = {}, self._parser.CurrentLineNumber
            elif "key" in attributes:
                self._trace[attributes["key"]] = attributes.get("value", "")
        elif depth == 2:
            self._trace, self._events, self._is_filtered = {}, [], False
            self._loose += tag == "event"
        elif depth == 1 and tag != "log":
            raise self.error(f"XML with the root {quoted(tag)} is no XES log. Export one, or CSV.")
        elif depth > MAX_NESTING:
            raise self.error(f"nested over {MAX_NESTING} deep, the limit. Export the log as CSV.")

    def _close(self, tag: str) -> None:
        path = self._path
        if len(path) == 3 and path[1:] == ["trace", "event"]:
            self._take_event()
        elif len(path) == 2 and path[1] == "trace":
            self._take_trace()
        path.pop()

    def _take_event(self) -> None:
        if not self._cases.keeps(self._event.get(_LIFECYCLE, "")):
            self._is_filtered = True
            return
        activity = self._value(self._event, "activity_column", _NAME)
        if not activity.strip():
            key = quoted(self._request.reading.activity_column or _NAME)
            cure = f"Give it one, or name another key with {option('activity_column')}."
            raise self._document.error(self._line, f"an event has no {key}. {cure}")
        time = self._value(self._event, "time_column", _TIME)
        self._has_times |= bool(time)
        self._events.append(self._cases.add(self._line, activity, time))

    def _take_trace(self) -> None:
        name = single_spaced(self._value(self._trace, "case_column", _NAME))
        if not name and self._request.insists_on("case_column"):
            key = quoted(self._request.reading.case_column or "")
            raise self.error(f"a trace has no {key}. Check {option('case_column')}.")
        if self._is_filtered and not self._events:
            self._emptied += 1
        else:
            self._traces.append(self._events)
            self._names.append(name)
            for choice, cells in self._design.items():
                cells.append((self._parser.CurrentLineNumber, self._value(self._trace, choice, "")))

    def _value(self, attributes: dict[str, str], choice: str, usual: str) -> str:
        """The value under the key that was chosen. One that a model remembers may be a CSV's."""
        key = getattr(self._request.reading, choice) or usual
        value = attributes.get(key) or attributes.get(key.removeprefix("case:"), "")
        if not value and not self._request.insists_on(choice):
            value = attributes.get(usual, "")
        if find_piled_accents(value) >= 0:
            raise self.error(PILED_ACCENTS)
        return value
