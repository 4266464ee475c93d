"""A page as one piece of HTML: its own template, style and scripts, after the shared ones."""

import json
from importlib.resources import files
from string import Template

_SHARED_SCRIPTS = (
    "reading",
    "stage",
    "elements",
    "picture",
    "curve",
    "details",
    "inspector",
    "keys",
    "player",
    "parser",
    "rules",
)


def script(page: str, *parts: str) -> str:
    """The shared script, then a page's parts, then the part with its name, which starts it."""
    names = [f"shared/{name}" for name in _SHARED_SCRIPTS] + [f"{page}/{n}" for n in (*parts, page)]
    return "\n".join(['"use strict";', *(asset(f"{name}.js") for name in names)])


def assembled(page: str, script: str, data: object, **fields: str) -> str:
    """A page's HTML. `data` is for its script, and `fields` are markup."""
    return Template(asset("shared/page.html")).substitute(
        page=Template(asset(f"{page}/{page}.html")).substitute(fields),
        style=asset("shared/page.css") + asset(f"{page}/{page}.css"),
        script=script,
        # With no < left, no token can end the script element.
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
    )


def asset(name: str) -> str:
    return files("mmerge_graph.pages").joinpath("assets", *name.split("/")).read_text("utf-8")
