"""The manual, the reference and the examples as one site. From the project's folder:

sphinx-build -W -c docs/site . site
"""

import contextlib
import logging
import re
import runpy
import shutil
import sys
from pathlib import Path

import mmerge_graph

ROOT = Path(__file__).parents[2]
NAVIGATION = {
    "Begin": "tutorial how-to ../examples/README",
    "See": "explore pictures method paper",
    "Induce": "learning patterns grammars grammar-search",
    "Compare": "comparing",
    "Reference": "api site/functions site/classes command input export saved-files limits",
    "Project": "benchmarks architecture",
}

project = html_title = "mmerge_graph"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["README.md", "docs/**", "examples/README.md"]
myst_heading_anchors = 4
default_role = "py:obj"
add_module_names = False
autodoc_typehints = "none"  # The docstrings give the types in words.
napoleon_google_docstring = napoleon_use_rtype = False
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"
html_theme = "furo"
html_theme_options = {"light_css_variables": {"color-brand-primary": "#0b5c9c"}}
html_show_copyright = html_copy_source = False


def add_generated(app, name, source):
    """Give the README the navigation, the examples their code, and the reference its names."""
    if name == root_doc:
        for caption, pages in NAVIGATION.items():
            entries = "\n".join(f"docs/{page}" for page in pages.split())
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n{entries}\n```\n"
    if name == "examples/README":
        script = r"^## \[(.*)\]\((.*\.py)\)\n\n(!.*)?"
        source[0] = re.sub(
            script, r"## \1\n\n\3\n```{literalinclude} \2\n```\n", source[0], flags=re.M
        )
    for public in sorted(mmerge_graph.__all__):
        thing = getattr(mmerge_graph, public)
        if name == "docs/site/classes" and isinstance(thing, type):
            source[0] += f"\n.. autoclass:: {public}()\n   :members:\n"
        elif name == "docs/site/functions" and callable(thing) and not isinstance(thing, type):
            source[0] += f"\n.. autofunction:: {public}\n"


def finish(app, error):
    """Draw the examples' pictures afresh, and make the README the front page."""
    if error:
        return
    shutil.copy(app.outdir / "README.html", app.outdir / "index.html")
    logging.disable()  # The examples' remarks are no faults of the site.
    with contextlib.chdir(app.outdir / "_images"), contextlib.redirect_stdout(None):
        for picture in sorted(ROOT.glob("examples/*.svg")):
            if (script := picture.with_suffix(".py")).exists():
                sys.argv = [str(script)]
                runpy.run_path(str(script), run_name="__main__")


def setup(app):
    app.connect("source-read", add_generated)
    app.connect("build-finished", finish)
