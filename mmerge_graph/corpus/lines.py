"""Step 2: bytes become lines of text, decoded and checked against the limits."""

import codecs
import io
import re
import unicodedata
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, islice
from pathlib import Path

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.base.progress import log
from mmerge_graph.base.text import counted, printable
from mmerge_graph.corpus.raw_bytes import CHUNK, File, open_raw, whole

MAX_LINES = 20_000_000
MAX_LINE_LENGTH = 10_000_000
MAX_ACCENTS = 500
_LONG_LINE = f"over {MAX_LINE_LENGTH:,} characters, the limit. Put one sequence on each line."
PILED_ACCENTS = f"over {MAX_ACCENTS} accents on one letter, the limit. Remove them."

# How a line begins that may be a comment.
COMMENT = re.compile(r"\s*(#|//|%|;)")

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
_ORDERED = ("utf-16", "utf-32")
_OTHER_KINDS = {
    rb"PK\x03\x04": "a zip archive or an Office file. Unpack it, or save it as CSV or text",
    rb"\xd0\xcf\x11\xe0": "an Office file. Save it as CSV or text",
    rb"ooBinaryFile": "a binary Praat file. In Praat, save it as a text file",
    rb"%PDF-\d": "a PDF file. Save it as text",
    rb"BZh\d1AY&SY|\xfd7zXZ|\x28\xb5\x2f\xfd": "packed, but not by gzip. Unpack it first",
}
_CONTROLS = re.compile(rb"[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_BETWEEN_WORDS = re.compile(rb'[\s,;"]')
_HEAD = 4096


class Source:
    """A file, a table or a list, as errors and remarks speak of it."""

    def __init__(self, name: str) -> None:
        self.name = name

    def error(self, row: int, message: str, /) -> MergeError:
        return _error_at(self.name, row, message)

    def remark(self, message: str) -> None:
        log.warning(f"{self.name}: {message}")

    def left_out(self, count: int, noun: str, why: str = "") -> None:
        if count:
            self.remark(f"left out {counted(count, noun)} {why}".rstrip() + ".")


class Document(Source):
    """A file, which gives its lines without their ends, as often as they are wanted.

    It is decoded when they first are, so that a reader may take `raw` as a stream instead.
    `ending` is the suffix of its name in lower case, less ``.gz``, and `label` is what a corpus
    calls it. Lines that begin with `comment` are not among its lines.
    """

    def __init__(
        self, file: File, encoding: str | None = None, comment: str | None = None, label: str = ""
    ) -> None:
        if encoding is not None and not _is_encoding(encoding):
            cure = "Use a name such as cp1252 or shift_jis."
            raise MergeError(f"Unknown encoding {encoding!r}. {cure}")
        self.raw = open_raw(file, encoding)
        self.name = self.raw.name
        self.label, self.ending = label, ending_of(self.name)
        self._comment = comment
        self._lines_above_comments: list[int] = []
        self.is_table = self.ending in (".csv", ".tsv")
        opening = self.raw.opening
        self._marked = next((name for mark, name in _MARKS.items() if opening.startswith(mark)), "")
        self.encoding = self._marked or self.raw.encoding or _unmarked_utf16(opening[:_HEAD])
        if self.encoding and not self._marked and _codec_name(self.encoding) in _ORDERED:
            self.encoding = f"{_codec_name(self.encoding)}-le"  # A stream would insist on a mark.

    @classmethod
    def of_lines(cls, name: str, lines: Iterable[str], comment: str | None = None) -> "Document":
        """Lines from a list, which may have their ends or not."""
        file = io.StringIO("".join(one + "\n" * (not one.endswith(("\n", "\r"))) for one in lines))
        file.name = name
        return cls(file, comment=comment)

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(block.split("\n") for block in self._blocks)

    def __contains__(self, text: str) -> bool:
        return any(text in block for block in self._blocks)

    def filled(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, trimmed, each with its number."""
        return (pair for pair in enumerate(map(str.strip, self), 1) if pair[1])

    def head(self, size: int) -> list[str]:
        """The first lines that are not blank."""
        return [line for _, line in islice(self.filled(), size)]

    def error(self, line: int, message: str) -> MergeError:
        return _error_at(self.name, self.line_of(line), message)

    def misfit(self, line: int, message: str) -> MergeError:
        """The error for a line that does not fit the format, which may itself be the mistake."""
        return self.error(line, f"{message}, or read the file with {option('format', 'text')}.")

    def say_read_as(self, kind: str) -> None:
        self.remark(f"read as {kind}; {option('format', 'text')} overrules that.")

    def line_of(self, number: int) -> int:
        """A line's number in the file, where comments count too."""
        return number + bisect_left(self._lines_above_comments, number)

    def _uncommented(self, blocks: Iterator[str], comment: str) -> Iterator[str]:
        above, is_in_cell = 0, False
        for block in blocks:
            kept: list[str] = []
            for line in block.split("\n"):
                if is_comment(line, comment) and not is_in_cell:
                    self._lines_above_comments.append(above + len(kept))
                else:
                    kept.append(line)
                    if self.ending == ".csv" and line.count('"') % 2:
                        is_in_cell = not is_in_cell and ends_in_a_cell(line, ",;")
            above += len(kept)
            if kept:
                yield "\n".join(kept)

    @cached_property
    def _blocks(self) -> list[str]:
        """Runs of whole lines. They take far less memory than a string for each line would."""
        for signature, kind in _OTHER_KINDS.items():
            if re.match(signature, self.raw.opening):
                raise MergeError(f"{self.name} is {kind}.")
        data, codec = whole(self.name, self.raw.chunks), self.encoding or "UTF-8"
        try:
            blocks = _checked(self.name, _decoded(data, codec), _is_binary(data))
            return list(self._uncommented(blocks, self._comment) if self._comment else blocks)
        except UnicodeError:
            raise _undecodable(self.name, data, codec, bool(self._marked)) from None


def ending_of(name: str) -> str:
    return Path(name.lower().removesuffix(".gz")).suffix


def is_comment(line: str, comment: str) -> bool:
    return line.startswith(comment) or line.lstrip().startswith(comment)


def ends_in_a_cell(line: str, delimiters: str) -> bool:
    """Whether a line of CSV opens a quoted cell, and does not close it."""
    return bool(line.count('"') % 2 and re.search(f'(^|[{delimiters}]) *"([^"]|"")*+$', line))


def _decoded(data: bytes, codec: str) -> Iterator[str]:
    with io.TextIOWrapper(io.BytesIO(data), codec, newline="\n") as stream:
        size = CHUNK // 64  # Telling the format splits the first block again and again.
        while block := stream.read(size) + stream.readline():
            # Files that were joined have byte-order marks inside, and DOS ends one with Ctrl-Z.
            yield _unix_ends(block.replace("\ufeff", "").removesuffix("\x1a"))
            size = CHUNK // 4


def _checked(name: str, blocks: Iterator[str], is_binary: bool) -> Iterator[str]:
    """The blocks, less their last line ends."""
    above = 0
    for block in filter(None, blocks):
        if is_binary and "\0" in block:
            raise _binary(name)
        for place, message in (
            (block.find("\0"), "a NUL character, which no text holds. Remove it."),
            (find_piled_accents(block), PILED_ACCENTS),
            (_find_long_line(block), _LONG_LINE),
        ):
            if place >= 0:
                raise _error_at(name, above + block.count("\n", 0, place) + 1, message)
        above += block.count("\n")
        if above > MAX_LINES:
            raise MergeError(f"{name} has over {MAX_LINES:,} lines, the limit. Split the file.")
        yield block.removesuffix("\n")


def _find_long_line(block: str) -> int:
    begin = 0
    while len(block) - begin > MAX_LINE_LENGTH:
        end = block.rfind("\n", begin, begin + MAX_LINE_LENGTH + 1)
        if end < 0:
            return begin
        begin = end + 1
    return -1


def quoted(text: str) -> str:
    """A piece of a file, fit for a message."""
    return f"'{printable(text[:100], 40)}'"


def quoted_list(texts: Sequence[str], most: int = 8) -> str:
    return ", ".join(map(quoted, texts[:most])) + ", …" * (len(texts) > most)


def _codec_name(name: str) -> str:
    return codecs.lookup(name).name


def _is_encoding(name: str) -> bool:
    try:
        return bool("a".encode(name)) and _codec_name(name) not in _ESCAPING_CODECS
    except (LookupError, ValueError, TypeError):
        return False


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
    cure = f"Save it as text, or give its {option('encoding')}."
    return MergeError(f"{name} is binary, not text. {cure}")


def _undecodable(name: str, data: bytes, codec: str, marked: bool) -> MergeError:
    place = 0
    try:
        data.decode(codec)
    except UnicodeDecodeError as error:
        place = error.start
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
    return ", ".join(
        f"{option('encoding', codec)} reads {quoted(text)}" for text, codec in readings.items()
    )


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


def _error_at(name: str, line: int, message: str) -> MergeError:
    return MergeError(f"{name}, line {line}: {message}")


def share(test: Callable[[str], object], texts: Collection[str]) -> float:
    """The share of the texts that pass a test, or 0 where there are none."""
    return sum(bool(test(text)) for text in texts) / max(len(texts), 1)
