"""TikZ: it compiles, its text stays text, and it can be pasted and edited."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from support import FIGURE_1

import mmerge_graph as mm
from mmerge_graph.cli.main import main

pytestmark = pytest.mark.slow

needs_latex = pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")),
    reason="needs pdflatex (texlive-pictures, texlive-latex-extra) and pdftotext (poppler-utils)",
)
TEX = [r"\input{x}", r"\end{document}", "50%", "a_b^c", "$#&~", "[1]", "*", "}{", "--", "<|>", "é"]


def compiled(name, engine="pdflatex"):
    """The text of each page."""
    command = [engine, "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", name]
    done = subprocess.run(command, capture_output=True, encoding="latin-1")
    assert done.returncode == 0, done.stdout[-1500:]
    command = ["pdftotext", "-raw", name.replace(".tex", ".pdf"), "-"]
    return subprocess.check_output(command, encoding="utf-8").split("\f")[:-1]


def picture_of(thing, **keywords):
    mm.draw(thing, "part.tex", **keywords)
    source = Path("part.tex").read_text(encoding="utf-8")
    return re.search(r"\\begin\{tikzpicture\}.*\\end\{tikzpicture\}", source, re.DOTALL)[0]


@needs_latex
def test_tokens_stay_text_and_a_script_that_pdflatex_lacks_is_named(caplog):
    tokens = [*TEX, "it's", "αβ", "Việt", "中文", "да", "🙂", "^^M", "a\x00"]
    mm.draw(mm.ngram_model([tokens] * 9, 2), "model.tex")
    [page] = compiled("model.tex")
    assert {*TEX, "it's", "^^M", r"a\x00"} <= set(page.split())
    assert "4E" in page and "2D" in page
    assert "the Cyrillic script (а) or the Han script (中) or some symbols" in caplog.text


@needs_latex
@pytest.mark.skipif(
    not (shutil.which("lualatex") and Path("/usr/share/fonts/truetype/dejavu").exists()),
    reason="needs lualatex (texlive-luatex) and DejaVu Sans (fonts-dejavu-core)",
)
def test_lualatex_sets_latin_letters_and_with_the_advised_font_cyrillic(caplog):
    latin = [*TEX, "it's", "`a`", '"q"', "łódź", "£5", "Việt", "«ß»", "€"]
    mm.draw(mm.ngram_model([latin] * 9, 2), "latin.tex")
    assert set(latin) <= set(compiled("latin.tex", "lualatex")[0].split())

    mm.draw(mm.merge([["да", "łódź", "£5"]], states=2), "talk.tex", overlays=True)
    assert r"\setsansfont" in caplog.text
    source = Path("talk.tex").read_text("utf-8")
    Path("talk.tex").write_text(re.sub("%.*(?=.setsansfont)", "", source), "utf-8")
    assert {"да", "łódź", "£5"} <= set(compiled("talk.tex", "lualatex")[0].split())


@needs_latex
def test_every_kind_can_be_pasted_into_a_paper_that_only_loads_tikz(figure_1, pattern):
    bigram = mm.ngram_model(FIGURE_1, 2)
    groups = ["go left"] * 9, ["go right"] * 9
    grammar = mm.learn_grammar(["( )", "( ( ) )", "( ( ( ) ) )"])
    pictures = [
        picture_of(figure_1, stages=[8, 2]),
        picture_of(figure_1, view="tree"),
        picture_of(pattern([("0123456789", 2, 4), "_", ["org", "net"]])),
        picture_of(mm.difference(bigram, figure_1.model)),
        picture_of(mm.contrast(*groups, model=mm.ngram_model([*groups[0], *groups[1]], 2))),
        picture_of(grammar),
        picture_of(grammar, sequence="( ( ) )"),
    ]
    body = "\n\\newpage\n".join(pictures)
    Path("paper.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{tikz}}\begin{{document}}{body}\end{{document}}",
        encoding="utf-8",
    )
    pages = compiled("paper.tex")
    assert len(pages) == len(pictures) and "27/4096" in pages[0] and "right" in pages[4]


@needs_latex
def test_overlays_show_one_stage_on_each_slide(figure_1):
    mm.save(figure_1, "run.json")
    assert main(["draw", "run.json", "--overlays", "-o", "talk.tex"]) == 0
    titles = [re.search(r"(\d) states", page)[1] for page in compiled("talk.tex")]
    assert titles == list("8765432")


def test_edges_hang_on_named_nodes_and_the_looks_are_in_styles(figure_1):
    lines = picture_of(figure_1.model).splitlines()
    assert len(lines) < 35
    edges = [line for line in lines if line.startswith(r"\draw")]
    ends = {tuple(re.findall(r"\((start|end|s\d)[.)]", line)) for line in edges}
    assert ends == {("start", "s1"), ("s1", "s2"), ("s2", "s1"), ("s2", "end")}
    assert all(line.startswith(r"\draw[transition] ") for line in edges)
