"""Step 1: a file becomes a stream of bytes, unpacked."""

import io
import os
import re
import sys
import zlib
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import IO, Any, NamedTuple

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.files import PathLike
from mmerge_graph.base.text import printable

MAX_BYTES = 256_000_000
CHUNK = 1 << 20
_GZIP = b"\x1f\x8b"

File = PathLike | IO[Any]
FILE_TYPES = (os.PathLike, io.IOBase)


class RawFile(NamedTuple):
    """A file's first bytes, and all of them in chunks that can be gone through once."""

    name: str
    opening: bytes
    chunks: Iterator[bytes]
    encoding: str | None


def is_file(source: object) -> bool:
    """Whether this is a path object or an open file. A string may be a path or a line."""
    return isinstance(source, FILE_TYPES)


def is_content(source: object, sign: str) -> bool:
    """Whether a string has a `sign` of being a file's content, and is no file's name."""
    is_marked = isinstance(source, str) and re.search(sign, source)
    return bool(is_marked) and not os.path.exists(str(source))  # noqa: PTH110 (It may be too long.)


def open_raw(file: File, encoding: str | None) -> RawFile:
    """Begin to read a path, an open file, or standard input for ``-``."""
    named = isinstance(file, str | os.PathLike)
    name = printable(str(file if named else getattr(file, "name", "the open file")), 200)
    if named and name == "-":
        name, file = "standard input", getattr(sys.stdin, "buffer", sys.stdin)
    pieces = _pieces(name, file)
    first = next(pieces, b"")
    chunks: Iterator[Any] = chain([first], pieces)
    if isinstance(first, str):
        chunks, encoding = (text.encode("utf-8", "surrogatepass") for text in chunks), "UTF-8"
    elif first.startswith(_GZIP):
        chunks = _unpacked(name, whole(name, chunks))
    opening = next(chunks, b"")
    return RawFile(name, opening, chain([opening], chunks), encoding)


def whole(name: str, chunks: Iterator[bytes]) -> bytes:
    """The chunks in one piece, if they keep to the limit."""
    content = io.BytesIO()
    for chunk in chunks:
        content.write(chunk)
        if content.tell() > MAX_BYTES:
            limit = f"{MAX_BYTES // 10**6} MB, the limit"
            raise MergeError(f"{name} holds over {limit}. Split the file.")
    return content.getvalue()


def _pieces(name: str, file: File | None) -> Iterator[str | bytes]:
    if file is None:
        raise MergeError(f"Cannot read {name}: it is closed. Name a file.")
    try:
        if not isinstance(file, str | os.PathLike):
            yield from _read(file)
        elif Path(file).is_dir() and name:
            raise MergeError(f"{name} is a folder: name one file.")
        else:
            with Path(file).open("rb") as stream:
                yield from _read(stream)
    except PermissionError:
        raise MergeError(f"Cannot read {name}: permission denied. Make it readable.") from None
    except OSError as error:
        cause = error.strerror or error
        is_text = re.search(r"\n|.{256}| [^.]*$|[.?!] \w+ ", str(file))
        hint = " From Python, lines of text go in a list: text.splitlines()." * bool(is_text)
        name = printable(str(file), 60) if "\n" in str(file) else name
        raise MergeError(f"Cannot read {name}: {cause}. Check the name.{hint}") from None
    except ValueError as error:
        raise MergeError(f"Cannot read {name}: {error}. Give the path of a file.") from None


def _read(stream: Any) -> Iterator[Any]:
    while piece := stream.read(CHUNK):
        yield piece
        if stream.isatty():
            break  # A terminal would wait for a second end of input.


def _unpacked(name: str, packed: bytes) -> Iterator[bytes]:
    import gzip

    try:
        with gzip.open(io.BytesIO(packed)) as stream:
            yield from _read(stream)
    except (OSError, EOFError, zlib.error):
        raise MergeError(f"{name} is a damaged or cut-off gzip file. Copy it again.") from None
