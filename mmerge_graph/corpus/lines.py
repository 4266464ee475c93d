"""Step 2: bytes become lines of text, decoded and checked against the limits."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.text import printable
from mmerge_graph.corpus.raw_bytes import File, read_bytes, unpack

MAX_LINES = 20_000_000
MAX_LINE_LENGTH = 10_000_000
MAX_ACCENTS = 500
PILED_ACCENTS = f"over {MAX_ACCENTS} accents on one letter, the limit. Remove them."

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
    codecs.BOM_UTF8: "UTF-8",
}
# Python's codecs that spell text in escapes, and can give what is not text.
_ESCAPING_CODECS = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "utf-7")
_OTHER_KINDS = {
    rb"PK\x03\x04": "a zip archive or an Office file. Unpack it, or save it as CSV or text",
    rb"\xd0\xcf\x11\xe0": "an Office file. Save it as CSV or text",
    rb"%PDF-\d": "a PDF file. Save it as text",
    rb"BZh\d1AY&SY|\xfd7zXZ|\x28\xb5\x2f\xfd": "packed, but not by gzip. Unpack it first",
}
_CONTROLS = re.compile(rb"[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_BETWEEN_WORDS = re.compile(rb'[\s,;"]')
_HEAD = 4096


@dataclass(frozen=True)
class Document:
    """A file's lines, without their ends. `ending` is its suffix in lower case, less ``.gz``."""

    name: str
    ending: str
    lines: list[str]

    @property
    def is_table(self) -> bool:
        return self.ending in (".csv", ".tsv")

    def filled(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, trimmed, each with its number."""
        return (pair for pair in enumerate(map(str.strip, self.lines), 1) if pair[1])

    def head(self, size: int) -> list[str]:
        """The first lines that are not blank."""
        return [line for _, line in islice(self.filled(), size)]

    def error(self, line: int, message: str) -> MergeError:
        return _error_at(self.name, line, message)


def quoted(text: str) -> str:
    """A piece of a file, fit for a message."""
    return f"'{printable(text[:100], 40)}'"


def read_document(file: File, encoding: str | None = None) -> Document:
    """Read a path, an open file, or standard input for ``-``."""
    if encoding is not None and not _is_encoding(encoding):
        raise MergeError(f"Unknown encoding {encoding!r}. Use a name such as cp1252 or shift_jis.")
    name, content = read_bytes(file)
    text = content if isinstance(content, str) else _decode(name, unpack(name, content), encoding)
    ending = Path(name.lower().removesuffix(".gz")).suffix
    return Document(name, ending, _lines(name, text))


def _is_encoding(name: str) -> bool:
    try:
        return bool("a".encode(name)) and codecs.lookup(name).name not in _ESCAPING_CODECS
    except (LookupError, ValueError, TypeError):
        return False


def _decode(name: str, data: bytes, encoding: str | None) -> str:
    for signature, kind in _OTHER_KINDS.items():
        if re.match(signature, data):
            raise MergeError(f"{name} is {kind}.")
    marked = next((codec for mark, codec in _MARKS.items() if data.startswith(mark)), None)
    codec = marked or encoding or _unmarked_utf16(data[:_HEAD]) or "UTF-8"
    try:
        text = data.decode(codec)
    except UnicodeDecodeError as error:
        raise _undecodable(name, data, codec, error.start, marked is not None) from None
    if "\0" in text and _is_binary(data):
        raise _binary(name)
    return text


def _unmarked_utf16(head: bytes) -> str | None:
    """UTF-16 without a mark shows in mostly Latin text: every other byte is zero."""
    for codec, high, low in (
        ("UTF-16LE", head[1::2], head[::2]),
        ("UTF-16BE", head[::2], head[1::2]),
    ):
        if high.count(0) > 0.7 * len(high) and b"\n" in low and 0 not in low:
            return codec
    return None


def _is_binary(data: bytes) -> bool:
    head = data[:_HEAD]
    return len(_CONTROLS.findall(head)) > 1 + len(head) / 50


def _binary(name: str) -> MergeError:
    return MergeError(f"{name} is binary, not text. Save it as text, or name its --encoding.")


def _undecodable(name: str, data: bytes, codec: str, place: int, marked: bool) -> MergeError:
    if codec == "UTF-8" and _is_binary(data):
        return _binary(name)
    line = _unix_ends(data[:place].decode(codec, "replace")).count("\n") + 1
    cause = f"the byte {data[place]:#04x} is not {codec}."
    if marked:
        return _error_at(name, line, f"{cause} Mend the line, or save the file again.")
    return _error_at(name, line, f"{cause} Name the encoding: {_suggestions(data, place)}.")


def _suggestions(data: bytes, place: int) -> str:
    """Likely encodings, each with what it makes of the word at fault, for the user to judge."""
    from charset_normalizer import from_bytes

    begin = max(place - 12, 0)
    word = _BETWEEN_WORDS.split(data[begin:place])[-1]
    word += _BETWEEN_WORDS.split(data[place : place + 12])[0]
    guess = from_bytes(data[max(place - _HEAD, 0) : place + 8 * _HEAD].rpartition(b"\n")[0]).best()
    readings: dict[str, str] = {}
    for codec in ["cp1252", *([guess.encoding] if guess else [])]:
        if not codec.startswith(("utf", "ascii")):
            readings.setdefault(word.decode(codec, "replace"), codec)
    return ", ".join(f"--encoding {codec} reads {quoted(text)}" for text, codec in readings.items())


def _unix_ends(text: str) -> str:
    if "\r" not in text:
        return text
    # A doubled carriage return is what Windows makes of CRLF written in text mode.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def find_piled_accents(text: str) -> int:
    """A place in a run of marks so long that composing it takes quadratic time, or else -1."""
    for place in range(0, 0 if text.isascii() else len(text) - MAX_ACCENTS, MAX_ACCENTS):
        stretch = text[place : place + MAX_ACCENTS + 1]
        if all(unicodedata.category(sign)[0] == "M" for sign in stretch):
            return place
    return -1


def _lines(name: str, text: str) -> list[str]:
    # Files that were joined have byte-order marks inside, and DOS ends a file with Ctrl-Z.
    text = _unix_ends(text.replace("\ufeff", "").removesuffix("\x1a"))
    for place, message in (
        (text.find("\0"), "a NUL character, which no text holds. Remove it."),
        (find_piled_accents(text), PILED_ACCENTS),
    ):
        if place >= 0:
            raise _error_at(name, text.count("\n", 0, place) + 1, message)
    if len(text) > MAX_LINES and text.count("\n") > MAX_LINES:
        raise MergeError(f"{name} has over {MAX_LINES:,} lines, the limit. Use a part.")
    lines = text.split("\n")
    if len(text) > MAX_LINE_LENGTH and len(longest := max(lines, key=len)) > MAX_LINE_LENGTH:
        message = f"over {MAX_LINE_LENGTH:,} characters, the limit. Put one sequence on each line."
        raise _error_at(name, lines.index(longest) + 1, message)
    return lines if lines[-1] else lines[:-1]


def _error_at(name: str, line: int, message: str) -> MergeError:
    return MergeError(f"{name}, line {line}: {message}")
