"""The latest setup, and the one job that is under way for it. Pages come and go; this stays."""

import queue
import threading
import time
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from mmerge_graph.pages.live.setup import Setup
from mmerge_graph.pages.live.worker import Worker

if TYPE_CHECKING:
    from mmerge_graph.model.graph import MarkovModel

# In seconds.
_TYPING_PAUSE = 0.2
_PATIENCE = 1.0  # with a job that nobody wants now: about what a new worker would cost
_GLANCE = 0.02


@dataclass
class Job:
    number: int
    setup: Setup
    action: str
    not_before: float = 0.0
    progress: tuple[str, float] = ("Starting", 0.0)
    answer: dict[str, Any] | None = None
    made: float = field(default_factory=time.monotonic)

    def status(self) -> dict[str, Any]:
        if self.answer is not None:
            return {"job": self.number, "action": self.action, **self.answer}
        seconds = time.monotonic() - self.made
        return {"job": self.number, "progress": self.progress, "seconds": seconds}


class Session:
    """One thread talks to the worker. Others only replace the job, or give it an answer."""

    def __init__(self, setup: Setup) -> None:
        self.job = Job(1, setup, "show")
        self.model: MarkovModel | None = None
        self._closed = False
        self._changed = threading.Event()
        self._worker = Worker()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def submit(self, setup: Setup, action: str, typing: bool) -> None:
        not_before = time.monotonic() + typing * _TYPING_PAUSE
        self.job = Job(self.job.number + 1, setup, action, not_before)
        self._changed.set()

    def cancel(self) -> None:
        job = self.job
        job.answer = job.answer or {"cancelled": True}

    def opening(self) -> dict[str, Any]:
        """What a page that has just been loaded needs to carry on."""
        job = self.job
        return {"job": job.number, "setup": asdict(job.setup)}

    def close(self) -> None:
        self._closed = True
        self.cancel()
        self._changed.set()
        self._thread.join()

    def _run(self) -> None:
        while not self._closed:
            self._changed.clear()
            job = self.job
            if job.answer is not None:
                self._changed.wait(None if not self._closed else 0)
            elif (pause := job.not_before - time.monotonic()) > 0:
                self._changed.wait(pause)
            elif not self._carry_out(job) and not self._closed:
                self._worker.kill()
                self._worker = Worker()
        self._worker.kill()

    def _carry_out(self, job: Job) -> bool:
        """Follow a job to its end, or say that the worker must go."""
        self._worker.send((job.setup, job.action))
        began = float("inf")
        while not self._closed and self.job.answer is None:
            if self.job is not job and time.monotonic() > began + _PATIENCE:
                break
            try:
                kind, *parts = self._worker.replies.get(timeout=_GLANCE)
            except queue.Empty:
                continue
            if kind == "began":
                began = time.monotonic()
            elif kind == "progress":
                job.progress = (parts[0], parts[1])
            elif kind == "done":
                self.model = self.model if parts[1] is None else parts[1]
                job.answer = parts[0]
                return True
            else:
                job.answer = {"error": "The work ended early, perhaps for lack of memory."}
                break
        return False
