"""The notebook's side: the page in a cell, with its requests carried by the kernel's messages."""

import json
from typing import Any

import anywidget
import traitlets

from mmerge_graph.base.errors import MergeError
from mmerge_graph.pages.assembly import asset
from mmerge_graph.pages.live.document import document
from mmerge_graph.pages.live.session import Session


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
            reply = self._session.reply(request["route"], request.get("body", "").encode())
        except MergeError as error:
            reply = json.dumps({"error": str(error)})
        self.send({"id": request["id"], "reply": reply})
