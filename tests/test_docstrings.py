"""Every public function's docstring is a whole entry of the reference."""

import inspect
import re

import pytest

import mmerge_graph as mm

FUNCTIONS = [name for name in mm.__all__ if inspect.isfunction(getattr(mm, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_it_describes_each_parameter_and_the_result_and_has_an_example(name):
    function = getattr(mm, name)
    _, *parts = re.split(r"^(\w[\w ]*)\n-+\n", inspect.getdoc(function), flags=re.MULTILINE)
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    assert {"Parameters", "Returns", "Examples"} <= set(sections)
    entries = sections["Parameters"] + sections.get("Other Parameters", "")
    described = re.findall(r"\w+", " ".join(re.findall(r"^[\w*][^:\n]*", entries, re.MULTILINE)))
    assert set(inspect.signature(function).parameters) <= set(described)
