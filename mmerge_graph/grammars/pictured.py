"""The hook by which a notebook shows a grammar, or a part of one."""

from mmerge_graph.base.errors import MergeError


class Pictured:
    """Draws itself in a notebook, unless it is too large, or is no longer whole."""

    def _repr_svg_(self) -> str | None:
        from mmerge_graph.drawing.draw import notebook_svg

        try:
            return notebook_svg(self)
        except MergeError:
            return None
