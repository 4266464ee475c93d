"""Pairs of an example and its label or count, which would pass for sequences of two tokens."""

import numbers
from typing import Any

import numpy as np

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import log
from mmerge_graph.base.text import printable

_VERDICTS = (
    "0 1",
    "-1 1",
    "+ -",
    "false true",
    "no yes",
    "neg pos",
    "negative positive",
    "accept reject",
)
_CURE = "Give the positive examples as the corpus, and the others as negatives=."


def check_not_labelled(items: list[Any]) -> None:
    """Refuse examples that are paired with 0, 1 or a truth value, and point out other pairs."""
    if not items or not all(isinstance(item, tuple | list) and len(item) == 2 for item in items):
        return
    shown = printable(repr(items[0]), 60)
    for examples, labels in (columns := list(zip(*items, strict=True)), columns[::-1]):
        if not all(isinstance(one, str | list | tuple) for one in examples):
            continue
        if all(isinstance(label, numbers.Real | np.bool_) for label in labels):
            # A token is seldom in a tuple, or beside both a yes and a no.
            is_sure = isinstance(items[0], tuple) or len(set(labels)) > 1
            if is_sure and set(labels) <= {-1, 0, 1}:
                raise MergeError(
                    f"{shown} looks like an example and its label. {_CURE} "
                    "If both are tokens, write both as strings."
                )
            log.warning(
                f"Took {shown} as two tokens. If the number is a count, use a data frame and "
                "count_column=; if it is a label, give the negative examples as negatives=."
            )
        elif all(isinstance(label, str) for label in labels):
            verdicts = " ".join(sorted({label.lower() for label in labels}))
            if (
                verdicts in _VERDICTS
                and len(set(map(str, examples))) > len(items) / 2
                and set(map(str, examples)).isdisjoint(labels)
            ):
                log.warning(f"Took {shown} as two tokens, not as an example and its label. {_CURE}")
                return
