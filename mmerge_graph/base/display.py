"""The one hook by which a notebook shows our things as pictures."""

import pkgutil

from mmerge_graph.base.errors import MergeError

# Like an entry point, it is looked up by name on use, so that no lower layer depends on drawing.
_PAINTER = "mmerge_graph.drawing.draw:notebook_svg"


def picture_of(thing: object) -> str | None:
    """A thing as SVG. None where it is too large, or is no longer whole: its text shows then."""
    try:
        svg: str | None = pkgutil.resolve_name(_PAINTER)(thing)
    except MergeError:
        return None
    return svg


class Pictured:
    """Draws itself in a notebook."""

    def _repr_svg_(self) -> str | None:
        return picture_of(self)
