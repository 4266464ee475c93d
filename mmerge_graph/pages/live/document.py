"""The live page's HTML, which is the same from a server and in a notebook's cell."""

import base64
import hashlib
from dataclasses import asdict
from functools import cache
from typing import Any

from mmerge_graph.pages.assembly import assembled, script
from mmerge_graph.pages.live.presets import PRESETS
from mmerge_graph.pages.live.setup import MOST_BYTES

_SCRIPTS = ("link", "clicks", "desks", "boxes", "results", "undo", "hand", "grammar", "takeaway")


def document(opening: dict[str, Any] | None) -> str:
    """Without an `opening`, the page is for a notebook, and asks the kernel for one."""
    presets = {name: asdict(setup) for name, setup in PRESETS.items()}
    data = {"opening": opening, "presets": presets, "mostBytes": MOST_BYTES}
    return assembled("explore", _script(), data, policy=policy())


def policy() -> str:
    """The content security policy: the page runs its own script, and loads nothing."""
    digest = base64.b64encode(hashlib.sha256(_script().encode()).digest()).decode()
    return (
        f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; "
        "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'"
    )


@cache
def _script() -> str:
    return script("explore", *_SCRIPTS)
