"""The notebook's side: the page in a cell, with its requests carried by the kernel's messages."""

import json
from typing import Any

import anywidget
import traitlets

from mmerge_graph.base.errors import MergeError
from mmerge_graph.pages.assembly import asset
from mmerge_graph.pages.live.document import document
from mmerge_graph.pages.live.session import Session

_CLOSED = "This page has been closed. Run its cell again."


class PageWidget(anywidget.AnyWidget):
    """It speaks only when asked, since not every host delivers a message from another thread."""

    _esm = asset("explore/cell.js")
    page = traitlets.Unicode().tag(sync=True)

    def __init__(self, session: Session) -> None:
        super().__init__(page=document(None))
        self._session = session
        self.on_msg(self._answer)

    def __repr__(self) -> str:
        # A front end that has no widgets shows this.
        return "The live page. If it does not appear here, use mm.explore(port=0)."

    def _answer(self, _: object, request: dict[str, Any], __: object) -> None:
        try:
            reply = self._reply(request["route"], request.get("body", ""))
        except MergeError as error:
            reply = {"error": str(error)}
        # As ASCII text, so that half of a surrogate pair can go back as it came.
        self.send({"id": request["id"], "reply": json.dumps(reply)})

    def _reply(self, route: str, body: str) -> dict[str, Any]:
        if self._session.is_closed:
            raise MergeError(_CLOSED)
        if route == "job":
            return self._session.submit(body.encode())
        if route == "cancel":
            return self._session.cancel()
        return self._session.opening() if route == "opening" else self._session.status()
