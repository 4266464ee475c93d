"""A corpus goes one way: each step imports only from those before it."""

import re
from pathlib import Path

import mmerge_graph.corpus

PACKAGE = Path(mmerge_graph.corpus.__file__).parent
STEPS = [
    "__init__ sentences decoration brackets synthetic",
    "reading",
    "corpus containers raw_bytes",
    "lines weighted",
    "folders part",
    "readers/tables",
    "readers/events readers/timed",
    "readers",
    "prose splitting spacing",
    "tokens",
    "read treebank classes",
    "held_out negatives writing",
]
LEVEL = {name: level for level, names in enumerate(STEPS) for name in names.split()}


def step_of(parts):
    return next(name for size in (2, 1) if (name := "/".join(parts[:size])) in LEVEL)


def test_no_module_imports_from_a_later_step():
    for path in PACKAGE.rglob("*.py"):
        own = step_of(path.relative_to(PACKAGE).with_suffix("").parts)
        for module in re.findall(r"from mmerge_graph\.corpus\.(\S+)", path.read_text("utf-8")):
            step = step_of(module.split("."))
            assert step == own or LEVEL[step] < LEVEL[own], f"{path.name} imports {module}"
            # The steps that make tokens know nothing of formats.
            assert not (step.startswith("readers") and LEVEL["prose"] <= LEVEL[own] < LEVEL["read"])
