"""What the tests and the docstring examples share."""

import os
from pathlib import Path

import pytest
from hypothesis import settings

import mmerge_graph

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _scratch_folder(doctest_namespace, tmp_path, monkeypatch):
    doctest_namespace["mm"] = mmerge_graph
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def shared():
    """The folder of real corpora, which a clone does not have."""
    folder = Path(__file__).parent / os.environ.get("MMERGE_DATA", "../shared")
    if not (folder / "corpora").is_dir():
        pytest.skip("needs real corpora: set MMERGE_DATA to a folder that holds corpora/")
    return folder.resolve()
