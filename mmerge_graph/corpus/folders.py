"""Several files as one corpus: those of a folder or a pattern, and the remarks on them."""

import glob
import logging
import os
import re
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import takewhile
from pathlib import Path

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import log
from mmerge_graph.base.text import counted, printable
from mmerge_graph.corpus.lines import ending_of, quoted, quoted_list
from mmerge_graph.corpus.raw_bytes import File

_RECORDINGS = ".wav .mp3 .flac .ogg .m4a .aif .aiff .sph .cbin .mp4 .mov .avi .mkv .mpg .aup3 .pfsx"
# The endings of corpora. A folder's other files are read only where it has none of these.
_CORPORA = (
    ".txt .csv .tsv .xes .jsonl .ndjson .conllu .conllup .conll .cha .textgrid .phn .wrd .lab "
    ".eaf .mrg .ptb .psd "
    ".ngram .abbadingo .fasta .fa .fas .fna .faa"
)
_HIDDEN = re.compile(r"\.|~\$|__MACOSX$|(?i:thumbs\.db|desktop\.ini)$")
_ABOUT = re.compile(r"(?i:\d*_?(readme|licen[cs]e|copying|citation|changelog))(\.\w+)?")


def files_of(source: File, remark: bool = True) -> list[File]:
    """A file, or the files of a folder and those below it, or those that fit a pattern."""
    if not isinstance(source, str | os.PathLike):
        return [source]
    name = os.fspath(source)
    if os.path.isdir(name):  # noqa: PTH112 (Path would raise for a name that is too long.)
        return list(_in_folder(Path(name), remark))
    if os.path.exists(name) or not re.search(r"[*?]", name):  # noqa: PTH110
        return [source]
    # Windows leaves patterns to the program. Brackets are more often part of a name.
    matches = map(Path, glob.glob(name.replace("[", "[[]"), recursive=True))  # noqa: PTH207
    return [*sorted(filter(Path.is_file, matches), key=_natural)] or [source]


def labels_of(files: Sequence[File]) -> list[str]:
    """What to call each file: its path from the nearest folder that holds them all."""
    paths = list(map(_steps_to, files))
    levels = zip(*(parts[:-1] for parts in paths if parts), strict=False)
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))
    return [printable("/".join(parts[shared:])) for parts in paths]


def _steps_to(file: File) -> tuple[str, ...]:
    name = file if isinstance(file, str | os.PathLike) else getattr(file, "name", "-")
    is_named = isinstance(name, str | os.PathLike) and str(name) != "-"
    return Path(name).absolute().parts if is_named else ()


def _in_folder(folder: Path, remark: bool) -> list[Path]:
    def refuse(error: OSError) -> None:
        raise MergeError(f"Cannot read {error.filename}: {error.strerror}. Make it readable.")

    found = []
    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not _HIDDEN.match(name)]
        found += [Path(parent, name) for name in names if not _HIDDEN.match(name)]
    found = [path for path in found if ending_of(path.name) not in _RECORDINGS.split()]
    found.sort(key=_natural)
    texts = [path for path in found if path.is_file() and not _ABOUT.fullmatch(path.name)]
    taken = [path for path in texts if ending_of(path.name) in _CORPORA.split()] or texts
    if not taken:
        raise MergeError(f"The folder {folder} holds no corpus files. Check the name.")
    if remark and (left_out := sorted(set(found).difference(taken), key=_natural)):
        listed = quoted_list([path.name for path in left_out], 3)
        log.warning(f"{folder}: left out {counted(len(left_out), 'other file')}: {listed}.")
    _refuse_parallel(folder, taken)
    return taken


def _refuse_parallel(folder: Path, paths: list[Path]) -> None:
    """Files that differ only in their endings tell of one recording, which must count once."""
    seen: dict[Path, Path] = {}
    for path in paths:
        twin = seen.setdefault(path.with_name(Path(path.name.removesuffix(".gz")).stem), path)
        if twin != path:
            pattern = folder / ("**" if path.parent != folder else "") / f"*{twin.suffix}"
            raise MergeError(
                f"{folder} has both {quoted(twin.name)} and {quoted(path.name)}. "
                f'Choose one kind with a pattern, such as "{pattern}".'
            )


def _natural(path: Path) -> tuple[list[list[str | int]], str]:
    """An order in which song2 comes before song10, and which is the same on every system."""
    pieces = (re.split(r"([0-9]+)", part.casefold()) for part in path.parts)
    keys = [[int(one) if at % 2 else one for at, one in enumerate(part)] for part in pieces]
    return keys, str(path)


class Remarks(logging.Filter):
    """Holds remarks back, so that one which is made of many files is said once."""

    def __init__(self) -> None:
        super().__init__()
        self.file = ""
        self._thread = threading.get_ident()
        self._alike: dict[str, list[tuple[str, str]]] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if record.thread != self._thread:
            return True
        message = record.getMessage()
        kind = re.sub(r"[\d,]+ (\w+?)s?\b|\d+", r"\1", message.removeprefix(self.file))
        self._alike.setdefault(kind, []).append((self.file, message))
        return False

    def drop(self, file: str) -> None:
        """Forget the remarks on a file that is about to be read again."""
        self.file = file
        kept = {kind: [one for one in ones if one[0] != file] for kind, ones in self._alike.items()}
        self._alike = {kind: ones for kind, ones in kept.items() if ones}

    @contextmanager
    def held_back(self) -> Iterator[None]:
        log.addFilter(self)
        try:
            yield
        finally:
            log.removeFilter(self)
            for remarks in self._alike.values():
                others = len({file for file, _ in remarks}) - 1
                likewise = f" (Likewise in {counted(others, 'more file')}.)" * bool(others)
                log.warning(remarks[0][1] + likewise)
