"""Finding dates, times and addresses in a column, by the tables in `language.fields`."""

from collections.abc import Collection, Sequence

from mmerge_graph.language.fields import ORDERS, Field, Order, rows_of


def everyday_fields(values: Collection[str]) -> tuple[Order, list[Field | None]] | None:
    """The first order of fields that all values hold, and the field of each piece of its cut."""
    for order in ORDERS:
        if all(map(order.cut, values)):
            columns = [*map(set, zip(*map(order.cut, values), strict=True))][1::2]
            rows = [_row(*pair, columns) for pair in zip(order.names, columns, strict=True)]
            # Serial numbers, such as 0001 to 0059, are no times: only their last digits vary.
            is_serial = not (order.between or "year" in order.names) and min(map(len, columns)) < 2
            if all(rows) and not is_serial:
                return order, [None, *(one for row in rows for one in (row, None))]
    return None


def _row(name: str, own: set[str], columns: Sequence[set[str]]) -> Field | None:
    """The narrowest spelling of some values. Where they do not show its padding, neighbours do."""
    rows = [field for field in rows_of(name) if own <= field.values]
    shown = _padding(own) or _padding(set().union(*columns)) or {"1", "01"}
    return min(rows, key=lambda field: len(shown - field.values), default=None)


def _padding(values: set[str]) -> set[str]:
    """The ways in which some values would write the number one."""
    return {"01"[-len(value) :] for value in values if len(value) == 1 or value[0] == "0"}
