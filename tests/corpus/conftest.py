from pathlib import Path

import pytest

import mmerge_graph as mm


@pytest.fixture(scope="session")
def read():
    """Write a file in the working folder, and read it as a corpus."""

    def write_and_read(content, name="corpus.txt", **choices):
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        return mm.read_corpus(name, **choices)

    return write_and_read
