"""Independent jobs on threads, which Ctrl-C can still stop."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import nullcontext
from typing import TypeVar

from mmerge_graph.base.compiling import thread_count
from mmerge_graph.base.progress import Advance, watched_by

Job = TypeVar("Job")
Result = TypeVar("Result")


def on_threads(
    function: Callable[[Job], Result], jobs: Iterable[Job], advance: Advance = lambda _: None
) -> list[Result]:
    """The results, in order. After a failure, a job ends when it next reports progress."""
    abandoned = threading.Event()

    def check(_done: int) -> None:
        if abandoned.is_set():
            raise CancelledError

    def run(job: Job) -> Result:
        with watched_by(lambda *_: nullcontext(check)):
            return function(job)

    threads = ThreadPoolExecutor(thread_count())
    try:
        results = []
        for result in threads.map(run, jobs):
            results.append(result)
            advance(1)
        return results
    finally:
        abandoned.set()
        threads.shutdown(cancel_futures=True)
