"""The process that does the page's work. Killing it is the one sure way to stop a kernel.

Both ways, a message is a pickle. A job is a setup and an action. The replies are ``("began",)``,
any number of ``("progress", description, share)``, and ``("done", answer, model)``.
"""

import contextlib
import logging
import os
import pickle
import queue
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from typing import IO, Any

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import Advance, log, watched_by

Message = tuple[Any, ...]

_PAUSE = 0.3  # seconds
_EXERCISES = 4  # so many of the ready-made sets use all the kernels


class Worker:
    """The parent's end. `replies` ends with ``("died",)``."""

    def __init__(self) -> None:
        # Not multiprocessing, which would run the user's script again. In a group of its own,
        # the process does not hear the Ctrl-C that is meant for its parent.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        assert self._process.stdin and self._process.stdout
        self._jobs = self._process.stdin
        self.replies = _read_into_queue(self._process.stdout, lambda got: got.put(("died",)))

    def send(self, job: Message) -> None:
        with contextlib.suppress(OSError):  # `replies` will say that it died.
            _write(self._jobs, job)

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        with contextlib.suppress(OSError):
            self._jobs.close()


def _write(pipe: IO[bytes], message: Message) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _read_into_queue(
    pipe: IO[bytes], at_end: Callable[[queue.SimpleQueue[Message]], object]
) -> queue.SimpleQueue[Message]:
    messages: queue.SimpleQueue[Message] = queue.SimpleQueue()

    def read() -> None:
        with pipe, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                messages.put(pickle.load(pipe))
        at_end(messages)

    threading.Thread(target=read, daemon=True).start()
    return messages


def _work() -> None:
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    # Python's errors still reach the terminal, but the chatter of Graphviz's libraries does not.
    sys.stderr = os.fdopen(os.dup(2), "w", buffering=1)
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    # On Windows, numpy's libraries do not load while a thread is reading descriptor 0.
    requests = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    # However the parent ends, its pipe closes, and this process ends in the middle of any job.
    jobs = _read_into_queue(requests, lambda _: os._exit(0))
    # Remarks speak of flags and files, which the page does not have.
    log.addHandler(logging.NullHandler())

    def reply(*message: Any) -> None:
        try:
            _write(replies, message)
        except OSError:  # A closed pipe is EINVAL on Windows, and no BrokenPipeError.
            os._exit(0)

    @contextlib.contextmanager
    def watcher(description: str, total: int) -> Iterator[Advance]:
        done = 0

        def advance(more: int) -> None:
            nonlocal done
            done += more
            reply("progress", description, min(done / max(total, 1), 1))

        advance(0)
        yield advance

    from mmerge_graph.pages.live.view import answer

    for job in _with_warming_up(jobs):
        reply("began")
        try:
            with watched_by(watcher):
                view, model = answer(*job)
            reply("done", {"view": view}, model)
        except MergeError as error:
            reply("done", {"error": str(error)}, None)
        except Exception as error:
            traceback.print_exc()
            reply("done", {"error": f"This failed with a {type(error).__name__}: {error}"}, None)


def _with_warming_up(jobs: queue.SimpleQueue[Message]) -> Iterator[Message]:
    """The jobs. In the first pauses kernels are compiled, which makes a toy five times quicker."""
    from mmerge_graph.base import compiling
    from mmerge_graph.pages.live.presets import PRESETS
    from mmerge_graph.pages.live.view import answer

    yield jobs.get()
    exercises = list(PRESETS.values())[:_EXERCISES]
    while True:
        try:
            yield jobs.get(timeout=_PAUSE if exercises else None)
        except queue.Empty:
            compiling.SMALL_WORK = 0
            answer(exercises.pop(), "show")


if __name__ == "__main__":
    _work()
