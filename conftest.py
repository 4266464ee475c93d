"""What the tests and the docstring examples share."""

import os
from pathlib import Path

import pytest
from hypothesis import settings

import mmerge_graph
from mmerge_graph.base.compiling import Kernel

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
# Any test that is large enough to be compiled has its kernels' indices and divisors checked.
os.environ.setdefault("MMERGE_CHECKED", "1")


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


@pytest.fixture(scope="module", params=["interpreted", "checked", "compiled"])
def engine(request):
    """Run a test with every kernel interpreted, compiled with checks, and compiled as for users."""
    with pytest.MonkeyPatch.context() as patch:
        way = "_interpreted" if request.param == "interpreted" else "_compiled"
        patch.setattr(Kernel, "sized", lambda kernel, work: getattr(kernel, way))
        patch.setenv("MMERGE_CHECKED", "1" if request.param == "checked" else "0")
        yield
    assert Kernel.can_compile, "compiling failed, so the kernels were only interpreted"
