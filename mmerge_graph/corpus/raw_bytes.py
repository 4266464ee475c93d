"""Step 1: a file becomes bytes, unpacked and within the limit."""

import io
import os
import sys
import zlib
from pathlib import Path
from typing import IO, Any

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.files import PathLike
from mmerge_graph.base.text import printable

MAX_BYTES = 256_000_000
_GZIP = b"\x1f\x8b"

File = PathLike | IO[Any]


def is_file(source: object) -> bool:
    """Whether this is a path object or an open file. A string may be a path or a line."""
    return isinstance(source, os.PathLike | io.IOBase)


def read_bytes(file: File) -> tuple[str, str | bytes]:
    """A file's name for messages, and its content. ``-`` is standard input."""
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
        hint = " From Python, lines of text go in a list." * (" " in name and "." not in name)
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


def unpack(name: str, data: bytes) -> bytes:
    if not data.startswith(_GZIP):
        return data
    import gzip

    try:
        return bytes(_read_within_limit(f"{name}, unpacked,", gzip.open(io.BytesIO(data))))
    except (OSError, EOFError, zlib.error):
        raise MergeError(f"{name} is a damaged or cut-off gzip file. Copy it again.") from None
