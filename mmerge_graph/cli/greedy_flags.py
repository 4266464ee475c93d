"""A flag with no fixed number of values takes the next word, even where that is the corpus."""

import argparse
import os
from typing import Any, NoReturn


class CommandParser(argparse.ArgumentParser):
    """Says where a missing corpus may have gone."""

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        self._so_far = namespace or argparse.Namespace()
        return super().parse_known_args(args, self._so_far)

    def error(self, message: str) -> NoReturn:
        remark = taken_file(self._so_far) if "CORPUS" in message else ""
        super().error(f"{message}.{remark}" if remark else message)


def taken_file(arguments: argparse.Namespace) -> str:
    """A sentence to add to an error, if a flag seems to have taken a file that is not its own."""
    given = vars(arguments)
    has_examples = given.get("corpus") or given.get("trees")
    for flag in ("censored",) if has_examples else ("censored", "classes", "models"):
        value = given.get(flag)
        word = value[-1] if isinstance(value, list) else value
        if isinstance(word, str) and (word == "-" or os.path.exists(word)):  # noqa: PTH110
            return f" --{flag} took {word} as its value: put the corpus before --{flag}."
    return ""
