"""What a reader is asked for."""

import json
from collections.abc import Container
from dataclasses import dataclass

from mmerge_graph.corpus.reading import COLUMNS, Reading
from mmerge_graph.corpus.sentences import recased


@dataclass(frozen=True)
class Request:
    """What the user asked of a source. `Reading.format` is what a corpus turned out to be.

    For a held-out corpus, `reading` and `vocabulary` are the training corpus's, and `overruled`
    names the choices that the user has made anew.
    """

    reading: Reading
    format: str = "auto"
    encoding: str | None = None
    vocabulary: Container[str] | None = None
    overruled: Container[str] = ()
    may_be_empty: bool = False

    def expects(self, format: str) -> bool:
        """Whether the training corpus had this format."""
        return self.reading.format == format

    def insists_on(self, choice: str) -> bool:
        """Whether a choice must apply to this source. One that a model remembers need not."""
        is_new = self.vocabulary is None or choice in self.overruled
        return is_new and self.reading.named(choice) is not None

    @property
    def names_a_table(self) -> bool:
        """Whether some choice applies to tables alone."""
        return any(map(self.insists_on, (*COLUMNS, "lifecycle")))

    def knows(self, token: str) -> bool:
        """Whether the training corpus has this token."""
        return self.vocabulary is not None and token in self.vocabulary

    def split(self, line: str) -> list[str]:
        """A line's tokens. Those of prose have their capitals as the training corpus does."""
        tokens = self.reading.split(line)
        return recased(tokens, self.vocabulary or ()) if self.reading.prose else tokens

    def knows_line(self, line: str) -> bool:
        """Whether this is a plain line of the training corpus's tokens."""
        return self.vocabulary is not None and all(map(self.knows, self.split(line)))

    def listed_tokens(self, line: str) -> list[str] | None:
        """The training corpus's tokens in a line that lists them in JSON, and is not made of them.

        That is how `mmerge sample` prints what a plain line cannot spell.
        """
        if self.vocabulary is None or not line.startswith(('["', "[]")) or self.knows_line(line):
            return None
        try:
            tokens = json.loads(line)
        except (ValueError, RecursionError):
            return None
        return tokens if all(type(one) is str and self.knows(one) for one in tokens) else None
