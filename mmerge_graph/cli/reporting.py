"""Remarks and progress bars, on standard error."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from mmerge_graph.base.progress import Advance, log, watched_by
from mmerge_graph.base.text import printable


class _Remarks(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # Looked up each time: a progress bar takes standard error over, to print above itself.
        print(printable(record.getMessage()), file=sys.stderr)


@contextmanager
def reporting() -> Iterator[None]:
    """Print the library's remarks, and in a terminal its progress."""
    handler, level = _Remarks(), log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        with watched_by(_progress_bar if sys.stderr.isatty() else None):
            yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


@contextmanager
def _progress_bar(description: str, total: int) -> Iterator[Advance]:
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bars:
        bar = bars.add_task(description, total=total)
        yield lambda done: bars.advance(bar, done)
