"""The HTTP side: four routes under a secret path, on the loopback address."""

import json
import os
import secrets
import socket
import threading

import uvicorn
from starlette.applications import Starlette
from starlette.datastructures import Headers
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route
from starlette.types import ASGIApp, Receive, Scope, Send

from mmerge_graph.base.errors import MergeError
from mmerge_graph.pages.live.document import document, policy
from mmerge_graph.pages.live.session import Session
from mmerge_graph.pages.live.setup import MOST_BYTES, TOO_LARGE

_LOOPBACK = "127.0.0.1"
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Server:
    """It serves from a thread of its own until it is closed."""

    def __init__(self, session: Session, port: int) -> None:
        try:
            listener = socket.create_server((_LOOPBACK, port))
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno else error
            place, cure = (f"port {port}", "Choose another") if port else (_LOOPBACK, "Use report")
            raise MergeError(f"Cannot listen on {place}: {cause}. {cure}.") from None
        port, secret = listener.getsockname()[1], secrets.token_urlsafe(24)
        self.url = f"http://{_LOOPBACK}:{port}/{secret}/"
        app = Starlette(
            routes=[Mount(f"/{secret}", routes=_routes(session))],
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
        self._thread.join()


class _Guard:
    """Only this machine's own page gets further, and only with a small request."""

    def __init__(self, app: ASGIApp, port: int, secret: str) -> None:
        self._app, self._secret = app, secret.encode()
        # A browser leaves HTTP's own port out.
        endings = (f":{port}", "") if port == 80 else (f":{port}",)
        self._hosts = [name + end for name in (_LOOPBACK, "localhost") for end in endings]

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
    def page(_: Request) -> Response:
        headers = _HEADERS | {"Content-Security-Policy": f"{policy()}; frame-ancestors 'none'"}
        return HTMLResponse(document(session.opening()), headers=headers)

    def status(_: Request) -> Response:
        return _json(session.status())

    async def submit(request: Request) -> Response:
        body = bytearray()
        try:
            async for chunk in request.stream():
                body += chunk
                if len(body) > MOST_BYTES:
                    return _too_large()
            return _json(session.submit(bytes(body)))
        except MergeError as error:
            return _refused(400, str(error))
        except ClientDisconnect:
            return _refused(400, "The request was cut short.")

    async def cancel(_: Request) -> Response:
        return _json(session.cancel())

    return [
        Route("/", page),
        Route("/status", status),
        Route("/job", submit, methods=["POST"]),
        Route("/cancel", cancel, methods=["POST"]),
    ]


def _json(data: object) -> Response:
    # As ASCII, so that half of a surrogate pair can go back as it came.
    return Response(json.dumps(data), media_type="application/json", headers=_HEADERS)


def _refused(status: int, reason: str) -> Response:
    return PlainTextResponse(reason, status, _HEADERS)


def _too_large() -> Response:
    return _refused(413, TOO_LARGE)
