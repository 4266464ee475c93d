"""The HTTP side: four routes under a secret path, on the loopback address."""

import asyncio
import base64
import hashlib
import json
import secrets
import socket
import threading
import time
from dataclasses import asdict

import uvicorn
from starlette.applications import Starlette
from starlette.datastructures import Headers
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route
from starlette.types import ASGIApp, Receive, Scope, Send

from mmerge_graph.base.errors import MergeError, check_choice
from mmerge_graph.pages.assembly import assembled, script
from mmerge_graph.pages.live.presets import PRESETS
from mmerge_graph.pages.live.session import Session
from mmerge_graph.pages.live.setup import ACTIONS, MOST_BYTES, Setup

_LOOPBACK = "127.0.0.1"
_SCRIPTS = ("link", "boxes", "results", "hand", "takeaway")
_LONGEST_WAIT, _GLANCE = 0.2, 0.005  # seconds
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Server:
    """It serves from a thread of its own until it is closed."""

    def __init__(self, setup: Setup) -> None:
        try:
            listener = socket.create_server((_LOOPBACK, 0))
        except OSError as error:
            raise MergeError(
                f"Cannot listen on {_LOOPBACK}: {error.strerror}. Use report."
            ) from None
        port, secret = listener.getsockname()[1], secrets.token_urlsafe(24)
        self.url = f"http://{_LOOPBACK}:{port}/{secret}/"
        self.session = Session(setup)
        app = Starlette(
            routes=[Mount(f"/{secret}", routes=_routes(self.session))],
            middleware=[Middleware(_Guard, port=port, secret=secret)],
        )
        config = uvicorn.Config(
            app,
            loop="asyncio",
            http="h11",
            ws="none",
            lifespan="off",
            log_config=None,
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=1,
        )
        self._server = uvicorn.Server(config)
        self._thread = threading.Thread(target=self._server.run, args=([listener],), daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._server.should_exit = True
        self.session.close()
        self._thread.join()


class _Guard:
    """Only this machine's own page gets further, and only with a small request."""

    def __init__(self, app: ASGIApp, port: int, secret: str) -> None:
        self._app, self._secret = app, secret.encode()
        self._hosts = (f"{_LOOPBACK}:{port}", f"localhost:{port}")

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await (self._refusal(scope) or self._app)(scope, receive, send)

    def _refusal(self, scope: Scope) -> Response | None:
        headers = Headers(scope=scope)
        # Another site can point a name of its own at this address, but then Host has that name.
        if (host := headers.get("host")) not in self._hosts:
            return _refused(403, "The page answers only under the address that mmerge printed.")
        if any(origin != f"http://{host}" for origin in headers.getlist("origin")):
            return _refused(403, "Other sites may not use this page.")
        first = scope["path"].removeprefix("/").partition("/")[0].encode(errors="replace")
        if not secrets.compare_digest(first, self._secret):
            return _refused(403, "Open the whole address that mmerge printed: it ends in a secret.")
        return _too_large() if int(headers.get("content-length", 0)) > MOST_BYTES else None


def _routes(session: Session) -> list[Route]:
    code = script("explore", *_SCRIPTS)
    digest = base64.b64encode(hashlib.sha256(code.encode()).digest()).decode()
    policy = (
        f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; "
        "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    )
    presets = {name: asdict(setup) for name, setup in PRESETS.items()}

    async def page(_: Request) -> Response:
        data = session.opening() | {"presets": presets, "mostBytes": MOST_BYTES}
        headers = _HEADERS | {"Content-Security-Policy": policy}
        return HTMLResponse(assembled("explore", code, data), headers=headers)

    async def status(_: Request) -> Response:
        """The job's answer, or after a short wait its progress."""
        until = time.monotonic() + _LONGEST_WAIT
        while session.job.answer is None and time.monotonic() < until:
            await asyncio.sleep(_GLANCE)
        return _json(session.job.status())

    async def submit(request: Request) -> Response:
        body = bytearray()
        try:
            async for chunk in request.stream():
                body += chunk
                if len(body) > MOST_BYTES:
                    return _too_large()
            session.submit(*_job(body))
        except MergeError as error:
            return _refused(400, str(error))
        except ClientDisconnect:
            return _refused(400, "The request was cut short.")
        return _json({"job": session.job.number})

    async def cancel(_: Request) -> Response:
        session.cancel()
        return _json({"job": session.job.number})

    return [
        Route("/", page),
        Route("/status", status),
        Route("/job", submit, methods=["POST"]),
        Route("/cancel", cancel, methods=["POST"]),
    ]


def _job(body: bytearray) -> tuple[Setup, str, bool]:
    try:
        data = json.loads(body)
    except (ValueError, RecursionError):
        data = None
    if not isinstance(data, dict):
        raise MergeError("Send a JSON object with a setup and an action.")
    action = str(data.get("action", "show"))[:20]
    check_choice("action", action, ACTIONS)
    return Setup.from_json(data.get("setup")), action, data.get("typing") is True


def _json(data: object) -> Response:
    # As ASCII, so that half of a surrogate pair can go back as it came.
    return Response(json.dumps(data), media_type="application/json", headers=_HEADERS)


def _refused(status: int, reason: str) -> Response:
    return PlainTextResponse(reason, status, _HEADERS)


def _too_large() -> Response:
    return _refused(413, "The live page takes 1 MB of text. Give it less, or use learn and report.")
