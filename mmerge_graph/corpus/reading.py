"""The choices that turn text into tokens. A model remembers them."""

import unicodedata
from dataclasses import dataclass


@dataclass(frozen=True)
class Reading:
    """How a corpus was read. Every field is plain JSON, and has a default."""

    tokens: str = "words"
    keep_empty: bool = False

    def split(self, line: str) -> list[str]:
        """The tokens of one line of text."""
        words = unicodedata.normalize("NFC", line).split()
        return words if self.tokens == "words" else list(" ".join(words))

    def join(self, tokens: list[str]) -> str:
        """The line that has these tokens."""
        return (" " if self.tokens == "words" else "").join(tokens)
