"""Machine code on disk. A file that is damaged, or cannot be written, only costs compiling."""

import contextlib
import functools
import logging
import os
import sys
import zlib
from collections.abc import Callable
from pathlib import Path

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.files import write_file
from mmerge_graph.base.progress import log

_COMPILING = "Compiling for this machine, which takes a moment."
_NOT_KEPT = (
    "Compiled code could not be kept for the next run. "
    "Set MMERGE_CACHE_DIR to a folder that can be written and has room."
)


def cached(name: str, make: Callable[[], bytes]) -> bytes:
    """The content that was kept under a name, or else made now and kept."""
    folders = _folders()
    for folder in folders:
        with contextlib.suppress(OSError):
            kept = (folder / name).read_bytes()
            if kept == _sealed(name, kept[4:]):
                return kept[4:]
    _remark_once(logging.INFO, _COMPILING)
    content = make()
    for folder in folders:
        with contextlib.suppress(OSError, MergeError):
            folder.mkdir(parents=True, exist_ok=True)
            write_file(folder / name, _sealed(name, content))
            return content
    _remark_once(logging.WARNING, _NOT_KEPT)
    return content


def _sealed(name: str, content: bytes) -> bytes:
    return zlib.crc32(name.encode() + content).to_bytes(4) + content


def _folders() -> list[Path]:
    """The folder that the user chose; or else the package's own, and then the user's."""
    # Scripts written for version 1.0 choose the folder under numba's name.
    if chosen := os.environ.get("MMERGE_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen)]
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    of_user = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or usual
    folders = [Path(__file__).with_name("__pycache__")]
    with contextlib.suppress(RuntimeError):  # Some users have no home.
        folders.append(Path(of_user, "mmerge").expanduser())
    return folders


@functools.cache
def _remark_once(level: int, message: str) -> None:
    log.log(level, message)
