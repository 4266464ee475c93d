"""What the tests and the docstring examples share."""

import math
import os
from pathlib import Path

import pytest
from hypothesis import settings

import mmerge_graph
from mmerge_graph.base.compiling import Kernel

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


@pytest.fixture(scope="module", params=["interpreted", "compiled"])
def engine(request):
    """Run a test with every kernel interpreted, and again with every kernel compiled."""
    sized = Kernel.sized

    def interpreted(kernel, work):
        return kernel._interpreted

    def compiled(kernel, work):
        return sized(kernel, math.inf)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Kernel, "sized", compiled if request.param == "compiled" else interpreted)
        yield
