"""Finding dates, times and addresses in a column, by the tables in `language.fields`."""

from collections.abc import Collection, Sequence

from mmerge_graph.language.fields import ORDERS, Field, Order, rows_of


def everyday_fields(values: Collection[str]) -> tuple[Order, list[Field | None]] | None:
    """The first order of fields that the whole column bears out, and the field of each piece."""
    for order in ORDERS:
        if order.is_borne_out(values):
            columns = [*map(set, zip(*map(order.cut, values), strict=True))][1::2]
            rows = [_row(order, *pair, columns) for pair in zip(order.names, columns, strict=True)]
            if all(rows):
                return order, [None, *(one for row in rows for one in (row, None))]
    return None


def _row(order: Order, name: str, own: set[str], columns: Sequence[set[str]]) -> Field | None:
    """The narrowest spelling of some values. Where they do not show its padding, neighbours do."""
    rows = [field for field in rows_of(name) if own <= field.values]
    usual = {"01"} if not order.between or order.names[0] == "year" else {"1", "01"}
    shown = _padding(own) or _padding(set().union(*columns)) or usual
    return min(rows, key=lambda field: len(shown - field.values), default=None)


def _padding(values: set[str]) -> set[str]:
    """The ways in which some values would write the number one."""
    return {"01"[-len(value) :] for value in values if len(value) == 1 or value[0] == "0"}
