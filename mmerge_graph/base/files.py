"""Writing files so that a failure leaves the old one whole."""

import os
import shutil
from pathlib import Path

from mmerge_graph.base.errors import MergeError

PathLike = str | os.PathLike[str]


def as_path(path: PathLike) -> Path:
    """The name of a file as a `Path`. Anything else is refused."""
    name = os.fspath(path) if isinstance(path, str | os.PathLike) else None
    if not isinstance(name, str) or "\0" in name:
        raise MergeError(f"Give the name of a file, not {path!r:.60}.")
    return Path(name)


def check_writable(path: PathLike) -> None:
    """Refuse a place that cannot take a file, so that no long work is done in vain."""
    target = as_path(path)
    try:
        if target.is_dir():
            raise MergeError(f"{path} is a folder: name a file in it.")
        if not target.parent.is_dir():
            raise MergeError(f"Cannot write {path}: make the folder {target.parent} first.")
        if target.exists() and not os.access(target, os.W_OK):
            raise MergeError(f"Cannot write {path}: permission denied. Choose another place.")
        if target.is_file() or not target.exists():
            # Only trying tells: a disk may be read-only, or a link may lead nowhere.
            (draft := _draft(target.resolve())).touch(exist_ok=False)
            draft.unlink()
    except RuntimeError:
        raise MergeError(f"Cannot write {path}: its links go in a circle. Remove them.") from None
    except OSError as error:
        raise _cannot_write(path, error) from None


def write_file(path: PathLike, content: str | bytes) -> None:
    """Write the whole file or nothing. Text is written as UTF-8."""
    check_writable(path)
    try:
        data = content.encode() if isinstance(content, str) else content
    except UnicodeEncodeError as error:
        bad = error.object[error.start : error.end]
        raise MergeError(f"Cannot write {path}: {bad!a} is not text. Remove it.") from None
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(data)  # A device or a pipe must not be replaced.
        else:
            _replace(target.resolve(), data)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _cannot_write(path, error) from None


def _draft(target: Path) -> Path:
    return target.with_name(f".mmerge-{os.urandom(6).hex()}.tmp")


def _replace(target: Path, data: bytes) -> None:
    draft = _draft(target)
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _cannot_write(path: PathLike, error: OSError) -> MergeError:
    return MergeError(f"Cannot write {path}: {error.strerror}. Choose another place.")


def check_saved_name(path: PathLike) -> None:
    """Refuse to put JSON under a name that promises a picture or a page."""
    ending = as_path(path).suffix.lower()
    if ending in (".svg", ".png", ".pdf", ".dot", ".jpg", ".jpeg", ".html", ".htm"):
        then = "report" if ending.startswith(".htm") else "draw"
        raise MergeError(f"{path} would hold JSON. Save to a .json file, and give that to {then}.")
