"""The latest setup, and the one job that is under way for it. Pages come and go; this stays."""

import json
import queue
import threading
import time
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from mmerge_graph.base.errors import MergeError, check_choice
from mmerge_graph.pages.live.presets import PRESETS
from mmerge_graph.pages.live.setup import ACTIONS, MINE, MOST_BYTES, TOO_LARGE, Setup
from mmerge_graph.pages.live.worker import Worker

if TYPE_CHECKING:
    from mmerge_graph.pages.live.witnesses import Model

CLOSED = "This page has been closed. Start it again, or run its cell again."

# In seconds.
_TYPING_PAUSE = 0.2
_PATIENCE = 1.0  # with a job that nobody wants now: about what a new worker would cost
_GLANCE = 0.02
_LONGEST_WAIT = 0.2  # for an answer, before the page hears of progress instead


@dataclass
class Job:
    number: int
    setup: Setup
    action: str
    not_before: float = 0.0
    progress: tuple[str, float] = ("Starting", 0.0)
    answer: dict[str, Any] | None = None
    made: float = field(default_factory=time.monotonic)
    ended: threading.Event = field(default_factory=threading.Event)

    def end(self, answer: dict[str, Any]) -> None:
        self.answer = answer
        self.ended.set()

    def status(self) -> dict[str, Any]:
        if self.answer is not None:
            return {"job": self.number, "action": self.action, **self.answer}
        seconds = time.monotonic() - self.made
        return {"job": self.number, "progress": self.progress, "seconds": seconds}


class Session:
    """One thread talks to the worker. Others only replace the job, or give it an answer."""

    _in_use: "Session | None" = None

    def __init__(self, setup: Setup) -> None:
        self.job = Job(1, setup, "show")
        self.model: Model | None = None
        self._desks = {setup.desk: setup}
        self.is_closed = False
        self._changed = threading.Event()
        self._take_over()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def reply(self, route: str, body: bytes) -> str:
        """An answer in ASCII, so that half of a surrogate pair can go back as it came."""
        if self.is_closed:
            raise MergeError(CLOSED)
        if route == "job":
            return json.dumps(self._submit(body))
        others = {"cancel": self._cancel, "opening": self.opening}
        return json.dumps(others.get(route, self._status)())

    def _submit(self, request: bytes) -> dict[str, Any]:
        setup, action, typing = _parsed(request)
        not_before = time.monotonic() + typing * _TYPING_PAUSE
        self._desks[setup.desk] = setup
        earlier, self.job = self.job, Job(self.job.number + 1, setup, action, not_before)
        earlier.ended.set()
        self._take_over()
        self._changed.set()
        return {"job": self.job.number}

    def _status(self) -> dict[str, Any]:
        """The job's answer, or after a short wait its progress."""
        self.job.ended.wait(_LONGEST_WAIT)
        return self.job.status()

    def _cancel(self) -> dict[str, Any]:
        job = self.job
        job.end(job.answer or {"cancelled": True})
        return {"job": job.number}

    def opening(self) -> dict[str, Any]:
        """What a page that has just been loaded needs to carry on."""
        job = self.job
        desks = {name: asdict(setup) for name, setup in self._desks.copy().items()}
        return {"job": job.number, "desk": job.setup.desk, "desks": desks}

    def close(self) -> None:
        self.is_closed = True
        self._cancel()
        self._changed.set()
        self._thread.join()

    def _run(self) -> None:
        worker: Worker | None = None
        while not self.is_closed:
            self._changed.clear()
            job = self.job
            if job.answer is not None:
                if worker and Session._in_use is not self:
                    worker.kill()
                    worker = None
                self._changed.wait(None if not self.is_closed else 0)
            elif (pause := job.not_before - time.monotonic()) > 0:
                self._changed.wait(pause)
            elif not self._carry_out(job, worker := worker or Worker()) and not self.is_closed:
                worker.kill()
                worker = Worker()
        if worker:
            worker.kill()

    def _take_over(self) -> None:
        """Let the page that was used last end its worker: a cell may be run again and again."""
        earlier, Session._in_use = Session._in_use, self
        if earlier is not None:
            earlier._changed.set()

    def _carry_out(self, job: Job, worker: Worker) -> bool:
        """Follow a job to its end, or say that the worker must go."""
        worker.send((job.setup, job.action))
        began = float("inf")
        while not self.is_closed and self.job.answer is None:
            if self.job is not job and time.monotonic() > began + _PATIENCE:
                break
            try:
                kind, *parts = worker.replies.get(timeout=_GLANCE)
            except queue.Empty:
                continue
            if kind == "began":
                began = time.monotonic()
            elif kind == "progress":
                job.progress = (parts[0], parts[1])
            elif kind == "done":
                self.model = self.model if parts[1] is None else parts[1]
                if job.action == "finish" and job is self.job and "view" in parts[0]:
                    self._desks[job.setup.desk] = Setup(**parts[0]["view"]["setup"])
                job.end(parts[0])
                return True
            else:
                job.end({"error": "The work ended early, perhaps for lack of memory."})
                break
        return False


def _parsed(request: bytes) -> tuple[Setup, str, bool]:
    """A request's setup and action, and whether the user is still typing."""
    if len(request) > MOST_BYTES:
        raise MergeError(TOO_LARGE)
    try:
        data = json.loads(request)
    except (ValueError, RecursionError):
        data = None
    if not isinstance(data, dict):
        raise MergeError("Send a JSON object with a setup and an action.")
    action = str(data.get("action", "show"))[:20]
    check_choice("action", action, ACTIONS)
    setup = Setup.from_json(data.get("setup"))
    check_choice("desk", setup.desk[:40], (MINE, *PRESETS))
    return setup, action, data.get("typing") is True
