"""How long work reports on itself.

Remarks go to the ``mmerge_graph`` logger: ``log.warning`` for what every caller must hear,
``log.info`` for what only the command prints. Progress goes to whoever is watching.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

log = logging.getLogger("mmerge_graph")

Advance = Callable[[int], None]
Watcher = Callable[[str, int], AbstractContextManager[Advance]]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watched_by(watcher: Watcher | None) -> Iterator[None]:
    """Send the progress of tasks that begin inside the block to `watcher`."""
    previous = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(previous)


@contextmanager
def task(description: str, total: int) -> Iterator[Advance]:
    """Announce `total` units of work; call what this yields with the units just done.

    Tasks inside a task are silent, so that the user sees one bar for one job.
    """
    watcher = _watcher.get()
    bar = watcher(description, total) if watcher else nullcontext(lambda _done: None)
    with bar as advance, watched_by(None):
        yield advance
