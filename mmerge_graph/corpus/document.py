"""A file becomes lines of text: unpacked, decoded and checked against the limits."""

import codecs
import io
import os
import re
import sys
import unicodedata
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO, Any

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.files import PathLike
from mmerge_graph.base.text import printable

MAX_BYTES = 256_000_000
MAX_LINES = 20_000_000
MAX_LINE_LENGTH = 10_000_000
MAX_ACCENTS = 500
PILED_ACCENTS = f"over {MAX_ACCENTS} accents on one letter, the limit. Remove them."

File = PathLike | IO[Any]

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
_GZIP = b"\x1f\x8b"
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


def is_file(source: object) -> bool:
    """Whether this is a path object or an open file. A string may be a path or a line."""
    return isinstance(source, os.PathLike | io.IOBase)


def read_document(file: File, encoding: str | None = None) -> Document:
    """Read a path, an open file, or standard input for ``-``."""
    if encoding is not None and not _is_encoding(encoding):
        raise MergeError(f"Unknown encoding {encoding!r}. Use a name such as cp1252 or shift_jis.")
    name, content = _content(file)
    text = content if isinstance(content, str) else _decode(name, _unpack(name, content), encoding)
    ending = Path(name.lower().removesuffix(".gz")).suffix
    return Document(name, ending, _lines(name, text))


def _is_encoding(name: str) -> bool:
    try:
        return bool("a".encode(name)) and codecs.lookup(name).name not in _ESCAPING_CODECS
    except (LookupError, ValueError, TypeError):
        return False


def _content(file: File) -> tuple[str, str | bytes]:
    named = isinstance(file, str | os.PathLike)
    name = printable(str(file if named else getattr(file, "name", "the open file")), 200)
    try:
        if not isinstance(file, str | os.PathLike):
            return name, _read_within_limit(name, file)
        if name == "-":
            name = "standard input"
            return name, _read_within_limit(name, getattr(sys.stdin, "buffer", sys.stdin))
        if Path(file).is_dir() and name:
            raise MergeError(f"{name} is a folder: name the files in it.")
        with Path(file).open("rb") as stream:
            return name, _read_within_limit(name, stream)
    except PermissionError:
        raise MergeError(f"Cannot read {name}: permission denied. Make it readable.") from None
    except OSError as error:
        hint = (
            " From Python, lines of text go in a list." if " " in name and "." not in name else ""
        )
        cause = error.strerror or error
        raise MergeError(f"Cannot read {name}: {cause}. Check the name.{hint}") from None
    except ValueError as error:
        raise MergeError(f"Cannot read {name}: {error}. Give the path of a file.") from None


def _read_within_limit(name: str, stream: Any) -> Any:
    if stream is None:
        raise MergeError(f"Cannot read {name}: it is closed. Name a file.")
    blocks, size = [], 0
    while block := stream.read(1 << 23):
        blocks.append(block)
        size += len(block)
        if size > MAX_BYTES:
            raise MergeError(f"{name} holds over {MAX_BYTES // 10**6} MB, the limit. Use a part.")
        if stream.isatty():
            break  # A terminal would wait for a second end of input.
    return blocks[0][:0].join(blocks) if blocks else b""


def _unpack(name: str, data: bytes) -> bytes:
    if not data.startswith(_GZIP):
        return data
    import gzip

    try:
        return bytes(_read_within_limit(f"{name}, unpacked,", gzip.open(io.BytesIO(data))))
    except (OSError, EOFError, zlib.error):
        raise MergeError(f"{name} is a damaged or cut-off gzip file. Copy it again.") from None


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
    return MergeError(
        f"{name} is binary, not text. Save it as text, or name its encoding with --encoding."
    )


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
