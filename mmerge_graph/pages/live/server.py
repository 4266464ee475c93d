"""The HTTP side: four routes under a secret path, on the loopback address."""

import os
import secrets
import socketserver
import sys
import threading
from http.server import BaseHTTPRequestHandler
from typing import Any

from mmerge_graph.base.errors import MergeError
from mmerge_graph.pages.live.document import document, policy
from mmerge_graph.pages.live.session import CLOSED, Session
from mmerge_graph.pages.live.setup import MOST_BYTES, TOO_LARGE

_LOOPBACK = "127.0.0.1"
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_METHODS = {"/": "GET", "/status": "GET", "/job": "POST", "/cancel": "POST"}
_POLL = 0.1  # seconds that closing may take


class Server(socketserver.ThreadingTCPServer):
    """It serves from threads of its own until it is closed. Only `in_frame` may a page embed it."""

    daemon_threads = True
    request_queue_size = 64
    allow_reuse_address = os.name == "posix"  # On Windows this would share a port that is in use.

    def __init__(self, session: Session, port: int, in_frame: bool = False) -> None:
        try:
            super().__init__((_LOOPBACK, port), _Handler)
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno else error
            place, cure = (f"port {port}", "Choose another") if port else (_LOOPBACK, "Use report")
            raise MergeError(f"Cannot listen on {place}: {cause}. {cure}.") from None
        port, self.secret = self.server_address[1], secrets.token_urlsafe(24)
        self.session, self.url = session, f"http://{_LOOPBACK}:{port}/{self.secret}/"
        self.policy = policy() + "; frame-ancestors 'none'" * (not in_frame)
        # A browser leaves HTTP's own port out.
        endings = (f":{port}", "") if port == 80 else (f":{port}",)
        self.hosts = [name + end for name in (_LOOPBACK, "localhost") for end in endings]
        threading.Thread(target=self.serve_forever, args=(_POLL,), daemon=True).start()

    def close(self) -> None:
        self.shutdown()
        self.server_close()

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), OSError):  # A tab may close at any time.
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    server: Server
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    timeout = 60

    def do_GET(self) -> None:
        secret, slash, route = self.path.partition("?")[0].removeprefix("/").partition("/")
        if refusal := self._refusal(secret, slash + route):
            self._reply(*refusal)
            return
        try:
            self._answer(route, self.rfile.read(int(self.headers.get("Content-Length", 0))))
        except MergeError as error:
            self._reply(400, str(error))

    do_POST = do_GET

    def _refusal(self, secret: str, route: str) -> tuple[int, str] | None:
        """Only this machine's own page gets further, and only with a small request."""
        # Another site can point a name of its own at this address, but then Host has that name.
        if (host := self.headers["Host"]) not in self.server.hosts:
            return 403, "The page answers only under the address that mmerge printed."
        if any(origin != f"http://{host}" for origin in self.headers.get_all("Origin", [])):
            return 403, "Other sites may not use this page."
        if not secrets.compare_digest(secret.encode(), self.server.secret.encode()):
            return 403, "Open the whole address that mmerge printed: it ends in a secret."
        if self.server.session.is_closed:  # A connection can outlive the listening socket.
            return 410, CLOSED
        # A body that comes in chunks does not say how large it is.
        length = self.headers.get("Content-Length", "0")
        is_small = length.isdecimal() and float(length) <= MOST_BYTES
        if not is_small or "Transfer-Encoding" in self.headers:
            return 413, TOO_LARGE
        if not route:
            return 307, "The address ends in a slash."
        if route not in _METHODS:
            return 404, "Not Found"
        return None if _METHODS[route] == self.command else (405, "Method Not Allowed")

    def _answer(self, route: str, body: bytes) -> None:
        session = self.server.session
        if route:
            self._reply(200, session.reply(route, body), "application/json")
        else:
            self._reply(200, document(session.opening()), "text/html")

    def _reply(self, status: int, text: str, kind: str = "text/plain") -> None:
        content = text.encode(errors="backslashreplace")
        headers = {"Content-Type": f"{kind}; charset=utf-8", "Content-Length": str(len(content))}
        headers |= _HEADERS | {"Content-Security-Policy": self.server.policy}
        if status != 200:  # The request's body may still be unread.
            headers["Connection"] = "close"
        if status == 307:
            headers["Location"] = f"/{self.server.secret}/"
        self.send_response_only(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, format: str, *args: Any) -> None:
        """Log nothing: each path holds the secret."""
